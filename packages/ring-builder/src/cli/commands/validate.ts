import { validate } from '../../reports/validate.js';
import { inspectFile } from '../../store/inspect.js';
import { aSwitch, defineCommand } from '../command.js';

export const validateCommand = defineCommand({
  name: 'validate',
  operands: '<file>',
  summary:
    'Check that a ring is whole and has spread and balance. It exits 1 if a rule is broken, and 2 if the file is damaged.',
  examples: ['validate objects.ring', 'validate objects.builder --allow-unsettled'],
  options: { 'allow-unsettled': aSwitch('Pass a ring that still has rounds to go') },
  async run([path], flags) {
    const { builder, warnings } = await inspectFile(path, { mend: true });
    const report = validate(builder, { allowUnsettled: flags['allow-unsettled'] });
    return {
      json: report,
      text: () =>
        report.valid
          ? [builder.ring ? `${path} is valid.` : `${path} has no ring yet, and enough devices for one.`]
          : [`${path} is not valid:`, ...report.problems.map(({ message }) => `- ${message}`)],
      warnings: [...warnings, ...report.warnings],
      exitCode: report.valid ? 0 : 1,
    };
  },
});

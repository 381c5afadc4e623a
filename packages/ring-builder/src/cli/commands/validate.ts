import { validate } from '../../analysis/state/validate.js';
import { inspectFile } from '../../io/inspect.js';
import { aSwitch, defineCommand } from '../command.js';

/** These warnings count as problems, as the ring file that servers get is not the builder's newest ring. */
const STALE_FILES = ['SWIFT_RING_STALE', 'RING_BEHIND'];

export const validateCommand = defineCommand({
  name: 'validate',
  operands: '<file>',
  summary:
    'Check that a ring is whole and has spread and balance. It exits 1 if a rule is broken, and 2 if the file is damaged.',
  examples: ['validate objects.ring', 'validate objects.builder --allow-unsettled'],
  options: { allowUnsettled: aSwitch('Pass a ring that still has rounds to go') },
  async run([path], flags) {
    const { builder, warnings: found } = await inspectFile(path, { mend: true });
    const ofRing = validate(builder, flags);
    const problems = [...found.filter(({ code }) => STALE_FILES.includes(code)), ...ofRing.problems];
    const warnings = found.filter(({ code }) => !STALE_FILES.includes(code));
    const report = { ...ofRing, valid: problems.length === 0, problems };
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

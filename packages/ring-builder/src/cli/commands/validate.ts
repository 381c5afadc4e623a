import { validate } from '../../analysis/state/validate.js';
import { inspectFile } from '../../io/inspect.js';
import { hasTrait } from '../../notices/catalogue.js';
import { forEachRing, takingClusterFile } from '../cluster-files.js';
import { aSwitch, defineWholeCommand } from '../command.js';

const ofBuilder = defineWholeCommand({
  name: 'validate',
  operands: '<file>',
  summary:
    'Check that a ring is whole and has spread and balance. It exits 1 if a rule is broken, and 2 if the file is damaged.',
  examples: ['validate objects.ring', 'validate objects.builder --allow-unsettled'],
  options: { allowUnsettled: aSwitch('Pass a ring that still has rounds to go') },
  async run([path], flags) {
    const { builder, warnings: found } = await inspectFile(path, { checksSwift: true });
    const ofRing = validate(builder, flags);
    const problems = [...found.filter((warning) => hasTrait(warning, 'staleFile')), ...ofRing.problems];
    const warnings = found.filter((warning) => !hasTrait(warning, 'staleFile'));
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

export const validateCommand = takingClusterFile(ofBuilder, async (cluster, _, flags) => {
  const { errorOf, readCluster } = await import('../cluster.js');
  const { fault } = (await readCluster(cluster.path, { dir: cluster.dir, rings: [] })).cluster;
  if (fault) throw errorOf(fault);
  const outcome = await forEachRing(cluster, async (builder) => ofBuilder.run([builder], flags, false));
  return { ...outcome, json: { valid: !outcome.exitCode, ...outcome.json } };
});

import { configure } from '../../builder/builder.js';
import { rebalance } from '../../operations/rebalance.js';
import { aSwitch, defineCommand, type Flags, type Outcome } from '../command.js';
import { update } from '../editing.js';
import { FILL_OPTIONS, ROUND_OPTIONS, readFillOptions } from '../shared-options.js';
import { rebalanceText } from '../views/rebalance.js';
import type { FORMAT_VERSION } from './export-swift.js';

export const REBALANCE_OPTIONS = {
  dryRun: aSwitch('Say what would happen, and write nothing'),
  ...ROUND_OPTIONS,
  ...FILL_OPTIONS,
  allowDataLoss: aSwitch('Go ahead if some partition has all of its copies on removed devices'),
};

export const rebalanceCommand = defineCommand({
  name: 'rebalance',
  operands: '<builder>',
  summary:
    'Make the next round of moves, and write the ring file. All rounds together move the fewest replicas possible.',
  examples: ['rebalance objects.builder', 'rebalance objects.builder --max-moves 2% --dry-run'],
  options: REBALANCE_OPTIONS,
  run: ([path], flags) => rebalanceFile(path, flags),
});

export async function rebalanceFile(
  path: string,
  { swiftFormat, dryRun = false, ...flags }: Flags<typeof REBALANCE_OPTIONS & typeof FORMAT_VERSION>,
): Promise<Outcome> {
  const given = await readFillOptions(flags);
  const { report, written, warnings } = await update(
    path,
    (builder, onProgress) =>
      rebalance(configure(builder, { swiftFormat }), { ...flags, ...given.optionsFor(path, builder), onProgress }),
    { dryRun },
  );
  return {
    json: { ...report, dryRun, written },
    text: () => rebalanceText(report, written, dryRun),
    warnings: [...report.warnings, ...given.warnings, ...warnings],
  };
}

import { configure } from '../../builder/builder.js';
import type { Settings } from '../../builder/settings.js';
import { rebalance } from '../../operations/rebalance.js';
import { aSwitch, defineCommand, type Flags, type Outcome } from '../command.js';
import { updateUnless } from '../editing.js';
import { FILL_OPTIONS, ROUND_OPTIONS, readFillOptions, readRoundOptions } from '../shared-options.js';
import { rebalanceText } from '../views/rebalance.js';

export const REBALANCE_OPTIONS = {
  'dry-run': aSwitch('Say what would happen, and write nothing'),
  ...ROUND_OPTIONS,
  ...FILL_OPTIONS,
  'allow-data-loss': aSwitch('Go ahead if some partition has all of its copies on removed devices'),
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
  flags: Flags<typeof REBALANCE_OPTIONS>,
  settings: Partial<Settings> = {},
): Promise<Outcome> {
  const options = { ...readRoundOptions(flags), allowDataLoss: flags['allow-data-loss'] };
  const given = await readFillOptions(flags);
  const dryRun = Boolean(flags['dry-run']);
  const { report, written, warnings } = await updateUnless(dryRun, path, (builder, onProgress) =>
    rebalance(configure(builder, settings), { ...options, ...given.optionsFor(path, builder), onProgress }),
  );
  return {
    json: { ...report, dryRun, written },
    text: () => rebalanceText(report, written, dryRun),
    warnings: [...report.warnings, ...given.warnings, ...warnings],
  };
}

import type { Builder } from '../../builder/builder.js';
import { configure } from '../../builder/builder.js';
import type { Settings } from '../../builder/settings.js';
import { rebalance } from '../../operations/rebalance.js';
import { inspectFile } from '../../store/inspect.js';
import { aSwitch, defineCommand, type Flags, type Outcome } from '../command.js';
import { update } from '../editing.js';
import { FILL_OPTIONS, readFillOptions } from '../fill-options.js';
import { ROUND_OPTIONS, readRoundOptions } from '../shared-options.js';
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
  const step = (builder: Builder, onProgress = options.onProgress): ReturnType<typeof rebalance> =>
    rebalance(builder, { ...options, ...given.optionsFor(path, builder), onProgress });
  const dryRun = Boolean(flags['dry-run']);
  const { report, written, warnings } = dryRun
    ? await inspectFile(path).then((opened) => ({ ...opened, ...step(opened.builder), written: [] }))
    : await update(path, (builder, onProgress) => step(configure(builder, settings), onProgress));
  return {
    json: { ...report, warnings: [...report.warnings, ...given.warnings], dryRun, written },
    text: () => rebalanceText(report, written, dryRun),
    warnings: [...report.warnings, ...given.warnings, ...warnings],
  };
}

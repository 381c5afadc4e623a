import { readVersion } from '../../io/history.js';
import { parseNumber } from '../../model/numbers.js';
import { previousVersionOf, rollback } from '../../operations/rollback.js';
import { counted } from '../../text/words.js';
import { aSwitch, defineCommand } from '../command.js';
import { update } from '../editing.js';
import { yesTo } from '../shared-options.js';
import { deviceChangesText } from '../views/edits.js';
import { REBALANCE_OPTIONS } from './rebalance.js';

export const rollbackCommand = defineCommand({
  name: 'rollback',
  operands: '<builder> [version]',
  summary: "Make a new version with an earlier one's table and devices. The default is the previous one.",
  examples: ['rollback objects.builder --dry-run', 'rollback objects.builder 7 --ignore-min-part-hours'],
  options: {
    dryRun: aSwitch('Say what it would cost, and write nothing'),
    ignoreMinPartHours: REBALANCE_OPTIONS.ignoreMinPartHours,
    allAtOnce: aSwitch('Go ahead if several replicas of a partition would move'),
    allowDataLoss: REBALANCE_OPTIONS.allowDataLoss,
    confirmed: yesTo('Go ahead if this discards pending edits, or brings back devices that were removed as dead'),
  },
  async run([path, text], flags) {
    const version = text === undefined ? undefined : parseNumber(text, 'version');
    const dryRun = Boolean(flags.dryRun);
    const { report, written, warnings } = await update(
      path,
      (builder) => rollback(builder, readVersion(path, version ?? previousVersionOf(builder)), flags),
      flags,
    );
    return {
      json: { ...report, dryRun, written },
      text: () => [
        ...deviceChangesText(report.devices),
        `Going back to version ${report.restoredVersion}, with a replica count of ${report.replicas}, takes ${counted(report.moves, 'move')}.`,
        dryRun ? 'Nothing was written.' : `Wrote it as version ${report.version} to ${written.slice(1).join(' and ')}.`,
      ],
      warnings: [...report.warnings, ...warnings],
    };
  },
});

import { dirname } from 'node:path';
import { correctionsOf } from '../../builder/corrections.js';
import { readUsage } from '../../io/evidence-files.js';
import { withKnownAge } from '../../io/usage-notes.js';
import { parsePart } from '../../model/usage.js';
import { badInput } from '../../notices/errors.js';
import { clearCorrections, evenFill } from '../../operations/even-fill/even-fill.js';
import { amount } from '../../text/words.js';
import { aParsed, aSwitch, defineCommand } from '../command.js';
import { update } from '../editing.js';
import { closingOfEdit } from '../views/edits.js';
import { evenFillLines } from '../views/fill.js';

export const evenFillCommand = defineCommand({
  name: 'even-fill',
  operands: '<builder> [usage]',
  summary:
    'Relieve the disks that are fuller than the rest, with a correction beside each weight. A rebalance then makes the moves.',
  examples: ['even-fill objects.builder usage.csv --within 3%', 'even-fill objects.builder --clear'],
  options: {
    within: aParsed(
      (text) => parsePart(text, 'distance from the mean'),
      'How far above the mean fill a disk may be (default 3%, of that mean)',
    ),
    clear: aSwitch('Drop all corrections instead'),
    dryRun: aSwitch('Say what would happen, and write nothing'),
  },
  async run([path, source], flags) {
    if (flags.clear ? (source ?? flags.within) !== undefined : source === undefined) {
      throw badInput('Give a usage file, or else --clear alone.');
    }
    const dryRun = Boolean(flags.dryRun);
    const closing = closingOfEdit(path, dryRun);

    if (flags.clear) {
      const { before, warnings } = await update(path, clearCorrections, flags);
      const cleared = correctionsOf(before.devices).length;
      return {
        json: { changed: cleared > 0, cleared, dryRun },
        text: () =>
          cleared > 0 ? [`Corrections dropped: ${amount(cleared)}.`, closing] : ['There are no corrections.'],
        warnings,
      };
    }
    const usage = withKnownAge(await readUsage(source), dirname(path));
    const { builder, report, warnings } = await update(path, (known) => evenFill(known, usage, flags), flags);
    const changed = report.outcome === 'corrected';
    return {
      json: { changed, ...report, corrections: correctionsOf(builder.devices), dryRun },
      text: () => [...evenFillLines(report), ...(changed ? [closing] : [])],
      warnings: [...report.warnings, ...warnings],
    };
  },
});

import type { Builder } from '../builder/builder.js';
import { cellCountOf } from '../builder/builder.js';
import { tryLayout, wantedTerms } from '../builder/terms.js';
import { labelNamesOf } from '../cluster/device.js';
import type { Warning } from '../errors.js';
import { warningsFrom } from '../errors.js';
import { listed } from '../words.js';
import { IF_CODED } from './data-loss.js';

/** What an operator should hear about an edit at once, before any ring is written. It reads no table. */
export function reviewEdit(before: Builder, after: Builder): Warning[] {
  if (before === after) return [];
  const { ring } = after;
  const { obstacles } = tryLayout(wantedTerms(after));
  const spareLabels = labelNamesOf(after.devices).filter(
    (name) => !after.levels.includes(name) && !labelNamesOf(before.devices).includes(name),
  );
  return [
    // A cluster that is still being entered is short of devices for a while.
    ...obstacles.filter(({ code }) => ring || code !== 'TOO_FEW_DEVICES'),
    ...warningsFrom({
      REPLICAS_REINDEXED:
        ring &&
        after.erasureCode === null &&
        after.replicas < before.replicas &&
        cellCountOf(after) < ring.table.cellCount &&
        `A lower replica count closes the gaps that it leaves, which gives some replicas another index. ${IF_CODED}`,
      LABEL_IS_NO_LEVEL:
        spareLabels.length > 0 &&
        `${listed(spareLabels)} is not a level, so it keeps no replicas apart. Add it with \`set-levels\`.`,
    }),
  ];
}

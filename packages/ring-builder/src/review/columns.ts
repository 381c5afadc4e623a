import type { Builder } from '../builder/builder.js';
import { isDown, isDraining } from '../builder/health.js';
import type { InventoryHeader } from '../input/inventory/open.js';
import { listed, quoted } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding, needsConsent, waivedIf } from './finding.js';
import { doubtsIn } from './rows.js';

/** The columns whose loss does harm by itself, and that harm. Where any other is absent, known devices keep their values. */
const NEEDED_COLUMNS: Record<string, string | undefined> = {
  state: 'every disk counts as in service, and no death is read or repaired',
  serial: 'a blank disk is taken for the one that it replaces',
  zone: 'every node is in zone 1',
  weight: 'every node weighs 1',
};

/** For strict `sync`: the columns that have come or gone since its last run. Its first run takes them as they are. */
export function judgeColumns(
  builder: Builder,
  unusedColumns: readonly string[],
  header: InventoryHeader = { suspects: unusedColumns },
): Finding[] {
  if (!builder.strict) return [];
  const { fields, suspects } = header;
  const lost = fields ? knownColumnsOf(builder).filter((field) => !fields.includes(field)) : [];
  const titles = unusedColumns.filter((title) => !builder.acceptedDoubts.includes(doubtsIn([], [title])[0]));
  // A builder from an earlier release does not know whether the inventory had a column of states.
  const mayBeStates = !builder.inventoryColumns && fields?.includes('state') === false;
  const isHarmless = lost.length === 0 && !mayBeStates && !titles.some((title) => suspects.includes(title));
  const gone = lost.length > 0 ? `, and the column for the ${listed(lost)} is gone` : '';
  const cause = `Nothing is read from ${listed(titles.map(quoted), 20)} in the inventory${gone}.`;
  const unused = finding('COLUMN_UNUSED', titles.length > 0 && cause, {
    wayOut: "Check that no field's name is mistyped: under a wrong title, no death is read or repaired.",
    subject: String(titles),
    // Without its states, an inventory also brings the dead back.
    ties: ['COLUMN_UNUSED', 'DEAD_DISK_RETURNS'],
    ...waivedIf(isHarmless),
  });
  return unused.some(needsConsent) ? unused : [...unused, ...findLostColumns(lost)];
}

function findLostColumns(lost: readonly string[]): Finding[] {
  return lost.flatMap((field) => {
    const harm = NEEDED_COLUMNS[field];
    return finding('COLUMN_LOST', harm && `The inventory has lost its column for the ${field}, so ${harm}.`, {
      wayOut: 'Put the column back.',
      subject: field,
    });
  });
}

/** Where no run has recorded the columns, a disk that is down or draining shows that there was one for states. */
function knownColumnsOf({ inventoryColumns, devices }: Builder): readonly string[] {
  return inventoryColumns ?? (devices.some((device) => isDown(device) || isDraining(device)) ? ['state'] : []);
}

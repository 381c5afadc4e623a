import type { Builder } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { idsWhere, isDead, isInService, isLiving } from '../builder/health.js';
import { matchInventory } from '../builder/match-inventory.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import type { Address } from '../model/device.js';
import { diskKey, named } from '../model/device.js';
import { printable } from '../text/safe-text.js';
import { say } from '../text/wording.js';
import { listed, quoted } from '../text/words.js';
import type { Changes } from './changes.js';
import type { Finding } from './finding.js';
import { finding, tiesOf } from './finding.js';
import { findRenumberedHosts } from './renumbering.js';
import { judgeNewSerials } from './serials.js';

// What shows only in the inventory itself: rows that are gone, rows that are in doubt, and new serials.

export function judgeRows(
  before: Builder,
  after: Builder,
  inventory: readonly InventoryDevice[],
  changes: Changes,
  now: number,
): Finding[] {
  if (!before.ring) return [];
  const hasLeavers = changes.drained.length + changes.died.length + changes.swaps.length > 0;
  const match = hasLeavers ? matchInventory(before, inventory) : { listings: [], unlisted: [] };
  const published = new Set(before.ring.devices.map(({ id }) => id));
  const vanished = match.unlisted.filter(isInService).filter(({ id }) => published.has(id));
  const dead = new Set(idsWhere(after, isDead));
  const displaced = vanished.filter(({ id }) => dead.has(id));
  const cause = say`The inventory no longer lists ${named(vanished)}.`;
  const wayOut = 'To retire a disk, keep its row and give it the state "draining", or "failed" if it is dead.';
  return [
    ...finding('unusual', 'ROWS_VANISHED', vanished.length > 0 && cause, { wayOut, devices: vanished }),
    ...findRenumberedHosts(before, changes, vanished),
    ...judgeNewSerials(
      before,
      { ...match, listings: match.listings.filter(({ known }) => known && dead.has(known.id)) },
      displaced,
      now,
    ),
    ...findDoubtfulRows(before, after, inventory),
  ];
}

/** A row stays in doubt from one run to the next, so a builder remembers the doubts that it has gone on with. */
export function doubtsIn(inventory: readonly InventoryDevice[], unusedColumns: readonly string[] = []): string[] {
  return [...inventory.flatMap(doubtsOf), ...unusedColumns.map((title) => `column ${title}`)].sort();
}

/** With a slip in the title "state", no death would be read any more. The first strict run takes them as they are. */
export function findUnusedColumns({ strict, acceptedDoubts }: Builder, unusedColumns: readonly string[]): Finding[] {
  const titles = unusedColumns.filter((title) => !acceptedDoubts.includes(doubtsIn([], [title])[0]));
  const cause = `Nothing is read from ${listed(titles.map(quoted), 20)} in the inventory.`;
  return finding('unusual', 'COLUMN_UNUSED', strict && titles.length > 0 && cause, {
    wayOut: "Check that no field's name is mistyped: under a wrong title, no death is read or repaired.",
    subject: String(titles),
    // Without its states, an inventory also brings the dead back.
    ties: ['COLUMN_UNUSED', 'DEAD_DISK_RETURNS'],
  });
}

function doubtsOf(row: InventoryDevice): string[] {
  const doubts = [row.isCutShort && 'cut short', row.unknownState !== undefined && `state ${row.unknownState}`];
  return doubts.flatMap((doubt) => (doubt ? `${diskKey(row)} ${doubt}` : []));
}

function findDoubtfulRows(before: Builder, after: Builder, inventory: readonly InventoryDevice[]): Finding[] {
  const accepted = new Set(before.acceptedDoubts);
  const doubtful = inventory.filter((row) => doubtsOf(row).some((doubt) => !accepted.has(doubt)));
  // A file that is cut off has one short row and has lost the rest, which is one slip.
  const about = (
    rows: InventoryDevice[],
    code: string,
    describe: (names: string) => string,
    wayOut: string,
  ): Finding[] => {
    if (rows.length === 0) return [];
    const devices = devicesOfRows(after, rows);
    const names = rows.map(({ host, device }) => printable(`${host}/${device}`));
    return finding('unusual', code, describe(listed(names, 3)), {
      wayOut,
      devices,
      subject: String(doubtsIn(rows)),
      ties: tiesOf(code === 'ROW_CUT_SHORT' ? 'ROWS_VANISHED' : code, devices),
    });
  };
  const unknown = doubtful.filter(({ unknownState }) => unknownState !== undefined);
  const words = [...new Set(unknown.map(({ unknownState }) => quoted(unknownState)))];
  return [
    ...about(
      unknown,
      'STATE_UNKNOWN',
      (names) => `The state ${listed(words, 3)} of ${names} is not known, so the disk counts as healthy.`,
      'If it is dead, write "failed". The other states are active, down and draining.',
    ),
    ...about(
      doubtful.filter(({ isCutShort }) => isCutShort),
      'ROW_CUT_SHORT',
      (names) => `The row of ${names} has fewer cells than the header.`,
      'Check that the file is whole, and give empty cells too.',
    ),
  ];
}

export function devicesOfRows({ devices }: Builder, rows: readonly Omit<Address, 'port'>[]): BuilderDevice[] {
  const keys = new Set(rows.map(diskKey));
  return keys.size > 0 ? devices.filter((device) => isLiving(device) && keys.has(diskKey(device))) : [];
}

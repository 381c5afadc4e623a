import type { Builder } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { idsWhere, isDead, isInService, isLiving } from '../builder/health.js';
import { type Match, matchInventory } from '../builder/match-inventory.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import type { Address } from '../model/device.js';
import { diskKey, named } from '../model/device.js';
import { meansSpare } from '../model/states.js';
import { printable } from '../text/safe-text.js';
import { say } from '../text/wording.js';
import { listed, quoted } from '../text/words.js';
import type { Changes } from './changes.js';
import type { Finding } from './finding.js';
import { finding, tiesOf } from './finding.js';
import { findRenumberedHosts } from './renumbering.js';
import { judgeNewSerials } from './serials.js';

// Findings that only the inventory's rows show: rows that are gone, cut short or in an unknown state, and new serials.

export function judgeRows(
  before: Builder,
  after: Builder,
  inventory: readonly InventoryDevice[],
  changes: Changes,
  now: number,
  givenMatch?: Match,
): Finding[] {
  if (!before.ring) return findUnknownStates(after, inventory);
  const losesDevices = changes.drained.length + changes.died.length + changes.swaps.length > 0;
  const match = losesDevices ? (givenMatch ?? matchInventory(before, inventory)) : { listings: [], unlisted: [] };
  const published = new Set(before.ring.devices.map(({ id }) => id));
  const vanished = match.unlisted.filter(isInService).filter(({ id }) => published.has(id));
  const dead = new Set(idsWhere(after, isDead));
  const displaced = vanished.filter(({ id }) => dead.has(id));
  const cause = say`The inventory no longer lists ${named(vanished)}.`;
  const accepted = new Set(before.acceptedDoubts);
  const unaccepted = inventory.filter((row) => doubtsOf(row).some((doubt) => !accepted.has(doubt)));
  const wayOut = 'To retire a disk, keep its row and give it the state "draining", or "failed" if it is dead.';
  return [
    ...finding('ROWS_VANISHED', vanished.length > 0 && cause, { wayOut, devices: vanished }),
    ...findRenumberedHosts(before, changes, vanished),
    ...judgeNewSerials(
      before,
      { ...match, listings: match.listings.filter(({ known }) => known && dead.has(known.id)) },
      displaced,
      now,
    ),
    ...findSparesInRing(match, changes),
    ...findUnknownStates(after, unaccepted),
    ...findShortRows(after, unaccepted),
    ...finding('DEVICES_DRAINED', vanished.length > 0 && say`This drains ${named(vanished, 5)}.`, {
      devices: vanished,
    }),
  ];
}

/** "Spare" says that a disk is in no ring. For one that is, the word may be a mistake, and a drain is costly. */
function findSparesInRing({ listings }: Match, { drained }: Changes): Finding[] {
  const spares = new Set(listings.flatMap(({ known, row }) => (known && meansSpare(row.state) ? known.id : [])));
  const devices = drained.filter(({ id }) => spares.has(id));
  return finding(
    'SPARE_IN_RING',
    devices.length > 0 &&
      say`The inventory calls ${named(devices)} a spare, but the ring has replicas there, so this drains it.`,
    {
      wayOut: 'To take a disk out, give it the state "draining". To keep it, clear its state.',
      devices,
    },
  );
}

/** An odd row or column stays so from run to run, so a builder stores these keys of the ones that have had consent. */
export function doubtsIn(inventory: readonly InventoryDevice[], unusedColumns: readonly string[] = []): string[] {
  return [...inventory.flatMap(doubtsOf), ...unusedColumns.map((title) => `column ${title}`)].sort();
}

function doubtsOf(row: InventoryDevice): string[] {
  const doubts = [row.isCutShort && 'cut short', row.unknownState !== undefined && `state ${row.unknownState}`];
  return doubts.flatMap((doubt) => (doubt ? `${diskKey(row)} ${doubt}` : []));
}

function findUnknownStates(after: Builder, inventory: readonly InventoryDevice[]): Finding[] {
  const rows = inventory.filter(({ unknownState }) => unknownState !== undefined);
  const words = [...new Set(rows.map(({ unknownState }) => quoted(unknownState)))];
  const cause = `The state ${listed(words, 3)} of ${namesOf(rows)} is not known, so the disk counts as in service and gets replicas.`;
  const devices = devicesOfRows(after, rows);
  return finding('STATE_UNKNOWN', rows.length > 0 && cause, {
    wayOut: 'If it is dead, write "failed". The other states are active, down, draining and spare.',
    devices,
    subject: String(doubtsIn(rows)),
    // A new ring's consent is apart from that of the rings which have the disk already.
    ties: after.ring ? tiesOf('STATE_UNKNOWN', devices) : ['STATE_UNKNOWN in a new ring'],
  });
}

function findShortRows(after: Builder, inventory: readonly InventoryDevice[]): Finding[] {
  const rows = inventory.filter(({ isCutShort }) => isCutShort);
  const devices = devicesOfRows(after, rows);
  return finding('ROW_CUT_SHORT', rows.length > 0 && `The row of ${namesOf(rows)} has fewer cells than the header.`, {
    wayOut: 'Check that the file is whole, and give empty cells too.',
    devices,
    subject: String(doubtsIn(rows)),
    // A file that is cut off has one short row and has lost the rest, so both get one id.
    ties: tiesOf('ROWS_VANISHED', devices),
  });
}

function namesOf(rows: readonly InventoryDevice[]): string {
  return listed(
    rows.map(({ host, device }) => printable(`${host}/${device}`)),
    3,
  );
}

export function devicesOfRows({ devices }: Builder, rows: readonly Omit<Address, 'port'>[]): BuilderDevice[] {
  const keys = new Set(rows.map(diskKey));
  return keys.size > 0 ? devices.filter((device) => isLiving(device) && keys.has(diskKey(device))) : [];
}

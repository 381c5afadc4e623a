import type { Device } from 'ring-reader/internal';
import { indexById, NO_DEVICE } from 'ring-reader/internal';
import { countOnDevices } from '../analysis/state/partitions.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { replicaAt } from '../builder/dead-disk-record.js';
import { areOtherDisks, lookAlike, withSerialOf } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { isLiving } from '../builder/health.js';
import { movesInFlight } from '../builder/in-flight.js';
import type { Listing, Match } from '../builder/match-inventory.js';
import { diskKey } from '../model/device.js';
import { printable } from '../text/safe-text.js';
import { counted } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';

// A new serial at a known address is a swap: the old disk is dead, and a blank one is in its place. But a tool that
// begins to spell serials in another way makes good disks look swapped, and their data would be given up.

/** A disk whose row has another serial, and does not say that it has failed. */
export interface NewSerial extends Listing {
  known: BuilderDevice;
}

export function newSerialsIn({ listings }: Match): NewSerial[] {
  return listings.flatMap(({ known, ...listing }) =>
    known && listing.row.state !== 'failed' && areOtherDisks(known, listing.row) ? { ...listing, known } : [],
  );
}

/** The match, with these new serials taken for new spellings. */
export function withSameDisks(match: Match, respelled: readonly NewSerial[]): Match {
  if (respelled.length === 0) return match;
  const ids = new Set(respelled.map(({ known }) => known.id));
  const listings = match.listings.map(({ known, ...listing }) => ({
    ...listing,
    known: known && ids.has(known.id) ? withSerialOf(listing.row, known) : known,
  }));
  return { ...match, listings };
}

export function describeNewSerial({ known, row }: NewSerial): string {
  return printable(`${known.serial} → ${row.serial} at ${known.host}/${known.device}`);
}

/** The disks that are `displaced` have lost their address to a known serial, and are given up as well. */
export function judgeNewSerials(builder: Builder, match: Match, displaced: readonly Device[], now: number): Finding[] {
  const all = newSerialsIn(match).filter(({ known }) => isLiving(known));
  const crowded = countLosingSeveral(builder, [...all.map(({ known }) => known), ...displaced], now);
  const fresh = crowded > 0 ? all : all.filter(({ known, row }) => lookAlike(known, row));
  const alsoLost = crowded > 0 ? displaced : [];
  const devices = [...fresh.map(({ known }) => known), ...alsoLost];
  const serials = fresh.map(describeNewSerial);
  const example = serials.length > 0 ? `${devices.length > 1 ? ', such as' : ':'} ${serials[0]}` : '';
  const doubt =
    crowded > 0
      ? `With the swaps that are still in flight, blank disks there cost ${counted(crowded, 'partition')} more than one replica at once`
      : 'That looks like a new spelling, but would be taken for a blank disk';
  const cause = `${counted(devices.length, 'disk has another serial', 'disks have other serials')}${example}. ${doubt}.`;
  return finding('risky', 'SERIALS_CHANGED', devices.length > 0 && cause, {
    // A cluster file has an id for this, which the hold gives.
    wayOut: {
      commands: 'If only the spelling has changed, `discard` this and `apply` it with --same-disks.',
      file: '',
    },
    devices,
    subject: String([...serials, ...alsoLost.map(diskKey)].sort()),
  });
}

/** The partitions that lose a replica with these disks, and another with them or with an earlier swap. */
export function countLosingSeveral(builder: Builder, lost: readonly Device[], now: number): number {
  if (!builder.ring || lost.length === 0) return 0;
  const { table } = builder.ring;
  const [isLost, losses] = [indexById(lost), countOnDevices(table, lost)];
  for (const cell of cellsAwaitingSwaps(builder, now)) {
    const partition = Math.floor(cell / table.width);
    if (losses[partition] > 0 && !isLost[table.cells[cell]]) losses[partition]++;
  }
  return losses.filter((count) => count > 1).length;
}

/** The cells of the table that a swapped disk held, and that may not have been rebuilt yet. */
function cellsAwaitingSwaps(builder: Builder, now: number): Set<number> {
  const swapped = builder.deadDisks.filter(({ isReplaced }) => isReplaced);
  const moves = swapped.length > 0 ? movesInFlight(builder, now) : undefined;
  if (!moves) return new Set();
  const { width } = requireRing(builder).table;
  const held = new Set(swapped.flatMap(({ replicas = [] }) => [...replicas]));
  const cells = new Set<number>();
  for (const [move, partition] of moves.partition.entries()) {
    const index = moves.index[move];
    if (moves.source[move] === NO_DEVICE && held.has(replicaAt(partition, index))) cells.add(partition * width + index);
  }
  return cells;
}

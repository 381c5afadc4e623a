import type { Device } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import { isUnreadable } from '../analysis/failures/data-loss.js';
import { countOnDevices } from '../analysis/state/partitions.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { replicaAt } from '../builder/dead-disk-record.js';
import { areOtherDisks, lookAlike, withSerialOf } from '../builder/device-notes.js';
import type { BuilderDevice } from '../builder/health.js';
import { isLiving } from '../builder/health.js';
import { movesInFlight } from '../builder/in-flight.js';
import type { Listing, Match } from '../builder/match-inventory.js';
import { diskKey, markIds } from '../model/device.js';
import { codeOf } from '../model/erasure-code.js';
import { meansDead } from '../model/states.js';
import { printable } from '../text/safe-text.js';
import { counted } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding, waivedIf } from './finding.js';

// A new serial at a known address is a swap: the old disk is dead, and a blank one is in its place. But a tool that
// begins to spell serials in another way makes good disks look swapped, and their data would be given up.

/** A disk whose row has another serial, and does not say that it has failed. */
export interface NewSerial extends Listing {
  known: BuilderDevice;
}

export function newSerialsIn({ listings }: Match): NewSerial[] {
  return listings.flatMap(({ known, ...listing }) =>
    known && !meansDead(listing.row.state) && areOtherDisks(known, listing.row) ? { ...listing, known } : [],
  );
}

/** The match, with the `respelled` serials taken for new spellings of the same disks. */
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

/** A `displaced` disk has lost its address to another known disk, and so counts as dead too. */
export function judgeNewSerials(builder: Builder, match: Match, displaced: readonly Device[], now: number): Finding[] {
  const all = newSerialsIn(match).filter(({ known }) => isLiving(known));
  const lost = [...all.map(({ known }) => known), ...displaced];
  const { crowded, alone, unreadable } = costOfSwaps(builder, lost, now);
  const alike = all.filter(({ known, row }) => lookAlike(known, row));
  const fresh = crowded > 0 ? all : alike;
  const alsoLost = crowded > 0 ? displaced : [];
  const devices = [...fresh.map(({ known }) => known), ...alsoLost];
  const serials = fresh.map(describeNewSerial);
  const example = serials.length > 0 ? `${devices.length > 1 ? ', such as' : ':'} ${serials[0]}` : '';
  const effect =
    alone > 0
      ? `If they are blank, ${counted(alone, 'partition loses', 'partitions lose')} more than one replica at once`
      : unreadable > 0
        ? `Earlier swaps are still being rebuilt, so with a blank disk there ${counted(unreadable, 'partition')} cannot be read`
        : 'That looks like a new spelling, but would be taken for a blank disk';
  const cause = `${counted(devices.length, 'disk has another serial', 'disks have other serials')}${example}. ${effect}.`;
  return finding('SERIALS_CHANGED', devices.length > 0 && cause, {
    // Under a cluster file, the hold itself gives the `same-disks` id.
    wayOut: {
      commands: 'If only the spelling has changed, `discard` this and `apply` it with --same-disks.',
      file: '',
    },
    devices,
    subject: String([...serials, ...alsoLost.map(diskKey)].sort()),
    ...waivedIf(alone + unreadable + alike.length === 0),
  });
}

/** What blank disks in some places would cost, in partitions. */
interface SwapCost {
  /** The partitions that lose several replicas with these disks. That is more likely a new spelling than real swaps. */
  alone: number;
  /** The partitions that lose one replica with these disks, and another with them or with a swap that is still being rebuilt. */
  crowded: number;
  /** The crowded partitions that are then left with too few replicas to read. */
  unreadable: number;
}

function costOfSwaps(builder: Builder, lost: readonly Device[], now: number): SwapCost {
  if (!builder.ring || lost.length === 0) return { alone: 0, crowded: 0, unreadable: 0 };
  const { table } = builder.ring;
  const [isGone, losses] = [markIds([...lost.map(({ id }) => id), NO_DEVICE]), countOnDevices(table, lost)];
  const alone = losses.filter((count) => count > 1).length;
  const awaited = [...cellsAwaitingSwaps(builder, now)].filter((cell) => !isGone[table.cells[cell]]);
  const withGaps = awaited.length > 0 ? { ...table, cells: table.cells.slice() } : table;
  for (const cell of awaited) withGaps.cells[cell] = NO_DEVICE;
  const hitAgain = [...new Set(awaited.map((cell) => Math.floor(cell / table.width)))].filter(
    (partition) => losses[partition] > 0,
  );
  return {
    alone,
    crowded: alone + hitAgain.filter((partition) => losses[partition] === 1).length,
    unreadable: hitAgain.filter((partition) => isUnreadable(withGaps, codeOf(builder), partition, isGone)).length,
  };
}

/** Whether swapping these disks needs consent: they share a partition, or with earlier swaps they would lose data. */
export function areTooManySwaps(builder: Builder, lost: readonly Device[], now: number): boolean {
  const { alone, unreadable } = costOfSwaps(builder, lost, now);
  return alone + unreadable > 0;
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

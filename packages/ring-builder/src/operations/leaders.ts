import type { Table } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../builder/builder.js';
import type { DeadDisk } from '../builder/dead-disk-record.js';
import { indexOf, partitionOf, replicaAt } from '../builder/dead-disk-record.js';
import { absentIdsOf } from '../builder/health.js';
import {
  findLocks,
  movesInFlight,
  roundAwaitsReports,
  stalledPartitions,
  unlistedMoves,
} from '../builder/in-flight.js';
import { largest, marking } from '../collections.js';
import type { Leaders } from '../model/leaders.js';
import { isPreferredBy } from '../model/leaders.js';
import { inBatches } from '../placement/in-batches.js';
import { type Ballot, ballotOf, FIT, NO_INDEX, PREFERRED, UNFIT } from '../placement/leaders/ballot.js';
import { electLeaders } from '../placement/leaders/elect.js';
import { applyRules, ruledDomains } from '../placement/rules/domain-limits.js';
import { domainTree } from '../placement/rules/domain-tree.js';
import { findPins, isInPlace } from '../placement/rules/pins.js';
import { resized } from '../placement/tables.js';

// Under the setting `leaders`, each version gets its leaders last, once its devices and its moves in flight are known.
// A new leader trades indexes with replica 0, and whatever goes by index follows.

/** The ring that is to follow the builder's own, with its leaders chosen, and the builder with its records in step. */
export function withLeaders(builder: Builder, ring: PublishedRing, now: number): [Builder, PublishedRing] {
  const { leaders } = ring.provenance;
  if (leaders === null) return [builder, ring];
  const chosen = electLeaders(ballotFor(builder, ring, leaders, now), builder.ring?.table);
  const table = withTrades(ring.table, chosen);
  if (table === ring.table) return [builder, ring];
  const traded = (partition: number, index: number): number => {
    const leader = chosen[partition] === NO_INDEX ? 0 : chosen[partition];
    return index === 0 ? leader : index === leader ? 0 : index;
  };
  const moves = ring.inFlight;
  const inFlight = moves && { ...moves, index: moves.index.map((index, move) => traded(moves.partition[move], index)) };
  // A dead disk's record names the index of each stand-in, so that the disk can take its replicas back.
  const followed = (replica: number): number =>
    replicaAt(partitionOf(replica), traded(partitionOf(replica), indexOf(replica)));
  const deadDisks = builder.deadDisks.map(
    (disk): DeadDisk => (disk.replicas ? { ...disk, replicas: disk.replicas.map(followed) } : disk),
  );
  return [
    { ...builder, deadDisks },
    { ...ring, table, inFlight },
  ];
}

function ballotFor(builder: Builder, ring: PublishedRing, leaders: Leaders, now: number): Ballot {
  const { devices, table, inFlight, provenance } = ring;
  const { levels, rules } = provenance;
  const pins = findPins(
    rules.some(({ indexes }) => indexes) ? ruledDomains(applyRules(domainTree(devices, levels), rules)) : [],
  );
  const isPreferred = leaders === 'even' ? () => false : isPreferredBy(leaders);
  const rankById = new Uint8Array(NO_DEVICE + 1);
  for (const device of devices) {
    rankById[device.id] = !isInPlace(pins, device.id, 0) ? UNFIT : isPreferred(device) ? PREFERRED : FIT;
  }
  for (const id of absentIdsOf(ring)) rankById[id] = UNFIT;

  const isUnproven = new Uint8Array(table.cells.length);
  for (let move = 0; inFlight && move < inFlight.partition.length; move++)
    isUnproven[inFlight.partition[move] * table.width + inFlight.index[move]] = 1;
  // Swift's builder says that a partition has moved, but not which of its replicas. Its leader stays, if it can lead.
  const unlisted = provenance.listsAllMoves ? undefined : unlistedMoves(builder, inFlight, now);
  for (let partition = 0; unlisted && partition < unlisted.length; partition++) {
    const start = partition * table.width;
    if (unlisted[partition] && rankById[table.cells[start]] !== UNFIT) isUnproven.fill(1, start, start + table.width);
  }
  return ballotOf(table, rankById, largest(devices, ({ id }) => id) + 1, isUnproven);
}

/** Returns the same table if every leader is at index 0 already. */
function withTrades(table: Table, chosen: Uint8Array): Table {
  let traded = table;
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (chosen[partition] === 0 || chosen[partition] === NO_INDEX) continue;
      if (traded === table) traded = resized(table, table.cellCount);
      const start = partition * table.width;
      traded.cells[start] = table.cells[start + chosen[partition]];
      traded.cells[start + chosen[partition]] = table.cells[start];
    }
  });
  return traded;
}

/**
 * Whether replicas have arrived since the newest version, and so may now lead. Under `reports` that waits for the whole
 * round, as a version for each report would cut Swift's passes short.
 */
export function areLeadersDue(builder: Builder, now: number): boolean {
  const { ring } = builder;
  if (!ring?.provenance.leaders || roundAwaitsReports(builder)) return false;
  const moves = movesInFlight(builder, now);
  if (moves?.partition.length !== ring.inFlight?.partition.length) return true;
  return !ring.provenance.listsAllMoves && !unlistedMoves(builder, moves, now);
}

/** The earliest time at which they can be due, in Unix seconds. Undefined if that takes an outage to end, or no move is left. */
export function whenLeadersAreDue(builder: Builder, now: number): number | undefined {
  const { ring } = builder;
  if (!ring?.provenance.leaders) return undefined;
  if (areLeadersDue(builder, now)) return now;
  const listed = marking(new Uint8Array(ring.table.partitionCount), ring.inFlight?.partition);
  for (const partition of stalledPartitions(ring)) listed[partition] = 0;
  const unlisted = ring.provenance.listsAllMoves ? undefined : unlistedMoves(builder, ring.inFlight, now);
  return findLocks(builder, now, listed)?.firstEnd ?? (unlisted && findLocks(builder, now, unlisted)?.lastEnd);
}

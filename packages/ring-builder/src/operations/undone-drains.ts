import type { Moves, Table } from 'ring-reader/internal';
import { countReplicas, firstMoveOf, indexById, NO_DEVICE } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { departedOf } from '../builder/departed.js';
import { idsWhere, isDead, isDown, isInService } from '../builder/health.js';
import { movesInFlight } from '../builder/in-flight.js';
import { marking } from '../collections.js';
import { markIds } from '../model/device.js';
import { domainName } from '../model/domain-names.js';
import type { Placement } from '../placement/place.js';
import type { Layout } from '../placement/rules/layout.js';
import { replicaIndexOf, resized } from '../placement/tables.js';

// A device whose drain is undone still has the replicas that are in flight from it. Giving those back copies nothing, and
// puts no second replica of a partition in flight, so no lock or budget holds it back.

/** The table that a round starts from, and the partitions in which it has cancelled a move. */
export interface Cancellation {
  table: Table;
  partitions: number[];
}

/** Gives back each replica that is the only one of its partition in flight, as far as the new shares allow. */
export function cancelUndoneDrains(builder: Builder, table: Table, layout: Layout, now: number): Cancellation {
  const returning = undrainedIds(builder);
  const moves = returning.size > 0 && table === builder.ring?.table && movesInFlight(builder, now);
  if (!moves) return { table, partitions: [] };
  const [restored, held] = [resized(table, table.cellCount), countReplicas(table)];
  const isDeadId = markIds(idsWhere(builder, isDead));
  const idealOf = (id: number): number => layout.ideal[layout.deviceOf[id]];
  const partitions: number[] = [];
  for (const { partition, index, source } of soleMovesIn(moves)) {
    const cell = partition * table.width + index;
    const receiver = table.cells[cell];
    if (!returning.has(source) || isDeadId[receiver] || replicaIndexOf(table, partition, source) >= 0) continue;
    if (held[source] >= idealOf(source) || held[receiver] <= idealOf(receiver)) continue;
    restored.cells[cell] = source;
    held[source]++;
    held[receiver]--;
    partitions.push(partition);
  }
  return { table: partitions.length > 0 ? restored : table, partitions };
}

/** The round that was solved from the cancellation's table, as a round from the published one. */
export function withCancellation(placement: Placement, { partitions }: Cancellation): Placement {
  if (partitions.length === 0) return placement;
  const { moves, forcedMoves, moved, causes } = placement;
  return {
    ...placement,
    moves: moves + partitions.length,
    forcedMoves: forcedMoves + partitions.length,
    moved: marking(moved.slice(), partitions),
    causes: { ...causes, balance: causes.balance + partitions.length },
  };
}

/**
 * Adds to `former` the replicas that such devices have handed over, while the ring still lists them as the source. The
 * solver then prefers to give them those, where the move is over and so cannot be cancelled.
 */
export function withFormerSources(former: Uint16Array | null, builder: Builder, table: Table): Uint16Array | null {
  const [returning, moves] = [undrainedIds(builder), builder.ring?.inFlight];
  if (returning.size === 0 || !moves) return former;
  const holders = former?.slice() ?? new Uint16Array(table.cells.length).fill(NO_DEVICE);
  for (const [move, source] of moves.source.entries()) {
    if (returning.has(source) && moves.index[move] < table.width)
      holders[moves.partition[move] * table.width + moves.index[move]] = source;
  }
  return holders;
}

/** The devices that the ring drains, and that the builder has back in service in the same place. */
function undrainedIds(builder: Builder): Set<number> {
  const { devices, levels } = builder;
  const drained = indexById([
    ...requireRing(builder).devices.filter(({ weight }) => weight === 0),
    ...departedOf(builder),
  ]);
  const undrained = devices.filter(
    (device) =>
      drained[device.id] &&
      device.weight > 0 &&
      isInService(device) &&
      !isDown(device) &&
      domainName(device, 'host', levels) === domainName(drained[device.id], 'host', levels),
  );
  return new Set(undrained.map(({ id }) => id));
}

/** The partitions with just one replica in flight, each with the device that had all of that replica. */
function* soleMovesIn(moves: Moves): Generator<{ partition: number; index: number; source: number }> {
  for (let first = 0, end = 0; first < moves.partition.length; first = end) {
    const [partition, index, source] = [moves.partition[first], moves.index[first], moves.source[first]];
    end = firstMoveOf(moves, partition + 1);
    if (moves.index.subarray(first, end).every((other) => other === index)) yield { partition, index, source };
  }
}

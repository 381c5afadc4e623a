import type { Device, Table } from 'ring-reader/internal';
import { countReplicas, replicasOf } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { idsWhere, isDead } from '../../builder/health.js';
import { tryLayout, wantedTerms } from '../../builder/to-terms.js';
import { largest } from '../../collections.js';
import { markIds } from '../../model/device.js';
import { inBatches } from '../../placement/in-batches.js';
import type { Layout } from '../../placement/rules/layout.js';
import { replicaIndexOf } from '../../placement/tables.js';

/** How many replicas each device gains and loses, by device id. An id beyond the end has none. */
export interface Transfers {
  readonly gained: ArrayLike<number>;
  readonly lost: ArrayLike<number>;
  /** The gained replicas that replace a dead device's. */
  readonly rebuilt?: ArrayLike<number>;
}

/** The transfers that take a ring from its current table to its final one. */
export interface Way {
  readonly rounds: readonly Transfers[];
  /** The transfers of later rounds that are not worked out one by one, so their peak fill is unknown. */
  readonly rest?: Transfers;
}

/** The length of an array that has a place for each device's id. */
export function lengthFor(devices: readonly Device[]): number {
  return largest(devices, ({ id }) => id) + 1;
}

/** The transfers from one table to another. Both must have the same part power, and name only the builder's devices. */
export function transfersBetween(builder: Builder, before: Table, after: Table): Transfers {
  const [gained, lost, rebuilt] = Array.from({ length: 3 }, () => new Int32Array(lengthFor(builder.devices)));
  const isGone = markIds(idsWhere(builder, isDead));
  inBatches(after.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      let deaths = 0;
      for (let index = 0; index < replicasOf(before, partition); index++) {
        const id = before.cells[partition * before.width + index];
        if (replicaIndexOf(after, partition, id) < 0) lost[id]++;
        deaths += isGone[id];
      }
      for (let index = 0; index < replicasOf(after, partition); index++) {
        const id = after.cells[partition * after.width + index];
        if (replicaIndexOf(before, partition, id) >= 0) continue;
        gained[id]++;
        if (deaths-- > 0) rebuilt[id]++;
      }
    }
  });
  return { gained, lost, rebuilt };
}

/** The transfers that bring each device from its count in `held` to its share. It solves nothing, so it is quick. */
export function transfersToShares({ terms, idOf, ideal, low, high }: Layout, held: Int32Array): Transfers {
  const [gained, lost] = Array.from({ length: 2 }, () => new Float64Array(lengthFor(terms.devices)));
  for (const [device, id] of idOf.entries()) {
    if (held[id] < low[device]) gained[id] = ideal[device] - held[id];
    if (held[id] > high[device]) lost[id] = held[id] - ideal[device];
  }
  return { gained, lost };
}

/** The net change from one table's counts to another's. The second may have the larger part power. */
export function netTransfers(before: Table, after: Table, devices: readonly Device[]): Transfers {
  const [old, held] = [before, after].map(countReplicas);
  const split = 2 ** (after.partPower - before.partPower);
  const net = Array.from({ length: lengthFor(devices) }, (_, id) => held[id] - old[id] * split);
  return { gained: net.map((count) => Math.max(0, count)), lost: net.map((count) => Math.max(0, -count)) };
}

/** The transfers left until every device has its share. Undefined if there is no ring, or no table can be valid. */
export function restOfWay(builder: Builder): Transfers | undefined {
  const { ring } = builder;
  const { layout } = tryLayout(wantedTerms(builder));
  return layout && ring ? transfersToShares(layout, countReplicas(ring.table)) : undefined;
}

/** The transfers from the first builder's ring to the second's, if that is a new one. A first build copies nothing. */
export function roundBetween(builder: Builder, { ring }: Builder): Transfers[] {
  return builder.ring && ring && ring !== builder.ring
    ? [transfersBetween(builder, builder.ring.table, ring.table)]
    : [];
}

export function wayOfRound(builder: Builder, next: Builder, remainingMoves: number): Way {
  return { rounds: roundBetween(builder, next), rest: remainingMoves > 0 ? restOfWay(next) : undefined };
}

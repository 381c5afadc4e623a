import type { Table } from 'ring-reader/internal';
import { NO_DEVICE, replicasOf } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { idsWhere, isDead } from '../../builder/health.js';
import { ringAsKnown } from '../../builder/in-flight.js';
import type { Code } from '../../cluster/erasure-code.js';
import { codeOf, isCoded } from '../../cluster/erasure-code.js';
import type { Warning } from '../../errors.js';
import { BuilderError, warningsFrom } from '../../errors.js';
import { inBatches } from '../../placement/in-batches.js';
import { amount, counted } from '../../words.js';
import { markIds, presenceNow } from './presence.js';

/** The fewest replicas whose loss can leave a partition unreadable. */
export function fatalLoss({ fragments, needed }: Code, replicas: number): number {
  return (replicas / fragments) * (fragments - needed + 1);
}

/** Says whether a partition is unreadable without the devices that `isGone` marks with 1, by id. */
export function isUnreadable(
  table: Table,
  { fragments, needed }: Code,
  partition: number,
  isGone: Uint8Array,
): boolean {
  const first = partition * table.width;
  const end = first + replicasOf(table, partition);
  let left = 0;
  for (let fragment = 0; fragment < fragments; fragment++) {
    let cell = first + fragment;
    while (cell < end && isGone[table.cells[cell]]) cell += fragments;
    if (cell < end) left++;
  }
  return left < needed;
}

/** The partitions that cannot be read without the given devices, and the replicas that the table gives as absent. */
export function unreadablePartitions(table: Table, code: Code, goneIds: readonly number[]): number[] {
  if (goneIds.length === 0) return [];
  const isGone = markIds([...goneIds, NO_DEVICE]);
  const partitions: number[] = [];
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (isUnreadable(table, code, partition, isGone)) partitions.push(partition);
    }
  });
  return partitions;
}

export function countUnreadable(table: Table, code: Code, deadIds: readonly number[]): number {
  return unreadablePartitions(table, code, deadIds).length;
}

export function describeLoss(lost: number, table: Table, code: Code): string {
  const fate = isCoded(code)
    ? `would be unreadable, as removed devices leave them fewer than ${code.needed} different fragments`
    : 'would keep none of their old copies, as all are on removed devices';
  return `${amount(lost)} of ${counted(table.partitionCount, 'partition')} ${fate}.`;
}

/** Warns of partitions that cannot be read without the dead devices which the next rebalance removes. */
export function warnOfLoss(builder: Builder): Warning[] {
  if (!builder.ring) return [];
  const lost = countUnreadable(builder.ring.table, codeOf(builder), idsWhere(builder, isDead));
  return warningsFrom({ DATA_LOSS: lost > 0 && describeLoss(lost, builder.ring.table, codeOf(builder)) });
}

/** For partitions that the dead devices leave readable on paper, but only from replicas that may not have arrived. */
export function warnOfStranded(builder: Builder, now: number): Warning[] {
  const deadIds = idsWhere(builder, isDead);
  if (!builder.ring?.inFlight || deadIds.length === 0) return [];
  const [ring, code] = [ringAsKnown(builder, now), codeOf(builder)];
  if (!ring.inFlight) return [];
  // Replication reads from a source even where a proxy does not.
  const { table } = presenceNow(ring, deadIds, { asksSources: true });
  const count = countUnreadable(table, code, deadIds) - countUnreadable(ring.table, code, deadIds);
  return warningsFrom({
    ONLY_COPIES_IN_FLIGHT:
      count > 0 &&
      `Without the removed devices, ${counted(count, 'partition depends', 'partitions depend')} on replicas that may not have arrived, and that no live source can complete. If replication had not finished, that data is lost. Save what you can from the dead devices before you wipe them.`,
  });
}

export const WAYS_OUT_OF_LOSS =
  'If those devices can still be read, drain them instead: `remove-device --undo`, then `set-weight` to 0. If they are gone for good, pass --allow-data-loss.';

export function refuseLoss(lost: number, table: Table, code: Code): BuilderError {
  return new BuilderError('DATA_LOSS', `${describeLoss(lost, table, code)} ${WAYS_OUT_OF_LOSS}`);
}

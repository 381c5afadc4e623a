import type { Moves, RingData } from 'ring-reader/internal';
import { emptyTable, MAX_REPLICAS, NO_DEVICE } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { idsIn } from '../../builder/builder.js';
import { ringAsKnown } from '../../builder/in-flight.js';
import type { Code } from '../../cluster/erasure-code.js';
import { codeOf } from '../../cluster/erasure-code.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import { amount, counted } from '../../words.js';
import { isUnreadable } from './outages.js';

/** The replicas that may not have arrived yet. */
export interface InFlightCounts {
  replicas: number;
  /** Those of them that no live device has whole, and that are being rebuilt from the others. */
  withoutSource: number;
  partitions: number;
  partitionsWithSeveral: number;
}

export function countInFlight(moves: Moves | undefined): InFlightCounts {
  const counts = { replicas: 0, withoutSource: 0, partitions: 0, partitionsWithSeveral: 0 };
  const lastSeenIn = new Int32Array(MAX_REPLICAS).fill(-1);
  for (let move = 0, inPartition = 0; moves && move < moves.partition.length; move++) {
    const partition = moves.partition[move];
    if (lastSeenIn[moves.index[move]] === partition) continue;
    lastSeenIn[moves.index[move]] = partition;
    inPartition = move > 0 && moves.partition[move - 1] === partition ? inPartition + 1 : 1;
    counts.replicas++;
    if (moves.source[move] === NO_DEVICE) counts.withoutSource++;
    if (inPartition === 1) counts.partitions++;
    if (inPartition === 2) counts.partitionsWithSeveral++;
  }
  return counts;
}

export function describeInFlight({
  replicas,
  withoutSource,
  partitions,
  partitionsWithSeveral,
}: InFlightCounts): string {
  const rebuilt = withoutSource > 0 ? ` ${amount(withoutSource)} of them must be rebuilt from other replicas.` : '';
  return `In flight: ${counted(replicas, 'replica')} of ${counted(partitions, 'partition')}, ${amount(partitionsWithSeveral)} with more than one.${rebuilt}`;
}

/** Partitions that the dead devices leave readable on paper, but only from replicas that may not have arrived. */
export function countStranded({ table, inFlight }: RingData, code: Code, deadIds: readonly number[]): number {
  if (!inFlight) return 0;
  const isGone = new Int32Array(NO_DEVICE + 1);
  for (const id of [...deadIds, NO_DEVICE]) isGone[id] = 1;
  // One row at a time. A replica in flight is whole only with all of the devices that it came through.
  const arrived = emptyTable(0, table.width);
  let count = 0;
  for (let first = 0, end = 0; first < inFlight.partition.length; first = end) {
    const partition = inFlight.partition[first];
    while (inFlight.partition[end] === partition) end++;
    for (let index = 0; index < table.width; index++)
      arrived.cells[index] = table.cells[partition * table.width + index];
    for (let move = first; move < end; move++)
      if (isGone[inFlight.source[move]]) arrived.cells[inFlight.index[move]] = NO_DEVICE;
    if (isUnreadable(arrived, code, 0, isGone) && !isUnreadable(table, code, partition, isGone)) count++;
  }
  return count;
}

export function warnOfStranded(builder: Builder, now: number): Warning[] {
  const deadIds = idsIn(builder, 'removed');
  if (!builder.ring?.inFlight || deadIds.length === 0) return [];
  const count = countStranded(ringAsKnown(builder, now), codeOf(builder), deadIds);
  return warningsFrom({
    ONLY_COPIES_IN_FLIGHT:
      count > 0 &&
      `Without the removed devices, ${counted(count, 'partition depends', 'partitions depend')} on replicas that may not have arrived, and that no live source can complete. If replication had not finished, that data is lost. Save what you can from the dead devices before you wipe them.`,
  });
}

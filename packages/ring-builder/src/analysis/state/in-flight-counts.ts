import type { Moves } from 'ring-reader/internal';
import { MAX_REPLICAS, NO_DEVICE } from 'ring-reader/internal';
import { amount, counted } from '../../text/words.js';

/** The replicas that may not have arrived yet. */
export interface InFlightCounts {
  replicas: number;
  /** The replicas in flight that no live device has whole, and that are being rebuilt from the others. */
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

export const NO_CLOCK = 'A ring file has no clock, so its moves may have arrived long ago. Its builder knows.';

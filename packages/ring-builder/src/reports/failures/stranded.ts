import type { Moves, RingData } from 'ring-reader/internal';
import { MAX_REPLICAS, NO_DEVICE } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { idsIn } from '../../builder/builder.js';
import { ringAsKnown } from '../../builder/moves-in-flight.js';
import type { Code } from '../../cluster/erasure-code.js';
import { codeOf } from '../../cluster/erasure-code.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import { amount, counted } from '../../words.js';
import { countUnreadable } from './outages.js';
import { presenceNow } from './presence.js';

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

export const NO_CLOCK = 'A ring file has no clock, so its moves may have arrived long ago. Its builder knows.';

/** Partitions that the dead devices leave readable on paper, but only from replicas that may not have arrived. */
function countStranded(ring: RingData, code: Code, deadIds: readonly number[]): number {
  if (!ring.inFlight) return 0;
  // Replication reads from a source even where a proxy does not.
  const { table } = presenceNow(ring, deadIds, { asksSources: true });
  return countUnreadable(table, code, deadIds) - countUnreadable(ring.table, code, deadIds);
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

import type { Table } from 'ring-reader/internal';
import { inBatches } from '../in-batches.js';

/** Which replicas may lead their partitions. In this folder, devices go by their ids. */
export interface Ballot {
  readonly table: Table;
  /** By cell: 1 for a candidate. */
  readonly isCandidate: Uint8Array;
  /** By id: the sum, over the partitions for which it is a candidate, of 1 / their number of candidates. */
  readonly parts: Float64Array;
}

/** Stands for a replica index where a partition has none to give. */
export const NO_INDEX = 0xff;

/** How a device stands with the setting `leaders`. A pin that keeps it from index 0 makes it UNFIT, as an outage does. */
export const UNFIT = 0;
export const FIT = 1;
export const PREFERRED = 2;

/**
 * A partition's candidates are its replicas of the highest rank, unless that is UNFIT. `rankById` covers NO_DEVICE too,
 * and `idCount` is above every id in the table. `marks` has 1 in each cell that may not have arrived. To save a table's
 * worth of memory, it is overwritten and becomes `isCandidate`.
 */
export function ballotOf(table: Table, rankById: Uint8Array, idCount: number, marks: Uint8Array): Ballot {
  // Whole counts for each number of candidates, as millions of added fractions would drift past any epsilon.
  const counts = new Int32Array(idCount * table.width);
  inBatches(table.partitionCount, (first, end) => markCandidates(table, rankById, marks, counts, first, end));
  const parts = new Float64Array(idCount);
  for (let place = 0; place < counts.length; place++)
    parts[Math.floor(place / table.width)] += counts[place] / ((place % table.width) + 1);
  return { table, isCandidate: marks, parts };
}

function markCandidates(
  { cells, width }: Table,
  rankById: Uint8Array,
  marks: Uint8Array,
  counts: Int32Array,
  first: number,
  end: number,
): void {
  for (let start = first * width; start < end * width; start += width) {
    let best = FIT;
    let candidates = 0;
    for (let cell = start; cell < start + width; cell++) {
      const rank = marks[cell] === 1 ? UNFIT : rankById[cells[cell]];
      marks[cell] = rank;
      if (rank > best) {
        best = rank;
        candidates = 0;
      }
      if (rank === best) candidates++;
    }
    for (let cell = start; cell < start + width; cell++) {
      if (marks[cell] === best) {
        marks[cell] = 1;
        counts[cells[cell] * width + candidates - 1]++;
      } else marks[cell] = 0;
    }
  }
}

import { MAX_REPLICAS, NO_DEVICE, replicasOf, type Table } from 'ring-reader/internal';
import { inBatches, type Progress } from '../batches.js';
import { NONE } from '../device-set.js';
import type { Random } from '../random.js';
import { resized } from '../rows.js';
import type { Solution, Start } from '../solver/solve.js';
import { Admission, type Budget } from './admission.js';
import { RowChange } from './row-change.js';
import { SwapOffers } from './swap-offers.js';
import { Swaps } from './swaps.js';

export interface Round {
  readonly table: Table;
  readonly moves: number;
  /** 1 for each partition that gained a device. */
  readonly moved: Uint8Array;
  /** By partition: how many of its moves are left for later rounds. */
  readonly pending: Uint8Array;
}

/** Takes one round of the way to the solution: all that is forced, then at most one swap in each other partition. */
export function takeRound(
  start: Start,
  solution: Solution,
  budget: Budget,
  random: Random,
  progress?: Progress,
): Round {
  const { before, locked } = start;
  const table = resized(before, solution.target.cellCount);
  const moved = new Uint8Array(table.partitionCount);
  const pending = new Uint8Array(table.partitionCount);
  const admission = new Admission(start, solution, budget);
  const change = new RowChange(start, solution.target);
  const swaps = new Swaps(solution.moves);
  const offers = new SwapOffers(start, change, swaps);
  const ids = new Uint16Array(MAX_REPLICAS);

  const forceRow = (partition: number): void => {
    let length = replicasOf(before, partition);
    for (let index = 0; index < length; index++) ids[index] = before.cells[partition * before.width + index];
    for (let step = 0; step < change.count; step++) {
      const index = change.index[step];
      const to = change.to[step];
      if (!change.forced[step]) {
        pending[partition]++;
        continue;
      }
      ids[index === NONE ? length++ : index] = to === NONE ? NO_DEVICE : start.layout.idOf[to];
      admission.record(index === NONE ? NONE : change.deviceAt(index), to);
      if (to !== NONE) moved[partition] = 1;
    }
    // The last replicas fill the gaps of dropped ones, which changes the fewest indexes.
    for (let index = 0; index < replicasOf(table, partition); index++) {
      while (ids[index] === NO_DEVICE) ids[index] = ids[--length];
      table.cells[partition * table.width + index] = ids[index];
    }
  };

  const listBatch = (first: number, end: number): void => {
    for (let partition = first; partition < end; partition++) {
      if (!solution.touched[partition]) continue;
      change.load(partition);
      if (change.anyForced) forceRow(partition);
      else {
        pending[partition] = change.count;
        if (!locked[partition]) offers.list(partition);
      }
    }
  };

  inBatches(table.partitionCount, listBatch, (done) => progress?.("Choosing this round's moves", done));
  admission.admit(swaps, table, moved, random);
  for (let swap = 0; swap < swaps.count; swap++) {
    const partition = swaps.partition[swap];
    const isFirstOfPartition = swap === 0 || swaps.partition[swap - 1] !== partition;
    if (isFirstOfPartition) pending[partition] -= moved[partition];
  }
  return { table, moves: admission.moves, moved, pending };
}

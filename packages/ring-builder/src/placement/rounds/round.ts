import { MAX_REPLICAS, NO_DEVICE, replicasOf, type Table } from 'ring-reader/internal';
import { NONE } from '../device-set.js';
import { inBatches, type Progress } from '../in-batches.js';
import type { Random } from '../random.js';
import type { Solution } from '../solver/solve.js';
import type { Start } from '../solver/start.js';
import { mustRenumber } from '../solver/start.js';
import { replicaIndexOf, resized } from '../tables.js';
import { Admission, type Budget } from './admission.js';
import { takeDetours } from './detours.js';
import type { Renumbering } from './misplaced-fragments.js';
import { planRenumbering } from './misplaced-fragments.js';
import { RowChange } from './row-change.js';
import { SwapOffers } from './swap-offers.js';
import { Swaps } from './swaps.js';
import { findWaiting } from './waiting.js';

export interface Round {
  readonly table: Table;
  readonly moves: number;
  /** Those of them that no lock or budget could hold back. */
  readonly forcedMoves: number;
  /** Moves of the solver's that copy nothing after all, as a device takes the twin index of a duplicated fragment. */
  readonly freeSteps: number;
  /** 1 for each partition that gained a device. */
  readonly moved: Uint8Array;
  /** By partition: how many of its moves are left for later rounds, unless they wait for a device that is down. */
  readonly pending: Uint8Array;
  /** The moves that do. */
  readonly waitingMoves: number;
  /** Forced moves that left the way to the solution, to keep off such a device. Their round makes no optional move. */
  readonly detours: number;
}

/** Takes one round of the way to the solution: all that is forced, then at most one swap in each other partition. */
export function takeRound(
  start: Start,
  solution: Solution,
  budget: Budget,
  random: Random,
  progress?: Progress,
): Round {
  const { before } = start;
  const table = resized(before, solution.target.cellCount);
  const moved = new Uint8Array(table.partitionCount);
  const pending = new Uint8Array(table.partitionCount);
  const admission = new Admission(start, solution, budget);
  const change = new RowChange(start, solution);
  const swaps = new Swaps(solution.moves);
  const offers = new SwapOffers(start, change, swaps);
  const ids = new Uint16Array(MAX_REPLICAS);
  const waits = start.down && findWaiting(start, solution, change);
  const locked = waits ? start.locked.map((lock, partition) => lock | waits[partition]) : start.locked;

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

  let freeSteps = 0;
  const renumberRow = (partition: number, { stepCount, bundle }: Renumbering): void => {
    for (const { index, from, to } of bundle) {
      table.cells[partition * table.width + index] = start.layout.idOf[to];
      admission.record(from, to);
      const oldIndex = replicaIndexOf(before, partition, start.layout.idOf[to]);
      const isTwin = oldIndex >= 0 && (oldIndex - index) % start.layout.terms.code.fragments === 0;
      if (isTwin && !start.down?.[to]) freeSteps++;
    }
    moved[partition] = 1;
    pending[partition] = stepCount - bundle.length;
  };
  /** These wait until the forced moves have had their part of the budget. */
  const renumberings = new Map<number, Renumbering>();

  const listBatch = (first: number, end: number): void => {
    for (let partition = first; partition < end; partition++) {
      if (!solution.touched[partition]) continue;
      if (mustRenumber(start, partition)) {
        const renumbering = planRenumbering(start, solution.target, partition);
        pending[partition] = renumbering.stepCount;
        if (renumbering.isForced) renumberRow(partition, renumbering);
        else if (!locked[partition]) renumberings.set(partition, renumbering);
        continue;
      }
      change.load(partition);
      if (change.anyForced) forceRow(partition);
      else {
        pending[partition] = change.count;
        if (!locked[partition]) offers.list(partition);
      }
    }
  };

  inBatches(table.partitionCount, listBatch, (done) => progress?.("Choosing this round's moves", done));
  const forcedMoves = admission.moves - freeSteps;
  const detours = start.down ? takeDetours(start, solution, table) : 0;
  if (detours === 0) {
    for (const [partition, renumbering] of renumberings) {
      if (admission.allows(renumbering.bundle)) renumberRow(partition, renumbering);
    }
    admission.admit(swaps, table, moved, random);
  }
  for (let swap = 0; swap < swaps.count; swap++) {
    const partition = swaps.partition[swap];
    const isFirstOfPartition = swap === 0 || swaps.partition[swap - 1] !== partition;
    if (isFirstOfPartition) pending[partition] -= moved[partition];
  }
  const waitingMoves = waits ? takeOut(pending, waits) : 0;
  return { table, moves: admission.moves - freeSteps, forcedMoves, freeSteps, moved, pending, waitingMoves, detours };
}

/** Clears the counts that are marked, and returns their sum. */
function takeOut(counts: Uint8Array, marked: Uint8Array): number {
  let total = 0;
  for (let place = 0; place < counts.length; place++) {
    if (!marked[place]) continue;
    total += counts[place];
    counts[place] = 0;
  }
  return total;
}

import type { Table } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { inBatches } from '../in-batches.js';
import type { Random } from '../random.js';
import type { Survey } from '../rules/survey.js';
import { findUnbalanced, survey } from '../rules/survey.js';
import type { Solution } from '../solver/solve.js';
import type { Start } from '../solver/start.js';
import { resized } from '../tables.js';
import type { Budget } from './admission.js';
import { Admission } from './admission.js';
import { Crowding } from './crowding.js';
import type { Round } from './round.js';
import { RowChange } from './row-change.js';
import { SwapOffers } from './swap-offers.js';
import { BALANCE, DRAIN, Swaps, URGENCIES, urgencyOfRepair } from './swaps.js';

export interface ForecastRound {
  /** Each made one move. */
  partitions: number[];
  /** By device id. */
  sent: Int32Array;
  received: Int32Array;
}

const SMALLEST_WINDOW = 256;

/**
 * The rest of the way to a solution, round by round, without solving again. Each round chooses its swaps by the real
 * rules, but from only as many partitions as its budget needs, and updates the survey by the rows that changed.
 */
export class Forecast {
  readonly table: Table;
  readonly found: { -readonly [Field in keyof Survey]: Survey[Field] };
  readonly pending: Uint8Array;
  /** By partition: 1 if any round has moved it. */
  readonly moved: Uint8Array;
  readonly #start: Start;
  readonly #solution: Solution;
  readonly #random: Random;
  readonly #crowding: Crowding;
  /** By partition with moves left. */
  readonly #urgency: Uint8Array;
  /** The partitions with moves left: the most urgent first, and otherwise at random. */
  #queue: Int32Array;

  /**
   * It goes on from a real round, which has made all forced moves. No fragment may be out of place. What waits for a
   * device that is down is not among its pending moves.
   */
  constructor(
    { layout, former }: Pick<Start, 'layout' | 'former'>,
    { table, after, pending }: Round & { after: Survey },
    solution: Solution,
    random: Random,
  ) {
    this.table = resized(table, table.cellCount);
    this.found = {
      ...after,
      held: after.held.slice(),
      heldById: after.heldById.slice(),
      misspread: after.misspread.slice(),
    };
    this.pending = pending.slice();
    this.moved = new Uint8Array(pending.length);
    const dead = new Uint8Array(layout.deviceCount);
    this.#start = {
      layout,
      before: this.table,
      keepable: this.table,
      old: this.found,
      locked: this.moved,
      dead,
      down: null,
      former,
    };
    this.#solution = solution;
    this.#random = random;
    this.#crowding = new Crowding(layout);
    this.#urgency = new Uint8Array(pending.length);
    this.#queue = this.#firstQueue();
  }

  /** When the next move can be made, given when each partition's lock ends. */
  firstUnlock(lockEnds: Float64Array, now: number): number {
    let first = Infinity;
    for (let place = 0; place < this.#queue.length && first > now; place++)
      first = Math.min(first, lockEnds[this.#queue[place]]);
    return Math.max(first, now);
  }

  takeRound(budget: Budget, lockEnds: Float64Array, now: number): ForecastRound {
    const { layout } = this.#start;
    const admission = new Admission(this.#start, this.#solution, budget);
    const round: ForecastRound = {
      partitions: [],
      sent: new Int32Array(NO_DEVICE),
      received: new Int32Array(NO_DEVICE),
    };
    const affordable = Math.min(budget.maxMoves, (budget.maxMovesPerDevice * layout.deviceCount) / 2);
    const size = Math.max(SMALLEST_WINDOW, Math.ceil(1.25 * affordable));
    const queue = this.#queue;
    let end = 0;
    /** Partitions that wait for room join the next window, as the swaps that make it may be anywhere in the queue. */
    let waiting: number[] = [];
    for (let isFruitful = true; isFruitful && end < queue.length && admission.moves < budget.maxMoves; ) {
      const window = [...waiting];
      for (; end < queue.length && window.length < waiting.length + size; end++)
        if (lockEnds[queue[end]] <= now) window.push(queue[end]);
      const made = round.partitions.length;
      const blocked = this.#moveAmong(Int32Array.from(window).sort(), admission, round);
      waiting = window.filter((partition) => blocked.has(partition)).slice(0, size);
      // Once the busy devices are at their limit, reading on would find next to nothing.
      const areDevicesSpent = made > 0 && round.partitions.length === made && waiting.length < size;
      isFruitful = !areDevicesSpent || budget.maxMovesPerDevice === Infinity;
    }
    let kept = end;
    for (let place = end - 1; place >= 0; place--) if (this.pending[queue[place]] > 0) queue[--kept] = queue[place];
    this.#queue = queue.subarray(kept);
    this.#requeue(round.partitions);
    this.found.unbalanced = findUnbalanced(layout, this.found.held);
    return round;
  }

  /** Returns the partitions that did not move, as a receiver was full. */
  #moveAmong(partitions: Int32Array, admission: Admission, round: ForecastRound): Set<number> {
    const { table } = this;
    const change = new RowChange(this.#start, this.#solution);
    const swaps = new Swaps(sum(partitions, (partition) => this.pending[partition]));
    const offers = new SwapOffers(this.#start, change, swaps);
    for (const partition of partitions) {
      change.load(partition);
      offers.list(partition);
    }
    const before = rowsOf(table, partitions);
    const moved = new Uint8Array(table.partitionCount);
    const waited = admission.admit(swaps, table, moved, this.#random);
    const after = rowsOf(table, partitions);
    for (let cell = 0; cell < after.cells.length; cell++) {
      if (before.cells[cell] === after.cells[cell]) continue;
      const partition = partitions[Math.floor(cell / table.width)];
      round.partitions.push(partition);
      round.sent[before.cells[cell]]++;
      round.received[after.cells[cell]]++;
      this.pending[partition]--;
      this.moved[partition] = 1;
    }
    this.#resurvey(partitions, before, after);
    const blocked = new Set<number>();
    for (const swap of waited.flat()) if (!moved[swaps.partition[swap]]) blocked.add(swaps.partition[swap]);
    return blocked;
  }

  #resurvey(partitions: Int32Array, before: Table, after: Table): void {
    const { found } = this;
    const { layout } = this.#start;
    const [old, now] = [before, after].map((rows) => survey(layout, rows));
    for (const count of ['misspreadCount', 'crowdedCount', 'ruleBreakingCount'] as const)
      found[count] += now[count] - old[count];
    for (let domain = 0; domain <= layout.root; domain++) found.held[domain] += now.held[domain] - old.held[domain];
    for (const id of layout.idOf) found.heldById[id] += now.heldById[id] - old.heldById[id];
    for (let row = 0; row < partitions.length; row++) found.misspread[partitions[row]] = now.misspread[row];
  }

  #firstQueue(): Int32Array {
    const { layout } = this.#start;
    const { cells, width, partitionCount } = this.table;
    const isDrained = new Uint8Array(NO_DEVICE + 1);
    for (const [device, id] of layout.idOf.entries()) isDrained[id] = Number(layout.high[device] === 0);
    const byUrgency = Array.from({ length: URGENCIES }, (): number[] => []);
    inBatches(partitionCount, (first, end) => {
      for (let partition = first; partition < end; partition++) {
        if (this.pending[partition] === 0) continue;
        let drains = 0;
        for (let index = 0; index < width; index++) drains |= isDrained[cells[partition * width + index]];
        this.#urgency[partition] = this.#urgencyOf(partition, drains ? DRAIN : BALANCE);
        byUrgency[this.#urgency[partition]].push(partition);
      }
    });
    byUrgency.reverse();
    for (const partitions of byUrgency) this.#random.shuffle(partitions);
    return joined(byUrgency);
  }

  /** `ifSpread` is the urgency of a row that needs no repair. */
  #urgencyOf(partition: number, ifSpread: number): number {
    const needsRepair = this.#crowding.load(this.table, partition, this.found.misspread[partition] === 1);
    return needsRepair ? urgencyOfRepair(this.#crowding) : ifSpread;
  }

  /** A partition that has been relieved goes behind those that are now more crowded. */
  #requeue(moved: readonly number[]): void {
    const relieved = moved.filter((partition) => this.pending[partition] > 0 && this.#urgency[partition] > DRAIN);
    if (relieved.length === 0) return;
    for (const partition of relieved) this.#urgency[partition] = this.#urgencyOf(partition, DRAIN);
    const byUrgency = Array.from({ length: URGENCIES }, (): number[] => []);
    for (const partition of this.#queue) byUrgency[this.#urgency[partition]].push(partition);
    this.#queue = joined(byUrgency.reverse());
  }
}

function joined(lists: readonly number[][]): Int32Array {
  return new Int32Array(([] as number[]).concat(...lists));
}

/** Some partitions, given in rising order, as a table of their own. */
function rowsOf(table: Table, partitions: Int32Array): Table {
  const { width } = table;
  const cells = new Uint16Array(partitions.length * width);
  let fullPartitions = 0;
  for (let row = 0; row < partitions.length; row++) {
    for (let index = 0; index < width; index++)
      cells[row * width + index] = table.cells[partitions[row] * width + index];
    if (partitions[row] < table.fullPartitions) fullPartitions++;
  }
  return { ...table, cells, partitionCount: partitions.length, fullPartitions };
}

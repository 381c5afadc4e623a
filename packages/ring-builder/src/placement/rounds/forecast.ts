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
import type { Round } from './round.js';
import { RowChange } from './row-change.js';
import { SwapOffers } from './swap-offers.js';
import { BALANCE, DRAIN, REPAIR, Swaps } from './swaps.js';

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
  /** The partitions with moves left: repairs first, then drains, and otherwise at random. */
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
    this.#queue = this.#byUrgency();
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
    for (let isFruitful = true; isFruitful && end < queue.length && admission.moves < budget.maxMoves; ) {
      const window: number[] = [];
      for (; end < queue.length && window.length < size; end++)
        if (lockEnds[queue[end]] <= now) window.push(queue[end]);
      const made = round.partitions.length;
      this.#moveAmong(Int32Array.from(window).sort(), admission, round);
      // Once the busy devices are at their limit, reading on would find next to nothing.
      isFruitful = round.partitions.length > made || made === 0 || budget.maxMovesPerDevice === Infinity;
    }
    let kept = end;
    for (let place = end - 1; place >= 0; place--) if (this.pending[queue[place]] > 0) queue[--kept] = queue[place];
    this.#queue = queue.subarray(kept);
    this.found.unbalanced = findUnbalanced(layout, this.found.held);
    return round;
  }

  #moveAmong(partitions: Int32Array, admission: Admission, round: ForecastRound): void {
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
    admission.admit(swaps, table, moved, this.#random);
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

  #byUrgency(): Int32Array {
    const { layout } = this.#start;
    const { cells, width, partitionCount } = this.table;
    const isDrained = new Uint8Array(NO_DEVICE + 1);
    for (const [device, id] of layout.idOf.entries()) isDrained[id] = Number(layout.high[device] === 0);
    const byPurpose: number[][] = [[], [], []];
    inBatches(partitionCount, (first, end) => {
      for (let partition = first; partition < end; partition++) {
        if (this.pending[partition] === 0) continue;
        let drains = 0;
        for (let index = 0; index < width; index++) drains |= isDrained[cells[partition * width + index]];
        byPurpose[this.found.misspread[partition] ? REPAIR : drains ? DRAIN : BALANCE].push(partition);
      }
    });
    for (const partitions of byPurpose) this.#random.shuffle(partitions);
    return new Int32Array(byPurpose[REPAIR].concat(byPurpose[DRAIN], byPurpose[BALANCE]));
  }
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

import type { Table } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { NONE } from '../device-set.js';
import type { Random } from '../random.js';
import type { Solution } from '../solver/solve.js';
import type { Start } from '../solver/start.js';
import type { Step } from './misplaced-fragments.js';
import type { Swaps } from './swaps.js';

/** Limits on one round. Forced moves use them up, but are made regardless. */
export interface Budget {
  readonly maxMoves: number;
  /** Replicas that one device may send and receive, together. */
  readonly maxMovesPerDevice: number;
  /** Spends it on the devices that are furthest over their quota, where otherwise all advance alike. */
  readonly fullestFirst?: boolean;
}

/**
 * Decides which swaps a round makes. A device that is full takes nothing until it has sent something, so a
 * swap may have to wait for another. Every device has room for one, so a round without locks always advances.
 */
export class Admission {
  moves = 0;
  readonly #start: Start;
  readonly #budget: Budget;
  readonly #quota: Int32Array;
  /** By device: how many more replicas it may hold. */
  readonly #room: Int32Array;
  /** By device: replicas sent and received. */
  readonly #traffic: Int32Array;

  constructor(start: Start, { quota }: Solution, budget: Budget) {
    const { deviceCount } = start.layout;
    this.#start = start;
    this.#budget = budget;
    this.#quota = quota;
    this.#room = quota.slice(0, deviceCount).map((count, device) => Math.max(0, count - start.old.held[device]) + 1);
    this.#traffic = new Int32Array(deviceCount);
  }

  /** Accounts for a step. Either end may be NONE. */
  record(from: number, to: number): void {
    if (from !== NONE) this.#room[from]++;
    if (to === NONE) return;
    if (from !== NONE) this.#traffic[from]++;
    this.#traffic[to]++;
    this.#room[to]--;
    this.moves++;
  }

  /** Whether the budget and the devices' room allow all of these steps. */
  allows(steps: readonly Step[]): boolean {
    const { maxMoves, maxMovesPerDevice } = this.#budget;
    const fits = (device: number): boolean => {
      const [sent, received] = [
        sum(steps, ({ from }) => Number(from === device)),
        sum(steps, ({ to }) => Number(to === device)),
      ];
      return (
        this.#traffic[device] + sent + received <= maxMovesPerDevice && (received <= sent || this.#room[device] > 0)
      );
    };
    return this.moves + steps.length <= maxMoves && steps.every(({ from, to }) => fits(from) && fits(to));
  }

  /**
   * Makes as many swaps in `table` as the rules allow, and marks their partitions in `moved`. Returns, by receiver, the
   * swaps that had to wait for room, whether or not they got it.
   */
  admit(swaps: Swaps, table: Table, moved: Uint8Array, random: Random): number[][] {
    const { idOf, deviceCount } = this.#start.layout;
    const { maxMoves, maxMovesPerDevice } = this.#budget;
    const room = this.#room;
    const traffic = this.#traffic;
    /** By receiver: swaps that wait for room, most pressing first, and how many of them have had their turn. */
    const waiting = Array.from({ length: deviceCount }, (): number[] => []);
    const served = new Int32Array(deviceCount);
    const roomier: number[] = [];

    const attempt = (swap: number): void => {
      const partition = swaps.partition[swap];
      const from = swaps.from[swap];
      const to = swaps.to[swap];
      if (moved[partition] || this.moves >= maxMoves || Math.max(traffic[from], traffic[to]) >= maxMovesPerDevice) {
        return;
      }
      if (room[to] <= 0) {
        waiting[to].push(swap);
        return;
      }
      table.cells[partition * table.width + swaps.index[swap]] = idOf[to];
      moved[partition] = 1;
      this.record(from, to);
      if (isAwaited(from)) roomier.push(from);
    };
    const isAwaited = (device: number): boolean => served[device] < waiting[device].length;
    const offer = (swap: number): void => {
      attempt(swap);
      for (let device = roomier.pop(); device !== undefined; device = roomier.pop()) {
        while (room[device] > 0 && isAwaited(device)) attempt(waiting[device][served[device]++]);
      }
    };

    for (const batch of swaps.inBatchesByUrgency()) {
      const order = this.#ordered(swaps, batch, random);
      // What makes room for a waiting repair or drain comes before what does not.
      if (waiting.some(({ length }) => length > 0)) {
        for (const swap of order) if (isAwaited(swaps.from[swap]) && room[swaps.to[swap]] > 0) offer(swap);
      }
      for (let position = 0; position < order.length; position++) offer(order[position]);
    }
    return waiting;
  }

  #ordered(swaps: Swaps, batch: Int32Array, random: Random): Int32Array {
    const { deviceCount } = this.#start.layout;
    const { maxMoves, maxMovesPerDevice } = this.#budget;
    if (maxMoves === Infinity && maxMovesPerDevice === Infinity) {
      swaps.leadWithFairest(batch, deviceCount);
      return batch;
    }
    const work = new Int32Array(deviceCount);
    for (const swap of batch) {
      work[swaps.from[swap]]++;
      work[swaps.to[swap]]++;
    }
    const mostWork = work.reduce((most, count) => Math.max(most, count), 1);
    const affordable = Math.min(maxMoves - this.moves, (batch.length * maxMovesPerDevice) / mostWork);
    if (affordable <= 0) return batch;
    const fair = swaps.inFairOrder(batch, affordable, deviceCount, random);
    return this.#budget.fullestFirst ? swaps.fullestFirst(fair, this.#start.old.held, this.#quota) : fair;
  }
}

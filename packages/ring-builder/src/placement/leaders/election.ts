import type { Table } from 'ring-reader/internal';
import { clamp } from '../../collections.js';
import { inBatches } from '../in-batches.js';
import { ceilOf, floorOf } from '../rules/rounding.js';
import { type Ballot, NO_INDEX } from './ballot.js';
import { Incumbencies } from './incumbencies.js';

/**
 * A flow of one leadership from each partition, through a candidate, to the *pool*. Keeping the incumbent costs 0, and
 * any other candidate 1. As in the solver, no arc has cost + price(from) < price(to), so the choice is always the
 * cheapest for the number of leaders that it gives each device.
 */
export class Election {
  readonly ballot: Ballot;
  /** The node after the devices. An arc to it raises a device's quota, and one from it lowers that. */
  readonly pool: number;
  /** By partition, as replica indexes. The incumbent is NO_INDEX if it is no candidate, and the leader if none is. */
  readonly incumbent: Uint8Array;
  readonly leader: Uint8Array;
  /** By id: the floor and the ceil of its part, and a quota between them. */
  readonly low: Int32Array;
  readonly high: Int32Array;
  readonly quota: Int32Array;
  /** By node. A device's is what it leads beyond its quota, and the pool's what the quotas have beyond the partitions. */
  readonly excess: Int32Array;
  readonly price: Int32Array;
  /** By id: the partitions that it has taken over. Those that it has passed on stay listed. */
  readonly takenOver: number[][];
  /** By id: how many partitions it is the incumbent of. */
  readonly #incumbentCounts: Int32Array;
  #incumbencies: Incumbencies | undefined;

  /** `previous` may have a lower part power. Without one, the incumbents are at index 0. */
  constructor(ballot: Ballot, previous: Table = ballot.table) {
    const { table, parts } = ballot;
    const idCount = parts.length;
    this.ballot = ballot;
    this.pool = idCount;
    this.low = Int32Array.from(parts, (part) => floorOf(part));
    this.high = Int32Array.from(parts, (part) => ceilOf(part));
    this.price = new Int32Array(idCount + 1);
    this.takenOver = Array.from(parts, () => []);
    this.#incumbentCounts = new Int32Array(idCount);
    this.incumbent = new Uint8Array(table.partitionCount).fill(NO_INDEX);
    const vacant = this.#findIncumbents(previous);
    this.leader = this.incumbent.slice();

    const led = this.#incumbentCounts.slice();
    for (const partition of vacant) this.#fillVacancy(partition, led);
    this.quota = led.map((count, id) => clamp(count, this.low[id], this.high[id]));
    this.excess = new Int32Array(idCount + 1);
    for (let id = 0; id < idCount; id++) {
      this.excess[id] = led[id] - this.quota[id];
      this.excess[this.pool] -= this.excess[id];
    }
  }

  /** Built on first use, as a version that only fills vacancies never reads it. */
  get incumbencies(): Incumbencies {
    this.#incumbencies ??= new Incumbencies(this.ballot, this.incumbent, this.#incumbentCounts);
    return this.#incumbencies;
  }

  /** Gives a partition to the candidate at an index. */
  handOver(partition: number, index: number): void {
    const { cells, width } = this.ballot.table;
    const to = cells[partition * width + index];
    this.excess[cells[partition * width + this.leader[partition]]]--;
    this.excess[to]++;
    this.leader[partition] = index;
    this.takenOver[to].push(partition);
  }

  /** Follows an arc between a device and the pool, in either direction. */
  shiftQuota(from: number, to: number): void {
    if (to === this.pool) this.quota[from]++;
    else this.quota[to]--;
    this.excess[from]--;
    this.excess[to]++;
  }

  /** Returns the partitions whose last leader is no candidate. */
  #findIncumbents(previous: Table): number[] {
    const { table, isCandidate } = this.ballot;
    const { cells, width } = table;
    const { incumbent } = this;
    const counts = this.#incumbentCounts;
    const shift = table.partPower - previous.partPower;
    const vacant: number[] = [];
    inBatches(table.partitionCount, (first, end) => {
      for (let partition = first; partition < end; partition++) {
        const id = previous.cells[(partition >>> shift) * previous.width];
        let index = 0;
        while (index < width && cells[partition * width + index] !== id) index++;
        if (index < width && isCandidate[partition * width + index]) {
          incumbent[partition] = index;
          counts[id]++;
        } else vacant.push(partition);
      }
    });
    return vacant;
  }

  /** Every candidate costs the same here, so the one that is furthest below its part saves the most searching. */
  #fillVacancy(partition: number, led: Int32Array): void {
    const { table, isCandidate, parts } = this.ballot;
    let neediest = -1;
    for (let index = 0; index < table.width; index++) {
      const id = table.cells[partition * table.width + index];
      if (!isCandidate[partition * table.width + index]) continue;
      if (neediest >= 0 && parts[id] - led[id] <= parts[neediest] - led[neediest]) continue;
      neediest = id;
      this.leader[partition] = index;
    }
    if (neediest < 0) return;
    led[neediest]++;
    this.takenOver[neediest].push(partition);
  }
}

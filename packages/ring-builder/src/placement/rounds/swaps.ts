import { MAX_REPLICAS } from 'ring-reader/internal';
import type { Random } from '../random.js';
import type { Crowding } from './crowding.js';

/** How urgent a swap is. A repair of spread is REPAIR or more, as `urgencyOfRepair` says. */
export const BALANCE = 0;
export const DRAIN = 1;
const REPAIR = 2;
export const URGENCIES = REPAIR + 2 * MAX_REPLICAS;

/** The largest excess comes first, as it needs the most rounds. A row that only lacks a floor has none. */
export function urgencyOfRepair({ excess, isDangerous }: Crowding): number {
  return REPAIR + 2 * excess + Number(isDangerous);
}

/** The swaps that a round could make: each replaces one device of one partition. */
export class Swaps {
  count = 0;
  readonly partition: Int32Array;
  readonly index: Uint8Array;
  readonly from: Uint16Array;
  readonly to: Uint16Array;
  readonly #urgency: Uint8Array;
  readonly #countByUrgency = new Int32Array(URGENCIES);
  /** Whether any partition offers more than one. */
  #hasChoices = false;

  constructor(capacity: number) {
    this.partition = new Int32Array(capacity);
    this.index = new Uint8Array(capacity);
    this.from = new Uint16Array(capacity);
    this.to = new Uint16Array(capacity);
    this.#urgency = new Uint8Array(capacity);
  }

  add(partition: number, index: number, from: number, to: number, urgency: number): void {
    const swap = this.count++;
    this.#hasChoices ||= swap > 0 && this.partition[swap - 1] === partition;
    this.partition[swap] = partition;
    this.index[swap] = index;
    this.from[swap] = from;
    this.to[swap] = to;
    this.#urgency[swap] = urgency;
    this.#countByUrgency[urgency]++;
  }

  /** A batch for each urgency that any swap has, the most urgent first. */
  inBatchesByUrgency(): Int32Array[] {
    const batches = Array.from(this.#countByUrgency, (count) => new Int32Array(count));
    const filled = new Int32Array(URGENCIES);
    for (let swap = 0; swap < this.count; swap++) batches[this.#urgency[swap]][filled[this.#urgency[swap]]++] = swap;
    return batches.filter(({ length }) => length > 0).reverse();
  }

  /**
   * A partition makes one swap in a round, as a rule the first that it offers. This moves to the front of each one's
   * swaps the one whose devices have been given the least part of their work so far.
   */
  leadWithFairest(swaps: Int32Array, deviceCount: number): void {
    if (!this.#hasChoices) return;
    const { partition, index, from, to } = this;
    const [toGive, toTake, given, taken] = Array.from({ length: 4 }, () => new Int32Array(deviceCount));
    for (let place = 0; place < swaps.length; place++) {
      toGive[from[swaps[place]]]++;
      toTake[to[swaps[place]]]++;
    }
    for (let first = 0, end = 0; first < swaps.length; first = end) {
      let fairest = first;
      // A first replica that is in front stays there, as a later round would have less choice to keep those even.
      let leastDone = index[swaps[first]] === 0 ? 0 : Infinity;
      for (; end < swaps.length && partition[swaps[end]] === partition[swaps[first]]; end++) {
        const sender = from[swaps[end]];
        const receiver = to[swaps[end]];
        const done = given[sender] / toGive[sender] + taken[receiver] / toTake[receiver];
        if (done >= leastDone) continue;
        leastDone = done;
        fairest = end;
      }
      const swap = swaps[fairest];
      swaps[fairest] = swaps[first];
      swaps[first] = swap;
      given[from[swap]]++;
      taken[to[swap]]++;
    }
  }

  /**
   * Orders swaps so that the first `affordable` or so give every sender and every receiver about the same part
   * of its work. Each pass takes the swaps whose two devices are within their part, plus a growing slack.
   */
  inFairOrder(swaps: Int32Array, affordable: number, deviceCount: number, random: Random): Int32Array {
    const part = Math.min(1, affordable / swaps.length);
    const mayGive = new Float64Array(deviceCount);
    const mayTake = new Float64Array(deviceCount);
    for (const swap of swaps) {
      mayGive[this.from[swap]] += part;
      mayTake[this.to[swap]] += part;
    }
    const waiting = swaps.slice();
    random.shuffle(waiting);
    const order = new Int32Array(swaps.length);
    let ordered = 0;
    for (let slack = 0; ordered < order.length; slack = slack < 2 ? slack + 0.495 : slack * 2) {
      let passedOver = 0;
      for (const swap of waiting.subarray(0, order.length - ordered)) {
        if (Math.min(mayGive[this.from[swap]], mayTake[this.to[swap]]) + slack < 1) waiting[passedOver++] = swap;
        else {
          mayGive[this.from[swap]]--;
          mayTake[this.to[swap]]--;
          order[ordered++] = swap;
        }
      }
    }
    return order;
  }

  /** Orders swaps by how far over its quota each one's sender is, once that has made its earlier ones. */
  fullestFirst(swaps: Int32Array, held: Int32Array, quota: Int32Array): Int32Array {
    const left = held.slice();
    const load = new Float64Array(this.count);
    for (const swap of swaps) load[swap] = left[this.from[swap]]-- / Math.max(1, quota[this.from[swap]]);
    return swaps.toSorted((one, other) => load[other] - load[one]);
  }
}

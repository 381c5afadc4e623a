import type { Table } from 'ring-reader/internal';
import { countFirsts, evenFirsts } from '../rules/first-replicas.js';
import type { Layout } from '../rules/layout.js';

/** How far from even a device may end, in replicas and as a part of its first replicas, before steering stops it. */
const SLACK = { replicas: 1, part: 0.02 };

/**
 * Steers the choice among equally cheap moves, so that first replicas stay evenly spread. A newcomer takes the index
 * of the replica that it replaces. So each device's excess is split in two kinds, first replicas and others, and it
 * should shed or take each kind in its own measure.
 */
export class Firsts {
  /** By device. */
  readonly count: Int32Array;
  readonly even: Float64Array;
  readonly #quota: Int32Array;
  readonly #excess: Int32Array;
  /** By device and kind, at 2 × device for the others: the part of that kind that one replica was at the start. */
  readonly #partPerReplica: Float64Array;

  constructor(layout: Layout, before: Table, held: Int32Array, quota: Int32Array, excess: Int32Array) {
    this.count = countFirsts(layout, before);
    this.even = evenFirsts(layout, quota);
    this.#quota = quota;
    this.#excess = excess;
    this.#partPerReplica = Float64Array.from({ length: 2 * layout.deviceCount }, (_, index) => {
      const firsts = this.count[index >> 1];
      return 1 / (1 + (index & 1 ? firsts : held[index >> 1] - firsts));
    });
  }

  /** How large a part of one kind a device has yet to shed. Serving the largest first lets all finish together. */
  urgency(device: number, isFirst: boolean): number {
    return this.#surplus(device, isFirst) * this.#partPerReplica[2 * device + (isFirst ? 1 : 0)];
  }

  /** Above 0 if a device lacks a larger part of its first replicas than of its others, and below 0 if a smaller. */
  wishForFirsts(device: number): number {
    const even = this.even[device];
    if (even === 0) return -1;
    return this.#surplus(device, false) / (this.#quota[device] - even + 1) - this.#surplus(device, true) / (even + 1);
  }

  mayShed(device: number, isFirst: boolean): boolean {
    return this.#surplus(device, isFirst) - 1 >= -this.#slack(device);
  }

  mayTake(device: number, isFirst: boolean): boolean {
    return this.#excess[device] < 0 && this.#surplus(device, isFirst) + 1 <= this.#slack(device);
  }

  #surplus(device: number, isFirst: boolean): number {
    const firsts = this.count[device] - this.even[device];
    return isFirst ? firsts : this.#excess[device] - firsts;
  }

  #slack(device: number): number {
    return SLACK.replicas + SLACK.part * this.even[device];
  }
}

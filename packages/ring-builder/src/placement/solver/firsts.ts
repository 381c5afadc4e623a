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
  readonly #countBefore: Int32Array;
  readonly #heldBefore: Int32Array;

  constructor(layout: Layout, before: Table, held: Int32Array, quota: Int32Array, excess: Int32Array) {
    this.count = countFirsts(layout, before);
    this.even = evenFirsts(layout, quota);
    this.#quota = quota;
    this.#excess = excess;
    this.#countBefore = this.count.slice();
    this.#heldBefore = held;
  }

  /** How large a part of one kind a device has yet to shed. Serving the largest first lets all finish together. */
  urgency(device: number, isFirst: boolean): number {
    const before = isFirst ? this.#countBefore[device] : this.#heldBefore[device] - this.#countBefore[device];
    return this.#surplus(device, isFirst) / (before + 1);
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

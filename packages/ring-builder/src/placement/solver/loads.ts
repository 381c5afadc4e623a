import { countReplicas } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { ceilOf } from '../rules/rounding.js';
import type { Start } from './start.js';

const BISECTIONS = 40;

/**
 * A *relay* is a replica that a device takes beyond what it lacked, so that it must pass another on. A device's *load*
 * is its relays over its share. This converts between loads and what devices gain.
 */
export class Loads {
  /** By device: how many replicas it can gain without a relay. */
  readonly lack: Int32Array;
  readonly #ideal: Float64Array;

  constructor({ layout, before, keepable, old }: Start) {
    const { idOf, ideal } = layout;
    const keptById = keepable === before ? old.heldById : countReplicas(keepable);
    this.lack = Int32Array.from(idOf, (id, device) => Math.max(0, ceilOf(ideal[device]) - keptById[id]));
    this.#ideal = ideal;
  }

  /** The most that a device can gain within a load. */
  limitAt(load: number, device: number): number {
    return this.lack[device] + Math.floor(load * this.#ideal[device]);
  }

  /** The least load at which these devices can gain `total` together. */
  leastFor(devices: readonly number[], total: number): number {
    const relays = total - sum(devices, (device) => this.lack[device]);
    // Rounding down loses less than one replica on each device.
    let [tooLow, enough] = [0, (relays + devices.length) / sum(devices, (device) => this.#ideal[device])];
    for (let step = 0; step < BISECTIONS; step++) {
      const load = (tooLow + enough) / 2;
      if (sum(devices, (device) => this.limitAt(load, device)) >= total) enough = load;
      else tooLow = load;
    }
    return enough;
  }
}

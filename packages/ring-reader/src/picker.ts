import type { Device } from './device.js';
import { checkDeviceId } from './device-id.js';
import type { Key } from './key-hash.js';
import { checkLoadFactor, DEFAULT_LOAD_FACTOR, LoadCaps, Loads } from './load-caps.js';
import { nearestFirst, type Place } from './nearest.js';
import type { Ring } from './ring.js';

export interface PickerOptions {
  /** How far above its weighted part of the requests a device may go. The default is 1.25. */
  factor?: number;
  /** Tries the replicas nearest to this place first. */
  near?: Place;
}

export interface Lease {
  readonly device: Device;
  /** Ends the request. */
  release(): void;
}

/** Routes requests with bounded loads. Given a watcher, it follows the ring and keeps its counts. */
export class Picker {
  readonly #source: Ring | { readonly current: Ring };
  readonly #factor: number;
  readonly #near: Place | undefined;
  readonly #loads = new Loads<number>();
  readonly #caps = new WeakMap<Ring, LoadCaps<number>>();

  constructor(source: Ring | { readonly current: Ring }, { factor = DEFAULT_LOAD_FACTOR, near }: PickerOptions = {}) {
    this.#source = source;
    this.#factor = checkLoadFactor(factor);
    this.#near = near;
  }

  get inFlight(): number {
    return this.#loads.total;
  }

  loadOf(deviceId: number): number {
    checkDeviceId(deviceId);
    return this.#loads.of(deviceId);
  }

  /** Takes the first of the key's replicas, then of its handoffs, that is under its cap. */
  acquire(key: Key): Lease {
    const ring = 'current' in this.#source ? this.#source.current : this.#source;
    const partition = ring.partitionOf(key);
    const replicas = ring.devicesOf(partition);
    const caps = this.#capsFor(ring);
    const firstWithRoom = (devices: Iterable<Device>): Device | undefined => {
      for (const device of devices) if (this.#loads.of(device.id) < caps.capOf(device.id, this.inFlight)) return device;
      return undefined;
    };
    const device =
      firstWithRoom(this.#near ? nearestFirst(replicas, this.#near) : replicas) ??
      firstWithRoom(ring.handoffs(partition)) ??
      // Only when every device that holds data is being drained, so that none has a cap.
      replicas[0];
    return { device, release: this.#loads.acquire(device.id) };
  }

  #capsFor(ring: Ring): LoadCaps<number> {
    const caps =
      this.#caps.get(ring) ??
      new LoadCaps(
        ring.holders().map(({ id, weight }) => [id, weight]),
        this.#factor,
      );
    this.#caps.set(ring, caps);
    return caps;
  }
}

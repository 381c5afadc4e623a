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
  /** `false` keeps to the key's replicas, as a read must: a handoff does not have the data. The default is `true`. */
  handoffs?: boolean;
}

export interface Lease {
  readonly device: Device;
  /** Whether the device is a stand-in, and not one of the key's replicas. */
  readonly handoff: boolean;
  /** Ends the request. */
  release(): void;
}

/** Routes requests with bounded loads. Given a watcher, it follows the ring and keeps its counts. */
export class Picker {
  readonly #source: Ring | { readonly current: Ring };
  readonly #factor: number;
  readonly #near: Place | undefined;
  readonly #usesHandoffs: boolean;
  readonly #loads = new Loads<number>();
  readonly #caps = new WeakMap<Ring, LoadCaps<number>>();

  constructor(
    source: Ring | { readonly current: Ring },
    { factor = DEFAULT_LOAD_FACTOR, near, handoffs = true }: PickerOptions = {},
  ) {
    this.#source = source;
    this.#factor = checkLoadFactor(factor);
    this.#near = near;
    this.#usesHandoffs = handoffs;
  }

  get inFlight(): number {
    return this.#loads.total;
  }

  loadOf(deviceId: number): number {
    checkDeviceId(deviceId);
    return this.#loads.of(deviceId);
  }

  /**
   * Takes the first of the key's replicas that is under its cap. If there is none, it takes the first such handoff,
   * or with `handoffs: false` the replica that is least loaded for its weight.
   */
  acquire(key: Key): Lease {
    const ring = 'current' in this.#source ? this.#source.current : this.#source;
    const partition = ring.partitionOf(key);
    const replicas = ring.devicesOf(partition);
    const caps = this.#capsFor(ring);
    const firstWithRoom = (devices: Iterable<Device>): Device | undefined => {
      for (const device of devices) if (this.#loads.of(device.id) < caps.capOf(device.id, this.inFlight)) return device;
      return undefined;
    };
    const preferred = this.#near ? nearestFirst(replicas, this.#near) : replicas;
    const device =
      firstWithRoom(preferred) ??
      (this.#usesHandoffs ? firstWithRoom(ring.handoffs(partition)) : this.#leastLoaded(preferred)) ??
      // Only when every device that holds data is being drained, so that none has a cap.
      replicas[0];
    return { device, handoff: !replicas.includes(device), release: this.#loads.acquire(device.id) };
  }

  /** Devices that are being drained have no weight. They are taken only if there is no other, and then evenly. */
  #leastLoaded(devices: Device[]): Device {
    const weighted = devices.filter(({ weight }) => weight > 0);
    const loadPerWeight = ({ id, weight }: Device): number => this.#loads.of(id) / (weight || 1);
    return (weighted.length > 0 ? weighted : devices).reduce((least, device) =>
      loadPerWeight(device) < loadPerWeight(least) ? device : least,
    );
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

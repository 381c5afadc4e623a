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

export interface AcquireOptions {
  /** Return `true` for a device that must not be taken, such as one that is down or has just failed this request. */
  skip?(device: Device): boolean;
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
   * or with `handoffs: false` the replica that is least loaded for its weight. It gives nothing only if `skip` leaves
   * no device.
   */
  acquire(key: Key): Lease;
  acquire(key: Key, options?: AcquireOptions): Lease | undefined;
  acquire(key: Key, options?: AcquireOptions): Lease | undefined {
    const ring = 'current' in this.#source ? this.#source.current : this.#source;
    const partition = ring.partitionOf(key);
    const replicas = ring.devicesOf(partition);
    const ordered = this.#near ? nearestFirst(replicas, this.#near) : replicas;
    const skip = options?.skip;
    const preferred = skip ? ordered.filter((replica) => !skip(replica)) : ordered;
    const device =
      this.#firstWithRoom(preferred, this.#capsFor(ring)) ??
      (this.#usesHandoffs ? this.#overflow(ring, partition, preferred, skip) : this.#leastLoaded(preferred));
    return device && { device, handoff: !replicas.includes(device), release: this.#loads.acquire(device.id) };
  }

  #firstWithRoom(devices: readonly Device[], caps: LoadCaps<number>): Device | undefined {
    for (const device of devices) if (this.#hasRoom(device, caps)) return device;
    return undefined;
  }

  #hasRoom({ id }: Device, caps: LoadCaps<number>): boolean {
    return this.#loads.of(id) < caps.capOf(id, this.inFlight);
  }

  /** Chooses a device when every replica is full or skipped. */
  #overflow(ring: Ring, partition: number, replicas: Device[], skip: AcquireOptions['skip']): Device | undefined {
    const caps = this.#capsFor(ring);
    const full = [...replicas];
    for (const handoff of ring.handoffs(partition)) {
      if (skip?.(handoff)) continue;
      if (this.#hasRoom(handoff, caps)) return handoff;
      full.push(handoff);
    }
    // Only skipped devices have room, so the caps are shared out again among the rest. If all of those are draining,
    // none gets a cap, and the first is taken.
    return this.#firstWithRoom(full, this.#capsAmong(full)) ?? full[0];
  }

  /** Devices that are being drained have no weight. They are taken only if there is no other, and then evenly. */
  #leastLoaded(devices: Device[]): Device | undefined {
    if (devices.length === 0) return undefined;
    const weighted = devices.filter(({ weight }) => weight > 0);
    const loadPerWeight = ({ id, weight }: Device): number => this.#loads.of(id) / (weight || 1);
    return (weighted.length > 0 ? weighted : devices).reduce((least, device) =>
      loadPerWeight(device) < loadPerWeight(least) ? device : least,
    );
  }

  #capsFor(ring: Ring): LoadCaps<number> {
    const caps = this.#caps.get(ring) ?? this.#capsAmong(ring.holders());
    this.#caps.set(ring, caps);
    return caps;
  }

  #capsAmong(devices: readonly Device[]): LoadCaps<number> {
    return new LoadCaps(
      devices.map(({ id, weight }) => [id, weight]),
      this.#factor,
    );
  }
}

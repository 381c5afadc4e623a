import type { Address } from '../address.js';
import type { Device } from '../device.js';
import { checkDeviceId } from '../device-id.js';
import { badArgument, checkWhole, RingError } from '../errors.js';
import { checkPositive } from '../loading/options.js';
import type { RingWatcher } from '../loading/watch.js';
import type { Ring } from '../ring.js';
import { Gate } from './gate.js';
import { StaleRing } from './stale-ring.js';
import { addressOf, nameOf } from './wording.js';

const DEFAULT_TIMEOUT_MS = 5000;

/** What every request carries: the `id` and `version` of its sender's ring, and the device that it is meant for. */
export interface Stamp {
  ringId: string;
  version: number;
  deviceId: number;
}

export interface FenceOptions {
  /**
   * Called for each device before its first answer under a version, while nothing else runs on its disk. Here a store
   * files its data under a new part power, and throws if the disk is blank. After a throw it is called again.
   */
  prepare?(device: Device, ring: Ring): unknown;
  /** How long a request waits for a newer ring, and then for older answers and `prepare`. The default is 5,000. */
  timeoutMs?: number;
}

/** Lets a node work on a disk only under the very version that the request's sender has. */
export class Fence {
  readonly watcher: RingWatcher;
  readonly #address: Address;
  readonly #prepare: FenceOptions['prepare'];
  readonly #timeoutMs: number;
  readonly #devices = new WeakMap<Ring, readonly Device[]>();
  /** By device name, as a disk can have several ids. A disk that hangs holds up no other. */
  readonly #gates = new Map<string, Gate>();

  /** The watcher needs a `cacheFile`. The ring need not list the address yet. */
  constructor(watcher: RingWatcher, address: Address, { prepare, timeoutMs = DEFAULT_TIMEOUT_MS }: FenceOptions = {}) {
    if (!watcher?.current) throw badArgument('a watcher from watchRing', 'something without a current ring');
    checkPositive({ timeoutMs });
    this.watcher = watcher;
    this.#address = { ...address };
    this.#prepare = prepare;
    this.#timeoutMs = timeoutMs;
    // A bad address should fail at the start, and not at the first request.
    this.devicesIn(watcher.current);
    this.#checkCached();
  }

  /** The node's own devices, with those that have left the ring and are still a source. */
  devicesIn(ring: Ring): readonly Device[] {
    const devices = this.#devices.get(ring) ?? Object.freeze(ring.devicesAt(this.#address));
    this.#devices.set(ring, devices);
    return devices;
  }

  /**
   * Runs `work` under the sender's version, which it loads if need be. Throws a `StaleRing` if the node has a newer one.
   * No work under a later version starts on that disk until `work` has ended.
   */
  async answer<Result>(
    stamp: Stamp,
    work: (device: Device, ring: Ring) => Result | PromiseLike<Result>,
  ): Promise<Result> {
    if (!stamp) throw badArgument("the sender's stamp", stamp);
    const { ringId, version, deviceId } = stamp;
    const { watcher } = this;
    const timeoutMs = this.#timeoutMs;
    checkWhole('a version', version);
    checkDeviceId(deviceId);
    if (ringId !== watcher.current.id)
      throw new RingError('DIFFERENT_RING', `The request is for another ring than ${watcher.current.id}.`);
    if (watcher.current.version < version) await watcher.atLeast(version, { timeoutMs });
    for (;;) {
      const ring = watcher.current;
      if (ring.version > version) throw new StaleRing(ring.version);
      const device = this.#ownDevice(ring, deviceId);
      const gate = this.#gateOf(device);
      // Nothing is awaited between the look at the version and the start of the work.
      if (gate.version === ring.version) return gate.run(() => work(device, ring));
      this.#checkCached();
      const subject = `Ending older work on ${nameOf(device)}, and preparing it for version ${version},`;
      await gate.open(ring.version, () => this.#prepareDisk(device, ring), timeoutMs, subject);
    }
  }

  #ownDevice(ring: Ring, deviceId: number): Device {
    const device = this.devicesIn(ring).find(({ id }) => id === deviceId);
    if (device) return device;
    const message = `Version ${ring.version} has no device ${deviceId} at ${addressOf(this.#address)}, this node's address.`;
    throw new RingError('WRONG_DEVICE', message);
  }

  #gateOf({ device: name }: Device): Gate {
    const gate = this.#gates.get(name) ?? new Gate();
    this.#gates.set(name, gate);
    return gate;
  }

  async #prepareDisk({ device: name }: Device, ring: Ring): Promise<void> {
    for (const device of this.devicesIn(ring)) if (device.device === name) await this.#prepare?.(device, ring);
  }

  /** A node that went back to an older version in a restart would take writes that no fetch will ever see. */
  #checkCached(): void {
    if (this.watcher.isCached) return;
    const cause = `Version ${this.watcher.current.version} is not cached, so a restart could go back to an older one`;
    throw new RingError('CACHE_UNWRITABLE', `${cause}. Give watchRing a cacheFile that it can write.`);
  }
}

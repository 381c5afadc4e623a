import type { Device } from '../device.js';
import { badArgument, RingError } from '../errors.js';
import { startTimer } from '../loading/timers.js';
import type { Ring } from '../ring.js';
import type { MoverCallbacks } from './callbacks.js';
import type { Fence } from './fence.js';
import type { Fetch, Progress } from './progress.js';
import { gather } from './quorum.js';
import { timedOut, within } from './time-limit.js';
import { nameOf, reasonOf } from './wording.js';

export interface PassLimits {
  concurrency: number;
  timeoutMs: number;
}

/** One attempt at a node's background work under one ring. A step that fails is noted, and holds up no other. */
export class Pass<Item> {
  readonly #fence: Fence;
  readonly #store: MoverCallbacks<Item>;
  readonly #limits: PassLimits;
  readonly #ring: Ring;
  readonly #downloads = new Set<AbortController>();
  readonly #calls = new Set<Promise<unknown>>();
  /** The first failure of each kind of step on each device, and how many there were. */
  readonly #failures = new Map<string, { cause: unknown; count: number }>();
  #isCancelled = false;

  constructor(fence: Fence, store: MoverCallbacks<Item>, limits: PassLimits, ring: Ring) {
    this.#fence = fence;
    this.#store = store;
    this.#limits = limits;
    this.#ring = ring;
  }

  get isCancelled(): boolean {
    return this.#isCancelled;
  }

  /** Ends the downloads, and starts no further callback. */
  cancel(): void {
    this.#isCancelled = true;
    for (const download of this.#downloads) download.abort();
  }

  /** Waits for the callbacks that still run, and gives what failed. */
  async finish(): Promise<RingError[]> {
    await Promise.allSettled(this.#calls);
    return Array.from(this.#failures, ([step, { cause, count }]) => {
      const message = `Could not ${step} under version ${this.#ring.version}${count > 1 ? ` (${count} failures)` : ''}`;
      return new RingError('MOVE_FAILED', `${message}: ${reasonOf(cause)}`, { cause });
    });
  }

  /** Fetches, reports and drops. */
  async move(progress: Progress): Promise<void> {
    const devices = await this.#readyDevices();
    const disks = devices.filter((device) => device === devices.find((other) => other.device === device.device));
    // A device that has left the ring must not report for a new one at its address.
    const listed = devices.filter(({ id }) => this.#ring.device(id));
    const reportIfDone = async (device: Device): Promise<void> => {
      if (progress.isDone(device)) await this.#report(device);
    };
    const fetches = listed.flatMap((device) => progress.leftFor(device));
    await Promise.all([
      ...disks.map((disk) => this.#dropFrom(disk)),
      ...listed.map(reportIfDone),
      this.#fetchAll(fetches, (fetch) => {
        progress.markMade(fetch);
        return reportIfDone(fetch.device);
      }),
    ]);
  }

  /** Fetches every partition that the node owns. */
  async repair(): Promise<void> {
    const ring = this.#ring;
    const fetches = (await this.#readyDevices()).flatMap((device) =>
      ring.partitionsOf(device.id).map((partition) => {
        const from = ring.inFlight.devicesOf(partition).filter(({ id }) => id !== device.id);
        return { device, partition, from };
      }),
    );
    await this.#fetchAll(fetches);
  }

  /** A disk counts itself in a quorum, so it must first have ended its own answers under older versions. */
  async #readyDevices(): Promise<Device[]> {
    const devices = this.#fence.devicesIn(this.#ring);
    const areReady = await Promise.all(
      devices.map((device) => this.#attempt('use', device, () => this.#onDisk(device, 'prepare', () => {}))),
    );
    return devices.filter((_, place) => areReady[place]);
  }

  async #fetchAll(fetches: Fetch[], onMade?: (fetch: Fetch) => Promise<void>): Promise<void> {
    // In order of partition, the disks take turns.
    const queue = fetches.sort((left, right) => left.partition - right.partition).values();
    const work = async (): Promise<void> => {
      for (const fetch of queue) {
        if (this.#isCancelled) return;
        if (await this.#attempt('fetch for', fetch.device, () => this.#fetch(fetch))) await onMade?.(fetch);
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.#limits.concurrency, fetches.length) }, work));
  }

  async #fetch(fetch: Fetch): Promise<void> {
    const { device, partition, from } = fetch;
    const ring = this.#ring;
    // Where deaths have left no quorum, the disk takes all that the others have.
    const isEnough = (ids: number[]): boolean =>
      ring.inFlight.isQuorum(partition, [device.id, ...ids]) || ids.length === from.length;
    const downloads: AbortController[] = [];
    const ask = (source: Device): Promise<void> => {
      const download = new AbortController();
      downloads.push(download);
      this.#downloads.add(download);
      return this.#copy(fetch, source, download);
    };
    try {
      // No limit is needed here, as each copy has its own.
      await gather(this.#fence.watcher, { ring, partition, devices: from, ask, isEnough, timeoutMs: Infinity });
    } finally {
      for (const download of downloads) {
        download.abort();
        this.#downloads.delete(download);
      }
    }
  }

  /** Saves all that one source has of a partition. The time limit is for each item, so a partition may be of any size. */
  #copy({ device, partition }: Fetch, source: Device, download: AbortController): Promise<void> {
    const { signal } = download;
    const { timeoutMs } = this.#limits;
    const watchdog = startTimer(timeoutMs, () => download.abort(timedOut('The next item', timeoutMs)));
    const saveAll = async (): Promise<void> => {
      const items = await this.#store.fetch(source, this.#ring, partition, signal);
      if (typeof items !== 'object' || !items)
        throw badArgument('a list or a stream of items from fetch', typeof items);
      for await (const item of items) {
        signal.throwIfAborted();
        await this.#onDisk(device, 'save', () => this.#store.save(device, this.#ring, item));
        if (!signal.aborted) watchdog.refresh();
      }
    };
    return new Promise<void>((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
      saveAll().then(resolve, reject);
    }).finally(() => clearTimeout(watchdog));
  }

  async #report(device: Device): Promise<void> {
    const { id, version } = this.#ring;
    const row = { ring: id, host: device.host, port: device.port, device: device.device, version };
    await this.#attempt('report for', device, () => this.#call('report', async () => this.#store.report(row)));
  }

  async #dropFrom(disk: Device): Promise<void> {
    const ring = this.#ring;
    const ids = this.#fence.devicesIn(ring).flatMap(({ id, device }) => (device === disk.device ? id : []));
    await this.#attempt('list the partitions of', disk, async () => {
      const held = await this.#onDisk(disk, 'partitions', async () => [...(await this.#store.partitions(disk, ring))]);
      for (const partition of held.filter((number) => ids.every((id) => ring.inFlight.mayDrop(number, id)))) {
        if (this.#isCancelled) return;
        const drop = (): unknown => this.#store.drop(disk, ring, partition);
        await this.#attempt('drop from', disk, () => this.#onDisk(disk, 'drop', drop));
        // A store whose disks are synchronous must still answer requests.
        await new Promise(setImmediate);
      }
    });
  }

  /** Runs a callback behind the fence, as a request would be. */
  #onDisk<Result>(device: Device, name: string, callback: () => Result | PromiseLike<Result>): Promise<Result> {
    const stamp = { ringId: this.#ring.id, version: this.#ring.version, deviceId: device.id };
    return this.#call(name, () =>
      this.#fence.answer(stamp, () => {
        if (this.#isCancelled) throw new Error('The pass was cancelled.');
        return callback();
      }),
    );
  }

  async #call<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const call = within(this.#limits.timeoutMs, `The callback ${name}`, work());
    this.#calls.add(call);
    return call.finally(() => this.#calls.delete(call));
  }

  /** Resolves to whether the step succeeded. */
  async #attempt(verb: string, device: Device, step: () => Promise<unknown>): Promise<boolean> {
    if (this.#isCancelled) return false;
    try {
      await step();
      return true;
    } catch (cause) {
      const key = `${verb} ${nameOf(device)}`;
      const failure = this.#failures.get(key) ?? { cause, count: 0 };
      if (!this.#isCancelled) this.#failures.set(key, { ...failure, count: failure.count + 1 });
      return false;
    }
  }
}

import type { Device } from '../device.js';
import type { Ring } from '../ring.js';

/** One partition that a device must copy, and the devices to ask for it. */
export interface Fetch {
  readonly device: Device;
  readonly partition: number;
  readonly from: readonly Device[];
}

/** Which of one version's fetches a node has made. It is kept in memory, so a restart makes them all again. */
export class Progress {
  readonly ring: Ring;
  /** By device id, and then by partition. */
  readonly #left = new Map<number, Map<number, Fetch>>();
  readonly #made = new Map<number, Set<number>>();

  constructor(ring: Ring, devices: readonly Device[], earlier?: Progress) {
    this.ring = ring;
    for (const device of devices) {
      const fetches = ring.inFlight.workFor(device.id).fetch.map((listed) => ({ device, ...listed }));
      this.#left.set(device.id, new Map(fetches.map((fetch) => [fetch.partition, fetch])));
      this.#made.set(device.id, new Set());
      if (!earlier) continue;
      for (const fetch of fetches) if (earlier.#stillCounts(fetch, ring)) this.markMade(fetch);
    }
  }

  leftFor({ id }: Device): Fetch[] {
    return [...(this.#left.get(id)?.values() ?? [])];
  }

  isDone({ id }: Device): boolean {
    return this.#left.get(id)?.size === 0;
  }

  markMade({ device: { id }, partition }: Fetch): void {
    this.#left.get(id)?.delete(partition);
    this.#made.get(id)?.add(partition);
  }

  /**
   * A fetch counts for the next version too if that lists the very same move. Across a skipped version, the partition
   * may have left the device and come back, with writes in between.
   */
  #stillCounts({ device, partition }: Fetch, next: Ring): boolean {
    const { ring } = this;
    const membersIn = ({ inFlight }: Ring): string => String(inFlight.devicesOf(partition).map(({ id }) => id));
    return (
      this.#made.get(device.id)?.has(partition) === true &&
      next.version === ring.version + 1 &&
      next.partPower === ring.partPower &&
      next.replicas === ring.replicas &&
      membersIn(next) === membersIn(ring)
    );
  }
}

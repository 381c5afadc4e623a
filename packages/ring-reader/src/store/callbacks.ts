import type { Device } from '../device.js';
import type { Ring } from '../ring.js';

/** A row for the cluster file's `reports`: the disk has made every fetch that this version lists for it. */
export interface ArrivalReport {
  /** The ring's `id`. */
  ring: string;
  host: string;
  port: number;
  device: string;
  version: number;
}

type Awaitable<Value> = Value | PromiseLike<Value>;

/** What a mover needs from a store. Each may be called again after a failure or a restart. */
export interface MoverCallbacks<Item> {
  /**
   * Asks another device, through its fence, for all that it has of a partition, tombstones included. Throw a `StaleRing`
   * if it refuses the version, and any other error if the answer is cut short.
   */
  fetch(
    from: Device,
    ring: Ring,
    partition: number,
    signal: AbortSignal,
  ): Awaitable<Iterable<Item> | AsyncIterable<Item>>;
  /** Stores a fetched item durably, unless the disk has a newer one. */
  save(device: Device, ring: Ring, item: Item): unknown;
  /** The partitions of which a disk holds anything, numbered by this ring's part power. */
  partitions(device: Device, ring: Ring): Awaitable<Iterable<number>>;
  /** Deletes a partition from a disk. */
  drop(device: Device, ring: Ring, partition: number): unknown;
  report(row: ArrivalReport): unknown;
}

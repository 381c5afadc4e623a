import { mayShareDisk } from './address.js';
import { type Device, indexById } from './device.js';
import { checkDeviceId } from './device-id.js';
import type { Key } from './key-hash.js';
import { firstMoveOf, type Moves, type PartitionsByDevice, partitionsByDevice } from './moves.js';
import { checkPartition, NO_DEVICE, replicasOf, type Table } from './table.js';
import { takingTurns } from './turns.js';

export interface DeviceWork {
  /**
   * Partitions new to the device, each with the other live devices that may have any of it. The owners that keep it
   * come first, in an order that varies by partition. Then come the sources, and last the other new owners.
   */
  fetch: { partition: number; from: Device[] }[];
  /** Partitions that its disk is handing over to `to`. It may delete one when a later ring's `mayDrop` says so. */
  drop: { partition: number; to: Device[] }[];
}

/** What a ring says of where data belongs. */
interface Owners {
  lookup(key: Key): Device[];
  partitionOf(key: Key): number;
  devicesOf(partition: number): Device[];
  device(id: number): Device | undefined;
}

/** Where data may be while it moves. One ring knows this, so a node needs none of the versions before it. */
export class InFlight {
  /** The sources that were drained and have left the ring, and so are not among its `devices`. */
  readonly departed: readonly Device[];

  readonly #ring: Owners;
  readonly #table: Table;
  readonly #moves: Moves;
  readonly #departedById: Device[];
  #byDevice: PartitionsByDevice | undefined;

  constructor(ring: Owners, table: Table, moves: Moves) {
    this.departed = Object.freeze([...moves.departed]);
    this.#ring = ring;
    this.#table = table;
    this.#moves = moves;
    this.#departedById = indexById(moves.departed);
    Object.freeze(this);
  }

  /** The key's owners. A store with quorums writes to `readFrom` instead. */
  writeTo(key: Key): Device[] {
    return this.#ring.lookup(key);
  }

  /** The key's owners, then the devices that its replicas are still coming from. Dead devices are left out. */
  readFrom(key: Key): Device[] {
    return this.devicesOf(this.#ring.partitionOf(key));
  }

  /** Like `readFrom`, but takes a partition. */
  devicesOf(partition: number): Device[] {
    const devices = this.#ring.devicesOf(partition);
    const moves = this.#moves;
    for (let move = firstMoveOf(moves, partition); moves.partition[move] === partition; move++) {
      this.#addIfAlive(devices, moves.source[move]);
    }
    return devices;
  }

  /**
   * Whether answers from these devices are enough for a read, a write or a fetch. Each replica is a slot, whose members
   * are its owner and its sources. More than half of the slots must have had an answer from every member.
   */
  isQuorum(partition: number, ids: Iterable<number>): boolean {
    const table = this.#table;
    const moves = this.#moves;
    checkPartition(table, partition);
    const answered: number[] = Array.isArray(ids) ? ids : [...ids];
    for (const id of answered) checkDeviceId(id);
    const firstMove = firstMoveOf(moves, partition);
    const slots = replicasOf(table, partition);
    let wholeSlots = 0;
    for (let slot = 0; slot < slots; slot++) {
      let isWhole = answered.includes(table.cells[partition * table.width + slot]);
      for (let move = firstMove; isWhole && moves.partition[move] === partition; move++) {
        // Whatever was written to a dead source is missing from its slot, so that slot never counts.
        const source = moves.source[move];
        if (moves.index[move] === slot) isWhole = source !== NO_DEVICE && answered.includes(source);
      }
      if (isWhole) wholeSlots++;
    }
    return 2 * wholeSlots > slots;
  }

  /**
   * Whether nobody will ask a device's disk for a partition: no id at its address is an owner or a source of it. Take
   * the id from this ring's `devicesAt`, as the ring does not know the address of an id that it no longer lists.
   */
  mayDrop(partition: number, deviceId: number): boolean {
    checkDeviceId(deviceId);
    return !this.#includesDisk(this.devicesOf(partition), deviceId);
  }

  /**
   * What one device must copy, and what it is handing over. The ring does not know which of that is done. The first call reads all
   * moves once, and any later one only the device's own.
   */
  workFor(deviceId: number): DeviceWork {
    checkDeviceId(deviceId);
    this.#byDevice ??= partitionsByDevice(this.#moves, this.#table);
    const [arriving, leaving] = this.#byDevice.map((lists) => lists[deviceId] ?? []);
    return {
      fetch: arriving.map((partition) => ({ partition, from: this.#fetchFrom(partition, deviceId) })),
      drop: leaving
        .map((partition) => ({ partition, to: this.#ring.devicesOf(partition) }))
        .filter(({ to }) => !this.#includesDisk(to, deviceId)),
    };
  }

  /** Whom a device fetches a partition from, in the order that `DeviceWork` gives. */
  #fetchFrom(partition: number, deviceId: number): Device[] {
    const { cells, width } = this.#table;
    const moves = this.#moves;
    const waiting: number[] = [];
    const sources: number[] = [];
    for (let move = firstMoveOf(moves, partition); moves.partition[move] === partition; move++) {
      waiting.push(cells[partition * width + moves.index[move]]);
      sources.push(moves.source[move]);
    }
    const keepers = this.#ring.devicesOf(partition).filter(({ id }) => !waiting.includes(id));
    const from = takingTurns(keepers, partition);
    for (const id of [...sources, ...waiting]) if (id !== deviceId) this.#addIfAlive(from, id);
    return from;
  }

  #includesDisk(devices: Device[], id: number): boolean {
    const device = this.#aliveDevice(id);
    return devices.some((other) => device && mayShareDisk(device, other, this.#ring));
  }

  #aliveDevice(id: number): Device | undefined {
    return this.#ring.device(id) ?? this.#departedById[id];
  }

  #addIfAlive(devices: Device[], id: number): void {
    const device = this.#aliveDevice(id);
    if (device && !devices.includes(device)) devices.push(device);
  }
}

import { type Device, indexById } from './device.js';
import { checkDeviceId } from './device-id.js';
import type { Key } from './key-hash.js';
import { type Moves, sourcesOf } from './moves.js';
import type { Table } from './table.js';

export interface DeviceWork {
  /** Partitions new to the device, each with the live devices that held it, those that keep it first. */
  fetch: { partition: number; from: Device[] }[];
  /** Partitions that it may delete once all of `to` hold them. */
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
  readonly #ring: Owners;
  readonly #table: Table;
  readonly #moves: Moves;
  readonly #departed: Device[];

  constructor(ring: Owners, table: Table, moves: Moves) {
    this.#ring = ring;
    this.#table = table;
    this.#moves = moves;
    this.#departed = indexById(moves.departed);
  }

  /** The key's owners. */
  writeTo(key: Key): Device[] {
    return this.#ring.lookup(key);
  }

  /** The key's owners, then the devices that its replicas are still coming from. Dead devices are left out. */
  readFrom(key: Key): Device[] {
    const partition = this.#ring.partitionOf(key);
    return [...new Set([...this.#ring.devicesOf(partition), ...this.#alive(sourcesOf(this.#moves, partition))])];
  }

  /** What one device must copy, and what it may delete once others have. Work that is done stays listed. */
  workFor(deviceId: number): DeviceWork {
    checkDeviceId(deviceId);
    const { partition: partitions, index, source } = this.#moves;
    const { cells, width } = this.#table;
    const [arriving, leaving] = [new Set<number>(), new Set<number>()];
    for (let move = 0; move < partitions.length; move++) {
      if (cells[partitions[move] * width + index[move]] === deviceId) arriving.add(partitions[move]);
      if (source[move] === deviceId) leaving.add(partitions[move]);
    }
    const isOther = ({ id }: Device): boolean => id !== deviceId;
    return {
      fetch: Array.from(arriving, (partition) => ({ partition, from: this.#holdersOf(partition).filter(isOther) })),
      drop: Array.from(this.#deviceWith(deviceId) ? leaving : [], (partition) => ({
        partition,
        to: this.#ring.devicesOf(partition),
      })).filter(({ to }) => to.every(isOther)),
    };
  }

  /** The owners that are not waiting for their data, then the sources. If all are waiting, the latest writes are theirs. */
  #holdersOf(partition: number): Device[] {
    const { cells, width } = this.#table;
    const sources = sourcesOf(this.#moves, partition);
    const waiting = Array.from(sources.keys(), (index) => cells[partition * width + index]);
    const owners = this.#ring.devicesOf(partition);
    const keepers = owners.filter(({ id }) => !waiting.includes(id));
    return [...new Set([...keepers, ...this.#alive(sources), ...(keepers.length > 0 ? [] : owners)])];
  }

  #alive(sources: Map<number, number[]>): Device[] {
    return [...sources.values()].flat().flatMap((id) => this.#deviceWith(id) ?? []);
  }

  #deviceWith(id: number): Device | undefined {
    return this.#ring.device(id) ?? this.#departed[id];
  }
}

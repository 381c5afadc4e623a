import type { Device } from './device.js';
import { md5Hash } from './key-hash.js';
import { replicasOf, type Table, topBits } from './table.js';

const LEVELS = ['region', 'zone', 'host', 'id'] as const;
const MOST_WALKED_PARTITIONS = 65536;

/** One level of failure domain: the number of each device's domain, by id, and how many there are. */
interface Level {
  domainOf: Uint16Array;
  domainCount: number;
}

/**
 * Orders stand-in devices as OpenStack Swift does: walk the table from a place that the partition decides,
 * once for each level, and take every device whose domain is not in use yet. Heavy devices fill more cells
 * and so come sooner, and the order changes only as much as the table does.
 */
export class HandoffOrder {
  readonly #table: Table;
  readonly #holders: readonly Device[];
  readonly #byId: readonly Device[];
  readonly #levels: Level[];
  readonly #hash = md5Hash();

  /** `holders` are the devices with replicas. Counting only their domains lets a pass end early. */
  constructor(table: Table, holders: readonly Device[], byId: readonly Device[]) {
    this.#byId = byId;
    this.#table = table;
    this.#holders = holders;
    this.#levels = LEVELS.map((_, depth) => numberDomains(holders, depth));
  }

  /** All holders but the partition's own. */
  *devices(partition: number, primaries: readonly Device[]): Generator<Device, void, undefined> {
    const { cells, width, partPower } = this.#table;
    const start = topBits(this.#hash(String(partition)), partPower);
    const taken = new Set(primaries.map(({ id }) => id));
    for (const { domainOf, domainCount } of this.#levels) {
      const used = new Set(Array.from(taken, (id) => domainOf[id]));
      for (const walked of this.#walk(start)) {
        if (used.size === domainCount) break;
        for (let replica = 0; replica < replicasOf(this.#table, walked); replica++) {
          const id = cells[walked * width + replica];
          if (used.has(domainOf[id])) continue;
          used.add(domainOf[id]);
          taken.add(id);
          yield this.#byId[id];
        }
      }
    }
    yield* this.#holders.filter(({ id }) => !taken.has(id));
  }

  *#walk(start: number): Generator<number> {
    const { partitionCount } = this.#table;
    const step = Math.max(1, partitionCount / MOST_WALKED_PARTITIONS);
    for (let partition = start; partition < partitionCount; partition += step) yield partition;
    // Swift passes over partition 0 after wrapping around.
    for (let partition = start % step || step; partition < start; partition += step) yield partition;
  }
}

function numberDomains(devices: readonly Device[], depth: number): Level {
  const numbers = new Map<string, number>();
  const domainOf = new Uint16Array(devices[devices.length - 1].id + 1);
  for (const device of devices) {
    const path = JSON.stringify(LEVELS.slice(0, depth + 1).map((level) => device[level]));
    const number = numbers.get(path) ?? numbers.size;
    numbers.set(path, number);
    domainOf[device.id] = number;
  }
  return { domainOf, domainCount: numbers.size };
}

import type { Device } from './device.js';
import { md5Hash } from './key-hash.js';
import { MAX_DEVICES } from './limits.js';
import { inRanges, STEP_DEVICES, type Steps } from './steps.js';
import { replicasOf, type Table, topBits } from './table.js';

const LEVELS = ['region', 'zone', 'host', 'id'] as const;
const MOST_WALKED_PARTITIONS = 65536;

/** One level of failure domain: the number of each device's domain, by id, and how many there are. */
export interface Level {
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

  /** `holders` are the devices with replicas, and `levels` are theirs. */
  constructor(table: Table, holders: readonly Device[], byId: readonly Device[], levels: Level[]) {
    this.#byId = byId;
    this.#table = table;
    this.#holders = holders;
    this.#levels = levels;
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

/** Numbers the domains at each level. Counting only those that hold replicas lets a pass end early. */
export function* levelsOf(holders: readonly Device[]): Steps<Level[]> {
  const levels: Level[] = [];
  for (const level of LEVELS) {
    const numbers = new Map<string, number>();
    const domainOf = new Uint16Array(MAX_DEVICES);
    const parentOf = levels.at(-1)?.domainOf;
    yield* inRanges(holders.length, STEP_DEVICES, (first, end) => {
      for (const device of holders.slice(first, end)) {
        // A name only means something within its parent: two regions may each have a zone 1.
        const path = `${parentOf?.[device.id]}/${device[level]}`;
        const number = numbers.get(path) ?? numbers.size;
        numbers.set(path, number);
        domainOf[device.id] = number;
      }
    });
    levels.push({ domainOf, domainCount: numbers.size });
  }
  return levels;
}

import type { Device } from './device.js';
import { md5Hash } from './key-hash.js';
import { MAX_DEVICES } from './limits.js';
import { inRanges, STEP_DEVICES, type Steps } from './steps.js';
import { replicasOf, type Table, topBits } from './table.js';

const LEVELS = ['region', 'zone', 'host', 'id'] as const;
const MOST_WALKED_PARTITIONS = 65536;

/** One level of failure domain: the number of each device's domain, by id, and how many there are. */
type Level = [domainOf: Uint16Array, domainCount: number];

/** Gives all devices that hold replicas, but for the partition's own. */
export type HandoffOrder = (partition: number, primaries: readonly Device[]) => Generator<Device, void, undefined>;

/**
 * Orders stand-in devices as OpenStack Swift does: walk the table from a place that the partition decides,
 * once for each level, and take every device whose domain is not in use yet. Heavy devices fill more cells
 * and so come sooner, and the order changes only as much as the table does.
 */
export function* orderHandoffs(table: Table, holders: readonly Device[], byId: readonly Device[]): Steps<HandoffOrder> {
  const { cells, width, partPower } = table;
  const levels = yield* levelsOf(holders);
  const hash = md5Hash();
  return function* (partition, primaries) {
    const start = topBits(hash(String(partition)), partPower);
    const taken = new Set(primaries.map(({ id }) => id));
    for (const [domainOf, domainCount] of levels) {
      const used = new Set(Array.from(taken, (id) => domainOf[id]));
      for (const walked of walk(table, start)) {
        if (used.size === domainCount) break;
        for (let replica = 0; replica < replicasOf(table, walked); replica++) {
          const id = cells[walked * width + replica];
          if (used.has(domainOf[id])) continue;
          used.add(domainOf[id]);
          taken.add(id);
          yield byId[id];
        }
      }
    }
    yield* holders.filter(({ id }) => !taken.has(id));
  };
}

function* walk({ partitionCount }: Table, start: number): Generator<number> {
  const step = Math.max(1, partitionCount / MOST_WALKED_PARTITIONS);
  for (let partition = start; partition < partitionCount; partition += step) yield partition;
  // Swift passes over partition 0 after wrapping around.
  for (let partition = start % step || step; partition < start; partition += step) yield partition;
}

/** Numbers the domains at each level. Counting only those that hold replicas lets a pass end early. */
function* levelsOf(holders: readonly Device[]): Steps<Level[]> {
  const levels: Level[] = [];
  for (const level of LEVELS) {
    const numbers = new Map<string, number>();
    const domainOf = new Uint16Array(MAX_DEVICES);
    const parentOf = levels.at(-1)?.[0];
    yield* inRanges(holders.length, STEP_DEVICES, (first, end) => {
      for (const device of holders.slice(first, end)) {
        // A name only means something within its parent: two regions may each have a zone 1.
        const path = `${parentOf?.[device.id]}/${device[level]}`;
        const number = numbers.get(path) ?? numbers.size;
        numbers.set(path, number);
        domainOf[device.id] = number;
      }
    });
    levels.push([domainOf, numbers.size]);
  }
  return levels;
}

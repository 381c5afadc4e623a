import type { Device } from 'ring-reader/internal';
import { domainName } from '../cluster/device.js';
import { LEVELS, type Level } from '../cluster/levels.js';

/** The domains of one level, numbered in order of first appearance. */
export interface DomainIndex {
  readonly names: readonly string[];
  /** By place in the device list. */
  readonly domainOf: Int32Array;
}

export function indexDomains(devices: readonly Device[], level: Level): DomainIndex {
  const depth = LEVELS.indexOf(level);
  const numbers = new Map<string, number>();
  const names: string[] = [];
  const domainOf = Int32Array.from(devices, (device, place) => {
    const path =
      level === 'device'
        ? String(place)
        : JSON.stringify([device.region, device.zone, device.host].slice(0, depth + 1));
    const number = numbers.get(path) ?? names.push(domainName(device, level)) - 1;
    numbers.set(path, number);
    return number;
  });
  return { names, domainOf };
}

const pieces = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

/** Sorts by name, with z2 before z10. */
export function sortedByName<Item>(items: readonly Item[], nameOf: (item: Item) => string): Item[] {
  return items
    .map((item) => ({ item, key: pieces(nameOf(item)) }))
    .sort((left, right) => Number(left.key > right.key) - Number(left.key < right.key))
    .map(({ item }) => item);
}

export function sortedByPlace<Item extends Device>(devices: readonly Item[]): Item[] {
  return sortedByName(devices, ({ region, zone, host, device }) => [region, zone, host, device].join('\0'));
}

import type { Device } from 'ring-reader/internal';
import { sortedByName } from '../collections.js';
import { domainName, domainTitle } from '../model/domain-names.js';
import { BASE_LEVELS, labelAt, levelsDownTo } from '../model/levels.js';

/** The domains of one level, numbered in order of first appearance. */
export interface Domains {
  /** The first device of each domain. */
  readonly firsts: readonly Device[];
  /** Each device's domain number, by its position in the device list. */
  readonly domainOf: Int32Array;
}

export interface DomainIndex extends Domains {
  readonly names: readonly string[];
  readonly titles: readonly string[];
}

export function indexDomains(devices: readonly Device[], level: string, levels = BASE_LEVELS): DomainIndex {
  const { firsts, domainOf } = numberDomains(devices, level, levels);
  const named = (nameOf: typeof domainName): string[] => firsts.map((device) => nameOf(device, level, levels));
  return { firsts, names: named(domainName), titles: named(domainTitle), domainOf };
}

/** Quicker than `indexDomains`, as it names nothing. */
export function numberDomains(devices: readonly Device[], level: string, levels = BASE_LEVELS): Domains {
  const path = levelsDownTo(levels, level);
  const numbers = new Map<string | number, number>();
  const firsts: Device[] = [];
  const domainOf = Int32Array.from(devices, (device, place) => {
    const key = level === 'device' ? place : path.reduce((text, name) => `${text}${labelAt(device, name)}\0`, '');
    const number = numbers.get(key) ?? firsts.push(device) - 1;
    numbers.set(key, number);
    return number;
  });
  return { firsts, domainOf };
}

export function sortedByPlace<Item extends Device>(devices: readonly Item[]): Item[] {
  return sortedByName(devices, ({ region, zone, host, device }) => [region, zone, host, device].join('\0'));
}

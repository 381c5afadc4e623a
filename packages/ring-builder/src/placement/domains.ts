import type { Device } from 'ring-reader/internal';
import { sum } from './fill.js';

export const LEVELS = ['region', 'zone', 'host', 'device'] as const;
export type Level = (typeof LEVELS)[number];

/** A failure domain: the whole cluster, a region, a zone, a host or a device. */
export interface Domain {
  readonly level: Level | 'cluster';
  readonly devices: readonly Device[];
  readonly children: readonly Domain[];
  readonly weight: number;
}

/** Siblings are ordered by their first device, so the tree depends only on the device list. */
export function domainTree(devices: readonly Device[], depth = 0): Domain {
  const level = depth === 0 ? 'cluster' : LEVELS[depth - 1];
  if (level === 'device') return { level, devices, children: [], weight: devices[0].weight };
  const childLevel = LEVELS[depth];
  const members = groupBy(devices, (device) => (childLevel === 'device' ? device.id : device[childLevel]));
  const children = Array.from(members.values(), (group) => domainTree(group, depth + 1));
  return { level, devices, children, weight: sum(children, ({ weight }) => weight) };
}

export function domainsAt(domain: Domain, level: Level): Domain[] {
  return domain.level === level ? [domain] : domain.children.flatMap((child) => domainsAt(child, level));
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

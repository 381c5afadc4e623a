import type { Device } from 'ring-reader/internal';
import type { Level } from '../../cluster/levels.js';
import { LEVELS } from '../../cluster/levels.js';
import { groupBy, sum } from '../../collections.js';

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

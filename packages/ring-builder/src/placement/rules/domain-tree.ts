import type { Device } from 'ring-reader/internal';
import { groupBy, sum } from '../../collections.js';
import { BASE_LEVELS, labelAt } from '../../model/levels.js';

/** A failure domain: the whole cluster, a device, or one at any level between. */
export interface Domain {
  /** Such as "zone", with "cluster" above all levels and "device" below them. */
  readonly level: string;
  readonly devices: readonly Device[];
  readonly children: readonly Domain[];
  readonly weight: number;
}

const NO_CHILDREN: readonly Domain[] = [];

/** Siblings are ordered by their first device, so the tree depends only on the device list. */
export function domainTree(devices: readonly Device[], levels = BASE_LEVELS, depth = 0): Domain {
  let children: Domain[];
  if (depth === levels.length) {
    children = devices.map((device) => ({
      level: 'device',
      devices: [device],
      children: NO_CHILDREN,
      weight: device.weight,
    }));
  } else {
    const groups =
      devices.length === 1 ? [devices] : groupBy(devices, (device) => labelAt(device, levels[depth])).values();
    children = Array.from(groups, (group) => domainTree(group, levels, depth + 1));
  }
  return { level: levels[depth - 1] ?? 'cluster', devices, children, weight: sum(children, ({ weight }) => weight) };
}

export function domainsAt(domain: Domain, level: string, found: Domain[] = []): Domain[] {
  if (domain.level === level) found.push(domain);
  else for (const child of domain.children) domainsAt(child, level, found);
  return found;
}

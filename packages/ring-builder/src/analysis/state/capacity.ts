import { domainName, domainTitle } from '../../model/domain-names.js';
import { type Domain, domainsAt } from '../../placement/rules/domain-tree.js';
import type { Layout } from '../../placement/rules/layout.js';
import { tidy } from './quality.js';

export interface Capacity {
  /** The part of the raw capacity that is in use when the first device is full. */
  usableFraction: number;
  /** The domain whose share is pinned away from its weight, or null if all of the capacity is usable. */
  limitedBy: CapacityLimit | null;
}

export interface CapacityLimit {
  level: string;
  name: string;
  title: string;
  /** `light`: it must hold more than its weight, and fills first. `heavy`: it cannot use its weight, so others do. */
  cause: 'light' | 'heavy';
  weightFraction: number;
  replicaFraction: number;
  /** The weight that would lift this limit: inside a light domain, or outside a heavy one. 0 if none would. */
  weightToAdd: number;
}

const CLOSE = 1e-6;

export function capacityOf({ cluster, shares, terms }: Layout, shareOf = shares.share): Capacity {
  const replicaFraction = (domain: Domain): number => shareOf(domain) / shareOf(cluster);
  const load = (domain: Domain): number => replicaFraction(domain) / (domain.weight / cluster.weight);
  const devices = domainsAt(cluster, 'device').filter(({ weight }) => weight > 0);
  const fullest = devices.reduce((most, device) => (load(device) > load(most) ? device : most));
  const emptiest = devices.reduce((least, device) => (load(device) < load(least) ? device : least));
  if (load(fullest) < 1 + CLOSE) return { usableFraction: 1, limitedBy: null };

  const isAlike = (domain: Domain, other: Domain): boolean =>
    Math.abs(load(domain) - load(other)) <= CLOSE * load(other);
  /** The largest domain around a device that is loaded as the device is. */
  const widen = (device: Domain, domain = cluster): Domain => {
    if (domain !== cluster && isAlike(domain, device)) return domain;
    return widen(
      device,
      domain.children.find((child) => child.devices.includes(device.devices[0])),
    );
  };
  const [light, heavy] = [widen(fullest), widen(emptiest)];
  const siblingsAlike = (domain: Domain): number =>
    domainsAt(cluster, domain.level).filter((other) => other.weight > 0 && isAlike(other, domain)).length;
  // The odd one out is the cause: a pinned domain shifts the load of all the others alike.
  const isShutOut = load(heavy) === 0;
  const limit = isShutOut || (siblingsAlike(heavy) < siblingsAlike(light) && load(heavy) < 1 - CLOSE) ? heavy : light;
  const part = replicaFraction(limit);
  const { level } = limit;
  const weightToAdd =
    limit === light ? (part * cluster.weight - limit.weight) / (1 - part) : limit.weight / part - cluster.weight;
  return {
    usableFraction: tidy(1 / load(fullest)),
    limitedBy: {
      level,
      name: domainName(limit.devices[0], level, terms.levels),
      title: domainTitle(limit.devices[0], level, terms.levels),
      cause: limit === light ? 'light' : 'heavy',
      weightFraction: tidy(limit.weight / cluster.weight),
      replicaFraction: tidy(part),
      weightToAdd: isShutOut ? 0 : tidy(weightToAdd),
    },
  };
}

import { sum } from '../../collections.js';
import type { Domain } from './domains.js';
import { domainsAt } from './domains.js';
import { fill } from './fill.js';

/** How much more than its weight a device may take to keep replicas apart: a fraction, or whatever is needed. */
export type Overload = number | 'auto';

/** Float error allowed when a share is rounded: 0.9999999999 is 1. */
export const EPSILON = 1e-7;

export const floorOf = (value: number, epsilon = EPSILON): number => Math.floor(value + epsilon);
export const ceilOf = (value: number, epsilon = EPSILON): number => Math.max(0, Math.ceil(value - epsilon));

/** The average number of a partition's replicas that each domain holds. */
export interface Shares {
  /** If only weights counted. */
  byWeight(domain: Domain): number;
  /** If replicas were as far apart as the tree allows. */
  fullySpread(domain: Domain): number;
  /** Between the two, as far as the overload allows. */
  share(domain: Domain): number;
  readonly requiredOverload: number;
}

/** The cluster must have at least `replicas` devices with weight. */
export function computeShares(cluster: Domain, replicas: number, overload: Overload): Shares {
  const devices = domainsAt(cluster, 'device').filter(({ weight }) => weight > 0);
  const weighted = sharesByWeight(cluster, devices, replicas);
  const byWeight = (domain: Domain): number => weighted.get(domain) ?? 0;
  const spread = spreadShares(cluster, replicas, byWeight);
  const fullySpread = (domain: Domain): number => spread.get(domain) ?? 0;

  const needed = devices.reduce((most, device) => Math.max(most, fullySpread(device) / byWeight(device) - 1), 0);
  const requiredOverload = needed < EPSILON ? 0 : needed;
  const step = overload === 'auto' || overload >= requiredOverload ? 1 : overload / requiredOverload;
  const share = (domain: Domain): number => byWeight(domain) + (fullySpread(domain) - byWeight(domain)) * step;
  return { byWeight, fullySpread, share: step === 1 ? fullySpread : share, requiredOverload };
}

function sharesByWeight(cluster: Domain, devices: Domain[], replicas: number): Map<Domain, number> {
  const amounts = fill(
    replicas,
    devices.map(({ weight }) => ({ weight, low: 0, high: 1 })),
  );
  const shares = new Map(devices.map((device, index) => [device, amounts[index]]));
  const addUp = (domain: Domain): number => {
    const share = shares.get(domain) ?? sum(domain.children, addUp);
    shares.set(domain, share);
    return share;
  };
  addUp(cluster);
  return shares;
}

function spreadShares(cluster: Domain, replicas: number, byWeight: Shares['byWeight']): Map<Domain, number> {
  const shares = new Map<Domain, number>();
  const split = (domain: Domain, share: number, parentsEvenSplit: number): void => {
    shares.set(domain, share);
    if (domain.level === 'device') return;
    const children = domain.children.filter(({ weight }) => weight > 0);
    const evenSplit = parentsEvenSplit / children.length;
    const sizes = children.map(({ devices }) => sum(devices, ({ weight }) => (weight > 0 ? 1 : 0)));
    const crowded = sum(sizes, (size) => Math.min(ceilOf(evenSplit), size)) < share - EPSILON;
    const claims = children.map((child, index) => ({
      weight: byWeight(child),
      low: Math.min(crowded ? ceilOf(evenSplit) : floorOf(evenSplit), sizes[index]),
      high: crowded ? sizes[index] : Math.min(Math.max(1, ceilOf(evenSplit)), sizes[index]),
    }));
    for (const [index, amount] of fill(share, claims).entries()) split(children[index], amount, evenSplit);
  };
  split(cluster, replicas, replicas);
  return shares;
}

import { sum } from '../../collections.js';
import { fill } from './claims.js';
import type { Domain } from './domain-tree.js';
import { ceilOf, EPSILON, floorOf } from './rounding.js';

/** Swift's fully spread shares: each level splits its parent's replicas evenly, whatever lies below. */
export function swiftShares(
  cluster: Domain,
  replicas: number,
  byWeight: (domain: Domain) => number,
): Map<Domain, number> {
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

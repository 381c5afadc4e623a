import type { Limits } from './domain-limits.js';
import type { Domain } from './domain-tree.js';
import { domainsAt } from './domain-tree.js';
import { pour } from './pour.js';
import { EPSILON } from './rounding.js';
import { safestCaps } from './safest-caps.js';
import { swiftShares } from './swift-shares.js';

/** How much more than its weight a device may take to keep replicas apart: a fraction, or whatever is needed. */
export type Overload = number | 'auto';

/** How replicas are kept apart: as safely as the cluster's shape allows, or as Swift's builder does. */
export type Spread = (typeof SPREADS)[number];
export const SPREADS = ['safest', 'swift'] as const;

/** The average number of a partition's replicas that each domain holds. */
export interface Shares {
  /** If only the rules and the weights counted. */
  byWeight(domain: Domain): number;
  /** If replicas were as far apart as the tree allows. */
  fullySpread(domain: Domain): number;
  /** Between the two, as far as the overload allows. */
  share(domain: Domain): number;
  readonly requiredOverload: number;
}

/** The cluster must have room for the replicas, and its rules must not clash. */
export function computeShares(
  cluster: Limits,
  replicas: number,
  { spread, overload }: { spread: Spread; overload: Overload },
): Shares {
  const byWeight = lookingUp(pour(cluster, replicas, ({ room }) => room));
  const fullySpread = lookingUp(
    spread === 'swift'
      ? swiftShares(cluster.domain, replicas, byWeight)
      : pour(cluster, replicas, safestCaps(cluster, replicas)),
  );

  const devices = domainsAt(cluster.domain, 'device').filter((device) => byWeight(device) > 0);
  const needed = devices.reduce((most, device) => Math.max(most, fullySpread(device) / byWeight(device) - 1), 0);
  const requiredOverload = needed < EPSILON ? 0 : needed;
  const step = overload === 'auto' || overload >= requiredOverload ? 1 : overload / requiredOverload;
  const share = (domain: Domain): number => byWeight(domain) + (fullySpread(domain) - byWeight(domain)) * step;
  return { byWeight, fullySpread, share: step === 1 ? fullySpread : share, requiredOverload };
}

function lookingUp(shares: Map<Domain, number>): Shares['share'] {
  return (domain) => shares.get(domain) ?? 0;
}

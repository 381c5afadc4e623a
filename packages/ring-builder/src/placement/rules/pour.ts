import { sum } from '../../collections.js';
import type { Claim } from './claims.js';
import { fill } from './claims.js';
import type { Limits } from './domain-limits.js';
import type { Domain } from './domain-tree.js';

/**
 * Shares in proportion to weight, as far as each domain's need and cap allow.
 *
 * A domain that is full stops all of its devices where they stand at that moment, so its cap becomes a high for each
 * of them. Likewise its need becomes their lows. One fill among all devices then does the rest.
 */
export function pour(cluster: Limits, replicas: number, capOf: (limits: Limits) => number): Map<Domain, number> {
  const claims: Claim[] = [];
  const narrow = (limits: Limits): { low: number; high: number } => {
    const { domain, children, need } = limits;
    const cap = capOf(limits);
    if (children.length === 0) {
      claims.push({ weight: domain.weight, low: 0, high: cap });
      return { low: 0, high: cap };
    }
    const first = claims.length;
    const below = children.map(narrow);
    const [low, high] = [sum(below, (child) => child.low), sum(below, (child) => child.high)];
    if (limits !== cluster && high > cap) stopAt('high', cap, claims.slice(first));
    if (limits !== cluster && low < need) stopAt('low', need, claims.slice(first));
    return { low: Math.max(low, need), high: Math.min(high, cap) };
  };
  narrow(cluster);

  const amounts = fill(replicas, claims);
  const shares = new Map<Domain, number>();
  let next = 0;
  const addUp = ({ domain, children }: Limits): number => {
    const share = children.length === 0 ? amounts[next++] : sum(children, addUp);
    shares.set(domain, share);
    return share;
  };
  addUp(cluster);
  return shares;
}

function stopAt(bound: 'low' | 'high', total: number, claims: Claim[]): void {
  for (const [index, amount] of fill(total, claims).entries()) claims[index][bound] = amount;
}

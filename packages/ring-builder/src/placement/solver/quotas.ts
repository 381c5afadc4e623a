import { clamp, sum } from '../../collections.js';
import { fill } from '../rules/fill.js';
import type { Layout } from '../rules/layout.js';

/**
 * How many replicas each domain should hold: within its bounds, adding up to its parent's, and close to what
 * it holds now. This is a first guess, which the solver shifts wherever that saves a move.
 */
export function chooseQuotas(layout: Layout, held: Int32Array): Int32Array {
  const { root, deviceCount, children, low, high, ideal } = layout;
  const quota = new Int32Array(root + 1);
  for (let domain = 0; domain < root; domain++) {
    const wish = domain < deviceCount ? held[domain] : sum(children[domain], (child) => quota[child]);
    quota[domain] = clamp(wish, low[domain], high[domain]);
  }
  quota[root] = layout.terms.cellCount;
  for (let domain = root; domain >= deviceCount; domain--) {
    const grows = quota[domain] > sum(children[domain], (child) => quota[child]);
    const claims = children[domain].map((child) => ({
      weight: ideal[child],
      low: grows ? quota[child] : low[child],
      high: grows ? high[child] : quota[child],
    }));
    const amounts = roundKeepingTotal(fill(quota[domain], claims), quota[domain]);
    for (const [index, child] of children[domain].entries()) quota[child] = amounts[index];
  }
  return quota;
}

/** Rounds up the amounts with the largest fractions. */
function roundKeepingTotal(amounts: number[], total: number): number[] {
  const rounded = amounts.map(Math.floor);
  const byFraction = amounts.map((_, index) => index).sort((left, right) => (amounts[right] % 1) - (amounts[left] % 1));
  for (const index of byFraction.slice(0, total - sum(rounded, Number))) rounded[index]++;
  return rounded;
}

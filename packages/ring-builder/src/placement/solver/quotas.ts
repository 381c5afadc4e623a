import { clamp, sum } from '../../collections.js';
import { fill } from '../rules/claims.js';
import type { Layout } from '../rules/layout.js';

/**
 * How many replicas each domain should hold: within its bounds, adding up to its parent's, and close to what
 * it holds now. This is a first guess, which the solver shifts wherever that saves a move. A device that is `down`
 * is the last to be given another count than it has.
 */
export function chooseQuotas(layout: Layout, held: Int32Array, down: Uint8Array | null = null): Int32Array {
  const { root, deviceCount, children, low, high, ideal } = layout;
  const quota = new Int32Array(root + 1);
  // How far each quota can go with no help from a device that is down.
  const [least, most] = [low.slice(), high.slice()];
  for (let domain = 0; domain < root; domain++) {
    const below = (counts: Int32Array): number =>
      clamp(
        domain < deviceCount ? held[domain] : sum(children[domain], (child) => counts[child]),
        low[domain],
        high[domain],
      );
    quota[domain] = below(quota);
    if (down && (domain >= deviceCount || down[domain])) [least[domain], most[domain]] = [below(least), below(most)];
  }
  quota[root] = layout.terms.cellCount;
  for (let domain = root; domain >= deviceCount; domain--) {
    // The children's quotas end between two neighbours of these.
    const steps = [low, least, quota, most, high];
    const upper = steps.findIndex(
      (counts, step) => step > 0 && sum(children[domain], (child) => counts[child]) >= quota[domain],
    );
    const claims = children[domain].map((child) => ({
      weight: ideal[child],
      low: steps[upper - 1][child],
      high: steps[upper][child],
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

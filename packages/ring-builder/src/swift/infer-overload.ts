import { countReplicas, type Table } from 'ring-reader/internal';
import { tryLayout } from '../builder/to-terms.js';
import { clamp, sum } from '../collections.js';
import { withDeviceLevel } from '../model/levels.js';
import { domainsAt } from '../placement/rules/domain-tree.js';
import { createLayout } from '../placement/rules/layout.js';
import { survey } from '../placement/rules/survey.js';
import type { Terms } from '../placement/rules/terms.js';

/**
 * A ring does not record its overload, but its table shows how far it went from weights towards full spread.
 * Returns the roundest overload near that point which leaves the least to move.
 */
export function inferOverload(terms: Terms, table: Table): number {
  const { layout } = tryLayout(terms);
  if (!layout || layout.shares.requiredOverload === 0) return 0;
  const { byWeight, fullySpread, requiredOverload } = layout.shares;
  const held = countReplicas(table);
  const points = withDeviceLevel(terms.levels)
    .flatMap((level) => domainsAt(layout.cluster, level))
    .map((domain) => ({
      possible: fullySpread(domain) - byWeight(domain),
      taken: sum(domain.devices, ({ id }) => held[id]) / table.partitionCount - byWeight(domain),
    }));
  const step = sum(points, ({ possible, taken }) => possible * taken) / sum(points, ({ possible }) => possible ** 2);
  const estimate = clamp(step, 0, 1) * requiredOverload;

  const misfitAt = (overload: number): number => {
    const candidate = createLayout({ ...terms, overload });
    const found = survey(candidate, table);
    const { low, high } = candidate;
    return (
      found.misspreadCount +
      sum(found.unbalanced, (domain) => Math.max(low[domain] - found.held[domain], found.held[domain] - high[domain]))
    );
  };
  const full = Math.ceil(requiredOverload * 1e4) / 1e4;
  const candidates = [...new Set([0, full, ...[2, 3, 4, 6].map((decimals) => Number(estimate.toFixed(decimals)))])];
  const misfits = candidates.map(misfitAt);
  return candidates[misfits.indexOf(Math.min(...misfits))];
}

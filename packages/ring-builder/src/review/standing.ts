import { findSplitBreaches } from '../analysis/failures/split-hosts.js';
import { worstFailuresIn } from '../analysis/failures/worst-failures.js';
import { capacityOf } from '../analysis/state/capacity.js';
import { countTinyShares, idleRulesOf, warnOfTradeOffs } from '../analysis/state/trade-offs.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { publishedTerms, tryLayout } from '../builder/to-terms.js';
import { findSplitHosts } from '../model/consistency.js';
import type { NoticeCode } from '../notices/catalogue.js';
import { hasTrait } from '../notices/catalogue.js';
import type { Warning } from '../notices/errors.js';
import type { Layout } from '../placement/rules/layout.js';
import { createLayout } from '../placement/rules/layout.js';
import { survey } from '../placement/rules/survey.js';
import { idFor } from './consent.js';
import { SUBJECTS } from './subjects.js';

// A standing warning is about the state of a ring, not about a change, so it comes in run after run. The operator can
// silence it with an id that ends in figures for how bad things are, as in "spread-costs-capacity-3fa9c1d207-12". The
// warning comes back once any figure is higher.

export interface StandingWarning extends Warning {
  /** Listed under `accept` in a cluster file, it silences this warning until things get worse. */
  accept?: string;
}

/** What a warning is about, and how bad it is. */
interface Extent {
  subject: unknown;
  /** Coarse enough not to change with every round. */
  figures?: number[];
}

const inSteps = (fraction: number, steps: number): number => Math.ceil(fraction * steps - 1e-9);

const EXTENTS: { [Code in NoticeCode]?: (layout: Layout, ring: PublishedRing) => Extent } = {
  FAILURE_LOSES_DATA: ({ terms: { code, levels } }, ring) => ({
    subject: [code.needed, code.fragments, levels],
    figures: [...worstFailuresIn(ring, code, levels)].flatMap(({ mostLost, unreadable, domainCount }, depth) =>
      unreadable > 0 && domainCount > 1 ? [depth, mostLost, inSteps(unreadable / ring.table.partitionCount, 10)] : [],
    ),
  }),
  SPREAD_COSTS_CAPACITY: (layout) => ({ subject: '', figures: [inSteps(1 - capacityOf(layout).usableFraction, 100)] }),
  WEIGHTS_COST_SPREAD: (layout, { table }) => ({
    subject: '',
    figures: [
      inSteps(
        survey(createLayout({ ...layout.terms, overload: 'auto' }), table).misspreadCount / table.partitionCount,
        100,
      ),
    ],
  }),
  TINY_SHARES: (layout) => ({ subject: SUBJECTS.TINY_SHARES(countTinyShares(layout)) }),
  RULE_COVERS_NOTHING: (layout) => ({ subject: SUBJECTS.RULE_COVERS_NOTHING(idleRulesOf(layout)) }),
  HOST_IN_TWO_ZONES: ({ terms: { devices, levels } }) => ({
    subject: SUBJECTS.HOST_IN_TWO_ZONES(findSplitHosts(devices, levels), levels),
  }),
  HOST_BREAKS_RULE: (layout, { table }) => {
    const { rules, partitions, hosts } = findSplitBreaches(layout, table);
    return { subject: SUBJECTS.HOST_BREAKS_RULE(rules, partitions, hosts) };
  },
};

/** The standing warnings of a builder's ring. `codes` has the codes of all, and `open` the warnings that no id accepts. */
export function standingWarningsOf(
  builder: Builder,
  listed: readonly string[],
): { codes: NoticeCode[]; open: StandingWarning[] } {
  const { ring } = builder;
  const layout = ring && tryLayout(publishedTerms(ring)).layout;
  if (!ring || !layout) return { codes: [], open: [] };
  const all = warnOfTradeOffs(layout, ring.table);
  return {
    codes: all.map(({ code }) => code),
    open: all.flatMap((warning) => unlessAccepted(warning, listed, EXTENTS[warning.code]?.(layout, ring))),
  };
}

/** The warnings that are grave, or that the `earlier` builder did not have as badly. The others have been told before. */
export function newOrWorse(warnings: StandingWarning[], earlier: Builder | null): StandingWarning[] {
  if (!earlier || warnings.length === 0) return warnings;
  const told = standingWarningsOf(earlier, []).open.flatMap(({ accept }) => accept ?? []);
  return warnings.filter(
    (warning) => hasTrait(warning, 'grave') || !told.some((id) => covers(id, warning.accept ?? '')),
  );
}

/** Whether a listed id has the subject of a warning's own id, and figures that are at least as high. */
function covers(listedId: string, id: string): boolean {
  const [stem = id] = /^[a-z-]+-[\da-f]{10}/.exec(id) ?? [];
  const [limits, figures] = [listedId, id].map((one) => one.slice(stem.length).split('-').slice(1).map(Number));
  return stem !== '' && listedId.startsWith(stem) && figures.every((figure, place) => figure <= limits[place]);
}

/** The warning with its id, or nothing if a listed id covers it. Without an extent, it cannot be accepted. */
export function unlessAccepted(
  warning: Warning,
  listed: readonly string[],
  extent: Extent | undefined,
): StandingWarning[] {
  if (!extent || !hasTrait(warning, 'standing')) return [warning];
  const { subject, figures = [] } = extent;
  const accept = [idFor(warning.code, subject), ...figures].join('-');
  return listed.some((id) => covers(id, accept)) ? [] : [{ ...warning, accept }];
}

import { worstFailuresIn } from '../analysis/failures/worst-failures.js';
import { capacityOf } from '../analysis/state/capacity.js';
import { warnOfTradeOffs } from '../analysis/state/trade-offs.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { publishedTerms, tryLayout } from '../builder/to-terms.js';
import type { Warning } from '../notices/errors.js';
import type { Layout } from '../placement/rules/layout.js';
import { createLayout } from '../placement/rules/layout.js';
import { survey } from '../placement/rules/survey.js';
import { idFor } from './consent.js';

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
  figures: number[];
}

const inSteps = (fraction: number, steps: number): number => Math.ceil(fraction * steps - 1e-9);

const EXTENTS: Record<string, ((layout: Layout, ring: PublishedRing) => Extent) | undefined> = {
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
};

/** The trade-offs that a builder's ring lives with. `codes` has them all, and `open` those that are not accepted. */
export function standingWarningsOf(
  builder: Builder,
  listed: readonly string[],
): { codes: string[]; open: StandingWarning[] } {
  const { ring } = builder;
  const layout = ring && tryLayout(publishedTerms(ring)).layout;
  if (!ring || !layout) return { codes: [], open: [] };
  const all = warnOfTradeOffs(layout, ring.table);
  return {
    codes: all.map(({ code }) => code),
    open: all.flatMap((warning) => unlessAccepted(warning, listed, EXTENTS[warning.code]?.(layout, ring))),
  };
}

/** Without figures, any change of the warning's words counts as worse. */
export function unlessAccepted(
  warning: Warning,
  listed: readonly string[],
  { subject, figures }: Extent = { subject: warning.message, figures: [] },
): StandingWarning[] {
  const stem = idFor(warning.code, subject);
  const covers = (id: string): boolean => {
    const limits = id.slice(stem.length).split('-').slice(1).map(Number);
    return id.startsWith(stem) && figures.every((figure, place) => figure <= limits[place]);
  };
  return listed.some(covers) ? [] : [{ ...warning, accept: [stem, ...figures].join('-') }];
}

import type { RingData } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Difference } from '../analysis/difference/diff.js';
import { measureDifference } from '../analysis/difference/diff.js';
import type { EstimateOptions } from '../analysis/difference/estimate.js';
import { isPublished, pairRings } from '../analysis/difference/ring-pair.js';
import type { Outlook } from '../analysis/failures/outlook.js';
import { measuredOutlookOf } from '../analysis/failures/outlook.js';
import type { FillReport } from '../analysis/fill/fill-report.js';
import type { FillOptions } from '../analysis/fill/measurement.js';
import type { PublishedRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { builderFromRing } from '../builder/from-ring.js';
import type { SettingChange } from '../builder/settings.js';
import { compareSettings } from '../builder/settings.js';
import type { Warning } from '../notices/errors.js';
import { reviewFillBetween, withFill, withMeasuredSize } from './assess-fill.js';
import { findCuts } from './cuts.js';
import { warningsFor } from './finding.js';

/** What a change does to safety and capacity, which a count of moves does not show. */
export interface Review {
  settings: SettingChange[];
  before: Outlook;
  after: Outlook;
  /** A warning for each cut in safety or capacity. */
  cuts: Warning[];
}

export interface DiffReport extends Difference {
  /** Null unless both rings say how they were placed, as all that are read from files do. */
  review: Review | null;
  /** Null without usage, or if `review` is null. */
  fill: FillReport | null;
}

/** What it takes to get from one ring to another. */
export function diffRings(
  before: RingData,
  after: RingData,
  options: EstimateOptions & FillOptions & ClockOptions = {},
): DiffReport {
  if (!isPublished(before) || !isPublished(after))
    return { ...measureDifference(before, after, options), review: null, fill: null };
  const sized = options.usage ? withMeasuredSize(builderFromRing(before), options) : options;
  const { warnings, ...difference } = measureDifference(before, after, sized);
  const review = reviewRings(before, after);
  const report: DiffReport = { ...difference, review, fill: null, warnings: [...review.cuts, ...warnings] };
  return withFill(report, reviewFillBetween(before, after, options));
}

export function reviewRings(before: PublishedRing, after: PublishedRing): Review {
  const { code, matchedBy } = pairRings(before, after);
  const [old, wanted] = [before.provenance.levels, after.provenance.levels];
  const levels = old.length > wanted.length ? old : wanted;
  const outlooks = [withLabelsFrom(before, matchedBy === 'id' ? after : before), after].map((ring) =>
    measuredOutlookOf(ring, levels, code),
  );
  return {
    settings: compareSettings(builderFromRing(before), builderFromRing(after)),
    before: outlooks[0],
    after: outlooks[1],
    cuts: warningsFor('plan', findCuts(outlooks[0], outlooks[1])),
  };
}

/** Fills in a ring's missing labels from a later one, as the racks existed before anyone labelled them. */
function withLabelsFrom(ring: PublishedRing, other: PublishedRing): PublishedRing {
  const later = indexById(other.devices);
  return {
    ...ring,
    devices: ring.devices.map((device) => ({ ...device, labels: { ...later[device.id]?.labels, ...device.labels } })),
  };
}

import type { Builder } from '../builder/builder.js';
import { idsIn } from '../builder/builder.js';
import type { ClockOptions } from '../builder/locks.js';
import { secondsOf } from '../builder/locks.js';
import { judgeShares } from './cuts.js';
import { findLargeDrain, judgeDeaths, judgeDrains } from './departures.js';
import { judgeDomains } from './domains.js';
import type { Finding } from './finding.js';
import { judgeIdentities } from './identity.js';
import { judgeSettings } from './settings-edits.js';

export interface ReviewOptions extends ClockOptions {
  /** Set if a ring is made of the result at once, so that deaths which were pending before count too. */
  isPublishing?: boolean;
}

/** All that there is to say about the way from one builder to another. It solves nothing, so it is quick. */
export function reviewChange(before: Builder, after: Builder, options: ReviewOptions = {}): Finding[] {
  const hasDeaths = options.isPublishing || String(idsIn(after, 'removed')) !== String(idsIn(before, 'removed'));
  const deaths = hasDeaths ? judgeDeaths(after, secondsOf(options.now)) : [];
  if (before === after) return deaths;
  return [
    ...deaths,
    ...judgeShares(before, after),
    ...findLargeDrain(before, after),
    ...judgeDomains(before, after),
    ...judgeIdentities(before, after),
    ...judgeDrains(before, after),
    ...judgeSettings(before, after),
  ];
}

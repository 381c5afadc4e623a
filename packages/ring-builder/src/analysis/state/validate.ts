import type { Builder, PublishedRing } from '../../builder/builder.js';
import type { ClockOptions } from '../../builder/clock.js';
import { secondsOf } from '../../builder/clock.js';
import { isDown } from '../../builder/health.js';
import { describePending, pendingOf } from '../../builder/pending.js';
import { publishedTerms, tryLayout, wantedTerms } from '../../builder/to-terms.js';
import { warnOfSplitHosts } from '../../model/consistency.js';
import { codeOf } from '../../model/erasure-code.js';
import { type Warning, warningsFrom } from '../../notices/errors.js';
import { survey } from '../../placement/rules/survey.js';
import { countRepeats } from '../../placement/tables.js';
import { counted } from '../../text/words.js';
import { describeLoss, unreadableWithout } from '../failures/data-loss.js';
import { warnOfSplitBreaches } from '../failures/split-hosts.js';
import { warnOfFatalFailures } from '../failures/worst-failures.js';
import { warnOfDown } from './down-devices.js';
import { describeSpread, type Quality, qualityOf } from './quality.js';
import { warnOfIdleRules } from './trade-offs.js';

export interface ValidateOptions extends ClockOptions {
  /** Passes a ring that is still some rounds short of spread and balance. */
  allowUnsettled?: boolean;
}

export interface Validation {
  valid: boolean;
  problems: Warning[];
  quality: Quality | null;
  /** Partitions that the dead devices leave with no copy, or too few fragments. */
  unreadablePartitions: number;
  warnings: Warning[];
}

/** Checks the newest ring against the rules that it was built to. Edits that await a rebalance only warn. */
export function validate(builder: Builder, { allowUnsettled = false, now }: ValidateOptions = {}): Validation {
  const { ring } = builder;
  const terms = ring ? publishedTerms(ring) : wantedTerms(builder);
  const { layout, obstacles } = tryLayout(terms);
  const code = codeOf(builder);
  const unreadablePartitions = unreadableWithout(builder).length;
  const found = ring && layout && survey(layout, ring.table);
  const quality = found ? qualityOf(layout, found, ring.table) : null;
  const pending = describePending(pendingOf(builder));
  const wayOn = `Rebalance until no moves remain${builder.devices.some(isDown) ? ', though some may wait for the devices that are down' : ''}.`;
  const unsettled = warningsFrom({
    RULES_BROKEN:
      found?.ruleBreakingCount && `A rule is broken in ${counted(found.ruleBreakingCount, 'partition')}. ${wayOn}`,
    MISSPREAD: quality?.misspreadPartitions && `Spread: ${describeSpread(quality)}. ${wayOn}`,
    UNBALANCED:
      quality?.unbalancedDomains &&
      `Balance: ${counted(quality.unbalancedDomains, 'domain is', 'domains are')} not at their share yet. ${wayOn}`,
  });
  const problems = [
    ...obstacles,
    ...warningsFrom({ UNREADABLE: describeLoss(builder, unreadablePartitions) }),
    ...(ring ? warnOfRepeats(ring) : []),
    ...(ring && layout ? warnOfSplitBreaches(layout, ring.table) : []),
    ...(allowUnsettled ? [] : unsettled),
  ];
  const warnings = [
    ...(allowUnsettled ? unsettled : []),
    ...warnOfDown(builder, secondsOf(now)),
    ...(ring ? warnOfFatalFailures(ring, code, terms.levels) : []),
    ...(layout ? warnOfIdleRules(layout) : []),
    ...warnOfSplitHosts(terms.devices, terms.levels),
    ...warningsFrom({ PENDING_EDITS: pending && `Edits await a rebalance: ${pending}.` }),
  ];
  return { valid: problems.length === 0, problems, quality, unreadablePartitions, warnings };
}

function warnOfRepeats({ table }: PublishedRing): Warning[] {
  const count = countRepeats(table);
  return warningsFrom({
    REPEATED_DEVICE:
      count && `One device holds several replicas of ${counted(count, 'partition')}. A rebalance repairs that at once.`,
  });
}

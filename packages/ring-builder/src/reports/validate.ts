import type { Builder, PublishedRing } from '../builder/builder.js';
import { describeShortage, layoutIfAny, publishedTerms, wantedTerms } from '../builder/terms.js';
import { type Warning, warningsFrom } from '../errors.js';
import { countRepeats } from '../placement/rows.js';
import { survey } from '../placement/rules/survey.js';
import { counted } from '../words.js';
import { describePending } from './pending.js';
import { type Quality, qualityOf } from './quality.js';

export interface ValidateOptions {
  /** Passes a ring that is still some rounds short of spread and balance. */
  allowUnsettled?: boolean;
}

export interface Validation {
  valid: boolean;
  problems: Warning[];
  quality: Quality | null;
  warnings: Warning[];
}

/** Checks the newest ring against the rules that it was built to. Edits that await a rebalance only warn. */
export function validate(builder: Builder, { allowUnsettled = false }: ValidateOptions = {}): Validation {
  const { ring } = builder;
  const terms = ring ? publishedTerms(ring) : wantedTerms(builder);
  const layout = layoutIfAny(terms);
  const quality = ring && layout ? qualityOf(layout, survey(layout, ring.table)) : null;
  const pending = describePending(builder);
  const unsettled = warningsFrom({
    MISSPREAD:
      quality?.misspreadPartitions &&
      `Spread is broken in ${counted(quality.misspreadPartitions, 'partition')}. Rebalance until no moves remain.`,
    UNBALANCED:
      quality?.unbalancedDomains &&
      `Balance is broken in ${counted(quality.unbalancedDomains, 'domain')}. Rebalance until no moves remain.`,
  });
  const problems = [
    ...warningsFrom({ TOO_FEW_DEVICES: describeShortage(terms) }),
    ...(ring ? warnOfRepeats(ring) : []),
    ...(allowUnsettled ? [] : unsettled),
  ];
  const warnings = [
    ...(allowUnsettled ? unsettled : []),
    ...warningsFrom({ PENDING_EDITS: pending && `Edits await a rebalance: ${pending}.` }),
  ];
  return { valid: problems.length === 0, problems, quality, warnings };
}

function warnOfRepeats({ table }: PublishedRing): Warning[] {
  const count = countRepeats(table);
  return warningsFrom({
    REPEATED_DEVICE:
      count && `One device holds several replicas of ${counted(count, 'partition')}. A rebalance repairs that at once.`,
  });
}

import type { Rule } from '../../cluster/rules.js';
import { describeRule } from '../../cluster/rules.js';
import type { MoveCauses } from '../../placement/solver/solve.js';
import type { Estimate } from '../../reports/difference/estimate.js';
import type { FillReport } from '../../reports/fill/fill-report.js';
import type { Quality } from '../../reports/state/quality.js';
import { describeSpread } from '../../reports/state/quality.js';
import { amount, byteSize, counted, duration } from '../../words.js';

// Figures in words, the same on a terminal and on a page.

export function describeEstimate({ bytes, seconds }: Estimate, fill?: FillReport | null): string {
  // The fill has given the bytes, and knows them better.
  if (fill?.bytesToCopy && seconds !== null) return `Copying takes at least ${duration(seconds)}.`;
  return `About ${byteSize(bytes)} to copy${seconds === null ? '' : `, which takes at least ${duration(seconds)}`}.`;
}

export function describeBalance({ balance, replicasToDrain }: Quality): string {
  return `${amount(balance, 2)}%${replicasToDrain > 0 ? ` (${amount(replicasToDrain)} to move off)` : ''}`;
}

function describeRuleBreaks({ ruleBreakingPartitions: count }: Quality): string {
  return count === 0 ? 'all hold' : `broken in ${counted(count, 'partition')}`;
}

export function ruleLine(rule: Rule): string {
  return `Rule: ${describeRule(rule)}`;
}

export function qualityLines(before: Quality | null, after: Quality): string[] {
  const change = (describe: (quality: Quality) => string): string =>
    (before ? `${describe(before)} → ` : '') + describe(after);
  return [
    `Imbalance: ${change(describeBalance)} (how far the worst device is from its share)`,
    `Spread:    ${change(describeSpread)}`,
    ...(before?.ruleBreakingPartitions || after.ruleBreakingPartitions
      ? [`Rules:     ${change(describeRuleBreaks)}`]
      : []),
  ];
}

export function describeCauses(causes: MoveCauses): string {
  const names: Record<keyof MoveCauses, string> = {
    deadDevices: 'dead devices',
    drains: 'drains',
    spread: 'spread',
    balance: 'balance',
    newReplicas: 'new replicas',
  };
  const parts = (Object.keys(names) as (keyof MoveCauses)[]).filter((cause) => causes[cause] > 0);
  return parts.map((cause) => `${amount(causes[cause])} for ${names[cause]}`).join(', ');
}

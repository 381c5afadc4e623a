import type { Estimate } from '../../analysis/difference/estimate.js';
import type { FillReport } from '../../analysis/fill/fill-report.js';
import { describeSpread, type Quality } from '../../analysis/state/quality.js';
import type { SettingChange } from '../../builder/settings.js';
import { describeSettingChange } from '../../builder/settings.js';
import { describeRule, type Rule } from '../../model/rules.js';
import type { MoveCauses } from '../../placement/solver/solve.js';
import { describeCapacity } from '../../review/cuts.js';
import type { Review } from '../../review/rings.js';
import { amount, byteSize, counted, duration } from '../../text/words.js';
import { linesOf } from './text-layout.js';

// Figures in words, the same on a terminal and on a page.

export function describeEstimate({ bytes, seconds }: Estimate, fill?: FillReport | null): string {
  // The lines about fill have given the bytes already, from a measurement, so only the time is added.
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

export function settingLine(change: SettingChange): string {
  return `Setting: ${describeSettingChange(change)}.`;
}

export function qualityLines(before: Quality | null, after: Quality): string[] {
  const change = (describe: (quality: Quality) => string): string =>
    (before ? `${describe(before)} → ` : '') + describe(after);
  const breaksRules = before?.ruleBreakingPartitions || after.ruleBreakingPartitions;
  return linesOf(
    `Imbalance: ${change(describeBalance)} (how far the worst device is from its share)`,
    `Spread:    ${change(describeSpread)}`,
    breaksRules && `Rules:     ${change(describeRuleBreaks)}`,
  );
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

/** Where a change lowers safety or capacity. A report puts these lines first. */
export function cutLines(review: Review | null): string[] {
  return review?.cuts.map(({ message }) => `Careful: ${message}`) ?? [];
}

export function reviewLines(review: Review | null): string[] {
  if (!review) return [];
  const { settings, before, after } = review;
  const beforeAndAfter = (old: string, now: string): string => (old === now ? now : `${old} → ${now}`);
  const failures = after.failures.map(({ level, mostLost, unreadable }, place) => {
    const lost = beforeAndAfter(String(before.failures[place].mostLost), String(mostLost));
    return `${lost} with one ${level}${unreadable && after.needed > 1 ? ' (unreadable)' : ''}`;
  });
  return [
    ...settings.map(settingLine),
    `Most replicas of a partition lost at once: ${failures.join(', ')}`,
    `Usable capacity: ${beforeAndAfter(describeCapacity(before), describeCapacity(after))}`,
  ];
}

export function describeDrops(droppedReplicas: number): string {
  return droppedReplicas > 0 ? `, and ${counted(droppedReplicas, 'replica')} dropped` : '';
}

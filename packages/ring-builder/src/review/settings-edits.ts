import type { Builder } from '../builder/builder.js';
import { cellCountOf } from '../builder/builder.js';
import { describeRule } from '../cluster/rules.js';
import { listed, percent } from '../words.js';
import type { Finding } from './finding.js';
import { finding, settingTie } from './finding.js';
export const IF_CODED =
  'That is harmless for whole copies. If this ring holds erasure-coded fragments, it makes them the wrong ones: declare the code with `set-erasure-code` before any such change.';

export function judgeSettings(before: Builder, after: Builder): Finding[] {
  if (!after.ring) return [];
  const rules = after.rules.map(describeRule);
  const dropped = before.rules.filter((rule) => !rules.includes(describeRule(rule)));
  const unpinned = after.erasureCode === null ? undefined : dropped.find(({ indexes }) => indexes);
  const dropsReplicas = after.replicas < before.replicas && cellCountOf(after) < after.ring.table.cellCount;
  return [
    ...finding(
      'risky',
      'CODE_CHANGED',
      before.erasureCode !== null &&
        after.erasureCode !== before.erasureCode &&
        `The erasure code goes from ${before.erasureCode} to ${after.erasureCode ?? 'none'}, but no stored data changes with it. Unless the old one was a mistake, \`risk\` and the guard against data loss are now wrong.`,
      { ties: [settingTie('erasureCode')] },
    ),
    ...finding(
      'note',
      'REPLICAS_REINDEXED',
      after.erasureCode === null &&
        dropsReplicas &&
        `A lower replica count closes the gaps that it leaves, which gives some replicas another index. ${IF_CODED}`,
    ),
    ...finding(
      'omission',
      'PIN_DROPPED',
      unpinned && `Fragments are no longer kept in place by the rule "${describeRule(unpinned)}".`,
      { ties: [settingTie('rules')] },
    ),
    ...finding(
      'everyday',
      'RULE_DROPPED',
      dropped.length > 0 && `This no longer holds: ${listed(dropped.map((rule) => `"${describeRule(rule)}"`))}.`,
    ),
    ...finding(
      'everyday',
      'BUDGET_REMOVED',
      before.budget && !after.budget && 'The budget is gone, so nothing limits a round.',
    ),
    ...finding(
      'everyday',
      'LOCK_SHORTENED',
      after.minPartHours < before.minPartHours &&
        `minPartHours falls from ${before.minPartHours} to ${after.minPartHours}.`,
    ),
  ];
}

export function judgeTolerance({ ring }: Builder, tolerance: number): Finding[] {
  const [from, to] = [ring?.provenance.tolerance ?? tolerance, tolerance].map((value) => percent(value, 4));
  return finding('unusual', 'SETTING_CHANGED', from !== to && `A setting changes: tolerance ${from} → ${to}.`, {
    ties: [settingTie('tolerance')],
  });
}

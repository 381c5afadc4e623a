import type { Builder, FileKeys } from '../builder/builder.js';
import { cellCountOf } from '../builder/builder.js';
import { isoTime } from '../builder/clock.js';
import { findLocks } from '../builder/in-flight.js';
import { describeRule } from '../model/rules.js';
import { printable } from '../text/safe-text.js';
import { joined, say, setter } from '../text/wording.js';
import { counted, listed } from '../text/words.js';
import type { Finding } from './finding.js';
import { finding, settingTie } from './finding.js';
import { SUBJECTS } from './subjects.js';
export const IF_CODED = say`That is harmless for whole copies. If this ring holds erasure-coded fragments, it makes them the wrong ones: declare the code with ${setter('erasureCode')} before any such change.`;

export function judgeSettings(before: Builder, after: Builder): Finding[] {
  if (!after.ring) return [];
  const rules = after.rules.map(describeRule);
  const dropped = before.rules.filter((rule) => !rules.includes(describeRule(rule)));
  const unpinned = after.erasureCode === null ? undefined : dropped.find(({ indexes }) => indexes);
  const dropsReplicas = after.replicas < before.replicas && cellCountOf(after) < after.ring.table.cellCount;
  return [
    ...finding(
      'CODE_CHANGED',
      before.erasureCode !== null &&
        after.erasureCode !== before.erasureCode &&
        `The erasure code goes from ${before.erasureCode} to ${after.erasureCode ?? 'none'}, but no stored data changes with it. Unless the old one was a mistake, \`risk\` and the guard against data loss are now wrong.`,
      { subject: SUBJECTS.CODE_CHANGED(before.erasureCode, after.erasureCode), ties: [settingTie('erasureCode')] },
    ),
    ...finding(
      'REPLICAS_REINDEXED',
      after.erasureCode === null &&
        dropsReplicas &&
        'A lower replica count closes the gaps that it leaves, which gives some replicas another index.',
      { wayOut: IF_CODED },
    ),
    ...finding(
      'PIN_DROPPED',
      unpinned && `Fragments are no longer kept in place by the rule "${describeRule(unpinned)}".`,
      { subject: unpinned && SUBJECTS.PIN_DROPPED(unpinned), ties: [settingTie('rules')] },
    ),
    ...finding(
      'RULE_DROPPED',
      dropped.length > 0 && `This no longer holds: ${listed(dropped.map((rule) => `"${describeRule(rule)}"`))}.`,
      { ties: [settingTie('rules')] },
    ),
    ...finding('BUDGET_REMOVED', before.budget && !after.budget && 'The budget is gone, so nothing limits a round.'),
  ];
}

/**
 * Changes to the keys of a cluster file that are no settings of a builder, such as `published` and `tolerance`. Adding one is
 * everyday, but a typo in one may turn a guard off.
 */
export function findChangedKeys(before: FileKeys, after: FileKeys): Finding[] {
  return Object.entries(before).flatMap(([name, old]) => {
    const cause = `A setting changes: ${printable(`${name} ${old} → ${after[name] ?? 'none'}`)}.`;
    return finding('SETTING_CHANGED', old !== after[name] && cause, {
      subject: SUBJECTS.KEY_CHANGED(name, old, after[name]),
      // `maxFill` and `evenFill` exist only beside `usage`.
      ties: [
        settingTie(name),
        ...(after.usage === undefined && ['maxFill', 'evenFill'].includes(name) ? [settingTie('usage')] : []),
      ],
    });
  });
}

/** A shorter min-part-hours is everyday, unless its line has vanished from the file or data is moving under the old one. */
export function findShorterLocks(before: Builder, after: Builder, now: number, isUnsaid = false): Finding[] {
  if (!before.ring || after.minPartHours >= before.minPartHours) return [];
  const locks = findLocks(before, now);
  const cause = joined([
    `minPartHours falls from ${before.minPartHours} to ${after.minPartHours}${isUnsaid ? ', as the file does not give it' : ''}.`,
    locks &&
      `That frees ${counted(locks.count, 'partition')} whose moves may be in flight until ${isoTime(locks.lastEnd)}.`,
  ]);
  return finding('LOCK_SHORTENED', cause, {
    kind: isUnsaid || locks ? undefined : 'everyday',
    subject: String([before.minPartHours, after.minPartHours]),
    ties: [settingTie('minPartHours')],
  });
}

import { describeSettingChange } from '../../builder/settings.js';
import { describeCapacity } from '../../review/cuts.js';
import type { Review } from '../../review/rings.js';
import { counted } from '../../words.js';

/** What a change lowers, which comes before all else that is said of it. */
export function cutLines(review: Review | null): string[] {
  return review?.cuts.map(({ message }) => `Careful: ${message}`) ?? [];
}

export function reviewLines(review: Review | null): string[] {
  if (!review) return [];
  const { settings, before, after } = review;
  const beforeAndAfter = (old: string, now: string): string => (old === now ? now : `${old} → ${now}`);
  const failures = after.failures.map(({ level, mostLost, unreadable }, place) => {
    const lost = beforeAndAfter(String(before.failures[place].mostLost), String(mostLost));
    return `${level} ${lost}${unreadable && after.needed > 1 ? ' (unreadable)' : ''}`;
  });
  return [
    ...settings.map((change) => `Setting: ${describeSettingChange(change)}.`),
    `Replicas lost in the worst failure: ${failures.join(', ')}`,
    `Usable capacity: ${beforeAndAfter(describeCapacity(before), describeCapacity(after))}`,
  ];
}

export function describeDrops(droppedReplicas: number): string {
  return droppedReplicas > 0 ? `, and ${counted(droppedReplicas, 'replica')} dropped` : '';
}

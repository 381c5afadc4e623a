import { badInput, type Warning } from '../errors.js';
import { inBatches } from '../placement/batches.js';
import { quoted } from '../words.js';
import type { Builder } from './builder.js';

// min-part-hours: a partition that has moved is locked until its data has had time to follow.

export const LAST_SECOND = 0xffffffff;
/** Clocks in step differ by less than this. */
const CLOCK_SLACK_SECONDS = 60;

export function secondsOf(now: Date = new Date()): number {
  const seconds = now instanceof Date ? now.getTime() / 1000 : Number.NaN;
  if (!(seconds >= 0 && seconds < LAST_SECOND))
    throw badInput(`The time must be a Date from 1970 to 2105, not ${quoted(now)}.`);
  return seconds;
}

export function isoTime(seconds: number): string {
  return new Date(Math.ceil(seconds) * 1000).toISOString().replace('.000', '');
}

/** Notes the time, so that a move made after the clock has stepped back is not dated too early. */
export function seeTime(builder: Builder, now: number): Builder {
  return { ...builder, lastSeenAt: Math.max(builder.lastSeenAt, Math.ceil(now), 1) };
}

/** A partition that moved after this time is locked. */
function lockedSince({ minPartHours }: Builder, now: number): number {
  return minPartHours === 0 ? Infinity : Math.max(0, now - minPartHours * 3600);
}

/** 1 for each partition that may not move yet. */
export function lockedPartitions(builder: Builder, now: number): Uint8Array {
  const { movedAt } = builder;
  const locked = new Uint8Array(2 ** builder.partPower);
  const since = lockedSince(builder, now);
  if (!movedAt || since === Infinity) return locked;
  inBatches(locked.length, (first, end) => {
    for (let partition = first; partition < end; partition++) locked[partition] = movedAt[partition] > since ? 1 : 0;
  });
  return locked;
}

export interface Locks {
  count: number;
  /** When the first and the last of them end, in Unix seconds. */
  firstEnd: number;
  lastEnd: number;
}

/** The locks on all partitions, or on those that `among` marks. */
export function findLocks(builder: Builder, now: number, among?: Uint8Array): Locks | undefined {
  const { movedAt, minPartHours } = builder;
  const since = lockedSince(builder, now);
  let [count, earliest, latest] = [0, Infinity, 0];
  for (let partition = 0; movedAt && partition < movedAt.length; partition++) {
    if (movedAt[partition] <= since || among?.[partition] === 0) continue;
    count++;
    earliest = Math.min(earliest, movedAt[partition]);
    latest = Math.max(latest, movedAt[partition]);
  }
  return count > 0
    ? { count, firstEnd: earliest + minPartHours * 3600, lastEnd: latest + minPartHours * 3600 }
    : undefined;
}

/** Dates the partitions that `moved` marks. */
export function lockPartitions(builder: Builder, moved: Uint8Array, now: number): Builder {
  let partition = moved.indexOf(1);
  if (partition < 0) return builder;
  const timed = seeTime(builder, now);
  const movedAt = builder.movedAt?.slice() ?? new Uint32Array(moved.length);
  for (; partition >= 0; partition = moved.indexOf(1, partition + 1)) movedAt[partition] = timed.lastSeenAt;
  return { ...timed, movedAt };
}

/** Lets every partition move again, for when the operator knows that replication has caught up. */
export function unlockPartitions(builder: Builder): Builder {
  return { ...builder, movedAt: null, lastSeenAt: 0 };
}

export function warnOfClock({ lastSeenAt }: Builder, now: number): Warning[] {
  if (now > lastSeenAt - CLOCK_SLACK_SECONDS) return [];
  const cause = `The clock says ${isoTime(now)}, but this builder was in use at ${isoTime(lastSeenAt)}`;
  const message = `${cause}. Moves are dated by the later time, so partitions stay locked longer. Set the clock, or run \`unlock\` if the later time was the wrong one.`;
  return [{ code: 'CLOCK_BEHIND', message }];
}

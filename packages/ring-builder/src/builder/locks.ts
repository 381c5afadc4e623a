import { inBatches } from '../placement/in-batches.js';
import { withArrival, withoutReports } from './arrival.js';
import { NOTHING_AWAITED } from './arrival-record.js';
import type { Builder, MoveTimes } from './builder.js';
import type { ClockOptions } from './clock.js';
import { secondsOf, seeTime, withTimesUpTo } from './clock.js';
import { isRecent, SERIES_GAP } from './corrections.js';
import { findLocks, firstLockedTime } from './in-flight.js';

// The record of when each partition last moved. `in-flight.ts` says what follows from it.

/** The most move times that a builder keeps, so that a partition's index into them fits a byte. */
export const MOST_TIMES = 256;

/** Records the move time of the partitions that `moved` marks with 1, which locks them. */
export function lockPartitions(builder: Builder, moved: Uint8Array, now: number): Builder {
  if (!moved.includes(1)) return builder;
  const timed = seeTime(builder, now);
  const { times, timeOf } = copyWithRoom(builder.moveTimes ?? { times: [0], timeOf: new Uint8Array(moved.length) });
  const place = times.length;
  inBatches(moved.length, (first, end) => {
    for (let partition = first; partition < end; partition++) if (moved[partition]) timeOf[partition] = place;
  });
  return { ...timed, moveTimes: { times: [...times, Math.max(timed.lastSeenAt, times[place - 1])], timeOf } };
}

/**
 * Copies the times with room for one more. If all are taken, the oldest moves get the next oldest time, which can only
 * lengthen a lock.
 */
function copyWithRoom({ times, timeOf }: MoveTimes): MoveTimes {
  if (times.length < MOST_TIMES) return { times, timeOf: timeOf.slice() };
  return { times: times.toSpliced(1, 1), timeOf: timeOf.map((place) => (place > 1 ? place - 1 : place)) };
}

/**
 * Gives whatever is in flight its whole time again, as replication has stood still. It returns the same builder if
 * nothing is locked.
 */
export function restartLocks(builder: Builder, now: number): Builder {
  const firstLocked = firstLockedTime(builder, now);
  if (!builder.moveTimes || firstLocked === undefined || !findLocks(withoutReports(builder), now)) return builder;
  const { times, timeOf } = builder.moveTimes;
  const timed = seeTime(builder, now);
  // The running locks share one entry. A new entry for each restart would fill the list, and so lock old moves again.
  const moveTimes = {
    times: [...times.slice(0, firstLocked), Math.max(timed.lastSeenAt, times[times.length - 1])],
    timeOf: timeOf.map((place) => Math.min(place, firstLocked)),
  };
  return { ...timed, moveTimes };
}

/**
 * Drops the move times of unlocked partitions, because while locks are frozen, every partition that has a time is
 * locked.
 */
export function forgetEndedLocks(builder: Builder, now: number): Builder {
  const firstLocked = firstLockedTime(builder, now);
  if (!builder.moveTimes || firstLocked === undefined) return { ...builder, moveTimes: null };
  const { times, timeOf } = builder.moveTimes;
  const moveTimes = {
    times: [0, ...times.slice(firstLocked)],
    timeOf: timeOf.map((place) => Math.max(0, place - firstLocked + 1)),
  };
  return { ...builder, moveTimes };
}

export interface UnlockOptions extends ClockOptions {
  /** Only corrects the times, and keeps waiting for the moves in flight. */
  onlyClock?: boolean;
}

/**
 * Lets every partition move again, for when the operator knows that replication has caught up. Given the time, it also
 * corrects all that a wrong clock has dated later.
 */
export function unlockPartitions(builder: Builder, { now, onlyClock }: UnlockOptions = {}): Builder {
  if (onlyClock) return withTimesUpTo(builder, secondsOf(now));
  const corrected = now ? withTimesUpTo(builder, secondsOf(now)) : builder;
  const devices = corrected.devices.map(({ backSince, ...device }) => device);
  return { ...withArrival(corrected, () => NOTHING_AWAITED), devices, moveTimes: null, lastSeenAt: 0 };
}

/**
 * 1 for each partition that has moved since the latest passes of `even-fill` began. A disk that they overfilled got a
 * very large partition, and passing that on would only overfill the next.
 */
export function movedByRecentPasses({ lastFillPass, moveTimes }: Builder, now: number): Uint8Array | undefined {
  if (!moveTimes || !isRecent(lastFillPass, now)) return undefined;
  const since = Math.max(lastFillPass.since, now - SERIES_GAP);
  return moveTimes.timeOf.map((place) => Number(moveTimes.times[place] >= since));
}

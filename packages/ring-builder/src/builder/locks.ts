import { sum } from '../collections.js';
import { badInput, type Warning } from '../errors.js';
import { inBatches } from '../placement/in-batches.js';
import { quoted } from '../words.js';
import type { Builder, MoveTimes } from './builder.js';
import { isRecent, SERIES_GAP } from './fill-pass.js';

// min-part-hours: a partition that has moved is locked until its data has had time to follow.

export const LAST_SECOND = 0xffffffff;
/** A partition's place among them fits a byte. */
export const MOST_TIMES = 256;
/** Clocks in step differ by less than this. */
const CLOCK_SLACK_SECONDS = 60;

export interface ClockOptions {
  /** The default is the system's clock. */
  now?: Date;
}

export function secondsOf(now: Date = new Date()): number {
  const seconds = now instanceof Date ? now.getTime() / 1000 : Number.NaN;
  if (!(seconds >= 0 && seconds < LAST_SECOND)) {
    throw badInput(`The time must be a Date from 1970 to 2105, not ${quoted(now)}.`);
  }
  return seconds;
}

export function isoTime(seconds: number): string {
  return new Date(Math.ceil(seconds) * 1000).toISOString().replace('.000', '');
}

/** Notes the time, so that a move made after the clock has stepped back is not dated too early. */
export function seeTime(builder: Builder, now: number): Builder {
  return { ...builder, lastSeenAt: Math.max(builder.lastSeenAt, Math.ceil(now), 1) };
}

/** Swift replicates nothing while the part power is being changed, so no lock runs out meanwhile. */
export function areLocksFrozen({ ring }: Builder): boolean {
  return ring !== null && ring.nextPartPower !== null;
}

/** The first place in `times` whose partitions are locked, or undefined if none are. */
function firstLockedTime(builder: Builder, now: number): number | undefined {
  const { moveTimes, minPartHours } = builder;
  if (!moveTimes || minPartHours === 0) return undefined;
  const arrivedBy = areLocksFrozen(builder) ? 0 : Math.max(0, now - minPartHours * 3600);
  const place = moveTimes.times.findIndex((time) => time > arrivedBy);
  return place < 0 ? undefined : place;
}

/** 1 for each partition that may not move yet. */
export function lockedPartitions(builder: Builder, now: number): Uint8Array {
  const locked = new Uint8Array(2 ** builder.partPower);
  const firstLocked = firstLockedTime(builder, now);
  if (!builder.moveTimes || firstLocked === undefined) return locked;
  const { timeOf } = builder.moveTimes;
  inBatches(locked.length, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      locked[partition] = Number(timeOf[partition] >= firstLocked);
    }
  });
  return locked;
}

export interface Locks {
  count: number;
  /** When the first and the last of them end, in Unix seconds. Frozen locks go on beyond that. */
  firstEnd: number;
  lastEnd: number;
}

/** The locks on all partitions, or on those that `among` marks. */
export function findLocks(builder: Builder, now: number, among?: Uint8Array): Locks | undefined {
  const firstLocked = firstLockedTime(builder, now);
  if (!builder.moveTimes || firstLocked === undefined) return undefined;
  const { times, timeOf } = builder.moveTimes;
  const counts = new Int32Array(times.length);
  inBatches(timeOf.length, (first, end) => {
    for (let partition = first; partition < end; partition++) if (among?.[partition] !== 0) counts[timeOf[partition]]++;
  });
  const ends = times
    .filter((_, place) => place >= firstLocked && counts[place] > 0)
    .map((time) => Math.max(now, time + builder.minPartHours * 3600));
  return ends.length > 0
    ? { count: sum(counts.subarray(firstLocked), Number), firstEnd: ends[0], lastEnd: ends[ends.length - 1] }
    : undefined;
}

/** Dates the partitions that `moved` marks with 1. */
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

/** When all places are taken, the oldest moves get the next oldest time, which can only lengthen a lock. */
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
  if (!builder.moveTimes || firstLocked === undefined || !findLocks(builder, now)) return builder;
  const { times, timeOf } = builder.moveTimes;
  const timed = seeTime(builder, now);
  // The running locks share one place. A new place for each restart would, in time, crowd old moves into a lock.
  const moveTimes = {
    times: [...times.slice(0, firstLocked), Math.max(timed.lastSeenAt, times[times.length - 1])],
    timeOf: timeOf.map((place) => Math.min(place, firstLocked)),
  };
  return { ...timed, moveTimes };
}

/** Keeps only the times of partitions that are locked, as all that have one stay locked while locks are frozen. */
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

/** Lets every partition move again, for when the operator knows that replication has caught up. */
export function unlockPartitions(builder: Builder): Builder {
  return { ...builder, moveTimes: null, lastSeenAt: 0 };
}

export function warnOfClock({ lastSeenAt }: Builder, now: number): Warning[] {
  if (now > lastSeenAt - CLOCK_SLACK_SECONDS) return [];
  const cause = `The clock says ${isoTime(now)}, but this builder was in use at ${isoTime(lastSeenAt)}`;
  const message = `${cause}. Moves are dated by the later time, so partitions stay locked longer. Set the clock, or run \`unlock\` if the later time was the wrong one.`;
  return [{ code: 'CLOCK_BEHIND', message }];
}

/** By partition: when its lock ends, in Unix seconds, or 0. */
export function lockEndsOf({ moveTimes, minPartHours, partPower }: Builder): Float64Array {
  const ends = new Float64Array(2 ** partPower);
  if (!moveTimes || minPartHours === 0) return ends;
  const endAt = moveTimes.times.map((time) => (time === 0 ? 0 : time + minPartHours * 3600));
  inBatches(ends.length, (first, end) => {
    for (let partition = first; partition < end; partition++) ends[partition] = endAt[moveTimes.timeOf[partition]];
  });
  return ends;
}

/**
 * 1 for each partition that has moved since the latest passes of `even-fill` began. A disk that they overfilled got a
 * very large one, and passing that on would only overfill the next.
 */
export function movedByRecentPasses({ lastFillPass, moveTimes }: Builder, now: number): Uint8Array | undefined {
  if (!moveTimes || !isRecent(lastFillPass, now)) return undefined;
  const since = Math.max(lastFillPass.since, now - SERIES_GAP);
  return moveTimes.timeOf.map((place) => Number(moveTimes.times[place] >= since));
}

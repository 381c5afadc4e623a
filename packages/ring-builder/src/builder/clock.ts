import { CLOCK_SLACK_SECONDS } from '../model/disk-reports.js';
import type { Warning } from '../notices/errors.js';
import { badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';
import type { Builder } from './builder.js';

// Times are Unix seconds. Only a builder holds any: a ring file has none, so that equal inputs give equal bytes.

export const LAST_SECOND = 0xffffffff;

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

export function warnOfClock({ lastSeenAt }: Builder, now: number): Warning[] {
  if (now > lastSeenAt - CLOCK_SLACK_SECONDS) return [];
  const cause = `The clock says ${isoTime(now)}, but this builder was in use at ${isoTime(lastSeenAt)}`;
  const message = `${cause}. Moves are dated by the later time, so partitions stay locked longer. Set the clock. If the later time was the wrong one, \`unlock --only-clock\` corrects the builder, and keeps waiting for what is in flight.`;
  return [{ code: 'CLOCK_BEHIND', message }];
}

/** Brings every future time back to now, as it came from a wrong clock. Moves in flight stay in flight. */
export function withTimesUpTo(builder: Builder, now: number): Builder {
  const corrected = <Holder extends Partial<Record<Key, number>>, Key extends string>(
    holder: Holder,
    key: Key,
  ): Holder => ((holder[key] ?? 0) > now + 1 ? { ...holder, [key]: Math.floor(now) } : holder);
  const { devices, deadDisks, lastRound, lastFillPass, log, moveTimes, arrival } = builder;
  return {
    ...corrected(builder, 'lastSeenAt'),
    moveTimes: moveTimes && { ...moveTimes, times: moveTimes.times.map((time) => corrected({ time }, 'time').time) },
    ...(arrival && {
      // Swift's passes that were seen under the wrong clock must be seen again.
      arrival: {
        ...corrected(arrival, 'lastArrivalAt'),
        awaited: arrival.awaited.map((moves) => corrected(moves, 'since')),
        watches: [],
      },
    }),
    devices: devices.map((device) => corrected(corrected(device, 'downSince'), 'backSince')),
    deadDisks: deadDisks.map((disk) => corrected(disk, 'awaySince')),
    lastRound: lastRound && corrected(lastRound, 'time'),
    lastFillPass: lastFillPass && corrected(corrected(lastFillPass, 'measuredAt'), 'since'),
    log: log.map((entry) => corrected(entry, 'time')),
  };
}

/** Like `secondsOf`, but requires the time, for a function that must not read the clock. */
export function givenSeconds(options: { now: Date } | undefined): number {
  if (options?.now === undefined) throw badInput('Give the time, as in { now: new Date() }.');
  return secondsOf(options.now);
}

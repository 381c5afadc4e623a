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
  const message = `${cause}. Moves are dated by the later time, so partitions stay locked longer. Set the clock, or run \`unlock\` if the later time was the wrong one.`;
  return [{ code: 'CLOCK_BEHIND', message }];
}

/** Brings every time that lies in the future back to now, as it came from a wrong clock. */
export function withTimesUpTo(builder: Builder, now: number): Builder {
  const mended = <Holder extends Partial<Record<Key, number>>, Key extends string>(holder: Holder, key: Key): Holder =>
    (holder[key] ?? 0) > now + 1 ? { ...holder, [key]: Math.floor(now) } : holder;
  const { devices, deadDisks, lastRound, lastFillPass, log } = builder;
  return {
    ...builder,
    devices: devices.map((device) => mended(mended(device, 'downSince'), 'backSince')),
    deadDisks: deadDisks.map((disk) => mended(disk, 'awaySince')),
    lastRound: lastRound && mended(lastRound, 'time'),
    lastFillPass: lastFillPass && mended(mended(lastFillPass, 'measuredAt'), 'since'),
    log: log.map((entry) => mended(entry, 'time')),
  };
}

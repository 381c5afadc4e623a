import { badInput } from '../notices/errors.js';
import { amount, percent, quoted } from '../text/words.js';
import { parseFraction } from './numbers.js';

export interface MeasuredDisk {
  readonly host: string;
  readonly device: string;
  /** In Unix seconds, if it was measured later than the earliest of its file. */
  readonly measuredAt?: number;
}

/** How full one disk is, in bytes. */
export interface DiskUsage extends MeasuredDisk {
  readonly used: number;
  readonly size: number;
  /** The folders of Swift in which it has partitions or waiting updates. Only a host report tells this. */
  readonly holds?: readonly string[];
}

/** One measurement of a cluster's disks. */
export interface Usage {
  /** What messages call it. */
  readonly name: string;
  /** Only the disks that have a figure, each once. */
  readonly disks: readonly DiskUsage[];
  /** The disks that are reported as not mounted. */
  readonly unmounted?: readonly MeasuredDisk[];
  /** The disks whose figures cannot be used, each with the reason. */
  readonly unknown?: readonly (MeasuredDisk & { readonly cause: string })[];
  /** What is wrong with the lines that name no disk. */
  readonly unreadLines?: readonly string[];
  /** The time of the earliest figure, in Unix seconds. */
  readonly measuredAt: number;
  /** The file gives no time, so `measuredAt` is only when it was written. */
  readonly isUndated?: boolean;
  /** A digest of the figures alone. It tells a measurement from any other, even after a checkout gave its file a new date. */
  readonly digest: string;
}

const STALE_AFTER_SECONDS = 24 * 3600;

export function timeOf({ measuredAt }: MeasuredDisk, usage: Usage): number {
  return measuredAt ?? usage.measuredAt;
}

export function isStale(measuredAt: number, now: number): boolean {
  return now - measuredAt > STALE_AFTER_SECONDS;
}

/** The time of the oldest figure that is not stale. If all are stale, it is that of the oldest of all. */
export function freshSince(usage: Usage, now: number): number {
  const fresh = usage.disks.map((figure) => timeOf(figure, usage)).filter((time) => !isStale(time, now));
  return fresh.length > 0 ? fresh.reduce((least, time) => Math.min(least, time)) : usage.measuredAt;
}

/** The usage of a file that could not be read. It has no figures, so no disk counts as empty. */
export function unreadUsage(name: string): Usage {
  return { name, disks: [], measuredAt: 0, digest: '' };
}

export function wasRead({ digest, measuredAt }: Usage): boolean {
  return digest !== '' || measuredAt > 0;
}

/** XFS takes up to this part of an empty disk for itself. */
export const EMPTY_FILL = 0.02;

export const DEFAULT_MAX_FILL = 0.9;

/** A limit of 90 would never be reached, so a fraction above 1 is a mistake. */
export function checkPart(value: number, name: string): number {
  if (typeof value === 'number' && value > 0 && value <= 1) return value;
  const given = typeof value === 'number' ? percent(value) : quoted(value);
  throw badInput(`The ${name} must be above 0% and at most 100%, not ${given}. Write it with a percent sign.`);
}

export function parsePart(text: string, name: string): number {
  if (Number(text) === 1)
    throw badInput(`The ${name} ${quoted(text)} could mean 1% or 100%. Write it with a percent sign.`);
  return checkPart(parseFraction(text, name), name);
}

/** Such as "102% (± 0.5)". The error is in points, and is rounded up. */
export function describeFill(fill: number, error: number): string {
  const points = Math.ceil(error * 1000 - 1e-6) / 10;
  return points > 0 ? `${percent(fill, 0)} (± ${amount(points, 1)})` : percent(fill);
}

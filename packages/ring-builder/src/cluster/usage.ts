import { badInput } from '../errors.js';
import { percent, quoted } from '../words.js';
import { parseFraction } from './numbers.js';

/** How full one disk is, in bytes. */
export interface DiskUsage {
  readonly host: string;
  readonly device: string;
  readonly used: number;
  readonly size: number;
}

/** One measurement of a cluster's disks. */
export interface Usage {
  /** What messages call it. */
  readonly name: string;
  /** Only the disks that have a figure, each once. */
  readonly disks: readonly DiskUsage[];
  /** In Unix seconds. */
  readonly measuredAt: number;
  /** Of the figures alone. It tells a measurement from any other, even after a checkout gave its file a new date. */
  readonly digest: string;
}

export const DEFAULT_MAX_FILL = 0.9;

/** A limit of 90 would never be reached, so a fraction above 1 is a slip. */
export function checkPart(value: number, name: string): number {
  if (typeof value === 'number' && value > 0 && value <= 1) return value;
  const given = typeof value === 'number' ? percent(value) : quoted(value);
  throw badInput(`The ${name} must be above 0% and at most 100%, not ${given}. Write it with a percent sign.`);
}

export function parsePart(text: string, name: string): number {
  return checkPart(parseFraction(text, name), name);
}

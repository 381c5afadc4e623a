// A file of the wrong kind can be small enough to read, and still take minutes and gigabytes to parse. So its parts are
// counted first. Each limit leaves room for the most devices that a ring can have.

import { MAX_DEVICES } from 'ring-reader/internal';
import { BuilderError } from '../../notices/errors.js';
import { amount } from '../../text/words.js';

export const MAX_INVENTORY_BYTES = 32 * 2 ** 20;

/** Each key is the noun that its error message uses. */
export const LIMITS = {
  devices: MAX_DEVICES,
  lines: 1_500_000,
  rows: 100_000,
  cells: 2_500_000,
  /** In a workbook, where a cell costs far more than in text. */
  'filled cells': 725_000,
  'keys and items': 725_000,
  'members of one list or map': 100_000,
  'different keys': 10_000,
  figures: 140_000,
  errors: 200_000,
  rings: 1000,
  'keys and items outside its inventory': 50_000,
} as const;

export type Counted = keyof typeof LIMITS;

export function tooMany(what: Counted = 'devices'): BuilderError {
  const verb = what === 'devices' ? 'lists' : 'has';
  return new BuilderError('TOO_LARGE', `It ${verb} more than the limit of ${amount(LIMITS[what])} ${what}.`);
}

export function checkCount(count: number, what: Counted): void {
  if (count > LIMITS[what]) throw tooMany(what);
}

/** Counts the matches of a global pattern, and stops once there are more than `most`. */
export function countMatches(text: string, pattern: RegExp, most: number): number {
  let count = 0;
  pattern.lastIndex = 0;
  while (count <= most && pattern.test(text)) count++;
  return count;
}

export function checkMatches(text: string, pattern: RegExp, what: Counted): void {
  checkCount(countMatches(text, pattern, LIMITS[what]), what);
}

export function checkSize({ length }: string | Uint8Array): void {
  if (length > MAX_INVENTORY_BYTES) {
    throw new BuilderError('TOO_LARGE', `It is larger than the limit of ${MAX_INVENTORY_BYTES / 2 ** 20} MiB.`);
  }
}

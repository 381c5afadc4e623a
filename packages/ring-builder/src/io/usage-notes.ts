import { join } from 'node:path';
import type { Usage } from '../model/usage.js';
import { BuilderError, orRefusal, type Warning, warningsFrom } from '../notices/errors.js';
import { deliver } from './deliver.js';
import { attempt, readBounded } from './files.js';

// What `sync` notes about the usage, in two text files beside the builders. Only the holder of a builder's lock may
// write them, and a note that cannot be written is a warning.

/**
 * Records when an undated usage file was first seen. Its modification time will not do, as a copy or a checkout resets
 * that.
 */
const AGES = 'usage.seen';
const MOST_AGES = 2000;
/** The disks that a held change would overfill. Losing their figures must not lift that hold. */
const TOO_FULL = 'usage.held';
const MOST_BYTES = 2 ** 26;

/** When each set of figures was first seen: by digest, in Unix seconds, the oldest first. */
function readAges(dir: string): Map<string, number> {
  const pairs = readLines(join(dir, AGES)).map((line) => line.split(' '));
  return new Map(pairs.flatMap(([digest, time]) => (Number(time) >= 0 ? [[digest, Number(time)] as const] : [])));
}

export function withKnownAge(usage: Usage, dir: string): Usage {
  const firstSeen = usage.isUndated ? readAges(dir).get(usage.digest) : undefined;
  return firstSeen !== undefined && firstSeen < usage.measuredAt ? { ...usage, measuredAt: firstSeen } : usage;
}

export function noteAge(usage: Usage, dir: string): Warning[] {
  if (!usage.isUndated) return [];
  const ages = readAges(dir);
  if ((ages.get(usage.digest) ?? Infinity) <= usage.measuredAt) return [];
  const lines = Array.from(ages.set(usage.digest, usage.measuredAt), ([digest, time]) => `${digest} ${time}`);
  return writeLines(join(dir, AGES), lines.slice(-MOST_AGES));
}

/** The disks that a held change would overfill, by `diskKey`. */
export function readTooFull(dir: string): Set<string> {
  return new Set(readLines(join(dir, TOO_FULL)));
}

export function noteTooFull(disks: ReadonlySet<string>, dir: string): Warning[] {
  const [known, lines] = [readTooFull(dir), disks].map((keys) => [...keys].sort());
  return String(known) === String(lines) ? [] : writeLines(join(dir, TOO_FULL), lines);
}

function readLines(path: string): string[] {
  let text = '';
  attempt(() => {
    text = Buffer.from(readBounded(path, MOST_BYTES)).toString();
  });
  return text.split(/\r?\n/).filter(Boolean);
}

function writeLines(path: string, lines: readonly string[]): Warning[] {
  const failure = orRefusal(() => deliver([{ path, bytes: Buffer.from(lines.map((line) => `${line}\n`).join('')) }]));
  return warningsFrom({ WRITE_UNFINISHED: failure instanceof BuilderError && failure.message });
}

// A usage file that gives no time is dated by its last change, and a copy or a checkout would make that today. So `sync`
// notes beside the builders when it first saw each set of figures.

import { join } from 'node:path';
import type { Usage } from '../cluster/usage.js';
import { BuilderError, type Warning, warningsFrom } from '../errors.js';
import { asIoError, attempt, readBounded } from './files.js';
import { StagedFile, sweepTemporaryFiles } from './staged-file.js';

const FILE_NAME = 'usage.seen';
const MOST_KEPT = 2000;
const MOST_BYTES = 2 ** 20;

/** By digest, in Unix seconds. Each is a line of the file, the oldest first. */
function readAges(dir: string): Map<string, number> {
  let text = '';
  attempt(() => {
    text = Buffer.from(readBounded(join(dir, FILE_NAME), MOST_BYTES)).toString();
  });
  return new Map(
    Array.from(text.matchAll(/^([\da-f]+) (\d+(?:\.\d+)?)\r?$/gm), ([, digest, time]) => [digest, Number(time)]),
  );
}

/** `dir` is where the builders are. */
export function withKnownAge(usage: Usage, dir: string): Usage {
  const firstSeen = usage.isUndated ? readAges(dir).get(usage.digest) : undefined;
  return firstSeen !== undefined && firstSeen < usage.measuredAt ? { ...usage, measuredAt: firstSeen } : usage;
}

/** Only the holder of a builder's lock may call this. Returns a warning if the note cannot be written. */
export function noteAge(usage: Usage, dir: string): Warning[] {
  if (!usage.isUndated) return [];
  const ages = readAges(dir);
  if ((ages.get(usage.digest) ?? Infinity) <= usage.measuredAt) return [];
  const lines = Array.from(ages.set(usage.digest, usage.measuredAt), ([digest, time]) => `${digest} ${time}\n`);
  const file = new StagedFile(join(dir, FILE_NAME));
  try {
    sweepTemporaryFiles(file.path);
    file.write(Buffer.from(lines.slice(-MOST_KEPT).join('')));
    file.install();
    return [];
  } catch (error) {
    const failure = asIoError(error, `write ${file.path}`);
    if (!(failure instanceof BuilderError)) throw failure;
    return warningsFrom({ WRITE_UNFINISHED: failure.message });
  } finally {
    file.discard();
  }
}

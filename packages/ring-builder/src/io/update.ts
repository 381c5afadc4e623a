import type { Builder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf, seeTime } from '../builder/clock.js';
import { checkNotJson } from '../builder/not-json.js';
import { BuilderError, type Warning, warningsFrom } from '../notices/errors.js';
import type { Progress } from '../placement/in-batches.js';
import { type Committed, commit, type FileChange } from './commit.js';
import { asIoError } from './files.js';
import { acquireLock, type Lock, type LockOptions } from './lock.js';
import { type Paths, pathsOf } from './paths.js';
import { readBuilder } from './read.js';
import { isRingBehind, readRingsBeside } from './rings-beside.js';

export interface StoreOptions extends LockOptions, ClockOptions {}

/** What an operation returns: the next builder, alone or with a report. */
export type Edited<Report> = Builder | { builder: Builder; report: Report };

export function withReport<Report>(edited: Edited<Report>): { builder: Builder; report: Report } {
  return 'builder' in edited ? edited : { builder: edited, report: undefined as Report };
}

export interface Updated<Report> extends Committed {
  before: Builder;
  builder: Builder;
  report: Report;
}

/**
 * Reads a builder, edits it and writes it back with its ring, all under a lock. Nothing is written if `edit` throws,
 * or returns the builder that it was given. Long work should pass `onProgress` on, which keeps the lock alive.
 */
export function updateBuilder<Report = undefined>(
  path: string,
  edit: (builder: Builder, work: { onProgress: Progress }) => Edited<Report> | Promise<Edited<Report>>,
  options: StoreOptions = {},
): Promise<Updated<Report>> {
  return withLock(path, options, async (paths, lock) => {
    const before = readBuilder(path);
    const published = readRingsBeside(paths);
    const ringIsBehind = isRingBehind(paths, before, published);
    const { builder: next, report } = withReport(await edit(before, { onProgress: lock.keepAlive }));
    checkSuccession(before, next);
    const after = next === before ? before : seeTime(next, secondsOf(options.now));
    const change = { before, after, ringIsBehind, versions: published.versions };
    const { written, warnings } = await commit(paths, lock, change);
    return {
      before,
      builder: after,
      report,
      written,
      warnings: [...warnOfRewrittenRing(paths, change), ...warnings],
    };
  });
}

function warnOfRewrittenRing({ ring }: Paths, { before, ringIsBehind }: FileChange): Warning[] {
  const message = `${ring} was missing, damaged or behind its builder at version ${before?.ring?.version}, and has been written again.`;
  return warningsFrom({ RING_MENDED: ringIsBehind && message });
}

/** Guards against an `edit` that returns some builder it kept from earlier. */
function checkSuccession(before: Builder, after: Builder): void {
  checkNotJson(after);
  const advances = after.ring === before.ring || (after.ring?.version ?? 0) > (before.ring?.version ?? 0);
  if (after.id !== before.id || !advances) {
    throw new BuilderError(
      'STALE_BUILDER',
      'An edit must start from the builder that it is given, or one version could get two tables.',
    );
  }
}

export async function withLock<Result>(
  path: string,
  options: LockOptions,
  work: (paths: Paths, lock: Lock) => Promise<Result>,
): Promise<Result> {
  let lock: Lock | undefined;
  try {
    lock = await acquireLock(path, options);
    return await work(pathsOf(path), lock);
  } catch (error) {
    throw asIoError(error, `open ${path} for editing`);
  } finally {
    lock?.release();
  }
}

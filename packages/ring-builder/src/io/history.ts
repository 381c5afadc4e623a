import fs from 'node:fs';
import { join } from 'node:path';
import { type Builder, type PublishedRing, requireRing } from '../builder/builder.js';
import { isoTime } from '../builder/clock.js';
import type { LogEntry } from '../builder/log.js';
import { keptEntries } from '../builder/log.js';
import { BuilderError } from '../notices/errors.js';
import { filesIn, unlessMissing } from './files.js';
import { type Paths, pathsOf } from './paths.js';
import { readRing, unlessDamaged } from './read.js';
import { ownerOfTemporary } from './staged-file.js';

// X.history/N.ring is the ring file of version N. N.builder is the builder just before version N + 1.

export interface HistoryEntry extends Pick<LogEntry, 'version' | 'summary'> {
  /** Null, like `moves`, for a version from before the builder was recovered. */
  action: LogEntry['action'] | null;
  moves: number | null;
  /** How many partitions the version gave up as lost. Null when `moves` is. */
  lostPartitions: number | null;
  /** In ISO 8601. */
  time: string;
  /** The kept ring file, or null if it is gone. */
  file: string | null;
}

export function historyFile({ history }: Paths, version: number, kind: 'ring' | 'builder'): string {
  return join(history, `${version}.${kind}`);
}

/** The versions whose ring files are kept, oldest first. */
export function keptVersions({ history }: Paths): number[] {
  return filesIn(history)
    .filter((name) => /^\d+\.ring$/.test(name))
    .map(parseFloat)
    .sort((left, right) => left - right);
}

/** A crash before the first version leaves a folder with nothing but temporary files. */
export function hasHistory({ history }: Paths): boolean {
  return filesIn(history).some((name) => ownerOfTemporary(name) === undefined);
}

/** Each version that the builder remembers or the history keeps, oldest first. */
export function listHistory(builderPath: string, builder: Builder): HistoryEntry[] {
  const paths = pathsOf(builderPath);
  const kept = keptVersions(paths);
  const logged = new Map(
    keptEntries(builder.log, builder.keepVersions).map(({ only, ...entry }) => [
      entry.version,
      { lostPartitions: 0, ...entry },
    ]),
  );
  return [...new Set([...kept, ...logged.keys()])]
    .sort((left, right) => left - right)
    .map((version) => {
      const file = historyFile(paths, version, 'ring');
      const entry = logged.get(version) ?? {
        version,
        time: fs.statSync(file).mtimeMs / 1000,
        action: null,
        moves: null,
        lostPartitions: null,
        summary: '',
      };
      return { ...entry, time: isoTime(entry.time), file: kept.includes(version) ? file : null };
    });
}

/** A version's ring from the history. Undefined if it is missing or damaged. */
export function keptRing(paths: Paths, version: number): PublishedRing | undefined {
  return unlessMissing(() => unlessDamaged(() => readRing(historyFile(paths, version, 'ring'))));
}

/** An earlier ring from the history beside a builder. */
export function readVersion(builderPath: string, version: number): PublishedRing {
  const paths = pathsOf(builderPath);
  const kept = keptVersions(paths);
  if (!kept.includes(version)) {
    const message =
      kept.length > 1
        ? `Version ${version} is not in ${paths.history}. It has versions ${kept[0]} to ${kept.at(-1)}.`
        : `${paths.history} has no earlier version.`;
    throw new BuilderError('NO_MATCH', message);
  }
  return readRing(historyFile(paths, version, 'ring'));
}

export function pruneHistory(paths: Paths, builder: Builder): void {
  const oldestKept = requireRing(builder).version - builder.keepVersions + 1;
  for (const name of fs.readdirSync(paths.history)) {
    if (/^\d+\.(ring|builder)$/.test(name) && parseFloat(name) < oldestKept) fs.unlinkSync(join(paths.history, name));
  }
}

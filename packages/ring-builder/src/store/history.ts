import fs from 'node:fs';
import { join } from 'node:path';
import { type Builder, type LogEntry, type PublishedRing, requireRing } from '../builder/builder.js';
import { isoTime } from '../builder/locks.js';
import { BuilderError } from '../errors.js';
import { asIoError, unlessMissing } from './files.js';
import { type Paths, pathsOf } from './paths.js';
import { readRing } from './read.js';

// X.history/N.ring is version N as it was published. N.builder is the builder just before version N + 1.

export interface HistoryEntry extends Omit<LogEntry, 'time'> {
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
  try {
    const names = unlessMissing(() => fs.readdirSync(history)) ?? [];
    return names
      .filter((name) => /^\d+\.ring$/.test(name))
      .map(parseFloat)
      .sort((left, right) => left - right);
  } catch (error) {
    throw asIoError(error, `read ${history}`);
  }
}

/** Each version that the builder remembers, oldest first. */
export function listHistory(builderPath: string, builder: Builder): HistoryEntry[] {
  const paths = pathsOf(builderPath);
  const kept = new Set(keptVersions(paths));
  return builder.log.slice(-builder.keepVersions).map((entry) => ({
    ...entry,
    time: isoTime(entry.time),
    file: kept.has(entry.version) ? historyFile(paths, entry.version, 'ring') : null,
  }));
}

/** An earlier ring from the history beside a builder. */
export function readVersion(builderPath: string, version: number): PublishedRing {
  const paths = pathsOf(builderPath);
  const kept = keptVersions(paths);
  if (!kept.includes(version)) {
    const offer = kept.length > 0 ? `It has versions ${kept[0]} to ${kept.at(-1)}` : 'It is empty';
    throw new BuilderError('NO_MATCH', `Version ${version} is not in ${paths.history}. ${offer}.`);
  }
  return readRing(historyFile(paths, version, 'ring'));
}

export function pruneHistory(paths: Paths, builder: Builder): void {
  const oldestKept = requireRing(builder).version - builder.keepVersions + 1;
  for (const name of fs.readdirSync(paths.history)) {
    if (/^\d+\.(ring|builder)$/.test(name) && parseFloat(name) < oldestKept) fs.unlinkSync(join(paths.history, name));
  }
}

// What a process leaves undone if it is killed while it writes. Only the lock's holder may clear that up.

import fs from 'node:fs';
import { basename } from 'node:path';
import type { Builder } from '../builder/builder.js';
import { attempt, exists } from './files.js';
import { historyFile } from './history.js';
import type { Paths } from './paths.js';
import { temporaryFilesIn, temporaryFilesOf } from './staged-file.js';

function temporaryFiles({ builder, ring, swiftRing, history }: Paths): string[] {
  return [...[builder, ring, swiftRing].flatMap(temporaryFilesOf), ...temporaryFilesIn(history)];
}

/**
 * Whether temporary files remain, or the history's `versions` lack the newest ring. A builder with no history lacks
 * nothing.
 */
export function hasLeftovers(paths: Paths, builder: Builder | null, versions: readonly number[]): boolean {
  const lacksVersion = builder?.ring && exists(paths.history) && !versions.includes(builder.ring.version);
  return Boolean(lacksVersion) || temporaryFiles(paths).length > 0;
}

/**
 * Removes the temporary files, except the previous builder: that cannot be made again, so it goes into the history.
 * It is complete, as every file is staged before the builder is replaced.
 */
export function clearLeftovers(paths: Paths, builder: Builder | null): void {
  const previous = historyFile(paths, (builder?.ring?.version ?? 0) - 1, 'builder');
  const [staged] = temporaryFilesIn(paths.history, basename(previous));
  if (staged && !exists(previous)) fs.renameSync(staged, previous);
  for (const path of temporaryFiles(paths)) attempt(() => fs.unlinkSync(path));
}

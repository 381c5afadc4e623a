import type { Builder } from '../builder/builder.js';
import type { Warning } from '../errors.js';
import { BuilderError, orRefusal } from '../errors.js';
import type { Change } from '../store/commit.js';
import { exists, unlessMissing } from '../store/files.js';
import { hasHistory, historyFile, keptVersions } from '../store/history.js';
import type { Paths } from '../store/paths.js';
import { isRingBehind, readPublished } from '../store/published.js';
import { readBuilder } from '../store/read.js';
import { faultOfSwiftRing, readSwiftRingBytes } from '../store/swift-ring.js';
import type { Copies } from './published-copies.js';
import { compareCopies } from './published-copies.js';

/** A ring's files as a run finds them. */
export interface Stored extends Omit<Change, 'after'> {
  paths: Paths;
  /** Why nothing may be written for this ring, not even a repair. */
  fault?: BuilderError;
  /** Set if that comes of the rings that nodes load, and not of the builder's own files. */
  isFaultOfPublished?: boolean;
  /** The version under `published`, or 0 if there is none. */
  publishedVersion?: number;
  warnings: Warning[];
}

export function readStored(paths: Paths, copies: Copies | undefined): Stored {
  let before: Builder | null = null;
  const found = orRefusal(() => {
    const published = readPublished(paths);
    before = unlessMissing(() => readBuilder(paths.builder)) ?? null;
    if (!before) checkNothingIsPublished(paths);
    const swiftFault = before?.swiftFormat ? faultOfSwiftRing(paths, before, readSwiftRingBytes(paths)) : undefined;
    return {
      versions: published.versions,
      ringIsBehind: before !== null && isRingBehind(paths, before, published),
      mendsSwiftRing: swiftFault !== undefined,
    };
  });
  if (found instanceof BuilderError)
    return { paths, before, versions: [], ringIsBehind: false, fault: found, warnings: [] };
  const compared = copies ? compareCopies(copies, paths, before) : { warnings: [] };
  return { paths, before, ...found, ...compared, isFaultOfPublished: 'fault' in compared };
}

function checkNothingIsPublished(paths: Paths): void {
  const found = [paths.ring, paths.swiftRing, paths.history].find((path) =>
    path === paths.history ? hasHistory(paths) : exists(path),
  );
  if (!found) return;
  const way =
    found === paths.swiftRing
      ? `import-swift ${found} ${paths.builder}`
      : `recover ${found === paths.ring ? found : historyFile(paths, keptVersions(paths).at(-1) ?? 1, 'ring')}`;
  throw new BuilderError(
    'FILE_EXISTS',
    `${paths.builder} is missing, but ${found} is there, and a new builder would replace it. Run \`ring-builder ${way}\`, or move it away.`,
  );
}

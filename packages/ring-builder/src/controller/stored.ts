import type { Builder } from '../builder/builder.js';
import { builderFromRing } from '../builder/from-ring.js';
import type { Comparison, Copies } from '../io/cluster/published-copies.js';
import { compareCopies } from '../io/cluster/published-copies.js';
import type { Change } from '../io/commit.js';
import { exists, unlessMissing } from '../io/files.js';
import { hasHistory, historyFile, keptVersions } from '../io/history.js';
import type { Paths } from '../io/paths.js';
import { readBuilder, readRing } from '../io/read.js';
import { isRingBehind, readPublished } from '../io/rings-beside.js';
import { faultOfSwiftRing, readSwiftRingBytes } from '../io/swift-ring.js';
import { BuilderError, orRefusal, unlessRefused } from '../notices/errors.js';

/** A ring's files as a run finds them. */
export interface Stored extends Omit<Change, 'after'>, Comparison {
  paths: Paths;
  /** Why nothing may be written for this ring, not even a repair. */
  fault?: BuilderError;
  /** Set if that comes of the rings that nodes load, and not of the builder's own files. */
  isFaultOfPublished?: boolean;
  /** Set if `before` has learnt something in this run that its file lacks. */
  hasNews?: boolean;
  /** Set if its ring is at `published` for the first time. Only a run that is not held writes the builder for that alone. */
  isNewlySeen?: boolean;
  /** The partitions whose reports have come in this run, if the file has `reports`. */
  arrivedPartitions?: number;
}

export function readStored(paths: Paths, copies: Copies | undefined): Stored {
  let before: Builder | null = null;
  const found = orRefusal(() => {
    const published = readPublished(paths);
    before = unlessMissing(() => readBuilder(paths.builder)) ?? null;
    if (!before) checkNothingIsPublished(paths);
    const swiftBytes = before?.swiftFormat ? readSwiftRingBytes(paths) : undefined;
    const swiftFault = before?.swiftFormat ? faultOfSwiftRing(paths, before, swiftBytes) : undefined;
    return {
      swiftFiles: swiftBytes && swiftFault === undefined ? [swiftBytes] : [],
      versions: published.versions,
      ringIsBehind: before !== null && isRingBehind(paths, before, published),
      mendsSwiftRing: swiftFault !== undefined,
    };
  });
  if (found instanceof BuilderError) {
    // Nothing is written from it, but the ring beside a lost builder still tells which of its disks are dead.
    before ??= unlessRefused(() => builderFromRing(readRing(paths.ring))) ?? null;
    return { paths, before, versions: [], ringIsBehind: false, fault: found, warnings: [] };
  }
  const compared = copies ? compareCopies(copies, paths, before) : { warnings: [] };
  const swiftFiles = [...found.swiftFiles, ...(compared.swiftFiles ?? [])];
  return { paths, before, ...found, ...compared, swiftFiles, isFaultOfPublished: compared.fault !== undefined };
}

/** Whether nodes cannot have the builder's newest ring yet. */
export function isPublishedBehind({ before, publishedVersion }: Stored): boolean {
  return publishedVersion !== undefined && publishedVersion < (before?.ring?.version ?? 0);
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

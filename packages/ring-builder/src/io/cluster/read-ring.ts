import { createHash } from 'node:crypto';
import { newBuilderId } from '../../builder/builder.js';
import { builderFromRing } from '../../builder/from-ring.js';
import { faultOf } from '../../cluster-file/cluster.js';
import type { StoredRing } from '../../controller/snapshot.js';
import { unreadRing, versionsNeeded } from '../../controller/snapshot.js';
import { lost, present, UNASKED } from '../../model/input.js';
import type { Usage } from '../../model/usage.js';
import type { Warning } from '../../notices/errors.js';
import { BuilderError, orRefusal, unlessRefused } from '../../notices/errors.js';
import type { FileChange } from '../commit.js';
import { exists, statOf, unlessMissing } from '../files.js';
import { hasHistory, historyFile, keptRing, keptVersions } from '../history.js';
import type { Paths } from '../paths.js';
import { readBuilder, readRing } from '../read.js';
import { encodeRing } from '../ring-file.js';
import { isRingBehind, readRingsBeside, warnOfRingBehind } from '../rings-beside.js';
import { faultOfSwiftRing, readSwiftRingBytes, warnOfSwiftRing } from '../swift-ring.js';
import type { Copies } from './published-copies.js';
import { compareCopies } from './published-copies.js';

/** What writing a ring needs to know of its files. */
export interface BuilderFiles extends Pick<FileChange, 'before' | 'ringIsBehind' | 'rewritesSwiftRing' | 'versions'> {
  /** The X.ring.gz beside the builder, if it holds the newest version. */
  swiftFile: Uint8Array | undefined;
  staleFiles: Warning[];
}

/** A builder, checked against the rings and the history beside it. Throws if it is damaged, stale or lost. */
export function readRingFiles(paths: Paths): BuilderFiles {
  const beside = readRingsBeside(paths);
  const before = unlessMissing(() => readBuilder(paths.builder)) ?? null;
  if (!before) checkNothingIsPublished(paths);
  const swiftBytes = before?.swiftFormat ? readSwiftRingBytes(paths) : undefined;
  const swiftFault = before?.swiftFormat ? faultOfSwiftRing(paths, before, swiftBytes) : undefined;
  const ringIsBehind = before !== null && isRingBehind(paths, before, beside);
  return {
    before,
    versions: beside.versions,
    ringIsBehind,
    rewritesSwiftRing: swiftFault !== undefined,
    swiftFile: swiftFault === undefined ? swiftBytes : undefined,
    staleFiles: [...(ringIsBehind ? warnOfRingBehind(paths) : []), ...warnOfSwiftRing(paths, swiftFault)],
  };
}

export interface RingReading {
  /** Its copies under `published`, if they were fetched. */
  copies: Copies | undefined;
  /** Why it may not be written, if that is known before it is read. */
  fault: BuilderError | undefined;
  usage: Usage | undefined;
  /** Whether the reports may name a ring by its MD5. */
  needsMd5s: boolean;
  now: number;
  startedAt: Date | undefined;
}

/** One ring's part of a snapshot. A fault in its files costs no other ring. */
export function readStoredRing(
  name: string,
  paths: Paths,
  reading: RingReading,
): { ring: StoredRing; files?: BuilderFiles } {
  const { copies, usage, now } = reading;
  const files = reading.fault ?? orRefusal(() => readRingFiles(paths));
  const unread = unreadRing(name, paths.builder, newBuilderId());
  if (files instanceof BuilderError) {
    const remains =
      unlessRefused(() => readBuilder(paths.builder)) ?? unlessRefused(() => builderFromRing(readRing(paths.ring)));
    return { ring: { ...unread, builder: lost(faultOf(files)), remains } };
  }
  const { before, swiftFile, staleFiles } = files;
  const compared = copies && orRefusal(() => compareCopies(copies, paths, before));
  const ofCopies = compared instanceof BuilderError ? [] : (compared?.swiftFiles ?? []);
  const loaded = (): Uint8Array[] => {
    if (before?.ring && before.swiftFormat === null) return [encodeRing(before.ring)];
    return [...(swiftFile ? [swiftFile] : []), ...ofCopies];
  };
  const ring = {
    ...unread,
    builder: present(before),
    published:
      compared instanceof BuilderError ? lost(faultOf(compared)) : compared ? present(compared.state) : UNASKED,
    ringMd5s: reading.needsMd5s ? loaded().map(md5Of) : [],
    history: (before ? versionsNeeded(before, usage, now) : []).flatMap(
      (version) => unlessRefused(() => keptRing(paths, version)) ?? [],
    ),
    staleFiles,
    isJustWritten: reading.startedAt !== undefined && wasWrittenSince(paths.ring, reading.startedAt),
  };
  return { ring, files };
}

/** Swift's servers name a ring by this. */
export function md5Of(bytes: Uint8Array): string {
  return createHash('md5').update(bytes).digest('hex');
}

/** A time in the future comes from a wrong clock, and must not hold rounds back. */
function wasWrittenSince(path: string, startedAt: Date): boolean {
  const writtenAt = statOf(path)?.mtimeMs ?? 0;
  return writtenAt > startedAt.getTime() + 1 && writtenAt < Date.now() + 1000;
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

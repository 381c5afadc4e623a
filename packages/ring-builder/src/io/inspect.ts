import type { Builder } from '../builder/builder.js';
import { type PublishedRing, requireRing } from '../builder/builder.js';
import { asWarning, BuilderError, decoding, type Warning, warningsFrom } from '../notices/errors.js';
import { isRingPath, pathsOf } from './paths.js';
import { type OpenedFile, readFile } from './read.js';
import { isRingBehind, readRingsBeside, warnOfRingBehind } from './rings-beside.js';
import { faultOfSwiftRing, inspectSwiftRing, readSwiftRingBytes, warnOfSwiftRing } from './swift-ring.js';

export interface InspectOptions {
  /** Also warns if the X.ring.gz beside a builder is not its newest ring. */
  checksSwift?: boolean;
  /** Warns of a stale builder. Otherwise it is refused. */
  allowStale?: boolean;
}

interface InspectedFile extends OpenedFile {
  warnings: Warning[];
}

/** Reads any kind of file, and checks a builder against the ring beside it. It writes nothing. */
export async function inspectFile(path: string, options: InspectOptions = {}): Promise<InspectedFile> {
  const paths = pathsOf(path);
  const published = isRingPath(path) ? undefined : readRingsBeside(paths);
  const swiftBytes = published && options.checksSwift ? readSwiftRingBytes(paths) : undefined;
  const opened = readFile(path);
  // A copy, as in the history or in a diff, has no files of its own to be checked against.
  const isCopy = !published?.ringBytes && !published?.versions.length && !swiftBytes;
  if (opened.kind !== 'builder' || !published || isCopy) return { ...opened, warnings: [] };
  try {
    const checksSwift = options.checksSwift && opened.builder.swiftFormat !== null;
    const ofSwift = warnOfSwiftRing(
      paths,
      checksSwift ? faultOfSwiftRing(paths, opened.builder, swiftBytes) : undefined,
    );
    const ofRing = isRingBehind(paths, opened.builder, published) ? warnOfRingBehind(paths) : [];
    return { ...opened, warnings: [...ofRing, ...ofSwift] };
  } catch (error) {
    if (!(error instanceof BuilderError && (options.allowStale || error.code === 'IO'))) throw error;
    return { ...opened, warnings: error.code === 'IO' ? warnOfRingBehind(paths) : [asWarning(error)] };
  }
}

/**
 * Like `inspectFile`, for commands that only display: if nodes may not have the builder's ring, that is just a warning.
 */
export function inspectForReport(path: string): Promise<InspectedFile> {
  return inspectFile(path, { allowStale: true }).catch((error: unknown) => {
    if (!(error instanceof BuilderError && error.code === 'IO')) throw error;
    // The files beside a builder are not needed here. If `path` itself is unreadable, reading it throws again.
    const unchecked = `${error.message} So it is unknown whether nodes have this builder's ring.`;
    return { ...readFile(path), warnings: warningsFrom({ RING_UNCHECKED: unchecked }) };
  });
}

/** As `inspectForReport`, for a file that must hold a ring. */
export async function inspectRing(path: string): Promise<InspectedFile & { ring: PublishedRing }> {
  const inspected = await inspectForReport(path);
  return { ...inspected, ring: decoding(path, () => requireRing(inspected.builder)) };
}

/**
 * Reads a file for an answer that depends on the ring that nodes have. It refuses a stale builder, and writes nothing.
 */
export async function inspectServed(path: string): Promise<{ builder: Builder; warnings: Warning[] }> {
  const { kind, builder, warnings } = await inspectFile(path);
  if (kind !== 'builder' || builder.swiftFormat === null) return { builder, warnings };
  const paths = pathsOf(path);
  return { builder, warnings: [...warnings, ...inspectSwiftRing(paths, builder, readSwiftRingBytes(paths))] };
}

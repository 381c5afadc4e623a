import type { Builder } from '../builder/builder.js';
import { type PublishedRing, requireRing } from '../builder/builder.js';
import { BuilderError, decoding, type Warning, warningsFrom } from '../notices/errors.js';
import { isRingPath, pathsOf } from './paths.js';
import { type OpenedFile, readFile } from './read.js';
import { isRingBehind, readPublished } from './rings-beside.js';
import { faultOfSwiftRing, inspectSwiftRing, readSwiftRingBytes, warnOfSwiftRing } from './swift-ring.js';
import { type StoreOptions, updateBuilder } from './update.js';

export interface InspectOptions extends StoreOptions {
  /** Writes the ring file again if a crash left it behind its builder. Otherwise that only warns. */
  mend?: boolean;
  /** Warns of a stale builder. Otherwise it is refused. */
  allowStale?: boolean;
}

interface InspectedFile extends OpenedFile {
  warnings: Warning[];
}

/** Reads any kind of file, and checks a builder against the ring beside it. */
export async function inspectFile(path: string, options: InspectOptions = {}): Promise<InspectedFile> {
  const paths = pathsOf(path);
  const published = isRingPath(path) ? undefined : readPublished(paths);
  const swiftBytes = published && options.mend ? readSwiftRingBytes(paths) : undefined;
  const opened = readFile(path);
  try {
    if (opened.kind !== 'builder' || !published) return { ...opened, warnings: [] };
    const checksSwift = options.mend && opened.builder.swiftFormat !== null;
    const swiftFault = checksSwift ? faultOfSwiftRing(paths, opened.builder, swiftBytes) : undefined;
    // Swift's file may hold what its servers should still see, so only a command that writes replaces it.
    if (!isRingBehind(paths, opened.builder, published))
      return { ...opened, warnings: warnOfSwiftRing(paths, swiftFault) };
    if (options.mend) {
      const { builder, warnings } = await updateBuilder(path, (unchanged) => unchanged, options);
      return { kind: opened.kind, builder, warnings };
    }
  } catch (error) {
    const isTolerated = error instanceof BuilderError && (options.allowStale || error.code === 'IO');
    if (!isTolerated) throw error;
    if (error.code !== 'IO') return { ...opened, warnings: warningsFrom({ [error.code]: error.message }) };
  }
  const message = `${paths.ring} is missing, damaged or behind its builder. The next \`rebalance\` or edit writes it again.`;
  return { ...opened, warnings: warningsFrom({ RING_BEHIND: message }) };
}

/** Any kind of file, to report on. A builder's ring may not be the one that nodes have, and then that is a warning. */
export function inspectForReport(path: string): Promise<InspectedFile> {
  return inspectFile(path, { allowStale: true }).catch((error: unknown) => {
    if (!(error instanceof BuilderError && error.code === 'IO')) throw error;
    // The files beside a builder are not needed here. If the fault is in this one, reading it throws again.
    const unchecked = `${error.message} So it is unknown whether nodes have this builder's ring.`;
    return { ...readFile(path), warnings: warningsFrom({ RING_UNCHECKED: unchecked }) };
  });
}

/** As `inspectForReport`, for a file that must hold a ring. */
export async function inspectRing(path: string): Promise<InspectedFile & { ring: PublishedRing }> {
  const inspected = await inspectForReport(path);
  return { ...inspected, ring: decoding(path, () => requireRing(inspected.builder)) };
}

/** For an answer that rests on what nodes have loaded. It refuses a stale builder, and changes no file. */
export async function inspectServed(path: string): Promise<{ builder: Builder; warnings: Warning[] }> {
  const { kind, builder, warnings } = await inspectFile(path);
  if (kind !== 'builder' || builder.swiftFormat === null) return { builder, warnings };
  const paths = pathsOf(path);
  return { builder, warnings: [...warnings, ...inspectSwiftRing(paths, builder, readSwiftRingBytes(paths))] };
}

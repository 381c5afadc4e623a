import { readHeader } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, decoding, warningsFrom } from '../notices/errors.js';
import { unlessMissing } from './files.js';
import { historyFile, keptVersions } from './history.js';
import type { Paths } from './paths.js';
import { readFileBytes, unlessDamaged } from './read.js';
import { decodePublishedRing, encodeRing } from './ring-file.js';

/**
 * The ring file and the history beside a builder. Without the lock, read these before the builder, which is always
 * written first.
 */
export interface RingsBeside {
  readonly ringBytes: Uint8Array | undefined;
  readonly versions: readonly number[];
}

export function readRingsBeside(paths: Paths): RingsBeside {
  return { versions: keptVersions(paths), ringBytes: unlessMissing(() => readFileBytes(paths.ring)) };
}

/** Returns whether the ring file must be written again. Throws if the builder is stale. */
export function isRingBehind(paths: Paths, builder: Builder, { ringBytes, versions }: RingsBeside): boolean {
  const version = builder.ring?.version ?? 0;
  const newest = versions.at(-1) ?? -1;
  const newestPath = historyFile(paths, newest, 'ring');
  const checkHistory = (): boolean => holdsOwnRing(paths, builder, newestPath, readFileBytes(newestPath));
  // The way out is to recover from the newest ring there is, so that one is named.
  const ringsVersion = newest > version && ringBytes?.length ? versionIn(ringBytes) : undefined;
  if (ringsVersion !== undefined && ringsVersion < newest) checkHistory();
  const isCurrent = ringBytes !== undefined && holdsOwnRing(paths, builder, paths.ring, ringBytes);
  if (newest >= version + Number(isCurrent)) checkHistory();
  if (newest > version) {
    throw stale(
      `The builder is stale: ${newestPath} is damaged, but shows that version ${newest} was published. Get that ring from a node, and \`recover\` from it.`,
    );
  }
  return builder.ring !== null && !isCurrent;
}

function versionIn(bytes: Uint8Array): number | undefined {
  return readHeader(bytes)?.kind === 'ring'
    ? unlessDamaged(() => decoding(undefined, () => decodePublishedRing(bytes)))?.version
    : undefined;
}

/**
 * Whether the bytes are the builder's newest ring. False for an older or damaged ring, which is safe to replace. Throws
 * for any other.
 */
function holdsOwnRing(paths: Paths, builder: Builder, path: string, bytes: Uint8Array): boolean {
  if (builder.ring && Buffer.compare(bytes, encodeRing(builder.ring)) === 0) return true;
  if (bytes.length > 0 && readHeader(bytes)?.kind !== 'ring') {
    throw new BuilderError(
      'WRONG_KIND_OF_FILE',
      `${path} is where this builder writes its ring, but is not a ring. Move it away.`,
    );
  }
  const found = bytes.length > 0 ? unlessDamaged(() => decoding(path, () => decodePublishedRing(bytes))) : undefined;
  const version = builder.ring?.version ?? 0;
  if (!found || (found.id === builder.id && found.version < version)) return false;
  if (found.id !== builder.id) {
    throw stale(
      `${path} comes from another builder than ${paths.builder}. Bring back the right builder, or move ${paths.ring} and ${paths.history} away.`,
    );
  }
  const cause =
    found.version > version
      ? `is at version ${version}, but ${path} is at version ${found.version}`
      : `and ${path} hold two different versions ${version}`;
  const wayOut = `Bring back the builder that wrote the ring, or rebuild it with \`ring-builder recover ${path}\``;
  throw stale(`The builder is stale: ${paths.builder} ${cause}. ${wayOut}.`);
}

export function stale(message: string): BuilderError {
  return new BuilderError('STALE_BUILDER', message);
}

export function warnOfRingBehind({ ring }: Paths): Warning[] {
  return warningsFrom({
    RING_BEHIND: `${ring} is missing, damaged or behind its builder. The next \`rebalance\`, \`sync\` or edit writes it again.`,
  });
}

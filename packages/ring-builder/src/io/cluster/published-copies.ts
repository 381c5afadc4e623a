import { basename, join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { MAX_FILE_BYTES } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../../builder/builder.js';
import { isRemote } from '../../cluster-file/places.js';
import type { PublishedState } from '../../controller/snapshot.js';
import { BuilderError, decoding, orRefusal, warningsFrom } from '../../notices/errors.js';
import type { SwiftContents } from '../../swift/contents.js';
import { readSwiftFile, swiftKindOf } from '../../swift/read-file.js';
import { listed } from '../../text/words.js';
import { exists, unlessMissing } from '../files.js';
import { historyFile, keptRing } from '../history.js';
import type { Paths } from '../paths.js';
import { readFileBytes } from '../read.js';
import { decodePublishedRing, encodeRing } from '../ring-file.js';
import { differencesFrom, isKnownUnversioned } from '../swift-ring.js';

// The rings that nodes load, under `published`. A builder that has not made them would fork the ring: it would give a
// version that nodes know a second table, or plan its moves from a table that they do not have.

interface Copy {
  /** Without credentials. */
  name: string;
  isSwift: boolean;
  isRemote: boolean;
  /** Unset if the file is missing or cannot be read. */
  bytes?: Uint8Array;
  contents?: PublishedRing | SwiftContents;
  /** Why it cannot be read, or is no ring. */
  doubt?: string;
  /** No node can load such a file, so replacing it takes nothing back. One of another kind may be somebody's. */
  isDamaged?: boolean;
}

type ReadCopy = Copy & Required<Pick<Copy, 'bytes' | 'contents'>>;

export type Copies = readonly Copy[];

/** Fetched before the builder is read, so that a run in between can only make the builder newer. */
export function fetchCopies(place: string, ring: string): Promise<Copies> {
  return Promise.all([`${ring}.ring`, `${ring}.ring.gz`].map((file) => fetchCopy(place, file).then(withContents)));
}

async function fetchCopy(place: string, file: string): Promise<Copy> {
  const kind = { isSwift: file.endsWith('.gz'), isRemote: isRemote(place) };
  if (kind.isRemote) return { ...kind, ...(await download(place.replace(/\/*(?=\?|$)/, `/${file}`), kind.isSwift)) };
  const name = join(place, file);
  const bytes = orRefusal(() => {
    if (!exists(place)) throw new BuilderError('IO', `There is no folder ${place}.`);
    return unlessMissing(() => readFileBytes(name));
  });
  return { ...kind, name, ...(bytes instanceof BuilderError ? { doubt: bytes.message } : { bytes }) };
}

function withContents(copy: Copy): Copy {
  const { name, bytes, isSwift } = copy;
  const contents =
    bytes && orRefusal(() => decoding(name, () => (isSwift ? readSwiftFile : decodePublishedRing)(bytes)));
  if (!(contents instanceof BuilderError)) return { ...copy, contents };
  const isDamaged = contents.code === 'BAD_FILE' || bytes?.length === 0;
  const way = `If this builder is the newest, ${isDamaged ? '' : 'move that file away, and '}\`publish\` its ring again.`;
  return { ...copy, isDamaged, doubt: `${contents.message} ${way}` };
}

async function download(url: string, isSwift: boolean): Promise<Pick<Copy, 'name' | 'bytes' | 'doubt'>> {
  const { keepingAlive, openSource } = await import('ring-reader/internal-loading');
  let source: ReturnType<typeof openSource> | undefined;
  try {
    source = openSource(url, { keepGzip: isSwift });
    const bytes = await keepingAlive(source.read());
    return { name: source.name, bytes: isSwift ? withOneGzip(bytes) : bytes };
  } catch (error) {
    const name = source?.name ?? 'the URL under "published"';
    return source?.stamp === '404' ? { name } : { name, doubt: `Cannot read ${name}. ${(error as Error).message}` };
  }
}

/** Some servers call a ring.gz gzip-encoded as it is, and others compress it once more. Only its contents tell which. */
function withOneGzip(bytes: Uint8Array): Uint8Array {
  try {
    const head = gunzipSync(bytes.subarray(0, 4096), { finishFlush: constants.Z_SYNC_FLUSH });
    return swiftKindOf(head) === 'swift-ring' ? gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES }) : bytes;
  } catch {
    // Reading it as a ring says what is wrong with it.
    return bytes;
  }
}

interface Comparison {
  state: PublishedState;
  /** The files that hold the builder's newest version for Swift. Their bytes may differ. */
  swiftFiles: Uint8Array[];
}

/** Throws if the builder has not made a copy, or if none can be read. */
export function compareCopies(all: Copies, paths: Paths, builder: Builder | null): Comparison {
  const copies = all.filter(({ isSwift }) => !isSwift || !builder || builder.swiftFormat !== null);
  const version = builder?.ring?.version ?? 0;
  const found = copies.filter((copy): copy is ReadCopy => copy.contents !== undefined);
  const fork = found.map((copy) => findFork(copy, paths, builder)).find(Boolean);
  if (fork) throw new BuilderError('STALE_BUILDER', fork);

  // A server that holds only one of the two files may well refuse to say that the other is missing.
  const doubt = copies.find((copy) => copy.doubt && (found.length === 0 || copy.bytes))?.doubt;
  if (doubt && found.length === 0 && version > 0)
    throw new BuilderError('IO', `${doubt} So it is not known which ring the nodes have.`);
  // Swift's servers load only the ring.gz, so the other file does not stand in for it.
  const lacking = copies.find((copy) => copy.isSwift && builder && !copy.contents);
  const oldest = lacking
    ? undefined
    : found.toSorted((left, right) => left.contents.version - right.contents.version)[0];
  const publishedVersion = oldest?.contents.version ?? 0;
  const lag = oldest
    ? `${oldest.name} is at version ${publishedVersion}, so version ${version} has not been rolled out yet.`
    : `There is no ${(lacking ?? copies[0]).name}, so version ${version} has not been rolled out there.`;
  const isUnchecked = oldest && !exists(historyFile(paths, publishedVersion, 'ring'));
  const warnings = warningsFrom({
    PUBLISHED_UNREAD: doubt,
    NOT_ROLLED_OUT:
      publishedVersion < version &&
      `${lag}${isUnchecked ? ' That version is not in the history, so it is not certain that this builder made it.' : ''} Until \`publish\` has put it there, this ring makes only repairs.`,
  });
  return {
    state: { version: publishedVersion, isMissing: found.length === 0, warnings },
    swiftFiles: found.flatMap(({ isSwift, bytes, contents }) =>
      isSwift && contents.version === version ? [bytes] : [],
    ),
  };
}

/** Says what is wrong, unless the builder has made this ring. */
function findFork(copy: ReadCopy, paths: Paths, builder: Builder | null): string | undefined {
  const { name, bytes, contents: found } = copy;
  const { version } = found;
  const ownVersion = builder?.ring?.version ?? 0;
  if (builder && 'provenance' in found && found.id !== builder.id) {
    const cause = `The builder has diverged: ${name} comes from another builder than ${paths.builder}.`;
    return `${cause} If that file was put there by mistake, move it away, and \`publish\`. If nodes use it: ${wayOut(copy, paths, filesOf(paths))}`;
  }
  if (!builder || version > ownVersion) {
    const own = builder ? `${paths.builder} is at version ${ownVersion}` : `${paths.builder} is missing`;
    return `The builder is behind: ${own}, but ${name} is at version ${version}. ${wayOut(copy, paths, [])}`;
  }
  const own = version === ownVersion ? builder.ring : keptRing(paths, version);
  const isOwn =
    'provenance' in found
      ? !own || Buffer.compare(bytes, encodeRing(own)) === 0
      : own
        ? differencesFrom(own, found).length === 0
        : version > 0 || isKnownUnversioned(paths, builder, found, bytes);
  if (isOwn) return undefined;
  return `The builder has diverged: ${name} is a version ${version} that ${paths.builder} has not made. ${wayOut(copy, paths, filesOf(paths))}`;
}

function filesOf({ builder, ring, swiftRing, history }: Paths): string[] {
  return [builder, ring, swiftRing, history].filter(exists);
}

function wayOut({ name, isSwift, isRemote }: Copy, paths: Paths, inTheWay: string[]): string {
  const ring = `${basename(paths.stem)}.ring`;
  const steps = [
    inTheWay.length > 0 && `move ${listed(inTheWay)} away`,
    isSwift ? `get the ${ring} that was written with it as live.ring` : isRemote && 'download it as live.ring',
    `run \`ring-builder recover ${isSwift || isRemote ? 'live.ring' : name} ${paths.builder}\``,
  ];
  return `Bring back the builder that wrote it, or ${listed(steps.flatMap((step) => step || []))}.`;
}

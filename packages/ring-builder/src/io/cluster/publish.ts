import { basename, dirname, join, resolve } from 'node:path';
import type { Builder } from '../../builder/builder.js';
import { requireRing } from '../../builder/builder.js';
import { isRemote } from '../../cluster-file/places.js';
import type { Warning } from '../../notices/errors.js';
import { BuilderError, badInput, orRefusal, unlessRefused, warningsFrom } from '../../notices/errors.js';
import { exportSwift } from '../../swift/export.js';
import { listed } from '../../text/words.js';
import type { Delivery } from '../deliver.js';
import { deliver } from '../deliver.js';
import { asIoError, exists, statOf } from '../files.js';
import { acquireLock } from '../lock.js';
import type { Paths } from '../paths.js';
import { pathsIn } from '../paths.js';
import { readBuilder } from '../read.js';
import { encodeRing } from '../ring-file.js';
import { PUBLIC_MODE } from '../staged-file.js';
import { faultOfSwiftRing } from '../swift-ring.js';
import type { StoreOptions } from '../update.js';
import { readClusterOutline, ringsOutside } from './folder.js';
import { withLocks } from './locks.js';
import type { Copies } from './published-copies.js';
import { compareCopies, fetchCopies } from './published-copies.js';
import { readRingFiles } from './read-ring.js';

export interface PublishOptions extends StoreOptions {
  /** Where the builders are. The default is beside the cluster file. */
  dir?: string;
  /** The folder that nodes load from. The default is the file's `published`, unless that is a URL. */
  folder?: string;
}

export interface RingPublication {
  name: string;
  /** The builder's, or 0 if it has no ring. */
  version: number;
  /** The files in the folder that this run has made or replaced. */
  written: string[];
  /** Why the folder may not have that version now. */
  refusal: Warning | null;
}

export interface PublishReport {
  folder: string;
  rings: RingPublication[];
  warnings: Warning[];
}

/**
 * Puts each ring that is newer into the folder that nodes load from. A ring that is refused does not stop the others,
 * as one of them may be a repair.
 */
export async function publishCluster(path: string, options: PublishOptions = {}): Promise<PublishReport> {
  const outline = readClusterOutline(path);
  const folder = chooseFolder(path, options.folder ?? outline.published);
  const dir = options.dir ?? dirname(path);
  const builderOf = (name: string): string => pathsIn(dir, name).builder;
  // `sync` still repairs a ring whose lines are lost from the file, so one that nodes have is kept up to date.
  const strays = ringsOutside(outline, dir).strays.filter((name) =>
    [`${name}.ring`, `${name}.ring.gz`].some((file) => exists(join(folder, file))),
  );
  const inFile = outline.rings.map(({ name }) => name);
  const names = [...inFile, ...strays].filter((name) => exists(builderOf(name)));
  if (names.length === 0) {
    const message = `${dir} has no builder for any ring of ${path}. Say where they are with --dir, or run \`sync\` first.`;
    throw new BuilderError('WRONG_STATE', message);
  }
  const warnings = inFile
    .filter((name) => !names.includes(name))
    .map(
      (name): Warning => ({
        code: 'NO_BUILDER',
        message: `${builderOf(name)} does not exist, so it is not published.`,
      }),
    );
  const { published } = outline;
  if (published !== undefined && !isRemote(published) && resolve(published) !== resolve(folder))
    warnings.push({ code: 'OTHER_FOLDER', message: `The file says that nodes load from ${published}, not ${folder}.` });

  return withLocks(names, dir, options, async ({ faults }) => {
    const rings: RingPublication[] = [];
    for (const name of names)
      rings.push(await publishRing(pathsIn(dir, name), folder, faults.get(name), options, warnings));
    return { folder, rings, warnings };
  });
}

function chooseFolder(path: string, place: string | undefined): string {
  if (place === undefined) throw badInput(`${path} has no "published". Name there the folder that nodes load from.`);
  if (isRemote(place)) {
    throw badInput(
      `Rings cannot be written to a URL. Give the folder that is served there: ring-builder publish ${path} FOLDER`,
    );
  }
  // A folder that is not mounted must not be made anew, where no node would look.
  if (!exists(place)) throw new BuilderError('IO', `There is no folder ${place}.`);
  return place;
}

async function publishRing(
  paths: Paths,
  folder: string,
  faultOfLock: BuilderError | undefined,
  options: StoreOptions,
  warnings: Warning[],
): Promise<RingPublication> {
  const name = basename(paths.stem);
  const files = faultOfLock ?? orRefusal(() => readRingFiles(paths));
  const builder = files instanceof BuilderError ? unlessRefused(() => readBuilder(paths.builder)) : files.before;
  const ring: RingPublication = { name, version: builder?.ring?.version ?? 0, written: [], refusal: null };
  const findDue = async (): Promise<DueFile[]> => {
    if (files instanceof BuilderError) throw files;
    return builder?.ring ? dueFiles(await fetchCopies(folder, name), paths, builder, files.swiftFile) : [];
  };
  try {
    if ((await findDue()).length === 0) return ring;
    // Another checkout may be publishing too, so the folder is looked at again under a lock of its own.
    const lock = await acquireLock(join(folder, `${name}.ring`), options).catch((error) => {
      throw asIoError(error, `write in ${folder}`);
    });
    try {
      const due = await findDue();
      deliver(due, (file) => ring.written.push(file));
      warnings.push(...warnOfPrivate(ring.written));
      for (const { path } of due.filter(({ isDamaged }) => isDamaged))
        warnings.push({ code: 'PUBLISHED_DAMAGED', message: `${path} was damaged, and has been replaced.` });
    } finally {
      lock.release();
    }
  } catch (error) {
    if (!(error instanceof BuilderError)) throw error;
    ring.refusal = { code: error.code, message: error.message };
  }
  return ring;
}

/** A file keeps the mode of the one that it replaces, which may be meant. */
function warnOfPrivate(paths: readonly string[]): Warning[] {
  const hidden = paths.filter((path) => ((statOf(path)?.mode ?? PUBLIC_MODE) & READABLE_BY_ALL) === 0);
  return warningsFrom({
    PUBLISHED_PRIVATE:
      hidden.length > 0 &&
      `Not everyone can read ${listed(hidden)}, as a ring keeps the mode of the file that it replaces. If the nodes cannot, run \`chmod a+r\` on that.`,
  });
}

const READABLE_BY_ALL = 0o004;

interface DueFile extends Delivery {
  isDamaged: boolean;
}

/**
 * The copies that are missing, older or damaged. Throws if one is a ring that this builder has not made. `swiftFile` is
 * the one beside the builder, if that is right. It goes out as it is, as `swift-recon` knows a ring only by its MD5.
 */
function dueFiles(copies: Copies, paths: Paths, builder: Builder, swiftFile: Uint8Array | undefined): DueFile[] {
  const ring = requireRing(builder);
  return copies.flatMap((copy) => {
    if (copy.isSwift && builder.swiftFormat === null) return [];
    if (!copy.isDamaged && compareCopies([copy], paths, builder).state.version === ring.version) return [];
    // A Swift ring has no id, so one whose version has left the history may be another cluster's.
    if (copy.isSwift && copy.bytes) faultOfSwiftRing({ ...paths, swiftRing: copy.name }, builder, copy.bytes);
    const options = { format: builder.swiftFormat ?? undefined, fileName: basename(paths.swiftRing) };
    const bytes = copy.isSwift ? (swiftFile ?? exportSwift(ring, options)) : encodeRing(ring);
    return { path: copy.name, bytes, mode: PUBLIC_MODE, isDamaged: Boolean(copy.isDamaged) };
  });
}

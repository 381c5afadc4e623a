import fs from 'node:fs';
import { basename, join } from 'node:path';
import { NO_LINEAGE } from '../analysis/difference/ring-pair.js';
import type { Builder } from '../builder/builder.js';
import { BuilderError, badInput, warningsFrom } from '../notices/errors.js';
import { type Committed, commit } from './commit.js';
import { attempt, exists, firstFreeName } from './files.js';
import { hasHistory } from './history.js';
import { checkBuilderName, type Paths } from './paths.js';
import { type StoreOptions, withLock } from './update.js';

/** Writes a builder, and its ring if it has one, where there is none yet. It never overwrites. */
export function saveNewBuilder(path: string, builder: Builder, options: StoreOptions = {}): Promise<Committed> {
  return saveOverruling(undefined, path, builder, options);
}

/** Like `saveNewBuilder`, but also keeps a copy of a differing X.ring.gz, which lets a later command replace it. */
export async function saveOverruling(
  overruledRing: Uint8Array | undefined,
  path: string,
  builder: Builder,
  options: StoreOptions,
): Promise<Committed> {
  checkBuilderName(path);
  if (builder.id === NO_LINEAGE) {
    throw badInput("That builder is only a view of one of Swift's files. Make a real one with `importSwift`.");
  }
  return withLock(path, options, async (paths, lock) => {
    if (exists(path)) {
      throw taken(`${path} already exists, and is never overwritten. Choose another name, or move it away.`);
    }
    const startsSwiftRing = builder.swiftFormat !== null && !builder.ring;
    const isImported = builder.ring !== null && builder.log.at(-1)?.action === 'import';
    if (builder.swiftFormat !== null && !isImported && exists(paths.swiftRing)) {
      throw taken(
        `${paths.swiftRing} already exists, and a new builder would replace it. Take it over with \`ring-builder import-swift ${paths.swiftRing} ${path}\`, or move it away.`,
      );
    }
    // Swift's scripts start afresh by deleting the two files that they know of.
    if (!startsSwiftRing && exists(paths.ring)) {
      throw taken(
        `${paths.ring} already exists, and a new builder would replace it. Rebuild its builder with \`ring-builder recover ${paths.ring}\`, or move it away.`,
      );
    }
    const aside = setAside(paths, [paths.ring, ...(hasHistory(paths) ? [paths.history] : [])]);
    const { written, warnings } = await commit(paths, lock, {
      before: null,
      after: builder,
      ringIsBehind: false,
      versions: [],
      overruledRing,
    }).catch((error) => {
      aside?.putBack();
      throw error;
    });
    return {
      written,
      warnings: [
        ...warningsFrom({
          FILES_SET_ASIDE: aside && `What an earlier builder left behind is now in ${aside.folder}.`,
        }),
        ...warnings,
      ],
    };
  });
}

/** A new folder X.replaced-N, for files that are in the way. Nothing is ever deleted. */
export function makeAsideFolder({ stem }: Paths): string {
  const folder = firstFreeName((number) => `${stem}.replaced-${number}`);
  fs.mkdirSync(folder);
  return folder;
}

function setAside(paths: Paths, candidates: string[]): { folder: string; putBack(): void } | undefined {
  const present = candidates.filter(exists);
  if (present.length === 0) return undefined;
  const folder = makeAsideFolder(paths);
  const putBack = (): void => {
    for (const path of present) attempt(() => fs.renameSync(join(folder, basename(path)), path));
    attempt(() => fs.rmdirSync(folder));
  };
  try {
    for (const path of present) fs.renameSync(path, join(folder, basename(path)));
  } catch (error) {
    putBack();
    throw error;
  }
  return { folder, putBack };
}

function taken(message: string): BuilderError {
  return new BuilderError('FILE_EXISTS', message);
}

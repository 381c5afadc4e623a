import fs from 'node:fs';
import { basename, join } from 'node:path';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { builderFromRing } from '../builder/from-ring.js';
import { lockPartitions, secondsOf } from '../builder/locks.js';
import { withVersion } from '../builder/publish.js';
import { BuilderError, badInput, warningsFrom } from '../errors.js';
import { sameRow } from '../placement/rows.js';
import { printable } from '../safe-text.js';
import { type Committed, commit } from './commit.js';
import { makeAsideFolder } from './create.js';
import { exists, unlessMissing } from './files.js';
import { historyFile } from './history.js';
import { isRingPath, type Paths } from './paths.js';
import { isRingBehind, type Published, readPublished, unlessDamaged } from './published.js';
import { readBuilder, readFile, readRing } from './read.js';
import { type StoreOptions, withLock } from './update.js';

/**
 * Rebuilds a lost, damaged or stale builder from a ring file. The table stays as it is. Edits that awaited a
 * rebalance are lost, and a builder that is in the way is kept in a folder beside it.
 */
export async function recoverBuilder(
  ringPath: string,
  builderPath: string,
  options: StoreOptions = {},
): Promise<Committed & { builder: Builder }> {
  if (isRingPath(builderPath))
    throw badInput(printable(`${builderPath} is named like a ring. Give the builder a name that ends in .builder.`));
  return withLock(builderPath, options, async (paths, lock) => {
    const published = readPublished(paths);
    const { kind, builder: view } = readFile(ringPath);
    if (kind !== 'ring' || !view.ring) {
      throw new BuilderError(
        'WRONG_KIND_OF_FILE',
        printable(
          `${ringPath} is not one of ring-builder's rings.${kind === 'builder' ? '' : ' Use `import-swift` for it.'}`,
        ),
      );
    }
    refuseIfHealthy(paths, published);
    const now = secondsOf(options.now);
    const writtenAt = Math.min(now, fs.statSync(ringPath).mtimeMs / 1000);
    const builder = rebuild(paths, view.ring, writtenAt, now);
    const ringIsBehind = checkIsNewest(paths, builder, published, ringPath);

    const copy = exists(builderPath) && join(makeAsideFolder(paths), basename(builderPath));
    if (copy) fs.copyFileSync(builderPath, copy);
    // Given as `before` too, the ring counts as published, and is written only where it is behind.
    const { written, warnings } = await commit(paths, lock, {
      before: { ...builder },
      after: builder,
      ringIsBehind,
      versions: published.versions,
    });
    return {
      builder,
      written,
      warnings: [
        ...warningsFrom({ FILES_SET_ASIDE: copy && printable(`The old builder is kept as ${copy}.`) }),
        ...warnings,
      ],
    };
  });
}

function refuseIfHealthy(paths: Paths, published: Published): void {
  const builder = unlessMissing(() => unlessDamaged(() => readBuilder(paths.builder)));
  if (!builder || isStale(() => isRingBehind(paths, builder, published))) return;
  throw new BuilderError(
    'FILE_EXISTS',
    printable(
      `${paths.builder} is whole, and not older than the ring beside it. To replace it all the same, move it away first.`,
    ),
  );
}

function checkIsNewest(paths: Paths, builder: Builder, published: Published, ringPath: string): boolean {
  if (!isStale(() => isRingBehind(paths, builder, published))) return isRingBehind(paths, builder, published);
  const wayOut = `Recover from the newest of those, or move them away`;
  throw new BuilderError(
    'STALE_BUILDER',
    printable(`${paths.ring} or ${paths.history} holds a newer or different ring than ${ringPath}. ${wayOut}.`),
  );
}

function isStale(check: () => void): boolean {
  try {
    check();
    return false;
  } catch (error) {
    if (error instanceof BuilderError && error.code === 'STALE_BUILDER') return true;
    throw error;
  }
}

/** A ring holds no times, so whatever its version may have moved is locked from when its file was written. */
function rebuild(paths: Paths, ring: PublishedRing, writtenAt: number, now: number): Builder {
  const previous = unlessMissing(() => unlessDamaged(() => readRing(historyFile(paths, ring.version - 1, 'ring'))));
  const comparable = previous?.id === ring.id && previous.table.partPower === ring.table.partPower;
  const moved = new Uint8Array(ring.table.partitionCount).map((_, partition) =>
    Number(comparable ? !sameRow(previous.table, ring.table, partition) : ring.version > 1),
  );
  const builder = lockPartitions(builderFromRing(ring), moved, writtenAt);
  return withVersion(builder, ring, { action: 'recover', moves: 0, summary: 'builder rebuilt from the ring' }, now);
}

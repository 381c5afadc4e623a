import fs from 'node:fs';
import { basename, join } from 'node:path';
import { indexById } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { withSerialOf } from '../builder/device-notes.js';
import { devicesAsKnown } from '../builder/from-ring.js';
import { lockPartitions } from '../builder/locks.js';
import { marking } from '../collections.js';
import { addressKey } from '../model/device.js';
import { BuilderError, unlessRefused, warningsFrom } from '../notices/errors.js';
import { withVersion } from '../operations/new-version.js';
import { expectReports } from '../operations/take-reports.js';
import { sameRow, splitPartitions } from '../placement/tables.js';
import { type Committed, commit } from './commit.js';
import { makeAsideFolder } from './create.js';
import { attempt, exists, unlessMissing } from './files.js';
import { historyFile, keptRing } from './history.js';
import { checkBuilderName, type Paths } from './paths.js';
import { readBuilder, readFile, unlessDamaged } from './read.js';
import { isRingBehind, type RingsBeside, readRingsBeside } from './rings-beside.js';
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
  checkBuilderName(builderPath);
  return withLock(builderPath, options, async (paths, lock) => {
    const published = readRingsBeside(paths);
    const { kind, builder: view } = readFile(ringPath);
    if (kind !== 'ring' || !view.ring) {
      throw new BuilderError(
        'WRONG_KIND_OF_FILE',
        `${ringPath} is not one of ring-builder's rings.${kind === 'builder' ? '' : ' Use `import-swift` for it.'}`,
      );
    }
    const replaced = unlessMissing(() => unlessDamaged(() => readBuilder(paths.builder)));
    refuseIfHealthy(paths, published, replaced, view.ring);
    const now = secondsOf(options.now);
    const entry = { action: 'recover', moves: 0, summary: 'builder rebuilt from the ring' } as const;
    const rebuilt = withVersion(
      withRecentLocks(withLastRound(withMemoryOf(replaced, view), ringPath, now), paths, view.ring, ringPath, now),
      view.ring,
      entry,
      now,
    );
    // What the old builder had heard was about an older ring, so all that this one lists is awaited anew.
    const builder = replaced?.arrival && replaced.id === rebuilt.id ? expectReports(rebuilt, now) : rebuilt;
    const ringIsBehind = checkIsNewest(paths, builder, published, ringPath);

    const aside = exists(builderPath) ? makeAsideFolder(paths) : undefined;
    try {
      if (aside) fs.copyFileSync(builderPath, join(aside, basename(builderPath)));
      // Given as `before` too, the ring counts as published, and is written only where it is behind.
      const change = {
        before: { ...builder },
        after: builder,
        ringIsBehind,
        rewritesSwiftRing: true,
        versions: published.versions,
      };
      const { written, warnings } = await commit(paths, lock, change);
      const kept = warningsFrom({ FILES_SET_ASIDE: aside && `The old builder is kept in ${aside}.` });
      return { builder, written, warnings: [...kept, ...warnings] };
    } catch (error) {
      if (aside) attempt(() => discardIfSpare(aside, builderPath));
      throw error;
    }
  });
}

/** What no ring holds. Without its serials, a builder would take a disk that was swapped since for the old one. */
function withMemoryOf(replaced: Builder | undefined, builder: Builder): Builder {
  if (replaced?.id !== builder.id) return builder;
  const { strict, acceptedDoubts, fileKeys, seenPublishedAt, formerDevices, inventoryColumns } = replaced;
  // The ring may have given the id of an unpublished device to another disk.
  const published = indexById(replaced.ring?.devices ?? []);
  const known = replaced.devices.filter(({ id }) => published[id]);
  const records = new Map([...replaced.deadDisks, ...known].map((disk) => [addressKey(disk), disk]));
  const deadDisks = builder.deadDisks.map((disk) => withSerialOf(records.get(addressKey(disk)), disk));
  return {
    ...builder,
    devices: devicesAsKnown(requireRing(builder), known),
    deadDisks,
    strict,
    acceptedDoubts,
    fileKeys,
    ...(seenPublishedAt !== undefined && { seenPublishedAt }),
    ...(formerDevices && { formerDevices }),
    ...(inventoryColumns && { inventoryColumns }),
  };
}

/** The copy is needed only if the old builder was replaced. */
function discardIfSpare(aside: string, builderPath: string): void {
  const copy = unlessMissing(() => fs.readFileSync(join(aside, basename(builderPath))));
  if (!copy || copy.equals(fs.readFileSync(builderPath))) fs.rmSync(aside, { recursive: true });
}

function refuseIfHealthy(
  paths: Paths,
  published: RingsBeside,
  builder: Builder | undefined,
  ring: PublishedRing,
): void {
  // A revert in git takes the builder and the ring beside it back together.
  const isOvertaken = builder?.id === ring.id && ring.version > (builder.ring?.version ?? 0);
  if (!builder || isOvertaken || isBehindUnlessStale(paths, builder, published) === undefined) return;
  throw new BuilderError(
    'FILE_EXISTS',
    `${paths.builder} is whole, and not older than the ring beside it. To replace it all the same, move it away first.`,
  );
}

function checkIsNewest(paths: Paths, builder: Builder, published: RingsBeside, ringPath: string): boolean {
  const isBehind = isBehindUnlessStale(paths, builder, published);
  if (isBehind !== undefined) return isBehind;
  const newest = published.versions.at(-1) ?? 0;
  const rival =
    newest > (builder.ring?.version ?? 0) || !published.ringBytes ? historyFile(paths, newest, 'ring') : paths.ring;
  throw new BuilderError(
    'STALE_BUILDER',
    `${rival} is a newer or different ring than ${ringPath}. Run \`ring-builder recover ${rival}\`, or move it away.`,
  );
}

/** Whether the ring file is behind the builder, or undefined if the builder is stale. */
function isBehindUnlessStale(paths: Paths, builder: Builder, published: RingsBeside): boolean | undefined {
  return unlessRefused(() => isRingBehind(paths, builder, published), 'STALE_BUILDER');
}

function timeOfFile(path: string, now: number): number {
  return Math.min(now, fs.statSync(path).mtimeMs / 1000);
}

/** So that a stored budget's wait goes on. */
function withLastRound(builder: Builder, path: string, now: number): Builder {
  if (!builder.ring?.inFlight) return builder;
  return { ...builder, lastRound: { time: Math.ceil(timeOfFile(path, now)), maxMoves: null, maxMovesPerDevice: null } };
}

/**
 * A ring holds no times, so what it has in flight is locked from when its file was written. Where it does not list all
 * of that, as the first release's rings do not, each recent version is compared with the one before it.
 */
function withRecentLocks(builder: Builder, paths: Paths, ring: PublishedRing, path: string, now: number): Builder {
  const writtenAt = timeOfFile(path, now);
  const hasArrived = ring.nextPartPower === null && writtenAt + builder.minPartHours * 3600 < now;
  if (ring.version <= 1 || hasArrived) return builder;
  const moved = new Uint8Array(2 ** builder.partPower);
  if (ring.provenance.listsAllMoves && ring.table.partPower === builder.partPower)
    return lockPartitions(builder, marking(moved, ring.inFlight?.partition), writtenAt);
  const previousPath = historyFile(paths, ring.version - 1, 'ring');
  const previous = keptRing(paths, ring.version - 1);
  if (previous?.id !== ring.id || previous.version !== ring.version - 1) {
    return lockPartitions(builder, moved.fill(1), writtenAt);
  }
  const [before, after] = [previous, ring].map(({ table }) => splitPartitions(table, builder.partPower));
  const earlier = withRecentLocks(builder, paths, previous, previousPath, now);
  return lockPartitions(
    earlier,
    moved.map((_, partition) => Number(!sameRow(before, after, partition))),
    writtenAt,
  );
}

import { dirname } from 'node:path';
import { checkInventoryIsKnown } from '../../cluster-file/cluster.js';
import { decideCluster, decisionOf } from '../../controller/decide.js';
import type { DecideOptions } from '../../controller/options.js';
import { isPreview } from '../../controller/options.js';
import { planCluster } from '../../controller/plan.js';
import type { SyncReport } from '../../controller/report.js';
import { refusalOfRun } from '../../controller/report.js';
import { InventoryError } from '../../input/inventory/inventory-error.js';
import type { Progress } from '../../placement/in-batches.js';
import { exists } from '../files.js';
import type { OutputPlace } from '../output-file.js';
import type { StoreOptions } from '../update.js';
import { commitCluster } from './commit-cluster.js';
import type { RingLocks } from './locks.js';
import { withLocks } from './locks.js';
import type { Outline, ReadOptions } from './read-cluster.js';
import { readContents, readOutline } from './read-cluster.js';

export interface SyncOptions extends StoreOptions, ReadOptions, Omit<DecideOptions, 'now'> {}

/**
 * Brings every ring of a cluster file one round closer to it: it reads, decides and commits. If anything is held, it only
 * repairs, and if that writes nothing, it throws an error that has the `report`.
 */
export function syncCluster(path: string, options: SyncOptions = {}): Promise<SyncReport> {
  return runSync(path, { ...options, outputs: [] });
}

/** `outputs` are the files to which the caller will write the report. */
export async function runSync(
  path: string,
  given: SyncOptions & { outputs: readonly OutputPlace[] },
): Promise<SyncReport> {
  const options = { ...given, startedAt: given.startedAt ?? new Date() };
  if (isPreview(options)) return preview(await readOutline(path, options), options);
  for (;;) {
    const outline = await readOutlineToWrite(path, options);
    const { dir, copies } = outline;
    // Without its folder no builder exists, which is refused unless they are to be made.
    const names = options.create || exists(dir) ? [...copies.keys()] : [];
    // A run that has waited for the locks must not undo an edit that was made meanwhile, so it then starts again.
    const report = await withLocks(names, dir, options, async (locks) =>
      outline.isCurrent() ? decideAndCommit(outline, locks, options) : undefined,
    );
    if (report) return report;
  }
}

async function readOutlineToWrite(path: string, options: SyncOptions): Promise<Outline> {
  try {
    const outline = await readOutline(path, options);
    checkInventoryIsKnown(outline.cluster);
    return outline;
  } catch (error) {
    if (error instanceof InventoryError && !options.create && exists(options.dir ?? dirname(path)))
      error.message = `No dead disk can be repaired until this is fixed.\n${error.message}`;
    throw error;
  }
}

async function preview(outline: Outline, options: SyncOptions): Promise<SyncReport> {
  const { fault } = outline.cluster;
  checkInventoryIsKnown(outline.cluster);
  const { snapshot } = await readContents(outline, options);
  const plan = planCluster(snapshot, { ...options, now: options.now ?? new Date() });
  const { report } = decisionOf(plan);
  if (fault || plan.runs.some((ring) => ring.fault && !ring.stored.isFaultOfPublished))
    throw refusalOfRun(report, fault);
  return report;
}

async function decideAndCommit(outline: Outline, locks: RingLocks, options: SyncOptions): Promise<SyncReport> {
  const { snapshot, files } = await readContents(outline, options, locks.faults);
  const onProgress: Progress = (stage, done) => {
    for (const lock of locks.held.values()) lock.keepAlive();
    options.onProgress?.(stage, done);
  };
  const decision = decideCluster(snapshot, { ...options, now: options.now ?? new Date(), onProgress });
  return commitCluster(snapshot, decision, { dir: outline.dir, files, locks: locks.held });
}

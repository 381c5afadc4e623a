import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { BuilderError, orRefusal } from '../errors.js';
import { InventoryError } from '../inventory/inventory-error.js';
import type { Progress } from '../placement/in-batches.js';
import type { EstimateOptions } from '../reports/difference/estimate.js';
import { exists } from '../store/files.js';
import { pathsIn } from '../store/paths.js';
import type { StoreOptions } from '../store/update.js';
import { noteAge, noteTooFull } from '../store/usage-notes.js';
import { listed, quoted } from '../words.js';
import type { Cluster } from './cluster-file.js';
import { readClusterOutline, rethrowForFile } from './cluster-file.js';
import { reportOnCluster, reportOnRings } from './cluster-report.js';
import type { ConsentOptions } from './holds.js';
import type { PlannedRun } from './plan.js';
import { planCluster } from './plan.js';
import { fetchCopies } from './published-copies.js';
import type { SyncReport } from './report.js';
import { refusalOfRun } from './report.js';
import type { InventoryFault } from './salvage-cluster.js';
import { readClusterOrSalvage } from './salvage-cluster.js';
import { unacceptedStrays } from './strays.js';
import type { HeldLocks } from './write-rings.js';
import { withLocks, writeRings } from './write-rings.js';

export interface SyncOptions extends StoreOptions, EstimateOptions, Omit<ConsentOptions, 'strict' | 'accept'> {
  /** Where the builders and rings are. The default is beside the cluster file. */
  dir?: string;
  /** The names of the rings to sync. The default is all. */
  rings?: readonly string[];
  /** A file that says how full the disks are, in place of the cluster file's `usage`. */
  usagePath?: string;
  /** In place of every ring's `maxFill`. */
  maxFill?: number;
  /** Makes only repairs, and starts the locks of whatever is in flight again. */
  pause?: boolean;
  /** Writes nothing, refuses nothing that a consent would allow, and plans every round. */
  dryRun?: boolean;
  /** As `dryRun`, without the plans. */
  check?: boolean;
  /** When this run began, if that was before the call. A ring that another run has written since gets no second round. */
  startedAt?: Date;
  onProgress?: Progress;
}

/**
 * Brings every ring of a cluster file one round closer to it. If anything is held, it only repairs, and if that writes
 * nothing, it throws an error that has the `report`.
 */
export function syncCluster(path: string, options: SyncOptions = {}): Promise<SyncReport> {
  return syncBeside(undefined, path, options);
}

/** The same beside a fault outside the files, such as a report that cannot be written. It stops all but repairs. */
export async function syncBeside(
  outerFault: BuilderError | undefined,
  path: string,
  options: SyncOptions,
): Promise<SyncReport> {
  const writes = !options.dryRun && !options.check;
  return withPlan(path, { ...options, outerFault }, writes, async (run, locks) => {
    const { plan, fault } = run;
    const rings = reportOnRings(run, { ...options, isPreview: !writes && !options.pause });
    const unfinished = writes ? await writeRings(plan, rings, locks, options) : [];
    const isRefused = writes
      ? plan.isHeld && rings.every(({ written }) => written.length === 0)
      : fault || plan.runs.some((ring) => ring.fault && !ring.decided.stored.isFaultOfPublished);
    if (plan.usage && writes && !isRefused) unfinished.push(...noteAge(plan.usage, plan.dir));
    if (plan.usage && locks.size > 0) unfinished.push(...noteTooFull(plan.tooFull, plan.dir));
    const { warnings, ...rest } = reportOnCluster(run, rings, options);
    const report = {
      ...rest,
      finished: unfinished.length === 0 && !(writes && plan.isHeld),
      warnings: [...unfinished, ...warnings],
    };
    if (isRefused) throw refusalOfRun(report, fault?.error);
    return report;
  });
}

/**
 * A run that writes must act on the files as they are once it holds the locks, or it could undo what a later run has
 * published. But it needs the file to know what to lock, and must not wait for the network meanwhile. So it goes by a
 * first look, and begins again if the file then names other rings or another place.
 */
export async function withPlan<Result>(
  path: string,
  { outerFault, ...options }: SyncOptions & { outerFault?: BuilderError },
  writes: boolean,
  use: (run: PlannedRun, locks: HeldLocks) => Promise<Result>,
): Promise<Result> {
  const startedAt = options.startedAt?.getTime() ?? Date.now();
  const dir = options.dir ?? dirname(path);
  // Without its folder no builder exists, which is refused unless they are to be made.
  const takesLocks = writes && (options.create || exists(dir));
  const read = (): ReturnType<typeof readClusterOrSalvage> =>
    readClusterOrSalvage(path)
      .catch(rethrowForFile)
      .catch((error) => {
        if (takesLocks && !options.create && error instanceof InventoryError)
          error.message = `No dead disk can be repaired until this is mended.\n${error.message}`;
        throw error;
      });
  const outlineOf = ({ cluster, fault }: Omit<PlannedRun, 'plan'>): Outline => ({
    names: [
      ...chosenNames(cluster, options.rings, fault),
      ...(options.rings ? [] : unacceptedStrays(cluster, dir, options)),
    ],
    published: cluster.published,
  });
  const unlocked = takesLocks ? undefined : await read();
  let outline = unlocked ? outlineOf(unlocked) : firstLookAt(path, options.rings);
  for (;;) {
    const { names, published } = outline;
    const copies = await Promise.all(
      names.map((name) => (published === undefined ? undefined : fetchCopies(published, name))),
    );
    const attempt = async (locks: HeldLocks): Promise<{ result: Result } | undefined> => {
      const { cluster, fault = outerFault && { error: outerFault, path, doubtedDeaths: [] } } =
        unlocked ?? (await read());
      outline = outlineOf({ cluster, fault });
      if (!isDeepStrictEqual(outline, { names, published })) return undefined;
      const onProgress: Progress = (stage, done) => {
        for (const lock of locks.values()) lock.keepAlive();
        options.onProgress?.(stage, done);
      };
      const chosen = new Map(names.map((name, place) => [name, copies[place]]));
      const plan = await planCluster(cluster, fault?.error, { ...options, dir, chosen, startedAt, onProgress });
      return { result: await use({ cluster, fault, plan }, locks) };
    };
    const builders = names.map((name) => pathsIn(dir, name).builder);
    const done = await (takesLocks ? withLocks(builders, dir, options, attempt) : attempt(new Map()));
    if (done) return done.result;
  }
}

/** The rings that a run locks, and where nodes load them from. */
interface Outline {
  names: string[];
  published: string | undefined;
}

function firstLookAt(path: string, chosen: readonly string[] | undefined): Outline {
  const found = orRefusal(() => readClusterOutline(path));
  if (found instanceof BuilderError) return { names: [], published: undefined };
  const names = found.rings.map(({ name }) => name).filter((name) => !chosen || chosen.includes(name));
  return { names: [...new Set(names)], published: found.published };
}

/** In the file's order. */
function chosenNames({ rings }: Cluster, chosen: readonly string[] | undefined, fault?: InventoryFault): string[] {
  const names = [...new Set(rings.map(({ name }) => name))];
  const unknown = chosen?.find((name) => !names.includes(name));
  if (unknown !== undefined && fault) rethrowForFile(fault.error);
  if (unknown !== undefined)
    throw new BuilderError('NO_MATCH', `The file has no ring ${quoted(unknown)}, only ${listed(names, 20)}.`);
  return names.filter((name) => !chosen || chosen.includes(name));
}

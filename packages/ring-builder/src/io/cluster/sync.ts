import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Cluster } from '../../cluster-file/parse.js';
import { readClusterOutline, rethrowForFile } from '../../cluster-file/parse.js';
import { readClusterOrSalvage } from '../../cluster-file/salvage.js';
import { reportOnCluster } from '../../controller/cluster-report.js';
import type { SyncOptions } from '../../controller/options.js';
import { isPreview } from '../../controller/options.js';
import type { ClusterPlan } from '../../controller/plan.js';
import { planCluster } from '../../controller/plan.js';
import type { SyncReport } from '../../controller/report.js';
import { refusalOfRun } from '../../controller/report.js';
import { reportOnRings } from '../../controller/ring-report.js';
import { unacceptedStrays } from '../../controller/strays.js';
import type { HeldLocks } from '../../controller/write-rings.js';
import { withLocks, writeRings } from '../../controller/write-rings.js';
import { InventoryError } from '../../input/inventory/inventory-error.js';
import { BuilderError, unlessRefused } from '../../notices/errors.js';
import type { Progress } from '../../placement/in-batches.js';
import { listed, quoted } from '../../text/words.js';
import { exists } from '../files.js';
import { pathsIn } from '../paths.js';
import { noteAge, noteTooFull } from '../usage-notes.js';
import { fetchCopies } from './published-copies.js';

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
  const writes = !isPreview(options);
  return withPlan(path, { ...options, outerFault }, writes, async (plan, locks) => {
    const { fault, dir } = plan.options;
    const rings = reportOnRings(plan);
    const unfinished = writes ? await writeRings(plan, rings, locks) : [];
    const isRefused = writes
      ? plan.isHeld && rings.every(({ written }) => written.length === 0)
      : fault || plan.runs.some((ring) => ring.fault && !ring.stored.isFaultOfPublished);
    if (plan.usage && writes && !isRefused) unfinished.push(...noteAge(plan.usage, dir));
    if (plan.usage && locks.size > 0) unfinished.push(...noteTooFull(plan.tooFull, dir));
    const { warnings, ...rest } = reportOnCluster(plan, rings);
    const report = {
      ...rest,
      finished: unfinished.length === 0 && !(writes && plan.isHeld),
      warnings: [...unfinished, ...warnings],
    };
    if (isRefused) throw refusalOfRun(report, fault);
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
  use: (plan: ClusterPlan, locks: HeldLocks) => Promise<Result>,
): Promise<Result> {
  const startedAt = options.startedAt ?? new Date();
  const dir = options.dir ?? dirname(path);
  // Without its folder no builder exists, which is refused unless they are to be made.
  const takesLocks = writes && (options.create || exists(dir));
  const read = (): Promise<Cluster> =>
    readClusterOrSalvage(path)
      .catch(rethrowForFile)
      .catch((error) => {
        if (takesLocks && !options.create && error instanceof InventoryError)
          error.message = `No dead disk can be repaired until this is mended.\n${error.message}`;
        throw error;
      });
  const outlineOf = (cluster: Cluster): Outline => ({
    names: [...chosenNames(cluster, options.rings), ...(options.rings ? [] : unacceptedStrays(cluster, dir, options))],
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
      const cluster = { fault: outerFault, ...(unlocked ?? (await read())) };
      outline = outlineOf(cluster);
      if (!isDeepStrictEqual(outline, { names, published })) return undefined;
      const onProgress: Progress = (stage, done) => {
        for (const lock of locks.values()) lock.keepAlive();
        options.onProgress?.(stage, done);
      };
      const chosen = new Map(names.map((name, place) => [name, copies[place]]));
      const plan = await planCluster(cluster, { ...options, dir, chosen, startedAt, onProgress });
      return { result: await use(plan, locks) };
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
  const { rings = [], published } = unlessRefused(() => readClusterOutline(path)) ?? {};
  const names = rings.map(({ name }) => name).filter((name) => !chosen || chosen.includes(name));
  return { names: [...new Set(names)], published };
}

/** In the file's order. */
function chosenNames({ rings, fault }: Cluster, chosen: readonly string[] | undefined): string[] {
  const names = [...new Set(rings.map(({ name }) => name))];
  const unknown = chosen?.find((name) => !names.includes(name));
  if (unknown !== undefined && fault) rethrowForFile(fault);
  if (unknown !== undefined)
    throw new BuilderError('NO_MATCH', `The file has no ring ${quoted(unknown)}, only ${listed(names, 20)}.`);
  return names.filter((name) => !chosen || chosen.includes(name));
}

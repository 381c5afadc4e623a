import fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { ClockOptions } from '../builder/locks.js';
import { secondsOf, seeTime } from '../builder/locks.js';
import type { Warning } from '../errors.js';
import { BuilderError, warningsFrom } from '../errors.js';
import type { Progress } from '../placement/batches.js';
import type { EstimateOptions } from '../reports/difference/estimate.js';
import { commitTogether } from '../store/commit.js';
import { asIoError, attempt, exists } from '../store/files.js';
import type { Lock, LockOptions } from '../store/lock.js';
import { acquireLock } from '../store/lock.js';
import type { Paths } from '../store/paths.js';
import { pathsOf } from '../store/paths.js';
import type { StoreOptions } from '../store/update.js';
import { tryReadUsage } from '../store/usage-file.js';
import { listed, quoted } from '../words.js';
import { rethrowInFileTerms } from './advice.js';
import type { Cluster } from './cluster-file.js';
import { readClusterFile } from './cluster-file.js';
import { fetchCopies } from './copies.js';
import { dataSizesOf } from './data-sizes.js';
import { warnOfNoUsage, withUsage } from './fill.js';
import { onceForAll } from './holds.js';
import { noticesOf } from './notices.js';
import type { Flags } from './objections.js';
import type { SyncReport } from './report.js';
import { SyncRefusal } from './report.js';
import type { RingRun, RingSync } from './ring-report.js';
import { reportOn } from './ring-report.js';
import { planRun } from './run.js';
import { readStored } from './stored.js';
import { judgeCluster } from './verdicts.js';

export interface SyncOptions extends StoreOptions, EstimateOptions, Flags {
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
export async function syncCluster(path: string, options: SyncOptions = {}): Promise<SyncReport> {
  const startedAt = options.startedAt?.getTime() ?? Date.now();
  const cluster = await readClusterFile(path).catch(rethrowInFileTerms);
  const dir = options.dir ?? dirname(path);
  const writes = !options.dryRun && !options.check;
  const names = chosenNames(cluster, options.rings);
  const pathsFor = (name: string): Paths => pathsOf(join(dir, `${name}.builder`));
  const { published } = cluster;
  const copies = await Promise.all(
    names.map((name) => (published === undefined ? undefined : fetchCopies(published, name))),
  );

  const usagePath = options.usagePath ?? cluster.usage;
  const { usage, warnings: ofUsage } = await tryReadUsage(usagePath);

  const run = async (locks: Lock[]): Promise<SyncReport> => {
    const onProgress: Progress = (stage, done) => {
      for (const lock of locks) lock.keepAlive();
      options.onProgress?.(stage, done);
    };
    const stored = cluster.rings.map(({ name }) => readStored(pathsFor(name), copies[names.indexOf(name)]));
    const strict = cluster.strict ?? stored.some(({ before }) => before?.strict);
    const leave = { ...options, strict, accept: cluster.accept };
    const fillOptions = { ...options, startedAt, onProgress, names };
    const all = judgeCluster(cluster, stored, leave, (proposals) =>
      usage ? withUsage(proposals, usage, fillOptions) : proposals,
    );
    const chosen = all.filter(({ wanted }) => names.includes(wanted.name));
    const notices = noticesOf(cluster, dir, all, leave);
    const { runs, isHeld } = planRun(all, chosen, {
      ...leave,
      startedAt,
      onProgress,
      isHeld: notices.objections.length > 0,
    });
    const sizes = dataSizesOf(all, options.dataSize);
    const rings = runs.map((ringRun) =>
      reportOn(ringRun, {
        ...leave,
        onProgress,
        isPreview: !writes && !options.pause,
        dataSize: sizes.get(ringRun.judged),
      }),
    );
    const unfinished = writes ? await write(runs, rings, locks, options) : [];
    const report = {
      differs: isHeld || rings.some(({ differs }) => differs),
      finished: unfinished.length === 0 && !(writes && isHeld),
      held: isHeld,
      paused: Boolean(options.pause),
      objections: [...notices.objections, ...onceForAll(rings, ({ objections }) => objections)],
      rings,
      inputs: [...cluster.inputs, ...(usagePath === undefined ? [] : [usagePath])],
      ...(cluster.sheet !== undefined && { sheet: cluster.sheet }),
      warnings: [
        ...unfinished,
        ...notices.warnings,
        ...ofUsage,
        ...(usage ? [] : warnOfNoUsage(cluster, options.maxFill)),
      ],
    };
    const isRefused = writes
      ? isHeld && rings.every(({ written }) => written.length === 0)
      : runs.some(({ fault }) => fault && !fault.isOfPublished);
    if (isRefused) throw new SyncRefusal(report);
    return report;
  };
  // Without its folder no builder exists, which is refused unless they are to be made.
  if (!writes || !(options.create || exists(dir))) return run([]);
  return withLocks(
    names.map((name) => pathsFor(name).builder),
    dir,
    options,
    run,
  );
}

/** In the file's order. */
function chosenNames({ rings }: Cluster, chosen: readonly string[] | undefined): string[] {
  const names = rings.map(({ name }) => name);
  const unknown = chosen?.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new BuilderError('NO_MATCH', `The file has no ring ${quoted(unknown)}, only ${listed(names, 20)}.`);
  return names.filter((name) => !chosen || chosen.includes(name));
}

/** Writes the rings that are due, and enters that in their reports. Returns a warning if it broke off. */
async function write(
  runs: readonly RingRun[],
  rings: RingSync[],
  locks: Lock[],
  { now }: ClockOptions,
): Promise<Warning[]> {
  const due = runs.flatMap(({ judged: { stored }, actual: { after } }, place) => {
    const { before, ringIsBehind, mendsSwiftRing, paths } = stored;
    const isDue = !stored.fault && after.ring !== null && (after !== before || ringIsBehind || mendsSwiftRing);
    const change = { ...stored, after: after === before ? after : seeTime(after, secondsOf(now)) };
    return isDue ? { paths, change, lock: locks[place], ring: rings[place] } : [];
  });
  const { results, failure } = await commitTogether(due);
  for (const [place, { written, warnings }] of results.entries()) {
    due[place].ring.written = written;
    due[place].ring.warnings.push(...warnings);
  }
  // What was not written did not happen.
  for (const { ring, change } of due.slice(results.length)) {
    Object.assign(ring, {
      changed: false,
      created: false,
      version: change.before?.ring?.version ?? 0,
      moves: 0,
      remainingMoves: ring.moves + ring.remainingMoves,
      repaired: [],
      unrepaired: [...ring.repaired, ...ring.unrepaired],
    });
  }
  return warningsFrom({ WRITE_UNFINISHED: failure?.message });
}

/** Always taken in one order, so that two runs cannot each hold what the other waits for. */
async function withLocks<Result>(
  paths: string[],
  dir: string,
  options: LockOptions,
  work: (locks: Lock[]) => Promise<Result>,
): Promise<Result> {
  const locks = new Map<string, Lock>();
  let made: string | undefined;
  try {
    made = fs.mkdirSync(dir, { recursive: true });
    for (const path of paths.toSorted()) locks.set(path, await acquireLock(path, options));
    return await work(paths.flatMap((path) => locks.get(path) ?? []));
  } catch (error) {
    throw asIoError(error, `open the builders in ${dir} for editing`);
  } finally {
    for (const lock of locks.values()) lock.release();
    // This fails, as it should, once the folder has a file.
    if (made) attempt(() => fs.rmdirSync(dir));
  }
}

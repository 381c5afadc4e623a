import { dirname, join } from 'node:path';
import { secondsOf } from '../builder/clock.js';
import { BuilderError } from '../errors.js';
import type { Progress } from '../placement/in-batches.js';
import type { EstimateOptions } from '../reports/difference/estimate.js';
import type { StandingWarning } from '../review/standing.js';
import { exists } from '../store/files.js';
import type { Paths } from '../store/paths.js';
import { pathsOf } from '../store/paths.js';
import { tryReadReports } from '../store/report-files.js';
import type { StoreOptions } from '../store/update.js';
import { noteAge, withKnownAge } from '../store/usage-ages.js';
import { tryReadUsage } from '../store/usage-file.js';
import { listed, quoted } from '../words.js';
import type { Cluster } from './cluster-file.js';
import { readClusterFile, rethrowForFile } from './cluster-file.js';
import type { ConsentOptions, Hold } from './holds.js';
import { proposeAll } from './holds.js';
import { fetchCopies } from './published-copies.js';
import type { Shared, SyncReport } from './report.js';
import { noticesOf, onceForAll, SyncRefusal } from './report.js';
import { dataSizesOf, reportOn } from './ring-report.js';
import { planRun } from './run.js';
import type { Stored } from './stored.js';
import { readStored } from './stored.js';
import { strayRing, straysIn, warnOfStrays } from './strays.js';
import { warnOfOtherRings, withArrivalNews } from './with-arrival.js';
import { warnOfNoUsage, withUsage } from './with-usage.js';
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
export async function syncCluster(path: string, options: SyncOptions = {}): Promise<SyncReport> {
  const startedAt = options.startedAt?.getTime() ?? Date.now();
  const cluster = await readClusterFile(path).catch(rethrowForFile);
  const dir = options.dir ?? dirname(path);
  const writes = !options.dryRun && !options.check;
  const pathsFor = (name: string): Paths => pathsOf(join(dir, `${name}.builder`));
  const strays = straysIn(dir, cluster);
  const ofStrays = warnOfStrays(strays, cluster.accept);
  const mayHoldStrays = ofStrays.length > 0 && cluster.strict !== false && !options.confirmed;
  const names = [...chosenNames(cluster, options.rings), ...(mayHoldStrays && !options.rings ? strays : [])];
  const { published } = cluster;
  const copies = await Promise.all(
    names.map((name) => (published === undefined ? undefined : fetchCopies(published, name))),
  );
  const usagePath = options.usagePath ?? cluster.usage;
  const { usage, warnings: ofUsage } = await tryReadUsage(usagePath);
  const { reports, warnings: ofReports } = await tryReadReports(cluster.reports);

  const run = async (locks: HeldLocks): Promise<SyncReport> => {
    const onProgress: Progress = (stage, done) => {
      for (const lock of locks.values()) lock.keepAlive();
      options.onProgress?.(stage, done);
    };
    const read = (name: string): Stored => readStored(pathsFor(name), copies[names.indexOf(name)]);
    const inFile = cluster.rings.map((wanted) => ({
      wanted,
      stored: withArrivalNews(read(wanted.name), wanted, reports, secondsOf(options.now)),
    }));
    const strict = cluster.strict ?? inFile.some(({ stored }) => stored.before?.strict);
    const holdsStrays = strict && mayHoldStrays;
    const lost = (holdsStrays ? strays : []).flatMap((name) => {
      const stored = read(name);
      return stored.before?.ring ? { wanted: strayRing(name, stored.before, cluster), stored } : [];
    });
    const runOptions = { ...options, strict, accept: cluster.accept, startedAt, onProgress };
    const all = proposeAll([...inFile, ...lost], runOptions, (proposals) =>
      usage ? withUsage(proposals, withKnownAge(usage, dir), { ...runOptions, names }) : proposals,
    );
    const chosen = all.filter(({ wanted }) => names.includes(wanted.name));
    const { runs, isHeld } = planRun(all, chosen, { ...runOptions, isHeld: holdsStrays });
    const sizes = dataSizesOf(all, options.dataSize);
    const rings = runs.map((ringRun) =>
      reportOn(ringRun, {
        ...runOptions,
        isPreview: !writes && !options.pause,
        dataSize: sizes.get(ringRun.decided),
      }),
    );
    const unfinished = writes ? await writeRings(runs, rings, locks, options) : [];
    const hasGoneAhead = writes && (!isHeld || rings.some(({ written }) => written.length > 0));
    if (usage && hasGoneAhead) unfinished.push(...noteAge(usage, dir));
    const report = {
      differs: isHeld || rings.some(({ differs }) => differs),
      finished: unfinished.length === 0 && !(writes && isHeld),
      held: isHeld,
      paused: Boolean(options.pause),
      objections: [...(holdsStrays ? ofStrays.map(asHold) : []), ...onceForAll(rings, ({ objections }) => objections)],
      rings,
      inputs: [...cluster.inputs, ...[usagePath, cluster.reports].filter((input) => input !== undefined)],
      ...(cluster.sheet !== undefined && { sheet: cluster.sheet }),
      warnings: [
        ...unfinished,
        ...(holdsStrays ? [] : ofStrays),
        ...noticesOf(cluster, all),
        ...ofReports,
        ...warnOfOtherRings(reports, all),
        ...ofUsage,
        ...(usage ? [] : warnOfNoUsage(cluster, options.maxFill)),
      ],
    };
    const isRefused = writes
      ? isHeld && rings.every(({ written }) => written.length === 0)
      : runs.some(({ fault, decided }) => fault && !decided.stored.isFaultOfPublished);
    if (isRefused) throw new SyncRefusal(report);
    return report;
  };
  // Without its folder no builder exists, which is refused unless they are to be made.
  if (!writes || !(options.create || exists(dir))) return run(new Map());
  return withLocks(
    names.map((name) => pathsFor(name).builder),
    dir,
    options,
    run,
  );
}

function asHold({ code, message, accept }: StandingWarning): Shared<Hold> {
  return { code, message, flag: '--yes', accept: accept ?? null, rings: [] };
}

/** In the file's order. */
function chosenNames({ rings }: Cluster, chosen: readonly string[] | undefined): string[] {
  const names = rings.map(({ name }) => name);
  const unknown = chosen?.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new BuilderError('NO_MATCH', `The file has no ring ${quoted(unknown)}, only ${listed(names, 20)}.`);
  return names.filter((name) => !chosen || chosen.includes(name));
}

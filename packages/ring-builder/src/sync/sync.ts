import fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Warning } from '../errors.js';
import { BuilderError, warningsFrom } from '../errors.js';
import type { Progress } from '../placement/batches.js';
import type { EstimateOptions } from '../reports/difference/estimate.js';
import type { Change } from '../store/commit.js';
import { commitTogether } from '../store/commit.js';
import { asIoError, attempt, exists, unlessMissing } from '../store/files.js';
import type { Lock, LockOptions } from '../store/lock.js';
import { acquireLock } from '../store/lock.js';
import { namingBuilder, pathsOf } from '../store/paths.js';
import type { StoreOptions } from '../store/update.js';
import { listed } from '../words.js';
import type { WantedRing } from './cluster-file.js';
import { readClusterFile } from './cluster-file.js';
import { warnOfSharedPorts } from './notices.js';
import type { Prepared } from './prepare.js';
import { prepareRing } from './prepare.js';
import type { RingSync } from './ring-report.js';
import { reportOn } from './ring-report.js';

export interface SyncOptions extends StoreOptions, EstimateOptions {
  /** Where the builders and rings are. The default is beside the cluster file. */
  dir?: string;
  /** Makes the builders that do not exist. */
  create?: boolean;
  /** Allows what cuts safety or capacity, brings a dead disk back, or looks like a renumbered host. */
  confirmed?: boolean;
  allowDataLoss?: boolean;
  /** Writes nothing, refuses nothing that a flag would allow, and plans every round. */
  dryRun?: boolean;
  /** As `dryRun`, without the plans. */
  check?: boolean;
  /** When this run began, if that was before the call. A ring that another run has written since gets no second round. */
  startedAt?: Date;
  onProgress?: Progress;
}

export interface SyncReport {
  differs: boolean;
  /** False if writing failed after the first ring. Each ring is whole, and the next run finishes. */
  finished: boolean;
  rings: RingSync[];
  /** The cluster file and its inventory. */
  inputs: string[];
  warnings: Warning[];
}

/** Brings every ring of a cluster file one round closer to it. No ring is written until all have been checked. */
export async function syncCluster(path: string, options: SyncOptions = {}): Promise<SyncReport> {
  const startedAt = options.startedAt?.getTime() ?? Date.now();
  const cluster = await readClusterFile(path);
  const dir = options.dir ?? dirname(path);
  const writes = !options.dryRun && !options.check;
  const allPaths = cluster.rings.map(({ name }) => pathsOf(join(dir, `${name}.builder`)));
  const given = { '--create': options.create, '--yes': options.confirmed, '--allow-data-loss': options.allowDataLoss };

  const run = async (locks: Lock[]): Promise<SyncReport> => {
    const onProgress: Progress = (stage, done) => {
      for (const lock of locks) lock.keepAlive();
      options.onProgress?.(stage, done);
    };
    const prepared = prepareAll(cluster.rings, (wanted, place) =>
      prepareRing(wanted, allPaths[place], { ...options, startedAt, onProgress }),
    );
    const rings = prepared.map((ring) =>
      reportOn(
        ring,
        ring.objections.filter(({ flag }) => !given[flag]),
        options,
      ),
    );
    if (writes) refuseObjections(rings);
    const due = prepared.flatMap(({ paths, change }, place) =>
      writes && isDue(change) ? { paths, change, lock: locks[place], ring: rings[place] } : [],
    );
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
      });
    }
    const warnings = [
      ...warningsFrom({ WRITE_UNFINISHED: failure?.message, NOT_IN_FILE: describeStrays(dir, cluster.rings) }),
      ...warnOfSharedPorts(prepared.map(({ wanted, edited }) => ({ name: wanted.name, builder: edited }))),
      ...cluster.warnings,
    ];
    return {
      differs: rings.some(({ differs }) => differs),
      finished: !failure,
      rings,
      inputs: cluster.inputs,
      warnings,
    };
  };
  // Without its folder no builder exists, which is refused unless they are to be made.
  if (!writes || !(options.create || exists(dir))) return run([]);
  return withLocks(
    allPaths.map(({ builder }) => builder),
    dir,
    options,
    run,
  );
}

function isDue({ before, after, ringIsBehind, mendsSwiftRing }: Change): boolean {
  return after !== before || ringIsBehind || Boolean(mendsSwiftRing);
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

/** Lists what is wrong with every ring, not only with the first. */
function prepareAll(rings: WantedRing[], prepare: (ring: WantedRing, place: number) => Prepared): Prepared[] {
  const errors: BuilderError[] = [];
  const prepared = rings.flatMap((ring, place) => {
    try {
      return prepare(ring, place);
    } catch (error) {
      if (!(error instanceof BuilderError)) throw error;
      errors.push(new BuilderError(error.code, `Ring ${ring.name}: ${error.message}`));
      return [];
    }
  });
  if (errors.length > 0) throw new BuilderError(errors[0].code, errors.map(({ message }) => message).join('\n'));
  return prepared;
}

function refuseObjections(rings: RingSync[]): void {
  const lines = rings.flatMap(({ name, builder, objections }) =>
    namingBuilder(objections, builder).map(
      ({ message, flag }) => `Ring ${name}: ${message} If you mean it, pass ${flag}.`,
    ),
  );
  const losesData = rings.some(({ objections }) => objections.some(({ code }) => code === 'DATA_LOSS'));
  if (lines.length > 0)
    throw new BuilderError(
      losesData ? 'DATA_LOSS' : 'NEEDS_CONFIRMATION',
      [...lines, 'No ring was changed.'].join('\n'),
    );
}

function describeStrays(dir: string, rings: WantedRing[]): string | false {
  const strays = (unlessMissing(() => fs.readdirSync(dir)) ?? []).filter(
    (file) => file.endsWith('.builder') && !rings.some(({ name }) => file === `${name}.builder`),
  );
  return (
    strays.length > 0 &&
    `The file has no ring for ${listed(strays)}. Nothing is deleted, and nothing keeps ${strays.length > 1 ? 'them' : 'it'} up to date.`
  );
}

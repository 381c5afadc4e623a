import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { ClockOptions } from '../../builder/clock.js';
import { secondsOf } from '../../builder/clock.js';
import { departedOf } from '../../builder/departed.js';
import { isDraining } from '../../builder/health.js';
import type { Cluster, Fault } from '../../cluster-file/cluster.js';
import { faultOf, rethrowForFile } from '../../cluster-file/cluster.js';
import { parseOrSalvage } from '../../cluster-file/salvage.js';
import { checkChosen, isChosen } from '../../controller/options.js';
import type { ClusterSnapshot, StoredRing } from '../../controller/snapshot.js';
import { unreadRing } from '../../controller/snapshot.js';
import { acceptsStrays } from '../../controller/strays.js';
import { MAX_INVENTORY_BYTES } from '../../input/inventory/limits.js';
import { present, valueIfPresent } from '../../model/input.js';
import { meansDraining } from '../../model/states.js';
import { BuilderError, orRefusal, unlessRefused } from '../../notices/errors.js';
import { readEvidence } from '../evidence-files.js';
import { readBounded, statOf } from '../files.js';
import type { OutputPlace } from '../output-file.js';
import { checkOutputPath } from '../output-file.js';
import { pathsIn } from '../paths.js';
import { readTooFull, withKnownAge } from '../usage-notes.js';
import { ringsOutside } from './folder.js';
import type { Copies } from './published-copies.js';
import { fetchCopies } from './published-copies.js';
import type { BuilderFiles } from './read-ring.js';
import { readStoredRing } from './read-ring.js';

// The first step of a run. It has two halves, as a run that writes takes its locks between them: it needs the cluster
// file to know what to lock, and must not wait for the network while it holds the locks.

export interface ReadOptions extends ClockOptions {
  /** Where the builders and rings are. The default is beside the cluster file. */
  dir?: string;
  /** The names of the rings whose published copies are fetched. The default is all. */
  rings?: readonly string[];
  /** A file that says how full the disks are, in place of the cluster file's `usage`. */
  usagePath?: string;
  /** When this run began, if that was before the call. A ring that another run has written since gets no second round. */
  startedAt?: Date;
}

/**
 * Reads all that a decision needs. It locks and writes nothing. An input that cannot be read is in the snapshot as lost, so
 * this throws only if the cluster file does not even tell which rings there are.
 */
export async function readCluster(path: string, options: ReadOptions = {}): Promise<ClusterSnapshot> {
  return (await readContents(await readOutline(path, options), options)).snapshot;
}

/** What is read before the locks. */
export interface Outline {
  cluster: Cluster;
  dir: string;
  strays: string[];
  orphans: string[];
  /** The rings that a run may write, each with its copies under `published`. */
  copies: Map<string, Copies | undefined>;
  /** Whether the cluster file, its inventory and the folder are still as they were. */
  isCurrent(): boolean;
}

export async function readOutline(
  path: string,
  options: ReadOptions & { outputs?: readonly OutputPlace[] },
): Promise<Outline> {
  const dir = options.dir ?? dirname(path);
  const seen = new Map<string, Uint8Array>();
  const readFile = (file: string): Uint8Array => {
    const bytes = seen.get(file) ?? readBounded(file, MAX_INVENTORY_BYTES);
    seen.set(file, bytes);
    return bytes;
  };
  const parsed = await parseOrSalvage(readFile(path), path, readFile).catch(rethrowForFile);
  const cluster = { ...parsed, fault: parsed.fault ?? faultOfOutputs(options.outputs) };
  checkChosen(cluster, options.rings);

  const outside = ringsOutside(cluster, dir);
  const names = [
    ...cluster.rings.map(({ name }) => name),
    ...(mayHoldForStrays(cluster, outside.strays) ? outside.strays : []),
  ];
  const { published } = cluster;
  const fetching = [...new Set(names)]
    .filter((name) => isChosen(name, options))
    .map(async (name) => [name, published === undefined ? undefined : await fetchCopies(published, name)] as const);
  return {
    cluster,
    dir,
    ...outside,
    copies: new Map(await Promise.all(fetching)),
    isCurrent: () => [...seen].every(isUnchanged) && isDeepStrictEqual(ringsOutside(cluster, dir), outside),
  };
}

/** Such a run repairs the strays too. If the file does not say `strict`, the builders may, and they are not read yet. */
function mayHoldForStrays(cluster: Cluster, strays: readonly string[]): boolean {
  return cluster.strict !== false && !acceptsStrays(cluster, strays);
}

/** A run whose metrics cannot be written would raise no alarm, so like any other fault, that stops all but repairs. */
function faultOfOutputs(outputs: readonly OutputPlace[] = []): Fault | undefined {
  const failure = orRefusal(() => outputs.forEach(checkOutputPath));
  return failure instanceof BuilderError ? faultOf(failure) : undefined;
}

/** A pipe cannot be read twice, and counts as unchanged. */
function isUnchanged([file, bytes]: [string, Uint8Array]): boolean {
  const isSame = (): boolean =>
    statOf(file)?.isFile() === false || Buffer.compare(bytes, readBounded(file, MAX_INVENTORY_BYTES)) === 0;
  return unlessRefused(isSame) ?? false;
}

/** `faults` has the rings that are known not to be writable, by name. `files` is for committing a decision. */
export async function readContents(
  { cluster, dir, strays, orphans, copies }: Outline,
  options: ReadOptions,
  faults: ReadonlyMap<string, BuilderError> = new Map(),
): Promise<{ snapshot: ClusterSnapshot; files: Map<string, BuilderFiles> }> {
  const usageName = options.usagePath ?? cluster.usage;
  const evidence = await readEvidence({ usage: usageName, reports: cluster.reports });
  const given = valueIfPresent(evidence.usage);
  const usage = given && withKnownAge(given, dir);
  const reading = {
    usage,
    needsMd5s: cluster.reports !== undefined,
    now: secondsOf(options.now),
    startedAt: options.startedAt,
  };
  const files = new Map<string, BuilderFiles>();
  const read = (name: string): StoredRing => {
    const found = readStoredRing(name, pathsIn(dir, name), {
      ...reading,
      copies: copies.get(name),
      fault: faults.get(name),
    });
    if (found.files) files.set(name, found.files);
    return found.ring;
  };
  const inFile = cluster.rings.map(({ name }) => read(name));
  // A stray builder, which the cluster file lacks, is read only if it may hold the run or keep a disk from being
  // pulled.
  const needsStrays = mayHoldForStrays(cluster, strays) || hasDrains(cluster, inFile);
  const rings = [
    ...inFile,
    ...strays.map((name) => (needsStrays ? read(name) : unreadRing(name, pathsIn(dir, name).builder, ''))),
    ...orphans.map((name) => ({ ...read(name), isOrphan: true })),
  ];
  const snapshot = {
    cluster,
    rings,
    ...evidence,
    ...(usage && { usage: present(usage) }),
    usageName,
    tooFull: [...readTooFull(dir)],
  };
  return { snapshot, files };
}

function hasDrains(cluster: Cluster, rings: readonly StoredRing[]): boolean {
  const builders = rings.flatMap(({ builder }) => valueIfPresent(builder) ?? []);
  return (
    cluster.rings.some(({ devices }) => devices.some(({ state }) => meansDraining(state))) ||
    builders.some((builder) => builder.devices.some(isDraining) || departedOf(builder).length > 0)
  );
}

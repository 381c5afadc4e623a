import { createHash } from 'node:crypto';
import type { Device } from 'ring-reader/internal';
import { groupBy } from '../collections.js';
import { diskKey } from '../model/device.js';
import { CLOCK_SLACK_SECONDS, type Pass, type ServerReport, serverKey } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import type { ServerWatch } from './arrival-record.js';
import { type RingFiles, roleAmong, swiftRoleOf } from './sightings.js';

// Swift's servers report no versions. They tell which rings are on their disks now, and when their last pass ended. So
// each server is watched over several runs, and has done a version once these have been seen, in this order:
//
// 1. Every server concerned has the ring, and lists its disks as mounted. One that lacked the ring would hand back what
//    it is sent.
// 2. A pass of this server has ended since. It may have begun under the old ring, and been cut short without a sign.
// 3. Another has begun and ended, with the same rings on the server. It did some work, and had no failures.
//
// A pass's length cannot spare the second step: a replicator with several workers reports the shortest of their passes.

/** How long a daemon may go on using a ring that has been replaced. */
const RELOAD_SECONDS = 15;
export const PASSES_NEEDED = 2;

/** One of the cluster's Swift rings. */
export interface ServedRing {
  /** Its name in the cluster file. */
  readonly name: string;
  readonly devices: readonly Device[];
  /** The devices that are down or dead. */
  readonly awayIds: ReadonlySet<number>;
  /** Fragments are moved by the reconstructor, and all else by a replicator. */
  readonly isCoded: boolean;
}

export interface WatchedRing extends ServedRing, RingFiles {
  readonly replicas: number;
  /** By device id: how many replicas the table gives it. */
  readonly held: ArrayLike<number>;
  /**
   * Swift counts a failure only when one owner of whole copies pushes to another, and never for a hand-over. This says
   * whether every awaited partition has such an owner.
   */
  readonly countsFailures: boolean;
  /** No pass counts while a client may still write by an older ring. */
  readonly hasLateClients: boolean;
  /** The cluster's other Swift rings. */
  readonly others: readonly ServedRing[];
}

type Trouble = Pick<ServerWatch, 'obstacle' | 'faultyIds'>;

/** What one answer of a server says about the ring. `files` are the ring files that its daemon serves. */
type Answer = { rings: string; files: string[]; askedAt: number; pass: Pass | undefined };

const NO_PASS: Trouble = { obstacle: 'no-pass', faultyIds: [] };

/** Takes in one more answer of each server that has a device among `concerned`. */
export function watchServers(
  watches: readonly ServerWatch[],
  ring: WatchedRing,
  concerned: readonly Device[],
  reports: ReadonlyMap<string, ServerReport>,
  now: number,
): ServerWatch[] {
  const known = new Map(watches.map((watch) => [watch.server, watch]));
  const devicesOf = groupBy(ring.devices, serverKey);
  const servers = Array.from(new Set(concerned.map(serverKey)), (server) => {
    const own = devicesOf.get(server) ?? [];
    return { own, answer: answerIn(reports.get(server), own, ring), watch: known.get(server) ?? unseen(server) };
  });
  // While failures are counted, a server that goes away shows in the others' passes. Otherwise it voids them all.
  const hasRing = ({ answer, watch }: (typeof servers)[number]): boolean =>
    'rings' in answer || (watch.rings !== '' && answer.obstacle !== 'other-ring' && ring.countsFailures);
  const isEverywhere = !ring.hasLateClients && servers.every(hasRing);
  const wasEverywhere = isEverywhere && servers.every(({ watch }) => watch.after > 0);
  const troubleOf = passJudge(ring, reports);

  return servers.map((server): ServerWatch => {
    const { own, answer, watch } = server;
    const fresh = { ...unseen(watch.server), after: isEverywhere ? now + RELOAD_SECONDS : 0 };
    if (!('rings' in answer))
      return { ...(wasEverywhere ? watch : { ...fresh, rings: hasRing(server) ? watch.rings : '' }), ...answer };
    const { rings, files, askedAt, pass } = answer;
    if (!isEverywhere) return { ...fresh, rings };
    if (!wasEverywhere || rings !== watch.rings) return { ...fresh, rings, lastEnd: pass?.endedAt ?? 0 };
    if (watch.passesLeft === 0 || !pass || pass.endedAt === watch.lastEnd || pass.endedAt <= watch.after)
      return { ...watch, ...NO_PASS };
    if (pass.endedAt > askedAt + CLOCK_SLACK_SECONDS) return { ...watch, obstacle: 'clock', faultyIds: [] };
    if (watch.passesLeft === 1) {
      // One of several workers may still be in a pass from before.
      const trouble = (pass.startedAt ?? Infinity) < watch.lastEnd ? NO_PASS : troubleOf(pass, own[0], files);
      if (trouble) return { ...watch, ...trouble };
    }
    return { ...watch, ...NO_PASS, passesLeft: watch.passesLeft - 1, lastEnd: pass.endedAt, after: now };
  });
}

function unseen(server: string): ServerWatch {
  return { ...NO_PASS, server, rings: '', passesLeft: PASSES_NEEDED, lastEnd: 0, after: 0 };
}

/** Whether the server's last answer showed it with the ring, and with its disks mounted. */
export function isPresent({ obstacle }: ServerWatch): boolean {
  return !['silent', 'other-ring', 'unmounted', 'unlisted'].includes(obstacle);
}

const passOf = (report: ServerReport | undefined, { isCoded }: ServedRing): Pass | undefined =>
  isCoded ? report?.reconstructor : report?.replicator;

const fileOf = ({ name }: ServedRing): string => `${name}.ring.gz`;

function answerIn(report: ServerReport | undefined, own: readonly Device[], ring: WatchedRing): Answer | Trouble {
  if (!report?.rings) return { obstacle: 'silent', faultyIds: [] };
  const { md5s, askedAt } = report.rings;
  const role = roleAmong(md5s, ring);
  if (!role) return { obstacle: 'other-ring', faultyIds: [] };
  for (const [obstacle, state] of [
    ['unmounted', false],
    ['unlisted', undefined],
  ] as const) {
    const faulty = own.filter(({ id, device }) => !ring.awayIds.has(id) && report.mounts?.get(device) === state);
    if (faulty.length > 0) return { obstacle, faultyIds: faulty.map(({ id }) => id) };
  }
  // One pass of the replicator covers all replicated policies, and one of the reconstructor all coded ones.
  const ofOtherDaemon = ring.others.filter(({ isCoded }) => isCoded !== ring.isCoded).map(fileOf);
  const files = Object.keys(md5s)
    .filter((file) => file === role.file || (swiftRoleOf(file)?.kind === role.kind && !ofOtherDaemon.includes(file)))
    .sort();
  const digest = createHash('sha256').update(files.map((file) => [file, md5s[file]]).join());
  return { rings: digest.digest('hex').slice(0, 16), files, askedAt, pass: passOf(report, ring) };
}

/** Gives the function that says why a pass of the server with that device proves nothing, if so. */
function passJudge(
  ring: WatchedRing,
  reports: ReadonlyMap<string, ServerReport>,
): (pass: Pass, device: Device, files: readonly string[]) => Trouble | undefined {
  const indexes = new Map<ServedRing, RingIndex>();
  const indexOf = (served: ServedRing): RingIndex => {
    const index = indexes.get(served) ?? indexRing(served);
    indexes.set(served, index);
    return index;
  };
  return (pass, { host }, files) => {
    // With a port for each disk, all of a host's servers give the figures of its one replicator.
    const servedIn = (served: ServedRing): Device[] =>
      (indexOf(served).byHost.get(hostKey(host)) ?? []).filter(
        (device) => (passOf(reports.get(serverKey(device)), served)?.endedAt ?? pass.endedAt) === pass.endedAt,
      );
    const unexplained = new Map(pass.failures);
    for (const served of pass.failures.size > 0
      ? [ring, ...ring.others.filter((other) => files.includes(fileOf(other)))]
      : []) {
      const away = servedIn(served).filter(({ id }) => served.awayIds.has(id));
      discount(unexplained, [...indexOf(served).byName.keys()], away.length);
    }
    const failed = [...indexOf(ring).byName].filter(([name]) => unexplained.get(name)).map(([, devices]) => devices);
    // Swift counts a fault of the host itself, such as a stray folder among the partitions, against every device.
    if (failed.length > 1 && failed.length === indexOf(ring).byName.size)
      return { obstacle: 'own-fault', faultyIds: [] };
    const faultyIds = failed.flat().flatMap(({ id }) => (ring.awayIds.has(id) ? [] : id));
    if (faultyIds.length > 0 || pass.otherFailures > 0) return { obstacle: 'failures', faultyIds };
    return troubleOfWork(
      pass,
      ring,
      servedIn(ring).every(({ id }) => ring.held[id] === 0),
      files.length === 1,
    );
  };
}

/** What a pass without failures may still hide. A server `isDrained` if the table gives its disks nothing. */
function troubleOfWork(
  { attempted, handOvers }: Pass,
  ring: WatchedRing,
  isDrained: boolean,
  isOnlyRing: boolean,
): Trouble | undefined {
  // A replicator that cannot find itself in the ring ends such passes. So does one that has handed everything over, and
  // then the passes of the owners are the proof.
  if (attempted === 0 && !(isDrained && ring.countsFailures)) return { obstacle: 'idle-pass', faultyIds: [] };
  if (!handOvers) return undefined;
  const keepsData = isDrained && isOnlyRing && Number(attempted) > handOvers.removed;
  const pushesInVain = !ring.countsFailures && handOvers.pushes > handOvers.removed * Math.ceil(ring.replicas);
  return keepsData || pushesInVain ? { obstacle: 'copying', faultyIds: [] } : undefined;
}

/** For each of its own disks that is not mounted, a replicator counts one failure with every device of that disk's ring. */
function discount(failures: Map<string, number>, names: readonly string[], awayCount: number): void {
  const explained = names.reduce((least, name) => Math.min(least, failures.get(name) ?? 0), awayCount);
  if (explained > 0) for (const name of names) failures.set(name, (failures.get(name) ?? 0) - explained);
}

interface RingIndex {
  byHost: Map<string, Device[]>;
  /** By the `diskKey` of the replication address, as a pass names them. */
  byName: Map<string, Device[]>;
}

function indexRing({ devices }: ServedRing): RingIndex {
  return {
    byHost: groupBy(devices, ({ host }) => hostKey(host)),
    byName: groupBy(devices, ({ replicationHost, device }) => diskKey({ host: replicationHost, device })),
  };
}

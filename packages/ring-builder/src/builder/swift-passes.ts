import { createHash } from 'node:crypto';
import type { Device } from 'ring-reader/internal';
import { groupBy } from '../collections.js';
import { diskKey } from '../model/device.js';
import { CLOCK_SLACK_SECONDS, type Pass, type ServerReport, serverKey } from '../model/disk-reports.js';

// Swift's servers report no versions. They tell which rings are on their disks now, and when their last pass ended. So
// each server is watched over several runs, and has done a version once these have been seen, in this order:
//
// 1. Every server concerned has the ring. One that lacked it would hand back what it is sent.
// 2. A pass of this server has ended since. It may have begun under the old ring, and been cut short without a sign.
// 3. Another has ended, with the same rings on the server and without failures.
//
// A pass's length cannot spare the second step: a replicator with several workers reports the shortest of their passes.

/** How long a daemon may go on using a ring that has been replaced. */
const RELOAD_SECONDS = 15;
export const PASSES_NEEDED = 2;

export const OBSTACLES = ['no-report', 'other-ring', 'unmounted', 'clock', 'failures', 'no-pass'] as const;

/** Why a disk is still waited for. */
export type Obstacle = (typeof OBSTACLES)[number];

/** What is remembered of one server, about one version of one ring. */
export interface ServerWatch {
  /** Its `serverKey`. */
  readonly server: string;
  /** A digest of all rings that can cut its passes short. It is empty unless this ring is known to be among them. */
  readonly rings: string;
  readonly passesLeft: number;
  /** The end of the last pass that was seen, by the server's clock. The same pass must not count twice. */
  readonly lastEnd: number;
  /** The next pass counts if it ends after this, in Unix seconds. It is 0 until every server has the ring. */
  readonly after: number;
  readonly obstacle: Obstacle;
  /** The devices that are unmounted, or that its last pass failed with. */
  readonly faultyIds: readonly number[];
}

export interface WatchedRing {
  readonly devices: readonly Device[];
  /** Of those devices, the ones that are down or dead. */
  readonly awayIds: ReadonlySet<number>;
  /** The MD5 of each file that is known to hold this version. */
  readonly md5s: readonly string[];
  /** Fragments are moved by the reconstructor, and all else by a replicator. */
  readonly isCoded: boolean;
  readonly replicas: number;
}

/** What one answer of a server says about the ring. */
type Sighting =
  | { rings: string; ringCount: number; askedAt: number; pass: Pass | undefined }
  | Pick<ServerWatch, 'obstacle' | 'faultyIds'>;

/** Takes in one more answer of each server that has a device among `concerned`. */
export function watchServers(
  watches: readonly ServerWatch[],
  ring: WatchedRing,
  concerned: readonly Device[],
  answers: ReadonlyMap<string, ServerReport>,
  now: number,
): ServerWatch[] {
  const known = new Map(watches.map((watch) => [watch.server, watch]));
  const devicesOf = groupBy(ring.devices, serverKey);
  const servers = Array.from(new Set(concerned.map(serverKey)), (server) => {
    const own = devicesOf.get(server) ?? [];
    return { own, sighting: sight(answers.get(server), own, ring), watch: known.get(server) ?? unseen(server) };
  });
  // Swift counts a failure to reach a server only when one owner of whole copies pushes to another. Where that never
  // happens, a doubt about any server voids all passes.
  const countsFailures = !ring.isCoded && ring.replicas >= 2;
  const hasRing = ({ sighting, watch }: (typeof servers)[number]): boolean =>
    'rings' in sighting || (watch.rings !== '' && sighting.obstacle !== 'other-ring' && countsFailures);
  const isEverywhere = servers.every(hasRing);
  const wasEverywhere = isEverywhere && servers.every(({ watch }) => watch.after > 0);
  const findFailures = failureFinder(ring);

  return servers.map((seen): ServerWatch => {
    const { own, sighting, watch } = seen;
    const fresh = { ...unseen(watch.server), after: isEverywhere ? now + RELOAD_SECONDS : 0 };
    if (!('rings' in sighting))
      return { ...(wasEverywhere ? watch : { ...fresh, rings: hasRing(seen) ? watch.rings : '' }), ...sighting };
    const { rings, ringCount, askedAt, pass } = sighting;
    if (!isEverywhere) return { ...fresh, rings };
    if (!wasEverywhere || rings !== watch.rings) return { ...fresh, rings, lastEnd: pass?.endedAt ?? 0 };
    if (watch.passesLeft === 0) return watch;
    if (!pass || pass.endedAt === watch.lastEnd || pass.endedAt <= watch.after) return { ...watch, ...NO_PASS };
    if (pass.endedAt > askedAt + CLOCK_SLACK_SECONDS) return { ...watch, obstacle: 'clock', faultyIds: [] };
    const faultyIds = findFailures(pass, own, ringCount);
    if (watch.passesLeft === 1 && (faultyIds.length > 0 || pass.otherFailures > 0))
      return { ...watch, obstacle: 'failures', faultyIds };
    return { ...watch, ...NO_PASS, passesLeft: watch.passesLeft - 1, lastEnd: pass.endedAt, after: now };
  });
}

const NO_PASS = { obstacle: 'no-pass', faultyIds: [] } as const;

function unseen(server: string): ServerWatch {
  return { ...NO_PASS, server, rings: '', passesLeft: PASSES_NEEDED, lastEnd: 0, after: 0 };
}

function sight(answer: ServerReport | undefined, own: readonly Device[], ring: WatchedRing): Sighting {
  if (!answer?.rings) return { obstacle: 'no-report', faultyIds: [] };
  const files = Object.entries(answer.rings.md5s).sort();
  const [file] = files.find(([, md5]) => ring.md5s.includes(md5)) ?? [];
  if (file === undefined) return { obstacle: 'other-ring', faultyIds: [] };
  const unmounted = own.filter(({ id, device }) => !ring.awayIds.has(id) && answer.unmounted?.includes(device));
  if (unmounted.length > 0) return { obstacle: 'unmounted', faultyIds: unmounted.map(({ id }) => id) };
  // One pass covers object.ring.gz, object-1.ring.gz and so on.
  const siblings = files.filter(([other]) => kindOf(other) === kindOf(file));
  return {
    rings: createHash('sha256').update(siblings.join()).digest('hex').slice(0, 16),
    ringCount: siblings.length,
    askedAt: answer.rings.askedAt,
    pass: ring.isCoded ? answer.reconstructor : answer.replicator,
  };
}

function kindOf(ringFile: string): string {
  return ringFile.replace(/[-.].*/, '');
}

/** Gives the ids of the ring's devices that a pass has failed with, although they should be up. */
function failureFinder(ring: WatchedRing): (pass: Pass, own: readonly Device[], ringCount: number) => number[] {
  let byName: Map<string, Device[]> | undefined;
  return ({ failures }, own, ringCount) => {
    if (failures.size === 0) return [];
    byName ??= groupBy(ring.devices, ({ replicationHost, device }) => diskKey({ host: replicationHost, device }));
    // For each disk of its own that is not mounted, a replicator counts a failure with every device of every ring.
    let expected = ringCount * own.filter(({ id }) => ring.awayIds.has(id)).length;
    if (expected > 0) for (const name of byName.keys()) expected = Math.min(expected, failures.get(name) ?? 0);
    return [...failures]
      .flatMap(([name, count]) => (count > expected && byName?.get(name)) || [])
      .flatMap(({ id }) => (ring.awayIds.has(id) ? [] : id));
  };
}

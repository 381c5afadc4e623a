import { isoTime, secondsOf } from '../builder/clock.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDown, SINCE_UNKNOWN, withDownSince } from '../builder/health.js';
import { findLocks } from '../builder/in-flight.js';
import { groupBy } from '../collections.js';
import { withPlan } from '../io/cluster/sync.js';
import { diskKey } from '../model/device.js';
import { reportOnCluster } from './cluster-report.js';
import type { SyncOptions } from './options.js';
import { deadDisksOf } from './repairs.js';
import type { SyncReport } from './report.js';
import type { RingSync } from './ring-report.js';
import { flightOf, reportOnRings } from './ring-report.js';
import type { RingRun } from './run.js';

/** One ring as it stands. */
export interface RingStatus
  extends Pick<
    RingSync,
    | 'name'
    | 'builder'
    | 'publishedVersion'
    | 'summary'
    | 'replicasInFlight'
    | 'oldestMoveAt'
    | 'waitingFor'
    | 'unreadablePartitions'
    | 'fault'
  > {
  version: number;
  deviceCount: number;
  /** All that the file asks for, those of the next run included. */
  remainingMoves: number;
  /** Whether a run would write a version now. */
  isDue: boolean;
  nextRoundAt: string | null;
  /** When the moves in flight have had their min-part-hours, in ISO 8601. */
  lockedUntil: string | null;
}

export interface AbsentDisk {
  host: string;
  device: string;
  serial: string | null;
  rings: string[];
}

export interface ClusterStatus extends Pick<SyncReport, 'held' | 'objections' | 'leaving' | 'doubtedDeaths'> {
  rings: RingStatus[];
  /** Those that some ring still lists. `waits` is set if the next run cannot repair it either. */
  dead: (AbsentDisk & { waits: boolean })[];
  /** `since` is null if only the inventory says so yet. */
  down: (AbsentDisk & { since: string | null })[];
}

/** How the cluster is now, with the report of the run that would come next. It locks and writes nothing. */
export function statusOfCluster(
  path: string,
  options: Pick<SyncOptions, 'dir' | 'now' | 'usagePath' | 'maxFill'>,
): Promise<{ status: ClusterStatus; next: SyncReport }> {
  return withPlan(path, options, false, async (plan) => {
    const { runs } = plan;
    const next = reportOnCluster(plan, reportOnRings(plan));
    const { held, objections, leaving, doubtedDeaths } = next;
    const unrepaired = new Set(next.rings.flatMap((ring) => ring.unrepaired.map(diskKey)));
    const dead = overAllRings(runs, deadDisksOf);
    const down = overAllRings(runs, ({ stored, edited }) => {
      const known = stored.before?.devices.filter(isDown) ?? [];
      const marked = edited.devices.filter(isDown).map((device) => withDownSince(device, SINCE_UNKNOWN));
      return [...known, ...marked];
    });
    const deadKeys = new Set(dead.map(([disk]) => diskKey(disk)));
    const status = {
      held,
      objections,
      rings: runs.map((ringRun, place) => asItStands(ringRun, next.rings[place], secondsOf(options.now))),
      dead: dead.map(([disk]) => ({ ...disk, waits: unrepaired.has(diskKey(disk)) })),
      down: down
        .filter(([disk]) => !deadKeys.has(diskKey(disk)))
        .map(([disk, { downSince }]) => ({ ...disk, since: downSince ? isoTime(downSince) : null })),
      leaving,
      doubtedDeaths,
    };
    return { status, next };
  });
}

/** Each disk once, with the device that it is in the first of its rings. */
function overAllRings(
  runs: readonly RingRun[],
  devicesOf: (run: RingRun) => BuilderDevice[],
): [AbsentDisk, BuilderDevice][] {
  const all = runs.flatMap((run) => devicesOf(run).map((device) => ({ device, ring: run.wanted.name })));
  return Array.from(groupBy(all, ({ device }) => diskKey(device)).values(), (mentions) => {
    const [{ device }] = mentions;
    const rings = [...new Set(mentions.map(({ ring }) => ring))];
    return [{ host: device.host, device: device.device, serial: device.serial ?? null, rings }, device];
  });
}

function asItStands({ stored, edited, full }: RingRun, next: RingSync, now: number): RingStatus {
  const builder = stored.before ?? edited;
  const { name, publishedVersion, summary, unreadablePartitions, fault } = next;
  const { replicasInFlight, oldestMoveAt, waitingFor } = flightOf(builder, now);
  const lastEnd = findLocks(builder, now)?.lastEnd ?? now;
  return {
    name,
    builder: next.builder,
    version: builder.ring?.version ?? 0,
    publishedVersion,
    deviceCount: builder.ring?.devices.length ?? 0,
    summary,
    remainingMoves: full ? full.moves + full.remainingMoves : (builder.ring?.provenance.remainingMoves ?? 0),
    isDue: next.changed,
    nextRoundAt: next.changed ? null : next.nextRoundAt,
    replicasInFlight,
    oldestMoveAt,
    lockedUntil: lastEnd > now ? isoTime(lastEnd) : null,
    waitingFor,
    unreadablePartitions,
    fault,
  };
}

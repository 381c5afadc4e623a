import { isoTime, secondsOf } from '../builder/clock.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDown, SINCE_UNKNOWN, withDownSince } from '../builder/health.js';
import { findLocks } from '../builder/in-flight.js';
import { checkInventoryIsKnown } from '../cluster-file/cluster.js';
import { groupBy } from '../collections.js';
import { asUnit, type Unit, unitKey } from '../model/plain-node.js';
import { reportOnCluster } from './cluster-report.js';
import type { DecideOptions } from './options.js';
import { planCluster, spentIdsOf } from './plan.js';
import { deadDisksOf } from './repairs.js';
import type { SyncReport } from './report.js';
import type { RingSync } from './ring-report.js';
import { flightOf } from './ring-report.js';
import type { RingRun } from './run.js';
import type { ClusterSnapshot } from './snapshot.js';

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
  /** All moves that the file asks for, including those of the next run. */
  remainingMoves: number;
  /** Whether a run would write a version now. */
  isDue: boolean;
  nextRoundAt: string | null;
  /** When the moves in flight have had their min-part-hours, in ISO 8601. */
  lockedUntil: string | null;
}

export interface AbsentDisk extends Unit {
  serial: string | null;
  rings: string[];
}

export interface ClusterStatus extends Pick<SyncReport, 'held' | 'objections' | 'leaving' | 'hosts' | 'doubtedDeaths'> {
  rings: RingStatus[];
  /** The ids under `accept` that have done their work, and may be deleted. */
  spentIds: string[];
  /** The dead disks that some ring still lists. `waits` is set if the next run cannot repair it either. */
  dead: (AbsentDisk & { waits: boolean })[];
  /** `since` is null if only the inventory says so yet. */
  down: (AbsentDisk & { since: string | null })[];
}

/** How the cluster is now, with the report of the run that would come next. */
export function statusOfCluster(
  snapshot: ClusterSnapshot,
  { now, maxFill }: Pick<DecideOptions, 'now' | 'maxFill'>,
): { status: ClusterStatus; next: SyncReport } {
  checkInventoryIsKnown(snapshot.cluster);
  const plan = planCluster(snapshot, { now, maxFill });
  const { runs } = plan;
  const next = reportOnCluster(plan);
  const { held, objections, leaving, hosts, doubtedDeaths } = next;
  const unrepaired = new Set(next.rings.flatMap((ring) => ring.unrepaired.map(unitKey)));
  const dead = overAllRings(runs, deadDisksOf);
  const down = overAllRings(runs, ({ stored, edited }) => {
    const known = stored.before?.devices.filter(isDown) ?? [];
    const marked = edited.devices.filter(isDown).map((device) => withDownSince(device, SINCE_UNKNOWN));
    return [...known, ...marked];
  });
  const deadKeys = new Set(dead.map(([disk]) => unitKey(disk)));
  const status = {
    held,
    objections,
    spentIds: spentIdsOf(plan),
    rings: runs.map((ringRun, place) => asItStands(ringRun, next.rings[place], secondsOf(now))),
    dead: dead.map(([disk]) => ({ ...disk, waits: unrepaired.has(unitKey(disk)) })),
    down: down
      .filter(([disk]) => !deadKeys.has(unitKey(disk)))
      .map(([disk, { downSince }]) => ({ ...disk, since: downSince ? isoTime(downSince) : null })),
    leaving,
    hosts,
    doubtedDeaths,
  };
  return { status, next };
}

/** Lists each disk once with all of its rings, beside its device in the first of them. */
function overAllRings(
  runs: readonly RingRun[],
  devicesOf: (run: RingRun) => BuilderDevice[],
): [AbsentDisk, BuilderDevice][] {
  const all = runs.flatMap((run) => devicesOf(run).map((device) => ({ device, ring: run.wanted.name })));
  return Array.from(groupBy(all, ({ device }) => unitKey(device)).values(), (mentions) => {
    const [{ device }] = mentions;
    const rings = [...new Set(mentions.map(({ ring }) => ring))];
    return [{ ...asUnit(device), serial: device.serial ?? null, rings }, device];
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

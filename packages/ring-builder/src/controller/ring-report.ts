import type { Device } from 'ring-reader/internal';
import { countReplicas, indexById } from 'ring-reader/internal';
import type { FillReport } from '../analysis/fill/fill-report.js';
import { capacityOf } from '../analysis/state/capacity.js';
import type { DownDevice } from '../analysis/state/down-devices.js';
import { downDevicesOf, warnOfDown } from '../analysis/state/down-devices.js';
import { countInFlight } from '../analysis/state/in-flight-counts.js';
import { balanceOf } from '../analysis/state/quality.js';
import type { Builder } from '../builder/builder.js';
import { isoTime, secondsOf, warnOfClock } from '../builder/clock.js';
import { departedOf } from '../builder/departed.js';
import type { DeviceChanges } from '../builder/device-changes.js';
import { compareDevices } from '../builder/device-changes.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDead, isDown, isLiving } from '../builder/health.js';
import { isChangingPartPower, movesInFlight, oldestMoveTime } from '../builder/in-flight.js';
import { isReplicaCountPending } from '../builder/pending.js';
import type { SettingName } from '../builder/settings.js';
import { differingSettings } from '../builder/settings.js';
import { tryLayout, wantedTerms } from '../builder/to-terms.js';
import type { WaitingFor } from '../builder/waits.js';
import { waitingFor } from '../builder/waits.js';
import { groupBy, sum } from '../collections.js';
import { addressKey, diskKey, named, plainDevice } from '../model/device.js';
import { meansDead } from '../model/states.js';
import type { Warning } from '../notices/errors.js';
import { asWarning, forFile, onceEach, warningsFrom } from '../notices/errors.js';
import type { PlanReport } from '../operations/plan.js';
import { planWay } from '../operations/plan.js';
import { heldByDomain } from '../placement/rules/layout.js';
import { countLeaderChanges } from '../placement/tables.js';
import { withStoredSize } from '../review/assess-fill.js';
import { differsBeyondSerials, summarize } from '../review/changes.js';
import { absentUnderNewAddress } from '../review/renumbering.js';
import type { DiffReport } from '../review/rings.js';
import { diffRings } from '../review/rings.js';
import { devicesOfRows } from '../review/rows.js';
import type { StandingWarning } from '../review/standing.js';
import { newOrWorse, standingWarningsOf } from '../review/standing.js';
import { inWords, say, type Wording, wordingOf } from '../text/wording.js';
import { counted, listed } from '../text/words.js';
import type { Hold } from './holds.js';
import type { RunOptions } from './options.js';
import { isPreview } from './options.js';
import type { ClusterPlan } from './plan.js';
import type { Proposal } from './proposal.js';
import { deadDisksOf, unreadableIn } from './repairs.js';
import type { RingState } from './ring-state.js';
import type { RingRound } from './round.js';
import type { RingRun } from './run.js';
import { isPaused } from './run.js';

export interface RingSync {
  name: string;
  /** The builder's path. */
  builder: string;
  created: boolean;
  /** Whether anything was not yet as the file says, moves that remain included. */
  differs: boolean;
  /** Whether there is a new ring version. */
  changed: boolean;
  version: number;
  /** What nodes could load when the run began. Null if that is not known. */
  publishedVersion: number | null;
  /** What the file changes, in words. Like `devices` and `settings`, it includes what is held. */
  summary: string[];
  devices: DeviceChanges;
  settings: SettingName[];
  moves: number;
  /** Partitions whose replica 0 is on another device in the new version. Null without the setting `leaders`. */
  leaderChanges: number | null;
  remainingMoves: number;
  nextRoundAt: string | null;
  /** Whether it makes only repairs, under `--pause` or as `published` is behind. */
  paused: boolean;
  replicasInFlight: number;
  /** When the oldest replica in flight began to move, in ISO 8601. */
  oldestMoveAt: string | null;
  /** The hosts whose reports the moves wait for. */
  waitingFor: WaitingFor[];
  /** The partitions whose reports have come in this run. Null without `reports`. */
  arrivedPartitions: number | null;
  /** How far the worst device is from its share, in percent. */
  balance: number | null;
  usableFraction: number | null;
  /** Once all rings are as the file says. Null without usage. */
  fill: FillReport | null;
  /** The dead disks that this run takes out of the ring. */
  repaired: Device[];
  /** The repaired disks that a blank one replaces. */
  swapped: Device[];
  /** The dead disks that it has to leave there. */
  unrepaired: Device[];
  /** The partitions that cannot be read without the unrepaired disks, and stay on them. */
  unreadablePartitions: number[];
  /** The drained disks that leave the ring in this run. */
  retired: Device[];
  /** The disks whose state in the inventory is no known word. They count as healthy. */
  inUnknownState: Device[];
  down: DownDevice[];
  /** In a dry run of a ring that differs: every round, and the way from the present ring to the last. */
  plan: PlanReport | null;
  diff: DiffReport | null;
  /** What needs a consent or a flag that was not given. */
  objections: Hold[];
  /** Why the ring cannot follow the file at all. */
  fault: Warning | null;
  written: string[];
  warnings: StandingWarning[];
}

export function reportOnRings({ all, runs, options }: ClusterPlan): RingSync[] {
  const sizes = dataSizesOf(all, options.dataSize);
  return runs.map((run) => reportOn(run, { ...options, dataSize: sizes.get(run.wanted.name) }));
}

function reportOn(run: RingRun, options: RunOptions): RingSync {
  const { wanted, stored, edited, fault, full, actual } = run;
  const { before, path } = stored;
  // Unless it is paused, a dry run or a check tells of the full round, even if a real run would be held.
  const round = (isPreview(options) && !options.pause && full) || actual;
  const { after } = round;
  const unknown = wanted.devices.filter(({ unknownState }) => unknownState !== undefined);
  const differs = !full || !before || run.holds.length > 0 || differsAfter(full, before, stored);
  const fill = run.disks?.fill ?? null;
  const { now } = options;
  const estimate = withStoredSize(options, fill?.bytesStored);
  // With a bandwidth, the rounds' times depend on the stored size, which is known only once the fill is judged.
  const reusable = options.bandwidth === undefined ? run.disks?.planned : undefined;
  const planned =
    options.dryRun && full && differs && !isChangingPartPower(edited)
      ? (reusable ?? planWay(edited, { ...estimate, ...run.disks?.emptying, tolerance: wanted.tolerance }))
      : undefined;
  const last = planned?.builder.ring;
  const changed = after.ring !== (before?.ring ?? null);
  const standing =
    changed || options.dryRun ? standingWarningsOf(planned?.builder ?? after, options.accept) : undefined;
  const unlessStanding = (warnings: Warning[]): Warning[] =>
    warnings.filter(({ code }) => !standing?.codes.includes(code));
  const { repaired, unrepaired } = repairsIn(run);
  const unreadable = unrepaired.length > 0 ? unreadableIn(run, false) : [];
  const found = [
    ...run.warnings,
    ...stored.warnings,
    ...warnOfUnrepaired(run, unrepaired, unreadable),
    ...warnOfDown(after, secondsOf(now), round.waitingMoves),
    ...warnOfClock(before ?? after, secondsOf(now)),
  ];
  // A plan and `show` give every standing warning. A run that repeated them with each round would bury the news.
  const open = isPreview(options) ? (standing?.open ?? []) : newOrWorse(standing?.open ?? [], before);
  // The run that marks disks as down says so in its summary. Later runs warn for as long as the outage lasts.
  const isEcho = ({ code }: Warning): boolean =>
    code === 'DEVICES_DOWN' &&
    round === full &&
    changed &&
    !isPreview(options) &&
    round.waitingMoves === 0 &&
    !before?.devices.some(isDown);
  const warnings = [
    ...unlessStanding([...found, ...onceEach(round.warnings, [...found, ...run.holds])]).filter((one) => !isEcho(one)),
    ...open,
  ];
  return {
    name: wanted.name,
    builder: path,
    created: before === null && after.ring !== null,
    differs,
    changed,
    version: after.ring?.version ?? 0,
    publishedVersion: stored.publishedVersion ?? null,
    summary: before
      ? summarize(before, edited)
      : fault
        ? []
        : [`a new ring on ${counted(edited.devices.length, 'device')}`],
    devices: compareDevices(before?.devices.filter(isLiving) ?? [], edited.devices.filter(isLiving)),
    settings: before ? differingSettings(before, edited) : [],
    moves: round.moves,
    leaderChanges:
      after.leaders &&
      (changed && before?.ring && after.ring ? countLeaderChanges(before.ring.table, after.ring.table) : 0),
    remainingMoves: round.remainingMoves,
    nextRoundAt: round.nextRoundAt,
    paused: isPaused(run, options),
    arrivedPartitions: stored.arrivedPartitions ?? null,
    ...flightOf(after, secondsOf(now)),
    ...sharesOf(after),
    fill,
    repaired,
    swapped: withSuccessors(repaired, run.actual.after),
    unrepaired,
    unreadablePartitions: unreadable,
    retired: changed ? (before?.ring?.devices.filter(({ id }) => after.ring?.retiredIds.includes(id)) ?? []) : [],
    inUnknownState: devicesOfRows(edited, unknown).map(plainDevice),
    down: downDevicesOf(after),
    plan: planned
      ? { ...planned.report, fill, warnings: forFile(unlessStanding(planned.report.warnings), path) }
      : null,
    diff: before?.ring && last ? diffRings(before.ring, last, estimate) : null,
    objections: forFile(run.holds, path),
    fault: fault ? forFile([asWarning(fault)], path)[0] : null,
    written: [],
    warnings: forFile(warnings, path),
  };
}

function differsAfter({ after, remainingMoves }: RingRound, before: Builder, { staleFiles }: RingState): boolean {
  const isUnderWay = isChangingPartPower(before) || isReplicaCountPending(after);
  return isUnderWay || differsBeyondSerials(before, after) || remainingMoves > 0 || staleFiles.length > 0;
}

export function flightOf(
  builder: Builder,
  now: number,
): Pick<RingSync, 'replicasInFlight' | 'oldestMoveAt' | 'waitingFor'> {
  const oldest = oldestMoveTime(builder, now);
  return {
    replicasInFlight: countInFlight(movesInFlight(builder, now)).replicas,
    oldestMoveAt: oldest === undefined ? null : isoTime(oldest),
    waitingFor: waitingFor(builder),
  };
}

function sharesOf(builder: Builder): Pick<RingSync, 'balance' | 'usableFraction'> {
  const { layout } = tryLayout(wantedTerms(builder));
  return {
    balance: layout && builder.ring ? balanceOf(layout, heldByDomain(layout, countReplicas(builder.ring.table))) : null,
    usableFraction: layout ? capacityOf(layout).usableFraction : null,
  };
}

function withSuccessors(dead: readonly Device[], { devices }: Builder): Device[] {
  const inUse = new Set(dead.length > 0 ? devices.filter(isLiving).map(addressKey) : []);
  return dead.filter((device) => inUse.has(addressKey(device)));
}

function repairsIn(run: RingRun): Pick<RingSync, 'repaired' | 'unrepaired'> {
  const [{ before }, { after }] = [run.stored, run.actual];
  const guessed = before ? absentUnderNewAddress(before, run.match, meansDead) : [];
  const living = indexById(after.devices.filter(isLiving));
  const hasReturned = (device: BuilderDevice): boolean => isDead(device) && living[device.id] !== undefined;
  const dead = [...new Set([...deadDisksOf(run), ...guessed])]
    .filter((device) => !hasReturned(device))
    .map(plainDevice);
  const inRing = indexById(dead.length > 0 ? [...(after.ring?.devices ?? []), ...departedOf(after)] : []);
  return { repaired: dead.filter(({ id }) => !inRing[id]), unrepaired: dead.filter(({ id }) => inRing[id]) };
}

/**
 * Splits the data of a whole cluster among its rings, as if all disks were equally full, and the rings that share a disk
 * had equal parts of it. The sizes are by the rings' names.
 */
function dataSizesOf(rings: readonly Proposal[], dataSize: number | undefined): Map<string, number> {
  if (dataSize === undefined) return new Map();
  const builders = rings.map(({ stored, edited }) => stored.before ?? edited);
  const users = groupBy(
    builders.flatMap(({ devices }) => devices),
    diskKey,
  );
  const rooms = builders.map(({ devices }) =>
    sum(devices, (device) => device.weight / (users.get(diskKey(device))?.length ?? 1)),
  );
  const total = sum(rooms, Number);
  return new Map(
    rings.map(({ wanted }, place) => [
      wanted.name,
      total > 0 ? (dataSize * rooms[place]) / total : dataSize / rings.length,
    ]),
  );
}

function whyRepairsWait({ edited, stored, holds, fault }: RingRun, unreadable: readonly number[]): Wording {
  if (stored.fault) return say`nothing can be written for this ring. ${wordingOf(stored.fault)}`;
  if (isChangingPartPower(edited)) return 'nothing may move until `part-power` has finished.';
  if (unreadable.length > 0) {
    return `${counted(unreadable.length, 'partition')} cannot be read without the dead disks (${listed(unreadable.map(String), 10)}). Those stay where they are until a disk returns, or a run has --allow-data-loss.`;
  }
  const [cause] = fault ? inWords(wordingOf(fault), { uses: 'file' }).split('\n') : holds.map(wordingOf);
  if (cause === undefined)
    return 'the repair needs consent of its own. Let the rest of the file go out, or pass --yes.';
  return say`${fault ? 'the repair cannot be made beside a fault' : 'the repair needs consent'}. ${cause}`;
}

function warnOfUnrepaired(run: RingRun, unrepaired: readonly Device[], unreadable: readonly number[]): Warning[] {
  return warningsFrom({
    DEAD_DISK_UNREPAIRED:
      unrepaired.length > 0 &&
      say`${counted(unrepaired.length, 'dead disk stays', 'dead disks stay')} in the ring (${named(unrepaired)}), as ${whyRepairsWait(run, unreadable)}`,
  });
}

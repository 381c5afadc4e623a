import type { BudgetOptions } from '../builder/budget.js';
import { endOfWait } from '../builder/budget.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { downIdsOf, idsIn } from '../builder/builder.js';
import { correctionsOf } from '../builder/corrections.js';
import { formerHolders } from '../builder/dead-disks.js';
import { describeDownChanges } from '../builder/down.js';
import { lockedOrStalled } from '../builder/in-flight.js';
import type { ClockOptions } from '../builder/locks.js';
import { isoTime, secondsOf, seeTime, warnOfClock } from '../builder/locks.js';
import { asRingDevice, publishedTerms, tryLayout, wantedTerms } from '../builder/to-terms.js';
import { checkRange } from '../cluster/numbers.js';
import { BuilderError, type Warning, warningsFrom } from '../errors.js';
import type { Progress } from '../placement/batches.js';
import { type Placement, placeFirst, placeNext } from '../placement/place.js';
import { Random } from '../placement/random.js';
import type { Budget } from '../placement/rounds/admission.js';
import type { Layout } from '../placement/rules/layout.js';
import { createLayout } from '../placement/rules/layout.js';
import { isSettled, survey } from '../placement/rules/survey.js';
import type { MoveCauses } from '../placement/solver/solve.js';
import type { Start } from '../placement/solver/start.js';
import { compareDevices, type DeviceChanges, hasDeviceChanges } from '../reports/difference/device-changes.js';
import { countUnreadable, describeLoss } from '../reports/failures/outages.js';
import { warnOfStranded } from '../reports/failures/stranded.js';
import type { FillReport } from '../reports/fill/fill.js';
import type { FillOptions } from '../reports/fill/measurement.js';
import { wayOfRound } from '../reports/fill/transfers.js';
import { warnOfDown } from '../reports/state/down.js';
import { describeNewCorrections, pendingShapeChanges } from '../reports/state/pending.js';
import { type Quality, qualityOf } from '../reports/state/quality.js';
import { warnOfTradeOffs } from '../reports/state/trade-offs.js';
import { reviewFill, withFill } from '../review/fill.js';
import { refuseLoss, warnOfDropsWhileDown, warnOfEarlyDrops, warnOfRenumbering } from './data-loss.js';
import type { EmptyingOptions } from './emptied.js';
import { sortLeavers } from './leavers.js';
import { publish } from './publish.js';
import type { RoundLimits } from './round-limits.js';
import { asBudget, limitsFor, nextRoundTime, warnOfDroppedBudget } from './round-limits.js';

export interface RebalanceOptions extends BudgetOptions, ClockOptions, FillOptions {
  /** Chooses among the tables that are equally good. */
  seed?: string;
  /** Accepts devices within this fraction of their share, which takes fewer moves. */
  tolerance?: number;
  ignoreMinPartHours?: boolean;
  allowDataLoss?: boolean;
  onProgress?: Progress;
}

export interface RebalanceReport {
  /** Whether there is a new ring version. */
  changed: boolean;
  version: number;
  firstBuild: boolean;
  /** In this round. A first build counts every replica. */
  moves: number;
  /** Those of them that no lock or budget holds back: for dead devices and a new replica count. */
  forcedMoves: number;
  remainingMoves: number;
  /** Those of them that wait for a device that is down. */
  waitingMoves: number;
  /** Given up for a lower replica count, which copies nothing. */
  droppedReplicas: number;
  /** The earliest time for the next round, in ISO 8601, or null if none is needed, or all that remains is waiting. */
  nextRoundAt: string | null;
  /** Until when the budget's hours allow only forced moves, in ISO 8601, or null if they allow all. */
  waitUntil: string | null;
  /** The stored budget, with the limits that were given instead. */
  budget: RoundLimits;
  /** Splits `moves` + `remainingMoves`. */
  causes: MoveCauses;
  /** The old table, measured against the new devices. Null for a first build. */
  before: Quality | null;
  after: Quality;
  devices: DeviceChanges;
  /** Partitions that keep none of their old copies, or too few fragments to read. */
  lostPartitions: number;
  /** At the end of this round and all later ones. Null without usage. */
  fill: FillReport | null;
  warnings: Warning[];
}

const DEFAULT_SEED = 'ring-builder';

/** Takes one round towards a ring with spread and balance. All rounds together make the fewest moves possible. */
export function rebalance(
  builder: Builder,
  options: RebalanceOptions = {},
): { builder: Builder; report: RebalanceReport } {
  const { builder: next, report } = makeRound(builder, options);
  const review = reviewFill(builder, options, () => wayOfRound(builder, next, report.remainingMoves));
  return { builder: next, report: withFill(report, review) };
}

/** The same without a word on fill, for a caller that knows of other rings on the disks. */
export function makeRound(builder: Builder, options: RebalanceOptions & EmptyingOptions): ReturnType<typeof rebalance> {
  return concludeRound(builder, solveRound(builder, options), options);
}

/** A round that is not published yet. */
export interface SolvedRound {
  layout: Layout;
  /** Null for a first build. */
  start: Start | null;
  placement: Placement;
  limits: RoundLimits;
  /** What the round was held to: the limits, or none but forced moves during a wait. */
  budget: Budget;
  lostPartitions: number;
  now: number;
}

export function solveRound(builder: Builder, options: RebalanceOptions): SolvedRound {
  const { ring } = builder;
  const now = secondsOf(options.now);
  if (ring && ring.nextPartPower !== null) {
    throw new BuilderError(
      'WRONG_STATE',
      'The part power is being changed, and nothing may move until that is over. End it with `part-power`.',
    );
  }
  const tolerance = checkRange((options.tolerance ?? 0) * 100, 'tolerance in percent', 0, 100) / 100;
  const layout = createLayout(wantedTerms(builder, tolerance));
  const limits = limitsFor(builder, options);
  const budget = {
    ...asBudget(endOfWait(builder, limits.roundHours, now) ? { ...limits, maxMoves: 0 } : limits),
    fullestFirst: correctionsOf(builder.devices).length > 0,
  };
  const random = new Random(`${options.seed ?? DEFAULT_SEED}/${ring?.version ?? 0}`);
  const downIds = downIdsOf(builder);
  const down = downIds.length > 0 ? markDevices(layout, downIds) : null;
  if (!ring)
    return {
      layout,
      start: null,
      placement: placeFirst({ layout, down }, random, options.onProgress),
      limits,
      budget,
      lostPartitions: 0,
      now,
    };

  const deadIds = idsIn(builder, 'removed');
  const lostPartitions = countUnreadable(ring.table, layout.terms.code, deadIds);
  if (lostPartitions > 0 && !options.allowDataLoss) throw refuseLoss(lostPartitions, ring.table, layout.terms.code);
  const { table } = ring;
  const locked = lockedOrStalled(options.ignoreMinPartHours ? { ...builder, minPartHours: 0 } : builder, now);
  const dead = markDevices(layout, deadIds);
  const start = {
    layout,
    before: table,
    keepable: table,
    old: survey(layout, table),
    locked,
    dead,
    down,
    former: formerHolders(builder),
  };
  return {
    layout,
    start,
    placement: placeNext(start, budget, random, options.onProgress),
    limits,
    budget,
    lostPartitions,
    now,
  };
}

/** Publishes a round, if it changes anything. */
export function concludeRound(
  builder: Builder,
  round: SolvedRound,
  options: EmptyingOptions,
): { builder: Builder; report: RebalanceReport } {
  const { layout, start, placement, limits, now } = round;
  const { table, moves, forcedMoves, moved, remainingMoves, waitingMoves } = placement;
  const { ring } = builder;
  const { staying, retiredIds, warnings: ofLeavers } = sortLeavers(builder, start, placement, options);
  const devices = compareDevices(ring?.devices ?? [], staying.map(asRingDevice));
  const changed =
    !ring ||
    hasDeviceChanges(devices) ||
    describeDownChanges(builder) !== '' ||
    describeNewCorrections(builder) !== '' ||
    pendingShapeChanges(builder).length > 0 ||
    isReindexed(round) ||
    outdates(ring, layout, placement);

  let next = staying.length === builder.devices.length ? builder : { ...builder, devices: staying };
  if (moves > forcedMoves) {
    const { maxMoves, maxMovesPerDevice } = limits;
    next = { ...next, lastRound: { time: seeTime(builder, now).lastSeenAt, maxMoves, maxMovesPerDevice } };
  }
  if (changed)
    next = publish(
      next,
      { table, moved, remainingMoves, tolerance: layout.terms.tolerance, retiredIds, known: builder.devices },
      { action: ring ? 'rebalance' : 'build', moves, lostPartitions: round.lostPartitions },
      now,
    );

  const waitEnd = endOfWait(next, limits.roundHours, now);
  const report: RebalanceReport = {
    changed,
    version: (ring?.version ?? 0) + Number(changed),
    firstBuild: !ring,
    moves,
    forcedMoves,
    remainingMoves,
    waitingMoves,
    droppedReplicas: Math.max(0, (ring?.table.cellCount ?? 0) - table.cellCount),
    nextRoundAt:
      remainingMoves > waitingMoves
        ? isoTime(Math.max(waitEnd ?? 0, nextRoundTime(next, placement, round.budget, now)))
        : null,
    waitUntil: waitEnd ? isoTime(waitEnd) : null,
    budget: limits,
    causes: placement.causes,
    before: start && qualityOf(layout, start.old),
    after: qualityOf(layout, placement.after),
    devices,
    lostPartitions: round.lostPartitions,
    fill: null,
    warnings: [
      ...warningsAbout(builder, round),
      ...warnOfDown(next, now, waitingMoves),
      ...ofLeavers,
      ...warnOfClock(builder, now),
    ],
  };
  return { builder: next, report };
}

function isReindexed({ start, placement }: SolvedRound): boolean {
  return start !== null && placement.after.misplacedCount < start.old.misplacedCount;
}

function warningsAbout(builder: Builder, round: SolvedRound): Warning[] {
  const { layout, start, placement, lostPartitions, now } = round;
  const tradeOffs = warnOfTradeOffs(layout, placement.table);
  if (!start) return tradeOffs;
  const mayBeReindexed = isReindexed(round) || placement.table.cellCount < start.before.cellCount;
  return [
    ...warningsFrom({ DATA_LOSS: lostPartitions > 0 && describeLoss(lostPartitions, start.before, layout.terms.code) }),
    ...warnOfStranded(builder, now),
    ...warnOfDroppedBudget(builder, round.limits, placement),
    ...tradeOffs,
    ...warnOfEarlyDrops(start, placement.table),
    ...warnOfDropsWhileDown(start, placement.table),
    ...(mayBeReindexed ? warnOfRenumbering(builder, start.before, placement.table) : []),
  ];
}

/** By device: 1 for each of the ids. */
function markDevices({ deviceCount, deviceOf }: Layout, ids: readonly number[]): Uint8Array {
  const marks = new Uint8Array(deviceCount);
  for (const id of ids) marks[deviceOf[id]] = 1;
  return marks;
}

/** A ring also records its rules. If only looser ones call it settled, it must say so, or `validate` would fail it. */
function outdates(ring: PublishedRing, { terms }: Layout, { table, moves, after }: Placement): boolean {
  if (moves > 0 || table.cellCount !== ring.table.cellCount) return true;
  const { overload, tolerance } = ring.provenance;
  if (!isSettled(after) || (overload === terms.overload && tolerance >= terms.tolerance)) return false;
  const recorded = tryLayout(publishedTerms(ring)).layout;
  return !recorded || !isSettled(survey(recorded, table));
}

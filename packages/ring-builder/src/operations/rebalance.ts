import { describeLoss, warnOfStranded } from '../analysis/failures/data-loss.js';
import type { FillReport } from '../analysis/fill/fill-report.js';
import type { FillOptions } from '../analysis/fill/measurement.js';
import { wayOfRound } from '../analysis/fill/transfers.js';
import { warnOfDown } from '../analysis/state/down-devices.js';
import { type Quality, qualityOf } from '../analysis/state/quality.js';
import { warnOfTradeOffs } from '../analysis/state/trade-offs.js';
import { endOfWait } from '../builder/budget.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime, secondsOf, seeTime, warnOfClock } from '../builder/clock.js';
import type { DeviceChanges } from '../builder/device-changes.js';
import { isDown } from '../builder/health.js';
import { partitionsInFlight } from '../builder/in-flight.js';
import { hasPending, pendingOf } from '../builder/pending.js';
import { publishedTerms, toleranceOf, tryLayout } from '../builder/to-terms.js';
import type { WaitingFor } from '../builder/waits.js';
import { waitingFor } from '../builder/waits.js';
import { type Warning, warningsFrom } from '../notices/errors.js';
import type { Placement } from '../placement/place.js';
import type { Layout } from '../placement/rules/layout.js';
import { isSettled, survey } from '../placement/rules/survey.js';
import type { MoveCauses } from '../placement/solver/solve.js';
import { replicaCountOf } from '../placement/tables.js';
import { reviewWay, withFill } from '../review/assess-fill.js';
import type { EmptyingOptions } from './drained.js';
import { mayLeaveNow, sortLeavers } from './drained.js';
import { warnOfDrops, warnOfRenumbering } from './fewer-replicas.js';
import { publish } from './new-version.js';
import type { RoundLimits } from './round-limits.js';
import { dueAfterWait, nextRoundTime, warnOfDroppedBudget } from './round-limits.js';
import type { RoundOptions, SolvedRound } from './solve-round.js';
import { solveRound, withRowsKept } from './solve-round.js';

export interface RebalanceOptions extends RoundOptions, FillOptions {}

interface ConcludeOptions extends EmptyingOptions {
  /** Set if `sync` only repairs. The kept partitions stay on their dead disks. */
  repair?: { keptPartitions: readonly number[] };
  /** For the log. */
  note?: string;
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
  /** Whose reports the moves in flight wait for, and with them the next round. */
  waitingFor: WaitingFor[];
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

/** Takes one round towards a ring with spread and balance. All rounds together make the fewest moves possible. */
export function rebalance(
  builder: Builder,
  options: RebalanceOptions = {},
): { builder: Builder; report: RebalanceReport } {
  const { builder: next, report } = makeRound(builder, options);
  const review =
    options.usage && reviewWay(builder, wayOfRound(builder, next, report.remainingMoves), options.usage, options);
  return { builder: next, report: withFill(report, review) };
}

/** The same without a word on fill, for a caller that knows of other rings on the disks. */
export function makeRound(builder: Builder, options: RebalanceOptions & ConcludeOptions): ReturnType<typeof rebalance> {
  if (!replicaCountWaits(builder, options)) return concludeRound(builder, solveRound(builder, options), options);
  // Other edits go out, but no move is made for a replica count that is about to change.
  const { table, provenance } = requireRing(builder);
  const asBefore = { ...builder, replicas: replicaCountOf(table), rules: provenance.rules };
  const { builder: next, report } = concludeRound(asBefore, solveRound(asBefore, { ...options, maxMoves: 0 }), options);
  const message = `The replica count changes to ${builder.replicas} once nothing is in flight.`;
  return {
    builder: next === asBefore ? builder : { ...next, replicas: builder.replicas, rules: builder.rules },
    report: { ...report, warnings: [{ code: 'REPLICA_COUNT_WAITS', message }, ...report.warnings] },
  };
}

/** Under `reports`, a quorum of the old replicas must never be mixed with one of the new. */
function replicaCountWaits(builder: Builder, { now, ignoreMinPartHours }: RoundOptions): boolean {
  if (!builder.arrival || ignoreMinPartHours || pendingOf(builder).replicas === undefined) return false;
  return partitionsInFlight(builder, secondsOf(now)).includes(1);
}

/**
 * What a round would report, if it is certain to change nothing. Most runs of a timer are of that kind, and the newest
 * ring says how many moves its round left, so they need not solve.
 */
export function knownOutcome(
  builder: Builder,
  tolerance: number,
  now: number,
): Pick<RebalanceReport, 'remainingMoves' | 'nextRoundAt'> | undefined {
  const { ring, devices } = builder;
  const remainingMoves = ring?.provenance.remainingMoves ?? null;
  if (!ring || remainingMoves === null || hasPending(pendingOf(builder))) return undefined;
  if (ring.provenance.overload !== builder.overload || toleranceOf(builder) !== tolerance) return undefined;
  if (mayLeaveNow(builder, now)) return undefined;
  if (remainingMoves === 0) return { remainingMoves, nextRoundAt: null };
  // Only the solver can tell which moves wait for a device that is down.
  if (devices.some(isDown)) return undefined;
  const due = dueAfterWait(builder, builder.budget?.roundHours, now);
  return due === undefined ? undefined : { remainingMoves, nextRoundAt: isoTime(due) };
}

/** Publishes a round, if it changes anything. */
export function concludeRound(
  builder: Builder,
  solved: SolvedRound,
  options: ConcludeOptions,
): { builder: Builder; report: RebalanceReport } {
  const round = withRowsKept(solved, options.repair?.keptPartitions);
  const { layout, start, placement, limits, now } = round;
  const { table, moves, forcedMoves, moved, remainingMoves, waitingMoves } = placement;
  const { ring } = builder;
  const { staying, retiredIds, warnings: ofLeavers } = sortLeavers(builder, round, options);
  const pending = pendingOf(builder, staying);
  const changed = !ring || hasPending(pending) || isReindexed(round) || outdates(ring, layout, placement);

  let next = staying.length === builder.devices.length ? builder : { ...builder, devices: staying };
  if (moves > forcedMoves) {
    const { maxMoves, maxMovesPerDevice } = limits;
    next = { ...next, lastRound: { time: seeTime(builder, now).lastSeenAt, maxMoves, maxMovesPerDevice } };
  }
  if (changed)
    next = publish(
      next,
      { table, moved, remainingMoves, tolerance: layout.terms.tolerance, retiredIds, known: builder.devices },
      {
        action: ring ? 'rebalance' : 'build',
        moves,
        lostPartitions: round.lostPartitions,
        note: options.note,
        ...(options.repair && { only: 'repairs' }),
      },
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
        ? isoTime(
            dueAfterWait(next, limits.roundHours, now) ??
              Math.max(waitEnd ?? 0, nextRoundTime(next, placement, round.budget, now)),
          )
        : null,
    waitUntil: waitEnd ? isoTime(waitEnd) : null,
    waitingFor: waitingFor(next),
    budget: limits,
    causes: placement.causes,
    before: start && qualityOf(layout, start.old),
    after: qualityOf(layout, placement.after),
    devices: pending.devices,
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
    ...warningsFrom({ DATA_LOSS: describeLoss(builder, lostPartitions) }),
    ...warnOfStranded(builder, now),
    ...warnOfDroppedBudget(builder, round.limits, placement),
    ...tradeOffs,
    ...warnOfDrops(start, requireRing(builder).table, placement.table),
    ...(mayBeReindexed ? warnOfRenumbering(builder, start.before, placement.table) : []),
  ];
}

/** A ring also records its rules. If only looser ones call it settled, it must say so, or `validate` would fail it. */
function outdates(ring: PublishedRing, { terms }: Layout, { table, moves, after }: Placement): boolean {
  if (moves > 0) return true;
  const { overload, tolerance } = ring.provenance;
  if (!isSettled(after) || (overload === terms.overload && tolerance >= terms.tolerance)) return false;
  const recorded = tryLayout(publishedTerms(ring)).layout;
  return !recorded || !isSettled(survey(recorded, table));
}

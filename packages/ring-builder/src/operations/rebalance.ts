import { describeLoss, warnOfStranded } from '../analysis/failures/data-loss.js';
import type { FillReport } from '../analysis/fill/fill-report.js';
import type { FillOptions } from '../analysis/fill/measurement.js';
import { wayOfRound } from '../analysis/fill/transfers.js';
import { warnOfDown } from '../analysis/state/down-devices.js';
import { warnOfIdlePreference } from '../analysis/state/leaders.js';
import { type Quality, qualityOf } from '../analysis/state/quality.js';
import { warnOfTradeOffs } from '../analysis/state/trade-offs.js';
import { endOfWait } from '../builder/budget.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime, secondsOf, seeTime, warnOfClock } from '../builder/clock.js';
import type { DeviceChanges } from '../builder/device-changes.js';
import { isDead, isDown } from '../builder/health.js';
import { partitionsInFlight } from '../builder/in-flight.js';
import { hasPending, isReplicaCountPending, pendingOf } from '../builder/pending.js';
import { publishedTerms, toleranceOf, tryLayout } from '../builder/to-terms.js';
import type { WaitingFor } from '../builder/waits.js';
import { waitingFor } from '../builder/waits.js';
import { type Leaders, MOST_WHOLE_COPIES } from '../model/leaders.js';
import { type Warning, warningsFrom } from '../notices/errors.js';
import type { Placement } from '../placement/place.js';
import type { Layout } from '../placement/rules/layout.js';
import { isSettled, survey } from '../placement/rules/survey.js';
import type { MoveCauses } from '../placement/solver/solve.js';
import { countLeaderChanges, replicaCountOf } from '../placement/tables.js';
import { reviewWay, withFill } from '../review/assess-fill.js';
import { IF_CODED } from '../review/settings-edits.js';
import { say } from '../text/wording.js';
import type { EmptyingOptions } from './drained.js';
import { mayLeaveNow, releaseDrained } from './drained.js';
import { warnOfDrops, warnOfRenumbering } from './fewer-replicas.js';
import { areLeadersDue, whenLeadersAreDue } from './leaders.js';
import { endMoves, makeVersion } from './new-version.js';
import type { RoundLimits } from './round-limits.js';
import { dueAfterWait, nextRoundTime, warnOfDroppedBudget } from './round-limits.js';
import type { RoundOptions, SolvedRound } from './solve-round.js';
import { solveRound, withRowsKept } from './solve-round.js';

export interface RebalanceOptions extends RoundOptions, FillOptions {}

interface ConcludeOptions extends EmptyingOptions {
  /** Set if `sync` only repairs. The kept partitions stay on their dead disks. */
  repair?: { keptPartitions: readonly number[] };
  /** Added to the version's log entry. */
  note?: string;
}

export interface RebalanceReport {
  /** Whether there is a new ring version. */
  changed: boolean;
  version: number;
  firstBuild: boolean;
  /** The moves of this round. A first build counts every replica. */
  moves: number;
  /** The moves that no lock or budget holds back: for dead devices and a new replica count. */
  forcedMoves: number;
  remainingMoves: number;
  /** The remaining moves that wait for a device that is down. */
  waitingMoves: number;
  /** Partitions whose replica 0 is on another device, be it by a move or by a trade of indexes, which copies nothing. */
  leaderChanges: number;
  /** The setting that the ring's leaders follow. */
  leaders: Leaders | null;
  /** Replicas given up for a lower replica count, which copies nothing. */
  droppedReplicas: number;
  /**
   * The earliest time for the next round, in ISO 8601, or null if none is needed, or all that remains is waiting. With
   * `leaders`, a last round without moves lets the replicas that have arrived lead.
   */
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
  /** How full the disks get through this round and all later ones. Null without usage. */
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

/** Like `rebalance`, but leaves fill to a caller that knows of other rings on the same disks. */
export function makeRound(
  builder: Builder,
  options: RebalanceOptions & ConcludeOptions,
  solved = solveNextRound(builder, options),
): ReturnType<typeof rebalance> {
  if (!replicaCountWaits(builder, options)) return concludeRound(builder, solved, options);
  const asBefore = withPublishedCount(builder);
  const { builder: next, report } = concludeRound(asBefore, solved, options);
  const message = `The replica count changes to ${builder.replicas} once nothing is in flight.`;
  return {
    builder: next === asBefore ? builder : { ...next, replicas: builder.replicas, rules: builder.rules },
    report: { ...report, warnings: [{ code: 'REPLICA_COUNT_WAITS', message }, ...report.warnings] },
  };
}

/** While a new replica count waits, other edits go out, but no move is made for a count that is about to change. */
export function solveNextRound(builder: Builder, options: RoundOptions): SolvedRound {
  return replicaCountWaits(builder, options)
    ? solveRound(withPublishedCount(builder), { ...options, maxMoves: 0 })
    : solveRound(builder, options);
}

function withPublishedCount(builder: Builder): Builder {
  const { table, provenance } = requireRing(builder);
  return { ...builder, replicas: replicaCountOf(table), rules: provenance.rules };
}

/** Under `reports`, a quorum of the old replicas must never be mixed with one of the new, nor a client left behind. */
function replicaCountWaits(builder: Builder, { now, ignoreMinPartHours }: RoundOptions): boolean {
  if (!builder.arrival || ignoreMinPartHours || !isReplicaCountPending(builder)) return false;
  return builder.arrival.lateClients !== undefined || partitionsInFlight(builder, secondsOf(now)).includes(1);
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
  if (!ring || remainingMoves === null || devices.some(isDead) || hasPending(pendingOf(builder))) return undefined;
  if (ring.provenance.overload !== builder.overload || toleranceOf(builder) !== tolerance) return undefined;
  if (mayLeaveNow(builder, now) || areLeadersDue(builder, now)) return undefined;
  if (remainingMoves === 0) return { remainingMoves, nextRoundAt: leadersRoundAt(builder, now) };
  // Only the solver can tell which moves wait for a device that is down.
  if (devices.some(isDown)) return undefined;
  const due = dueAfterWait(builder, builder.budget?.roundHours, now);
  return due === undefined ? undefined : { remainingMoves, nextRoundAt: isoTime(due) };
}

function leadersRoundAt(builder: Builder, now: number): string | null {
  const due = whenLeadersAreDue(builder, now);
  return due === undefined ? null : isoTime(due);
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
  const { staying, retiredIds, warnings: ofDrained } = releaseDrained(builder, round, options);
  const pending = pendingOf(builder, staying);
  const isNew = !ring || hasPending(pending) || isReindexed(round) || outdates(ring, layout, placement);
  const changed = isNew || areLeadersDue(builder, now);

  let next = staying.length === builder.devices.length ? builder : { ...builder, devices: staying };
  if (moves > forcedMoves) {
    const { maxMoves, maxMovesPerDevice } = limits;
    next = { ...next, lastRound: { time: seeTime(builder, now).lastSeenAt, maxMoves, maxMovesPerDevice } };
  }
  if (isNew)
    next = makeVersion(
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
  else if (changed) next = endMoves(next, { now: new Date(now * 1000) });

  const waitEnd = endOfWait(next, limits.roundHours, now);
  const report: RebalanceReport = {
    changed,
    version: (ring?.version ?? 0) + Number(changed),
    firstBuild: !ring,
    moves,
    forcedMoves,
    remainingMoves,
    waitingMoves,
    leaderChanges: ring && changed ? countLeaderChanges(ring.table, requireRing(next).table) : 0,
    leaders: builder.leaders,
    droppedReplicas: Math.max(0, (ring?.table.cellCount ?? 0) - table.cellCount),
    nextRoundAt:
      remainingMoves > waitingMoves
        ? isoTime(
            dueAfterWait(next, limits.roundHours, now) ??
              Math.max(waitEnd ?? 0, nextRoundTime(next, placement, round.budget, now)),
          )
        : leadersRoundAt(next, now),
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
      ...ofDrained,
      ...warnOfIdlePreference(next),
      ...warnOfFirstTrades(builder),
      ...warnOfClock(builder, now),
    ],
  };
  return { builder: next, report };
}

/** Swift's files do not say whether a ring holds fragments, which a trade of indexes would turn into the wrong ones. */
function warnOfFirstTrades({ leaders, ring, replicas }: Builder): Warning[] {
  const isFirst = leaders !== null && ring?.provenance.leaders === null;
  return warningsFrom({
    REPLICAS_REINDEXED:
      isFirst && replicas > MOST_WHOLE_COPIES && say`With \`leaders\`, replicas trade indexes. ${IF_CODED}`,
  });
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

/**
 * Whether the round needs a new version: it moves replicas, or the table is valid only under the new overload or
 * tolerance, which the ring must then record for `validate`.
 */
function outdates(ring: PublishedRing, { terms }: Layout, { table, moves, after }: Placement): boolean {
  if (moves > 0) return true;
  const { overload, tolerance } = ring.provenance;
  if (!isSettled(after) || (overload === terms.overload && tolerance >= terms.tolerance)) return false;
  const recorded = tryLayout(publishedTerms(ring)).layout;
  return !recorded || !isSettled(survey(recorded, table));
}

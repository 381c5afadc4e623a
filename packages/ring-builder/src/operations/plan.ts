import { measureDifference } from '../analysis/difference/diff.js';
import type { Transfers, Way } from '../analysis/fill/transfers.js';
import { restOfWay, roundBetween } from '../analysis/fill/transfers.js';
import { warnOfDownDevices } from '../analysis/state/down-devices.js';
import type { Quality } from '../analysis/state/quality.js';
import { warnOfSaferSpread } from '../analysis/state/safer-spread.js';
import { withoutReports } from '../builder/arrival.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime, secondsOf } from '../builder/clock.js';
import { layoutOf } from '../builder/layouts.js';
import { wantedTerms } from '../builder/to-terms.js';
import { sum } from '../collections.js';
import { hasTrait } from '../notices/catalogue.js';
import { warningsFrom } from '../notices/errors.js';
import { reviewWay, withFill, withMeasuredSize } from '../review/assess-fill.js';
import type { Review } from '../review/rings.js';
import { reviewRings } from '../review/rings.js';
import { counted } from '../text/words.js';
import type { EmptyingOptions } from './drained.js';
import { type FloorSavings, findFloorSavings, type PlannedEnd, warnOfFloorSavings } from './floor-savings.js';
import type { PlannedRound, PlannedRounds, PlanOptions } from './later-rounds.js';
import { forecastRounds, isWorthForecasting } from './later-rounds.js';
import type { RebalanceReport } from './rebalance.js';
import { concludeRound } from './rebalance.js';
import { solveRound } from './solve-round.js';

/** The fields of a round's report that a plan gives for all rounds together. */
export type PlanTotals = Pick<
  RebalanceReport,
  'moves' | 'leaderChanges' | 'causes' | 'droppedReplicas' | 'lostPartitions' | 'fill' | 'warnings'
>;

/** Moves remain only if the budget allows none, or if they wait for a device that is down. */
export type PlanEnd = Pick<RebalanceReport, 'remainingMoves' | 'waitingMoves' | 'after'>;

export interface PlanReport
  extends PlanTotals,
    PlanEnd,
    Pick<RebalanceReport, 'firstBuild' | 'before' | 'budget' | 'leaders'> {
  /** From the present ring to the last. Null for a first build. */
  review: Review | null;
  minPartHours: number;
  rounds: PlannedRound[];
  /**
   * The round after whose copies no failure costs more replicas than in a settled ring, and every rule holds. It is 0 if
   * the present table is so, and null if the rounds do not get there.
   */
  safeAfterRound: number | null;
  /** Null unless `spreadFloors: false` would save over a tenth of the moves. */
  floorSavings: FloorSavings | null;
}

/** Runs every round in memory, each at its earliest time, as if reports came at once. Returns them, and the builder as it would end up. */
export function plan(builder: Builder, options: PlanOptions = {}): { builder: Builder; report: PlanReport } {
  const planned = planWay(builder, withMeasuredSize(builder, options));
  const review = options.usage && reviewWay(builder, planned.way, options.usage, options);
  return { builder: planned.builder, report: withFill(planned.report, review) };
}

/** Like `plan`, but leaves fill to the caller, and returns each round's transfers for it. Without usage there are none. */
export function planWay(
  builder: Builder,
  options: PlanOptions & EmptyingOptions,
): ReturnType<typeof plan> & { way: Way } {
  const { first, rounds, transfers, end } = runRounds(withoutReports(builder), options);
  const { remainingMoves, waitingMoves, after } = end.report;
  const { causes, firstBuild, before, lostPartitions, droppedReplicas, budget } = first;
  const review = builder.ring && reviewRings(builder.ring, requireRing(end.builder));
  const moves = sum(rounds, (round) => round.moves);
  const layout = layoutOf(wantedTerms(end.builder));
  const floorSavings = findFloorSavings(builder, layout, endOf({ rounds, end }), (other) =>
    endOf(runRounds(withoutReports(other), options)),
  );
  const warnings = [
    ...(review?.cuts ?? []),
    ...first.warnings.filter((warning) => hasTrait(warning, 'firstRound')),
    ...end.report.warnings.filter((warning) => !hasTrait(warning, 'firstRound') && warning.code !== 'DEVICES_DOWN'),
    // An outage's length is counted until today, not until the last round.
    ...warnOfDownDevices(builder, secondsOf(options.now), waitingMoves),
    ...warningsFrom({
      BUDGET_TOO_SMALL:
        remainingMoves > waitingMoves &&
        `This budget never makes the last ${counted(remainingMoves - waitingMoves, 'move')}. Raise it.`,
    }),
    ...warnOfSaferSpread(layout),
    ...warnOfFloorSavings(floorSavings, moves + remainingMoves),
  ];
  const report = {
    moves,
    leaderChanges: sum(rounds, (round) => round.leaderChanges),
    leaders: builder.leaders,
    remainingMoves,
    waitingMoves,
    causes,
    firstBuild,
    before,
    after,
    review,
    droppedReplicas,
    budget,
    minPartHours: options.ignoreMinPartHours ? 0 : builder.minPartHours,
    rounds: rounds.map((round, place) => ({ round: place + 1, ...round })),
    safeAfterRound: firstSafeRound(first, rounds),
    floorSavings,
    lostPartitions,
    fill: null,
    warnings,
  };
  const rest = options.usage && remainingMoves > 0 ? restOfWay(end.builder) : undefined;
  return { builder: end.builder, report, way: { rounds: transfers, rest } };
}

function endOf({ rounds, end }: Pick<PlannedRounds, 'rounds' | 'end'>): PlannedEnd {
  return { builder: end.builder, moves: sum(rounds, ({ moves }) => moves) + end.report.remainingMoves };
}

function firstSafeRound({ before, forcedMoves }: RebalanceReport, rounds: PlannedRounds['rounds']): number | null {
  const isSafe = (quality: Quality): boolean => quality.crowdedPartitions + quality.ruleBreakingPartitions === 0;
  const byRound = [before !== null && forcedMoves === 0 && isSafe(before), ...rounds.map(({ after }) => isSafe(after))];
  return byRound.at(-1) ? byRound.lastIndexOf(false) + 1 : null;
}

function runRounds(given: Builder, options: PlanOptions): PlannedRounds & { first: RebalanceReport } {
  let transfers: Transfers[] = [];
  let rounds: Omit<PlannedRound, 'round'>[] = [];
  let first: RebalanceReport | undefined;
  let done = 0;
  for (let builder = given, now = secondsOf(options.now); ; ) {
    const onProgress = (): void => options.onProgress?.('Planning rounds', done);
    const solved = solveRound(builder, { ...options, now: new Date(now * 1000), allowDataLoss: true, onProgress });
    const end = concludeRound(builder, solved, options);
    const { changed, version, moves, remainingMoves, leaderChanges, after, nextRoundAt, waitUntil } = end.report;
    first ??= end.report;
    const seconds =
      changed && builder.ring && options.bandwidth !== undefined
        ? (measureDifference(builder.ring, requireRing(end.builder), options).estimate?.seconds ?? null)
        : null;
    if (changed) rounds.push({ version, at: isoTime(now), seconds, moves, remainingMoves, leaderChanges, after });
    if (options.usage) transfers.push(...roundBetween(builder, end.builder));
    if (nextRoundAt === null) return { first, rounds, transfers, end };

    const due = options.ignoreMinPartHours && remainingMoves > end.report.waitingMoves ? waitUntil : nextRoundAt;
    const next = Math.max(due === null ? now : Date.parse(due) / 1000, seconds ? Math.ceil(now + seconds) : now);
    if (!changed && next <= now) return { first, rounds, transfers, end };
    [builder, now, done] = [end.builder, next, 1 - remainingMoves / (first.moves + first.remainingMoves || 1)];
    if (!isWorthForecasting(solved)) continue;

    const rest = forecastRounds(builder, solved, next, options);
    [rounds, transfers] = [
      [...rounds, ...rest.rounds],
      [...transfers, ...rest.transfers],
    ];
    // Only the round that evens the leaders can be left.
    const lastAt = builder.leaders && rest.end.report.nextRoundAt;
    if (!lastAt) return { first, rounds, transfers, end: rest.end };
    [builder, now] = [rest.end.builder, Date.parse(lastAt) / 1000];
  }
}

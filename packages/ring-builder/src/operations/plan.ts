import { measureDifference } from '../analysis/difference/diff.js';
import type { Transfers, Way } from '../analysis/fill/transfers.js';
import { restOfWay, roundBetween } from '../analysis/fill/transfers.js';
import { warnOfDownDevices } from '../analysis/state/down-devices.js';
import { warnOfSaferSpread } from '../analysis/state/safer-spread.js';
import { withoutReports } from '../builder/arrival.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime, secondsOf } from '../builder/clock.js';
import { wantedTerms } from '../builder/to-terms.js';
import { sum } from '../collections.js';
import { warningsFrom } from '../notices/errors.js';
import { createLayout } from '../placement/rules/layout.js';
import { reviewWay, withFill, withMeasuredSize } from '../review/assess-fill.js';
import type { Review } from '../review/rings.js';
import { reviewRings } from '../review/rings.js';
import { counted } from '../text/words.js';
import type { EmptyingOptions } from './drained.js';
import type { PlannedRound, PlannedRounds, PlanOptions } from './later-rounds.js';
import { forecastRounds, isWorthForecasting } from './later-rounds.js';
import type { RebalanceReport } from './rebalance.js';
import { concludeRound } from './rebalance.js';
import { solveRound } from './solve-round.js';

/** As a round's report has them, but for all rounds together. */
type Totals = Pick<RebalanceReport, 'moves' | 'causes' | 'droppedReplicas' | 'lostPartitions' | 'fill' | 'warnings'>;

/** Moves remain only if the budget allows none, or if they wait for a device that is down. */
type End = Pick<RebalanceReport, 'remainingMoves' | 'waitingMoves' | 'after'>;

export interface PlanReport extends Totals, End, Pick<RebalanceReport, 'firstBuild' | 'before' | 'budget'> {
  /** From the present ring to the last. Null for a first build. */
  review: Review | null;
  minPartHours: number;
  rounds: PlannedRound[];
}

/** Forced moves all come at once, so what they cost shows in no later round. */
const OF_THE_FIRST_ROUND = [
  'DATA_LOSS',
  'DROPS_DURING_MOVES',
  'DROPS_WHILE_DOWN',
  'REPLICAS_REINDEXED',
  'ONLY_COPIES_IN_FLIGHT',
  'BUDGET_DROPPED',
];

/** Runs every round in memory, each at its earliest time, as if reports came at once. Returns them, and the builder as it would end up. */
export function plan(builder: Builder, options: PlanOptions = {}): { builder: Builder; report: PlanReport } {
  const planned = planWay(builder, withMeasuredSize(builder, options));
  const review = options.usage && reviewWay(builder, planned.way, options.usage, options);
  return { builder: planned.builder, report: withFill(planned.report, review) };
}

/** The same without a word on fill, but with the way, which is empty without usage. */
export function planWay(
  builder: Builder,
  options: PlanOptions & EmptyingOptions,
): ReturnType<typeof plan> & { way: Way } {
  const { first, rounds, transfers, end } = runRounds(withoutReports(builder), options);
  const { remainingMoves, waitingMoves, after } = end.report;
  const { causes, firstBuild, before, lostPartitions, droppedReplicas, budget } = first;
  const review = builder.ring && reviewRings(builder.ring, requireRing(end.builder));
  const warnings = [
    ...(review?.cuts ?? []),
    ...first.warnings.filter(({ code }) => OF_THE_FIRST_ROUND.includes(code)),
    ...end.report.warnings.filter(({ code }) => !OF_THE_FIRST_ROUND.includes(code) && code !== 'DEVICES_DOWN'),
    // For how long they have been down is counted until today, not until the last round.
    ...warnOfDownDevices(builder, secondsOf(options.now), waitingMoves),
    ...warningsFrom({
      BUDGET_TOO_SMALL:
        remainingMoves > waitingMoves &&
        `This budget never makes the last ${counted(remainingMoves - waitingMoves, 'move')}. Raise it.`,
    }),
    ...warnOfSaferSpread(createLayout(wantedTerms(end.builder))),
  ];
  const report = {
    moves: sum(rounds, ({ moves }) => moves),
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
    lostPartitions,
    fill: null,
    warnings,
  };
  const rest = options.usage && remainingMoves > 0 ? restOfWay(end.builder) : undefined;
  return { builder: end.builder, report, way: { rounds: transfers, rest } };
}

function runRounds(given: Builder, options: PlanOptions): PlannedRounds & { first: RebalanceReport } {
  const transfers: Transfers[] = [];
  const rounds: Omit<PlannedRound, 'round'>[] = [];
  let first: RebalanceReport | undefined;
  let done = 0;
  for (let builder = given, now = secondsOf(options.now); ; ) {
    const onProgress = (): void => options.onProgress?.('Planning rounds', done);
    const solved = solveRound(builder, { ...options, now: new Date(now * 1000), allowDataLoss: true, onProgress });
    const end = concludeRound(builder, solved, options);
    const { changed, version, moves, remainingMoves, after, nextRoundAt, waitUntil } = end.report;
    first ??= end.report;
    const seconds =
      changed && builder.ring && options.bandwidth !== undefined
        ? (measureDifference(builder.ring, requireRing(end.builder), options).estimate?.seconds ?? null)
        : null;
    if (changed) rounds.push({ version, at: isoTime(now), seconds, moves, remainingMoves, after });
    if (options.usage) transfers.push(...roundBetween(builder, end.builder));
    if (nextRoundAt === null) return { first, rounds, transfers, end };

    const due = options.ignoreMinPartHours ? waitUntil : nextRoundAt;
    const next = Math.max(due === null ? now : Date.parse(due) / 1000, seconds ? Math.ceil(now + seconds) : now);
    if (!changed && next <= now) return { first, rounds, transfers, end };
    if (isWorthForecasting(solved)) {
      const rest = forecastRounds(end.builder, solved, next, options);
      return { ...rest, first, rounds: [...rounds, ...rest.rounds], transfers: [...transfers, ...rest.transfers] };
    }
    [builder, now, done] = [end.builder, next, 1 - remainingMoves / (first.moves + first.remainingMoves)];
  }
}

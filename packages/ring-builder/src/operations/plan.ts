import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime, secondsOf } from '../builder/locks.js';
import { wantedTerms } from '../builder/terms.js';
import { sum } from '../collections.js';
import type { Warning } from '../errors.js';
import { createLayout } from '../placement/rules/layout.js';
import type { MoveCauses } from '../placement/solver/solve.js';
import type { Quality } from '../reports/quality.js';
import type { Review } from '../reports/review.js';
import { reviewChange } from '../reports/review.js';
import { warnOfSaferSpread } from '../reports/safer-spread.js';
import { counted } from '../words.js';
import { type RebalanceOptions, rebalance } from './rebalance.js';

export interface PlannedRound {
  round: number;
  /** The ring version that it publishes. */
  version: number;
  /** The earliest time it can run, in ISO 8601, if each round before it ran at its own. */
  at: string;
  moves: number;
  remainingMoves: number;
  after: Quality;
}

export interface PlanReport {
  /** Of all rounds together. */
  moves: number;
  /** Above 0 only if the budget allows no moves. */
  remainingMoves: number;
  causes: MoveCauses;
  firstBuild: boolean;
  before: Quality | null;
  after: Quality;
  /** From the present ring to the last. Null for a first build. */
  review: Review | null;
  /** Given up for a lower replica count. */
  droppedReplicas: number;
  rounds: PlannedRound[];
  lostPartitions: number;
  warnings: Warning[];
}

/** Forced moves all come at once, so what they cost shows in no later round. */
const OF_THE_FIRST_ROUND = ['DATA_LOSS', 'DROPS_DURING_MOVES', 'REPLICAS_REINDEXED'];

/** Runs every round in memory, each at its earliest time. Returns them, and the builder as it would end up. */
export function plan(
  builder: Builder,
  options: Omit<RebalanceOptions, 'allowDataLoss'> = {},
): { builder: Builder; report: PlanReport } {
  const runAt = (from: Builder, now: Date, done: number): ReturnType<typeof rebalance> =>
    rebalance(from, {
      ...options,
      now,
      allowDataLoss: true,
      onProgress: () => options.onProgress?.('Planning rounds', done),
    });
  let now = options.now ?? new Date();
  let step = runAt(builder, now, 0);
  const first = step.report;
  const rounds: PlannedRound[] = [];
  for (;;) {
    const { changed, version, moves, remainingMoves, after, nextRoundAt } = step.report;
    if (changed) {
      rounds.push({ round: rounds.length + 1, version, at: isoTime(secondsOf(now)), moves, remainingMoves, after });
    }
    if (nextRoundAt === null) break;
    const mustWait = !options.ignoreMinPartHours && Date.parse(nextRoundAt) > now.getTime();
    if (!changed && !mustWait) break;
    if (mustWait) now = new Date(nextRoundAt);
    step = runAt(step.builder, now, 1 - remainingMoves / (first.moves + first.remainingMoves));
  }
  const { remainingMoves, after } = step.report;
  const { causes, firstBuild, before, lostPartitions, droppedReplicas } = first;
  const review = builder.ring && reviewChange(builder.ring, requireRing(step.builder));
  const warnings = [
    ...(review?.cuts ?? []),
    ...first.warnings.filter(({ code }) => OF_THE_FIRST_ROUND.includes(code)),
    ...step.report.warnings.filter(({ code }) => !OF_THE_FIRST_ROUND.includes(code)),
  ];
  if (remainingMoves > 0) {
    warnings.push({
      code: 'BUDGET_TOO_SMALL',
      message: `This budget never makes the last ${counted(remainingMoves, 'move')}. Raise it.`,
    });
  }
  warnings.push(...warnOfSaferSpread(createLayout(wantedTerms(step.builder))));
  const moves = sum(rounds, (round) => round.moves);
  return {
    builder: step.builder,
    report: {
      moves,
      remainingMoves,
      causes,
      firstBuild,
      before,
      after,
      review,
      droppedReplicas,
      rounds,
      lostPartitions,
      warnings,
    },
  };
}

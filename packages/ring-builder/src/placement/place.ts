import type { Table } from 'ring-reader/internal';
import { isCoded } from '../cluster/erasure-code.js';
import { invariant } from '../errors.js';
import type { Progress } from './batches.js';
import type { Random } from './random.js';
import type { Budget } from './rounds/admission.js';
import { checkRound } from './rounds/check-round.js';
import { type Round, takeRound } from './rounds/round.js';
import type { Layout } from './rules/layout.js';
import { tradeIndexes, withoutMisplaced } from './rules/pins.js';
import { hasSpreadAndBalance, isSettled, resurvey, type Survey, survey } from './rules/survey.js';
import { firstBuild } from './solver/first-build.js';
import type { Solution } from './solver/solve.js';
import { type MoveCauses, solve } from './solver/solve.js';
import type { Start } from './solver/start.js';

/** One checked round, and how much of the way is left. */
export interface Placement extends Round {
  readonly after: Survey;
  readonly remainingMoves: number;
  /** Where the rounds lead. Null for a first build. */
  readonly solution: Solution | null;
  /** Of this round and all later ones. */
  readonly causes: MoveCauses;
}

export function placeFirst(layout: Layout, random: Random, progress?: Progress): Placement {
  const table = firstBuild(layout, random, progress);
  const after = survey(layout, table);
  invariant(isSettled(after), 'a first build has spread and balance');
  // No data is in flight, so nothing counts as having moved and nothing gets locked.
  const none = new Uint8Array(table.partitionCount);
  const causes = { newReplicas: table.cellCount, deadDevices: 0, drains: 0, spread: 0, balance: 0 };
  return {
    table,
    moves: table.cellCount,
    forcedMoves: table.cellCount,
    freeSteps: 0,
    moved: none,
    pending: none,
    after,
    remainingMoves: 0,
    solution: null,
    causes,
  };
}

export function placeNext(given: Start, budget: Budget, random: Random, progress?: Progress): Placement {
  const { layout } = given;
  const [before, old] = withIndexesTraded(layout, given.before, given.old);
  const mustRebuild = old.misplacedCount > 0 && isCoded(layout.terms.code);
  const start = { ...given, before, old, keepable: mustRebuild ? withoutMisplaced(layout.pins, before) : before };

  const solution = solve(start, random, progress);
  const round = takeRound(start, solution, budget, random, progress);
  const remainingMoves = solution.moves - round.moves - round.freeSteps;
  progress?.('Checking', 0);
  const found = resurvey(layout, start, round);
  checkRound(start, solution, round, found);
  const [table, after] = withIndexesTraded(layout, round.table, found);
  invariant(
    remainingMoves === 0 ? isSettled(after) : hasSpreadAndBalance(survey(layout, solution.target)),
    'the final table has spread and balance',
  );
  const causes = { ...solution.causes, spread: Math.max(0, solution.causes.spread - round.freeSteps) };
  return { ...round, table, after, remainingMoves, solution, causes };
}

function withIndexesTraded(layout: Layout, table: Table, found: Survey): [Table, Survey] {
  if (found.misplacedCount === 0) return [table, found];
  const traded = tradeIndexes(layout.pins, table, layout.terms.code);
  return [traded, survey(layout, traded)];
}

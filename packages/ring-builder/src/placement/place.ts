import { invariant } from '../errors.js';
import type { Progress } from './batches.js';
import type { Random } from './random.js';
import type { Budget } from './rounds/admission.js';
import { checkRound } from './rounds/check-round.js';
import { type Round, takeRound } from './rounds/round.js';
import type { Layout } from './rules/layout.js';
import { isSettled, type Survey, survey } from './rules/survey.js';
import { firstBuild } from './solver/first-build.js';
import { type MoveCauses, type Start, solve } from './solver/solve.js';

/** One checked round, and how much of the way is left. */
export interface Placement extends Round {
  readonly after: Survey;
  readonly remainingMoves: number;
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
  return { table, moves: table.cellCount, moved: none, pending: none, after, remainingMoves: 0, causes };
}

export function placeNext(start: Start, budget: Budget, random: Random, progress?: Progress): Placement {
  const solution = solve(start, random, progress);
  const round = takeRound(start, solution, budget, random, progress);
  const remainingMoves = solution.moves - round.moves;
  progress?.('Checking', 0);
  const after = survey(start.layout, round.table);
  checkRound(start, solution, round, after);
  const final = remainingMoves === 0 ? after : survey(start.layout, solution.target);
  invariant(isSettled(final), 'the final table has spread and balance');
  return { ...round, after, remainingMoves, causes: solution.causes };
}

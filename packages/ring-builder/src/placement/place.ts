import type { Table } from 'ring-reader/internal';
import { isCoded } from '../model/erasure-code.js';
import { invariant } from '../notices/errors.js';
import type { Progress } from './in-batches.js';
import type { Random } from './random.js';
import type { Budget } from './rounds/admission.js';
import { checkRound } from './rounds/check-round.js';
import { takeFirstDetours } from './rounds/detours.js';
import { shareForcedMoves } from './rounds/forced-shares.js';
import { type Round, takeRound } from './rounds/round.js';
import { type Layout, withFloors } from './rules/layout.js';
import { tradeIndexes, withoutMisplaced } from './rules/pins.js';
import { hasSpreadAndBalance, isSettled, resurvey, type Survey, survey } from './rules/survey.js';
import { firstBuild } from './solver/first-build.js';
import type { Solution } from './solver/solve.js';
import { type MoveCauses, solve } from './solver/solve.js';
import type { Reachability, Start } from './solver/start.js';

/** One checked round, and how much of the way is left. */
export interface Placement extends Round {
  readonly after: Survey;
  readonly remainingMoves: number;
  /** Where the rounds lead. Null for a first build. */
  readonly solution: Solution | null;
  /** Of this round and all later ones. */
  readonly causes: MoveCauses;
}

const NO_OPTIONAL_MOVES: Budget = { maxMoves: 0, maxMovesPerDevice: Infinity };

export function placeFirst(cluster: Reachability, random: Random, progress?: Progress): Placement {
  const { layout, down } = cluster;
  const table = firstBuild(withFloors(layout), random, progress);
  const after = survey(layout, table);
  invariant(isSettled(after), 'a first build has spread and balance');
  // No data is in flight, so nothing counts as having moved and nothing gets locked.
  const none = new Uint8Array(table.partitionCount);
  const causes = { newReplicas: table.cellCount, deadDevices: 0, drains: 0, spread: 0, balance: 0 };
  const detours = down ? takeFirstDetours(cluster, after.held, table) : 0;
  const first = {
    table,
    moves: table.cellCount,
    forcedMoves: table.cellCount,
    freeSteps: 0,
    moved: none,
    pending: none,
    waitingMoves: 0,
    detours,
    after,
    remainingMoves: 0,
    solution: null,
    causes,
  };
  if (detours === 0) return first;
  const unlocked = { layout, down, former: null, locked: none, dead: new Uint8Array(layout.deviceCount) };
  return withRestSolved(unlocked, { ...first, after: survey(layout, table) }, random);
}

export function placeNext(given: Start, budget: Budget, random: Random, progress?: Progress): Placement {
  const { layout } = given;
  const [before, old] = withIndexesTraded(layout, given.before, given.old);
  const mustRebuild = old.misplacedCount > 0 && isCoded(layout.terms.code);
  const start = { ...given, before, old, keepable: mustRebuild ? withoutMisplaced(layout.pins, before) : before };

  const solution = solve(start, random, progress);
  shareForcedMoves(start, solution);
  const round = takeRound(start, solution, budget, random, progress);
  const remainingMoves = solution.moves - round.moves - round.freeSteps;
  progress?.('Checking', 0);
  const found = resurvey(layout, start, round);
  checkRound(start, solution, round, found);
  const [table, after] = withIndexesTraded(layout, round.table, found);
  const causes = { ...solution.causes, spread: Math.max(0, solution.causes.spread - round.freeSteps) };
  const placement = { ...round, table, after, remainingMoves, solution, causes };
  if (round.detours > 0) return withRestSolved(start, placement, random);
  invariant(
    remainingMoves === 0 ? isSettled(after) : hasSpreadAndBalance(survey(layout, solution.target)),
    'the final table has spread and balance',
  );
  return placement;
}

/** After a detour the solution no longer holds, so the rest of the way is solved anew. The round was all forced. */
function withRestSolved(
  start: Omit<Start, 'before' | 'keepable' | 'old'>,
  round: Placement,
  random: Random,
): Placement {
  const locked = start.locked.map((lock, partition) => lock | round.moved[partition]);
  const next = { ...start, before: round.table, keepable: round.table, old: round.after, locked };
  const rest = placeNext(next, NO_OPTIONAL_MOVES, random);
  const { table, after, pending, waitingMoves, remainingMoves, solution, causes: later } = rest;
  const newReplicas = Math.min(round.moves, round.causes.newReplicas);
  const deadDevices = Math.min(round.moves - newReplicas, round.causes.deadDevices);
  const causes = { ...later, newReplicas, deadDevices, spread: later.spread + round.moves - newReplicas - deadDevices };
  return { ...round, table, after, pending, waitingMoves, remainingMoves, solution, causes };
}

function withIndexesTraded(layout: Layout, table: Table, found: Survey): [Table, Survey] {
  if (found.misplacedCount === 0) return [table, found];
  const traded = tradeIndexes(layout.pins, table, layout.terms.code);
  return [traded, survey(layout, traded)];
}

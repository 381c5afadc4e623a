import type { Builder } from '../builder/builder.js';
import { findLocks } from '../builder/locks.js';
import { checkRange, checkWhole, parseFraction, parseNumber } from '../cluster/numbers.js';
import type { Placement } from '../placement/place.js';
import type { Budget } from '../placement/rounds/admission.js';
import type { Layout } from '../placement/rules/layout.js';

export interface BudgetOptions {
  /** The most moves in this round: a count, or a part of all replicas such as "2%". */
  maxMoves?: number | string;
  /** The most replicas that one device sends and receives in this round. */
  maxMovesPerDevice?: number;
}

export function budgetFor({ terms }: Layout, { maxMoves, maxMovesPerDevice }: BudgetOptions): Budget {
  const limit = (value: number | undefined, name: string): number =>
    value === undefined ? Infinity : checkWhole(value, name, 0);
  let moves = maxMoves;
  if (typeof moves === 'string' && moves.endsWith('%')) {
    const percentage = checkRange(parseFraction(moves, 'move budget') * 100, 'move budget in percent', 0, 100);
    moves = Math.max(Math.sign(percentage), Math.floor((terms.cellCount * percentage) / 100 + 1e-9));
  } else if (typeof moves === 'string') moves = parseNumber(moves, 'move budget');
  return {
    maxMoves: limit(moves, 'move budget'),
    maxMovesPerDevice: limit(maxMovesPerDevice, 'move budget for a device'),
  };
}

/** Moves that only a budget held back can go at once. Any others wait for a lock, or for a move that does. */
export function nextRoundTime(builder: Builder, { moves, pending }: Placement, budget: Budget, now: number): number {
  const locks = findLocks(builder, now, pending);
  if (!locks) return now;
  const budgetWasSpent = moves > 0 && (moves >= budget.maxMoves || budget.maxMovesPerDevice < Infinity);
  const someAreFree = budgetWasSpent && pending.reduce((count, left) => count + Math.sign(left), 0) > locks.count;
  return someAreFree ? now : locks.firstEnd;
}

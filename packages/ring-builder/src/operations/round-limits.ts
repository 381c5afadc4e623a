import type { BudgetOptions } from '../builder/budget.js';
import { checkBudget, describeBudget, endOfWait, moveLimitOf } from '../builder/budget.js';
import type { Builder } from '../builder/builder.js';
import { cellCountOf } from '../builder/builder.js';
import { findLocks, roundAwaitsReports } from '../builder/in-flight.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import type { Placement } from '../placement/place.js';
import type { Budget } from '../placement/rounds/admission.js';
import { say, setter } from '../text/wording.js';
import { counted } from '../text/words.js';

/** The limits of one round, as numbers. Null is no limit. */
export interface RoundLimits {
  maxMoves: number | null;
  maxMovesPerDevice: number | null;
  roundHours: number | null;
}

/** Each limit that is given counts instead of the stored one. */
export function limitsFor(builder: Builder, given: BudgetOptions): RoundLimits {
  const { maxMoves, maxMovesPerDevice = null, roundHours = null } = { ...builder.budget, ...checkBudget(given) };
  return {
    maxMoves: maxMoves === undefined ? null : moveLimitOf(maxMoves, cellCountOf(builder)),
    maxMovesPerDevice,
    roundHours,
  };
}

export function asBudget({ maxMoves, maxMovesPerDevice }: RoundLimits): Budget {
  return { maxMoves: maxMoves ?? Infinity, maxMovesPerDevice: maxMovesPerDevice ?? Infinity };
}

/**
 * Moves that only a budget or a detour held back can go once the budget's wait is over. Any others wait for a lock, or
 * for a move that does.
 */
export function nextRoundTime(
  builder: Builder,
  { moves, pending, detours }: Placement,
  budget: Budget,
  now: number,
): number {
  const locks = findLocks(builder, now, pending);
  if (!locks) return now;
  const wasCutShort = detours > 0 || moves >= budget.maxMoves || (moves > 0 && budget.maxMovesPerDevice < Infinity);
  const someAreFree = wasCutShort && pending.reduce((count, left) => count + Math.sign(left), 0) > locks.count;
  return someAreFree ? now : locks.firstEnd;
}

export function warnOfDroppedBudget(
  { budget, lastRound }: Builder,
  limits: RoundLimits,
  { moves, forcedMoves }: Placement,
): Warning[] {
  if (budget || !lastRound || moves === forcedMoves) return [];
  const dropped = {
    maxMoves: limits.maxMoves === null ? lastRound.maxMoves : null,
    maxMovesPerDevice: limits.maxMovesPerDevice === null ? lastRound.maxMovesPerDevice : null,
  };
  return warningsFrom({
    BUDGET_DROPPED:
      (dropped.maxMoves ?? dropped.maxMovesPerDevice) !== null &&
      say`The last round had a budget of ${describeBudget(dropped)}, and this one, with ${counted(moves, 'move')}, does not. To keep a budget for every round, store it with ${setter('budget')}.`,
  });
}

/**
 * When the next round is due, if that does not depend on which partitions it moves. It is the end of the budget's wait if
 * no lock outlasts that, or if the last round stopped only at its budget and some partitions are free. A round that
 * waits for reports has only an earliest time, as nothing says when they will come.
 */
export function dueAfterWait(builder: Builder, roundHours: number | null | undefined, now: number): number | undefined {
  const waitEnd = endOfWait(builder, roundHours, now);
  const locks = waitEnd && findLocks(builder, waitEnd);
  const { moves = 0, only } = builder.log.at(-1) ?? {};
  const wasCutShort = !only && moves === builder.lastRound?.maxMoves;
  if (waitEnd && (!locks || (wasCutShort && locks.count < 2 ** builder.partPower))) return waitEnd;
  return roundAwaitsReports(builder) ? (endOfWait(builder, builder.budget?.roundHours, now) ?? now) : undefined;
}

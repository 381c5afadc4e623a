import { checkRange, checkWhole, parseFraction, parseNumber } from '../model/numbers.js';
import { amount, counted } from '../text/words.js';

/** The longest wait that can be set, between rounds or between the moves of a partition. */
export const MOST_HOURS = 100_000;

/** Limits on rounds. Forced moves use a budget up, but are never held back by it. */
export interface BudgetOptions {
  /** The most moves in a round: a count, or a part of all replicas such as "2%". */
  maxMoves?: number | string;
  /** The most replicas that one device sends and receives in a round. */
  maxMovesPerDevice?: number;
  /** How long after a round only forced moves are made. */
  roundHours?: number;
}

/** The latest round with a move that was not forced. */
export interface LastRound {
  /** Unix seconds. */
  readonly time: number;
  /** The budget that the round was made under. */
  readonly maxMoves: number | null;
  readonly maxMovesPerDevice: number | null;
}

/** Validates the limits that are given. Returns null if there are none. */
export function checkBudget({ maxMoves, maxMovesPerDevice, roundHours }: BudgetOptions): BudgetOptions | null {
  const isPart = typeof maxMoves === 'string' && maxMoves.endsWith('%');
  const budget = {
    ...(maxMoves !== undefined && { maxMoves: isPart ? `${percentageIn(maxMoves)}%` : moveLimitOf(maxMoves, 0) }),
    ...(maxMovesPerDevice !== undefined && {
      maxMovesPerDevice: checkWhole(maxMovesPerDevice, 'move budget for a device', 0),
    }),
    ...(roundHours !== undefined && { roundHours: checkRange(roundHours, 'hours between rounds', 0, MOST_HOURS) }),
  };
  return Object.keys(budget).length > 0 ? budget : null;
}

function percentageIn(text: string): number {
  return checkRange(
    Number((parseFraction(text, 'move budget') * 100).toPrecision(14)),
    'move budget in percent',
    0,
    100,
  );
}

/** The move budget as a count. A percentage above 0 allows at least one move. */
export function moveLimitOf(maxMoves: number | string, cellCount: number): number {
  if (typeof maxMoves !== 'string' || !maxMoves.endsWith('%')) {
    return checkWhole(typeof maxMoves === 'string' ? parseNumber(maxMoves, 'move budget') : maxMoves, 'move budget', 0);
  }
  const percentage = percentageIn(maxMoves);
  return Math.max(Math.sign(percentage), Math.floor((cellCount * percentage) / 100 + 1e-9));
}

/** Such as "2% of all replicas a round, 6 hours between rounds". */
export function describeBudget({
  maxMoves,
  maxMovesPerDevice,
  roundHours,
}: { [Limit in keyof BudgetOptions]: BudgetOptions[Limit] | null }): string {
  const limits = [
    typeof maxMoves === 'string' && `${maxMoves} of all replicas a round`,
    typeof maxMoves === 'number' && `${counted(maxMoves, 'move')} a round`,
    typeof maxMovesPerDevice === 'number' && `${counted(maxMovesPerDevice, 'move')} a round for each device`,
    roundHours && `${amount(roundHours, 4)} ${roundHours === 1 ? 'hour' : 'hours'} between rounds`,
  ];
  return limits.filter(Boolean).join(', ') || 'none';
}

/** When the wait of `roundHours` after the last round ends, or undefined if it has. */
export function endOfWait(
  { lastRound }: { lastRound: LastRound | null },
  roundHours: number | null | undefined,
  now: number,
): number | undefined {
  const end = lastRound && roundHours ? lastRound.time + roundHours * 3600 : 0;
  return end > now ? end : undefined;
}

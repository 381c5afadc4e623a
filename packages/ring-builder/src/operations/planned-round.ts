import type { EstimateOptions } from '../reports/difference/estimate.js';
import type { Quality } from '../reports/state/quality.js';
import type { RebalanceOptions } from './rebalance.js';

/** With a data size and a bandwidth, a round starts only when the copies of the last can have finished. */
export interface PlanOptions extends Omit<RebalanceOptions, 'allowDataLoss'>, EstimateOptions {}

export interface PlannedRound {
  round: number;
  /** The ring version that it publishes. */
  version: number;
  /** The earliest time it can run, in ISO 8601, if each round before it ran at its own. */
  at: string;
  /** How long its copies take at least. Null without a bandwidth. */
  seconds: number | null;
  moves: number;
  remainingMoves: number;
  after: Quality;
}

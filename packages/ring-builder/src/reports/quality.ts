import type { Layout } from '../placement/rules/layout.js';
import { isSettled, type Survey } from '../placement/rules/survey.js';

/** How close a table is to spread and balance. */
export interface Quality {
  /** Whether it has both. */
  settled: boolean;
  /** How far the worst device is from its share, in percent. Rounding alone leaves this above 0. */
  balance: number;
  /** Domains, devices included, that hold more or fewer replicas than the rules allow. */
  unbalancedDomains: number;
  /** Partitions with too many or too few replicas in some domain. */
  misspreadPartitions: number;
  /** Replicas on devices without weight. */
  replicasToDrain: number;
}

export function qualityOf({ deviceCount, ideal }: Layout, found: Survey): Quality {
  let worst = 0;
  let replicasToDrain = 0;
  for (let device = 0; device < deviceCount; device++) {
    if (ideal[device] > 0) worst = Math.max(worst, Math.abs(found.held[device] / ideal[device] - 1));
    else replicasToDrain += found.held[device];
  }
  return {
    settled: isSettled(found),
    balance: tidy(100 * worst),
    unbalancedDomains: found.unbalanced.length,
    misspreadPartitions: found.misspreadCount,
    replicasToDrain,
  };
}

/** Drops float noise, so that a figure that should be 0 or 50 is. */
export function tidy(value: number): number {
  return Number(value.toFixed(9)) + 0;
}

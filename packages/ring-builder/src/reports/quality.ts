import { largest } from '../collections.js';
import { evenFirsts } from '../placement/rules/first-replicas.js';
import type { Layout } from '../placement/rules/layout.js';
import { isSettled, type Survey } from '../placement/rules/survey.js';
import { counted } from '../words.js';

/** How close a table is to spread and balance. */
export interface Quality {
  /** Whether it has both, and obeys every rule. */
  settled: boolean;
  /** How far the worst device is from its share, in percent. Rounding alone leaves this above 0. */
  balance: number;
  /** Domains, devices included, that hold more or fewer replicas than balance allows. */
  unbalancedDomains: number;
  /** Partitions with too many or too few replicas in some domain. */
  misspreadPartitions: number;
  /** Those of them with too many, whose copies are closer together than they should be. */
  crowdedPartitions: number;
  /** Partitions that break a placement rule. */
  ruleBreakingPartitions: number;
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
    crowdedPartitions: found.crowdedCount,
    ruleBreakingPartitions: found.ruleBreakingCount,
    replicasToDrain,
  };
}

/** How far the worst device is from its even part of the first replicas, in percent. */
export function firstReplicaBalanceOf(layout: Layout, firsts: Int32Array, held: Int32Array): number {
  const even = evenFirsts(layout, held);
  return tidy(
    100 * largest(even.keys(), (device) => (even[device] > 0 ? Math.abs(firsts[device] / even[device] - 1) : 0)),
  );
}

/** Drops float noise, so that a figure that should be 0 or 50 is. */
export function tidy(value: number): number {
  return Number(value.toFixed(9)) + 0;
}

/** Tells copies that are too close together from a healthy ring that has yet to reach its new shares. */
export function describeSpread({ misspreadPartitions, crowdedPartitions }: Quality): string {
  const waiting = misspreadPartitions - crowdedPartitions;
  const rest = waiting > 0 && `${counted(waiting, 'partition has', 'partitions have')} yet to reach the new shares`;
  if (crowdedPartitions === 0) return rest ? `copies are apart, and ${rest}` : 'ok';
  return `copies are too close in ${counted(crowdedPartitions, 'partition')}${rest ? `, and another ${rest}` : ''}`;
}

import type { Table } from 'ring-reader/internal';
import { largest, sum } from '../../collections.js';
import { evenFirsts } from '../../placement/rules/first-replicas.js';
import type { Layout } from '../../placement/rules/layout.js';
import { isSettled, type Survey } from '../../placement/rules/survey.js';
import { counted } from '../../text/words.js';
import { findSplitBreaches } from '../failures/split-hosts.js';

/** How close a table is to spread and balance. */
export interface Quality {
  /** Whether the table has both spread and balance, and obeys every rule. */
  settled: boolean;
  /** How far the worst device is from its share, in percent. Rounding alone leaves this above 0. */
  balance: number;
  /** Domains, devices included, that hold more or fewer replicas than balance allows. */
  unbalancedDomains: number;
  /** Partitions with too many or too few replicas in some domain. */
  misspreadPartitions: number;
  /** The misspread partitions that one failure would harm more than it can in a settled ring, or than a rule allows. */
  crowdedPartitions: number;
  /** Partitions that break a placement rule. */
  ruleBreakingPartitions: number;
  /** Replicas on devices without weight. */
  replicasToDrain: number;
}

/** The survey counts a machine that stands in two domains as two hosts. Given `table`, rules count it as one. */
export function qualityOf(layout: Layout, found: Survey, table?: Table): Quality {
  const { ideal, idOf } = layout;
  return {
    settled: isSettled(found),
    balance: balanceOf(layout, found.held),
    unbalancedDomains: found.unbalanced.length,
    misspreadPartitions: found.misspreadCount,
    crowdedPartitions: found.crowdedCount,
    ruleBreakingPartitions: Math.max(found.ruleBreakingCount, table ? findSplitBreaches(layout, table).partitions : 0),
    replicasToDrain: sum(idOf.keys(), (device) => (ideal[device] > 0 ? 0 : found.held[device])),
  };
}

export function balanceOf({ ideal, deviceCount }: Layout, held: Int32Array): number {
  return worstDeviation(held, ideal.subarray(0, deviceCount));
}

/** In percent, among the devices that should have any. */
function worstDeviation(counts: Int32Array, wanted: Float64Array): number {
  return tidy(
    100 * largest(wanted.keys(), (device) => (wanted[device] > 0 ? Math.abs(counts[device] / wanted[device] - 1) : 0)),
  );
}

/** How far the worst device is from its even part of the first replicas, in percent. */
export function firstReplicaBalanceOf(layout: Layout, firsts: Int32Array, held: Int32Array): number {
  return worstDeviation(firsts, evenFirsts(layout, held));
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

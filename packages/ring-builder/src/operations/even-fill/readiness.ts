import type { RingOnDisks } from '../../analysis/fill/measurement.js';
import { DEVIATIONS } from '../../analysis/fill/measurement.js';
import { endOfWait } from '../../builder/budget.js';
import { isoTime } from '../../builder/clock.js';
import type { FillPass } from '../../builder/corrections.js';
import { isRecent, SERIES_GAP } from '../../builder/corrections.js';
import { awaitedReportsAt, findLocks, lastMoveTime } from '../../builder/in-flight.js';
import { hasPending, pendingOf } from '../../builder/pending.js';
import { tryLayout, wantedTerms } from '../../builder/to-terms.js';
import { clamp, sum } from '../../collections.js';
import type { Usage } from '../../model/usage.js';
import { isSettled, survey } from '../../placement/rules/survey.js';
import { counted, percent } from '../../text/words.js';
import type { Candidate } from './relief.js';

// When a measurement must not be acted on.

/** What one measurement found. */
export interface FillReading {
  readonly usage: Usage;
  readonly within: number;
  readonly disks: readonly Candidate[];
  /** How far the fullest disk is above the mean fill, as a fraction of that mean. */
  readonly overshoot: number;
  /** The part of all bytes that is above the line. */
  readonly excess: number;
  /** The standard deviation of a replica's size, as a part of its mean. */
  readonly scatter: number;
}

const MOST_PASSES = 6;
/** This many passes must halve the bytes above the line. */
const PASSES_TO_HALVE = 2;

/** Why the measured fill may not match the ring's table, or undefined if it does. */
export function describeMotion({ builder, wasMoving }: RingOnDisks, measuredAt: number): string | undefined {
  const { ring, budget } = builder;
  const { layout } = tryLayout(wantedTerms(builder));
  if (!ring || !layout || hasPending(pendingOf(builder))) return 'edits await a rebalance';
  if (ring.nextPartPower !== null) return 'the part power is being changed';
  if (!isSettled(survey(layout, ring.table))) return 'the ring has moves left to make';
  if (awaitedReportsAt(builder, measuredAt)) return 'it was measured before the disks had reported the last moves';
  const lockEnd = findLocks(builder, measuredAt)?.lastEnd ?? 0;
  const end = Math.max(lastMoveTime(builder), lockEnd, endOfWait(builder, budget?.roundHours, measuredAt) ?? 0);
  if (end > measuredAt)
    return `it was measured at ${isoTime(Math.floor(measuredAt))}, and data may move until ${isoTime(end)}`;
  return wasMoving ? 'its figures show that the last moves had not all arrived' : undefined;
}

function partHeldBy(ids: readonly number[], disks: readonly Candidate[]): number {
  const chosen = new Set(ids);
  return sum(disks, ({ device, used }) => (chosen.has(device.id) ? used : 0)) / sum(disks, ({ used }) => used);
}

/** Whether the last pass's senders have yet to shrink. Replication may have stalled, whatever the locks say. */
export function isLastPassUnfinished(last: FillPass | null, { usage, disks }: FillReading): boolean {
  return isRecent(last, usage.measuredAt) && partHeldBy(last.senderIds, disks) > last.sendersBelow;
}

/**
 * How many passes in a row failed to bring the fullest disk near the line. 0 if it is near now, as data growth only
 * takes it just over.
 */
export function streakBefore(last: FillPass | null, { usage, within, overshoot }: FillReading): number {
  const goesOn = last?.within === within && usage.measuredAt < last.measuredAt + SERIES_GAP;
  return goesOn && !isNear(overshoot, within) ? last.streak : 0;
}

function isNear(overshoot: number, within: number): boolean {
  return overshoot <= 1.5 * within;
}

export function describeWandering(last: FillPass | null, reading: FillReading): string | undefined {
  const streak = streakBefore(last, reading);
  if (!last || (streak < MOST_PASSES && (streak < PASSES_TO_HALVE || reading.excess <= last.firstExcess / 2)))
    return undefined;
  return `After ${counted(streak, 'pass', 'passes')} the fullest disk is still ${percent(reading.overshoot)} above the mean. Single partitions are so large that moving one overfills the next disk, so no correction is made before ${isoTime(last.measuredAt + SERIES_GAP)}. Raise the part power, or allow ${percent(Math.ceil(reading.overshoot * 100) / 100)}.`;
}

/** The record of this pass, by which the next reading is judged. */
export function passOf(last: FillPass | null, reading: FillReading, changes: ReadonlyMap<Candidate, number>): FillPass {
  const { usage, within, disks, overshoot, excess, scatter } = reading;
  const senders = [...changes].filter(([, change]) => change < 0);
  const senderIds = senders.map(([{ device }]) => device.id);
  const shed = sum(senders, ([{ replicaBytes }, change]) => -change * replicaBytes) / sum(disks, ({ used }) => used);
  // Count on only a part of the expected bytes leaving, as a few replicas may all be small ones.
  const surely = clamp(1 - (DEVIATIONS * scatter) / Math.sqrt(sum(senders, ([, change]) => -change)), 0.01, 0.5);
  const streak = streakBefore(last, reading);
  return {
    digest: usage.digest,
    measuredAt: Math.floor(usage.measuredAt),
    since: isRecent(last, usage.measuredAt) ? last.since : Math.floor(usage.measuredAt),
    within,
    streak: isNear(overshoot, within) ? 0 : streak + 1,
    firstExcess: last && streak > 0 ? last.firstExcess : excess,
    senderIds,
    sendersBelow: partHeldBy(senderIds, disks) - surely * shed,
  };
}

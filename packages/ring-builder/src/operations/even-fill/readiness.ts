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
export interface Reading {
  readonly usage: Usage;
  readonly within: number;
  readonly disks: readonly Candidate[];
  /** How far the fullest disk is above the mean, as a part of that. */
  readonly overshoot: number;
  /** The part of all bytes that is above the line. */
  readonly excess: number;
  /** The standard deviation of a replica's size, as a part of its mean. */
  readonly scatter: number;
}

const MOST_PASSES = 6;
/** So many passes must halve the bytes above the line. */
const PASSES_TO_HALVE = 2;

/** Why the disks do not show what a ring's table puts on them, if that is so. */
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

/** Replication may have stalled, whatever the locks say. */
export function isLastPassUnfinished(last: FillPass | null, { usage, disks }: Reading): boolean {
  return isRecent(last, usage.measuredAt) && partHeldBy(last.senderIds, disks) > last.sendersBelow;
}

/** The passes before this reading that failed to bring the fullest disk near the line. Growth only takes it just over. */
export function streakBefore(last: FillPass | null, { usage, within, overshoot }: Reading): number {
  const goesOn = last?.within === within && usage.measuredAt < last.measuredAt + SERIES_GAP;
  return goesOn && !isNear(overshoot, within) ? last.streak : 0;
}

function isNear(overshoot: number, within: number): boolean {
  return overshoot <= 1.5 * within;
}

export function describeWandering(last: FillPass | null, reading: Reading): string | undefined {
  const streak = streakBefore(last, reading);
  if (!last || (streak < MOST_PASSES && (streak < PASSES_TO_HALVE || reading.excess <= last.firstExcess / 2)))
    return undefined;
  return `After ${counted(streak, 'pass', 'passes')} the fullest disk is still ${percent(reading.overshoot)} above the mean. Single partitions are so large that moving one overfills the next disk, so no correction is made before ${isoTime(last.measuredAt + SERIES_GAP)}. Raise the part power, or allow ${percent(Math.ceil(reading.overshoot * 100) / 100)}.`;
}

/** What the next reading is judged by. */
export function passOf(last: FillPass | null, reading: Reading, changes: ReadonlyMap<Candidate, number>): FillPass {
  const { usage, within, disks, overshoot, excess, scatter } = reading;
  const senders = [...changes].filter(([, change]) => change < 0);
  const senderIds = senders.map(([{ device }]) => device.id);
  const shed = sum(senders, ([{ replicaBytes }, change]) => -change * replicaBytes) / sum(disks, ({ used }) => used);
  // A few replicas may all be small ones.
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

import { MAX_PART_POWER } from 'ring-reader/internal';
import { splitArrival, withArrival } from '../builder/arrival.js';
import { type Builder, cellCountOf, checkCellCount, type PublishedRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { withPartitionsSplit } from '../builder/dead-disk-record.js';
import { isDown } from '../builder/health.js';
import { findLocks } from '../builder/in-flight.js';
import { forgetEndedLocks, restartLocks } from '../builder/locks.js';
import { splitMoves } from '../builder/move-list.js';
import { addressOf } from '../model/device.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, badInput, warningsFrom } from '../notices/errors.js';
import { splitPartitions } from '../placement/tables.js';
import { counted, listed, quoted } from '../text/words.js';
import { reissued, withNextVersion } from './new-version.js';

export const PART_POWER_STEPS = ['prepare', 'increase', 'cancel', 'finish'] as const;
export type PartPowerStep = (typeof PART_POWER_STEPS)[number];

/** The steps that may come next. */
export function nextPartPowerSteps({ nextPartPower, table }: PublishedRing): PartPowerStep[] {
  if (nextPartPower === null) return ['prepare'];
  return nextPartPower > table.partPower ? ['increase', 'cancel'] : ['finish'];
}

/**
 * Publishes one step of doubling the partitions: prepare, then increase or cancel, then finish. Partition x becomes
 * 2x and 2x + 1 on the same devices, so no key changes device. Edits that await a rebalance keep waiting.
 * Moves that are in flight at prepare stay so, and their locks start again at finish.
 */
export function stepPartPower(builder: Builder, step: PartPowerStep, clock: ClockOptions = {}): Builder {
  if (!PART_POWER_STEPS.includes(step)) {
    throw badInput(`The step must be prepare, increase, cancel or finish, not ${quoted(step)}.`);
  }
  const now = secondsOf(clock.now);
  const ring = reissued(builder, now);
  const allowed = nextPartPowerSteps(ring);
  if (!allowed.includes(step)) {
    throw new BuilderError(
      'WRONG_STATE',
      `Cannot ${step} now: the next step of a part power increase is ${allowed.join(' or ')}.`,
    );
  }
  if (step === 'prepare') {
    if (builder.partPower === MAX_PART_POWER) {
      throw new BuilderError('TOO_LARGE', `The part power is at its limit of ${MAX_PART_POWER}.`);
    }
    checkCellCount(2 * Math.max(ring.table.cellCount, cellCountOf(builder)));
  }
  const takeStep = { prepare: forgetEndedLocks, increase: doubled, cancel: () => builder, finish: restartLocks }[step];
  const grown = takeStep(builder, now);
  const { partPower } = grown;
  const nextPartPower = { prepare: partPower + 1, increase: partPower, cancel: partPower, finish: null }[step];
  const next = {
    ...ring,
    nextPartPower,
    table: splitPartitions(ring.table, partPower),
    inFlight: ring.inFlight && step === 'increase' ? splitMoves(ring.inFlight) : ring.inFlight,
    provenance: { ...ring.provenance, remainingMoves: null },
  };
  return withNextVersion(
    grown,
    next,
    { action: 'part-power', moves: 0, summary: `${step}, at part power ${partPower}` },
    now,
  );
}

/** Warns, right after the step prepare, that moves in flight will halt. */
export function warnOfHaltedMoves(builder: Builder, now: number): Warning[] {
  const locks = findLocks(builder, now);
  return warningsFrom({
    MOVES_IN_FLIGHT:
      locks &&
      `Moves of ${counted(locks.count, 'partition')} may still be in flight, and Swift replicates nothing while the part power is being changed. Let replication finish before you roll this ring out. Their locks start again at the step finish.`,
  });
}

/** Nodes link their data anew after these steps, and a device that is down misses that. */
export function warnOfMissedLinks(builder: Builder, step: PartPowerStep): Warning[] {
  const down = builder.devices.filter(isDown);
  return warningsFrom({
    DEVICES_DOWN:
      step !== 'finish' &&
      down.length > 0 &&
      `While down, ${listed(down.map(addressOf))} cannot follow this step, and data that is not linked under the new part power will not be found. Take the next step only after it has been done there too.`,
  });
}

function doubled(builder: Builder): Builder {
  const { moveTimes } = builder;
  const grown = {
    ...withArrival(builder, splitArrival),
    partPower: builder.partPower + 1,
    deadDisks: builder.deadDisks.map(withPartitionsSplit),
    moveTimes: moveTimes && {
      ...moveTimes,
      timeOf: new Uint8Array(2 * moveTimes.timeOf.length).map((_, partition) => moveTimes.timeOf[partition >>> 1]),
    },
  };
  checkCellCount(cellCountOf(grown));
  return grown;
}

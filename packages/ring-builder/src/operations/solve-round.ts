import { describeLoss, unreadableWithout, WAYS_OUT_OF_LOSS } from '../analysis/failures/data-loss.js';
import { withoutReports } from '../builder/arrival.js';
import type { BudgetOptions } from '../builder/budget.js';
import { endOfWait } from '../builder/budget.js';
import type { Builder } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { correctionsOf } from '../builder/corrections.js';
import { formerHolders } from '../builder/dead-disks.js';
import { idsWhere, isDead, isDown } from '../builder/health.js';
import { isChangingPartPower, partitionsInFlight, roundAwaitsReports } from '../builder/in-flight.js';
import { layoutOf } from '../builder/layouts.js';
import { movedByRecentPasses } from '../builder/locks.js';
import { wantedTerms } from '../builder/to-terms.js';
import { marking } from '../collections.js';
import { checkRange } from '../model/numbers.js';
import { BuilderError } from '../notices/errors.js';
import type { Progress } from '../placement/in-batches.js';
import { type Placement, placeFirst, placeNext } from '../placement/place.js';
import { Random } from '../placement/random.js';
import type { Budget } from '../placement/rounds/admission.js';
import type { Layout } from '../placement/rules/layout.js';
import { survey } from '../placement/rules/survey.js';
import type { Start } from '../placement/solver/start.js';
import { resized, rowOf } from '../placement/tables.js';
import { withoutEmptyReplicas } from './fewer-replicas.js';
import type { RoundLimits } from './round-limits.js';
import { asBudget, limitsFor } from './round-limits.js';
import { cancelUndoneDrains, withCancellation, withFormerSources } from './undone-drains.js';

export interface RoundOptions extends BudgetOptions, ClockOptions {
  /** Chooses among the tables that are equally good. */
  seed?: string;
  /** Accepts devices within this fraction of their share, which takes fewer moves. */
  tolerance?: number;
  ignoreMinPartHours?: boolean;
  allowDataLoss?: boolean;
  onProgress?: Progress;
}

const DEFAULT_SEED = 'ring-builder';

/** A round that is not published yet. */
export interface SolvedRound {
  layout: Layout;
  /** Null for a first build. */
  start: Start | null;
  placement: Placement;
  limits: RoundLimits;
  /** What the round was held to: the limits, or none but forced moves during a wait. */
  budget: Budget;
  lostPartitions: number;
  now: number;
}

export function solveRound(builder: Builder, options: RoundOptions): SolvedRound {
  const { ring } = builder;
  const now = secondsOf(options.now);
  if (isChangingPartPower(builder)) {
    throw new BuilderError(
      'WRONG_STATE',
      'The part power is being changed, and nothing may move until that is over. End it with `part-power`.',
    );
  }
  const tolerance = checkRange((options.tolerance ?? 0) * 100, 'tolerance in percent', 0, 100) / 100;
  const layout = layoutOf(wantedTerms(builder, tolerance));
  const limits = limitsFor(builder, options);
  const locking = options.ignoreMinPartHours ? { ...withoutReports(builder), minPartHours: 0 } : builder;
  const mustWait = endOfWait(builder, limits.roundHours, now) || roundAwaitsReports(locking);
  const budget = {
    ...asBudget(mustWait ? { ...limits, maxMoves: 0 } : limits),
    fullestFirst: correctionsOf(builder.devices).length > 0,
  };
  const random = new Random(`${options.seed ?? DEFAULT_SEED}/${ring?.version ?? 0}`);
  const downIds = idsWhere(builder, isDown);
  const down = downIds.length > 0 ? markDevices(layout, downIds) : null;
  const shared = { layout, limits, budget, now };
  if (!ring) {
    const placement = placeFirst({ layout, down }, random, options.onProgress);
    return { ...shared, start: null, placement, lostPartitions: 0 };
  }

  const deadIds = idsWhere(builder, isDead);
  const lostPartitions = unreadableWithout(builder).length;
  if (lostPartitions > 0 && !options.allowDataLoss)
    throw new BuilderError('DATA_LOSS', `${describeLoss(builder, lostPartitions)} ${WAYS_OUT_OF_LOSS}`);
  // With a disk dead, a replica that is nearly empty may be all that is left.
  const whole = deadIds.length > 0 ? ring.table : withoutEmptyReplicas(builder, now);
  const cancellation = cancelUndoneDrains(builder, whole, layout, now);
  const { table } = cancellation;
  const locked = marking(partitionsInFlight(locking, now), cancellation.partitions);
  const dead = markDevices(layout, deadIds);
  const start = {
    layout,
    before: table,
    keepable: table,
    old: survey(layout, table),
    locked,
    dead,
    down,
    former: withFormerSources(formerHolders({ ...builder, ring: { ...ring, table } }), builder, table),
    ratherKept: movedByRecentPasses(builder, now),
  };
  return {
    ...shared,
    start,
    placement: withCancellation(placeNext(start, budget, random, options.onProgress), cancellation),
    lostPartitions,
  };
}

/** By device: 1 for each of the ids. */
function markDevices({ deviceCount, deviceOf }: Layout, ids: readonly number[]): Uint8Array {
  const marks = new Uint8Array(deviceCount);
  for (const id of ids) marks[deviceOf[id]] = 1;
  return marks;
}

/**
 * The round without its moves in these partitions, which are unreadable. Left on their dead disks, they come back if
 * one of those disks does. New, empty replicas would hide that they are lost.
 */
export function withRowsKept(round: SolvedRound, partitions: readonly number[] = []): SolvedRound {
  const { layout, start, placement } = round;
  if (!start || partitions.length === 0) return round;
  const table = resized(placement.table, placement.table.cellCount);
  const moved = placement.moved.slice();
  let undone = 0;
  for (const partition of partitions) {
    const [old, row] = [rowOf(start.before, partition), rowOf(table, partition)];
    undone += row.filter((id) => !old.includes(id)).length;
    row.set(old);
    moved[partition] = 0;
  }
  const { moves, forcedMoves, remainingMoves } = placement;
  const counts = { moves: moves - undone, forcedMoves: forcedMoves - undone, remainingMoves: remainingMoves + undone };
  return {
    ...round,
    lostPartitions: 0,
    placement: { ...placement, ...counts, table, moved, after: survey(layout, table) },
  };
}

import type { Builder, PublishedRing } from '../builder/builder.js';
import { idsIn } from '../builder/builder.js';
import type { ClockOptions } from '../builder/locks.js';
import { isoTime, lockedPartitions, lockPartitions, secondsOf, warnOfClock } from '../builder/locks.js';
import { asRingDevice, publishedTerms, tryLayout, wantedTerms } from '../builder/terms.js';
import { checkRange } from '../cluster/numbers.js';
import { BuilderError, type Warning, warningsFrom } from '../errors.js';
import type { Progress } from '../placement/batches.js';
import { type Placement, placeFirst, placeNext } from '../placement/place.js';
import { Random } from '../placement/random.js';
import type { Layout } from '../placement/rules/layout.js';
import { createLayout } from '../placement/rules/layout.js';
import { isSettled, survey } from '../placement/rules/survey.js';
import type { MoveCauses } from '../placement/solver/solve.js';
import type { Start } from '../placement/solver/start.js';
import { compareDevices, type DeviceChanges, hasDeviceChanges } from '../reports/device-changes.js';
import { countUnreadable, describeLoss } from '../reports/outages.js';
import { pendingShapeChanges } from '../reports/pending.js';
import { type Quality, qualityOf } from '../reports/quality.js';
import { warnOfTradeOffs } from '../reports/trade-offs.js';
import { type BudgetOptions, budgetFor, nextRoundTime } from './budget.js';
import { refuseLoss, warnOfEarlyDrops, warnOfRenumbering } from './data-loss.js';
import { sortLeavers, warnOfLingering } from './leavers.js';
import { publish } from './publish.js';

export interface RebalanceOptions extends BudgetOptions, ClockOptions {
  /** Chooses among the tables that are equally good. */
  seed?: string;
  /** Accepts devices within this fraction of their share, which takes fewer moves. */
  tolerance?: number;
  ignoreMinPartHours?: boolean;
  allowDataLoss?: boolean;
  onProgress?: Progress;
}

export interface RebalanceReport {
  /** Whether there is a new ring version. */
  changed: boolean;
  version: number;
  firstBuild: boolean;
  /** In this round. A first build counts every replica. */
  moves: number;
  remainingMoves: number;
  /** Given up for a lower replica count, which copies nothing. */
  droppedReplicas: number;
  /** The earliest time for the next round, in ISO 8601, or null if none is needed. */
  nextRoundAt: string | null;
  /** Splits `moves` + `remainingMoves`. */
  causes: MoveCauses;
  /** The old table, measured against the new devices. Null for a first build. */
  before: Quality | null;
  after: Quality;
  devices: DeviceChanges;
  /** Partitions that keep none of their old copies, or too few fragments to read. */
  lostPartitions: number;
  warnings: Warning[];
}

const DEFAULT_SEED = 'ring-builder';

/** Takes one round towards a ring with spread and balance. All rounds together make the fewest moves possible. */
export function rebalance(
  builder: Builder,
  options: RebalanceOptions = {},
): { builder: Builder; report: RebalanceReport } {
  const { ring } = builder;
  const now = secondsOf(options.now);
  if (ring && ring.nextPartPower !== null) {
    throw new BuilderError(
      'WRONG_STATE',
      'The part power is being changed, and nothing may move until that is over. End it with `part-power`.',
    );
  }
  const tolerance = checkRange((options.tolerance ?? 0) * 100, 'tolerance in percent', 0, 100) / 100;
  const layout = createLayout(wantedTerms(builder, tolerance));
  const budget = budgetFor(layout, options);
  const random = new Random(`${options.seed ?? DEFAULT_SEED}/${ring?.version ?? 0}`);

  const deadIds = idsIn(builder, 'removed');
  const { code } = layout.terms;
  const lostPartitions = ring ? countUnreadable(ring.table, code, deadIds) : 0;
  if (ring && lostPartitions > 0 && !options.allowDataLoss) throw refuseLoss(lostPartitions, ring.table, code);

  const locked = lockedPartitions(options.ignoreMinPartHours ? { ...builder, minPartHours: 0 } : builder, now);
  const start = ring && startFrom(ring, layout, locked, deadIds);
  const placement = start
    ? placeNext(start, budget, random, options.onProgress)
    : placeFirst(layout, random, options.onProgress);

  const { staying, retiredIds, lingering } = sortLeavers(builder, start, placement);
  const devices = compareDevices(ring?.devices ?? [], staying.map(asRingDevice));
  const isReindexed = start !== null && placement.after.misplacedCount < start.old.misplacedCount;
  const mayBeReindexed = isReindexed || placement.table.cellCount < (ring?.table.cellCount ?? 0);
  const changed =
    !ring ||
    hasDeviceChanges(devices) ||
    pendingShapeChanges(builder).length > 0 ||
    isReindexed ||
    outdates(ring, layout, placement);
  let next = staying.length === builder.devices.length ? builder : { ...builder, devices: staying };
  if (changed) {
    const entry = { action: ring ? 'rebalance' : 'build', moves: placement.moves } as const;
    next = publish(
      lockPartitions(next, placement.moved, now),
      { table: placement.table, tolerance, retiredIds },
      entry,
      now,
    );
  }

  const report: RebalanceReport = {
    changed,
    version: (ring?.version ?? 0) + Number(changed),
    firstBuild: !ring,
    moves: placement.moves,
    remainingMoves: placement.remainingMoves,
    droppedReplicas: Math.max(0, (ring?.table.cellCount ?? 0) - placement.table.cellCount),
    nextRoundAt: placement.remainingMoves > 0 ? isoTime(nextRoundTime(next, placement, budget, now)) : null,
    causes: placement.causes,
    before: start && qualityOf(layout, start.old),
    after: qualityOf(layout, placement.after),
    devices,
    lostPartitions,
    warnings: [
      ...warningsFrom({ DATA_LOSS: ring && lostPartitions > 0 && describeLoss(lostPartitions, ring.table, code) }),
      ...warnOfTradeOffs(layout, placement.table),
      ...(start ? warnOfEarlyDrops(start, placement.table) : []),
      ...(ring && mayBeReindexed ? warnOfRenumbering(builder, ring.table, placement.table) : []),
      ...warnOfLingering(lingering),
      ...warnOfClock(builder, now),
    ],
  };
  return { builder: next, report };
}

function startFrom({ table }: PublishedRing, layout: Layout, locked: Uint8Array, deadIds: number[]): Start {
  const dead = new Uint8Array(layout.deviceCount);
  for (const id of deadIds) dead[layout.deviceOf[id]] = 1;
  return { layout, before: table, keepable: table, old: survey(layout, table), locked, dead };
}

/** A ring also records its rules. If only looser ones call it settled, it must say so, or `validate` would fail it. */
function outdates(ring: PublishedRing, { terms }: Layout, { table, moves, after }: Placement): boolean {
  if (moves > 0 || table.cellCount !== ring.table.cellCount) return true;
  const { overload, tolerance } = ring.provenance;
  if (!isSettled(after) || (overload === terms.overload && tolerance >= terms.tolerance)) return false;
  const recorded = tryLayout(publishedTerms(ring)).layout;
  return !recorded || !isSettled(survey(recorded, table));
}

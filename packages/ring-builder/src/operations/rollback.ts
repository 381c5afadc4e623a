import { replicasOf } from 'ring-reader/internal';
import { type Builder, checkCodeFits, type PublishedRing, requireRing } from '../builder/builder.js';
import { builderFromRing } from '../builder/from-ring.js';
import type { ClockOptions } from '../builder/locks.js';
import { findLocks, isoTime, secondsOf, seeTime, warnOfClock } from '../builder/locks.js';
import { asRingDevice } from '../builder/to-terms.js';
import { deviceName } from '../cluster/device.js';
import type { Code } from '../cluster/erasure-code.js';
import { codeOf } from '../cluster/erasure-code.js';
import { BuilderError, badInput, type Warning } from '../errors.js';
import { compareDevices, type DeviceChanges } from '../reports/difference/device-changes.js';
import { reviewChange } from '../reports/difference/review.js';
import { compareRings } from '../reports/difference/ring-pair.js';
import { RowDiff } from '../reports/difference/row-diff.js';
import { countUnreadable } from '../reports/failures/outages.js';
import { describePending } from '../reports/state/pending.js';
import { counted, listed } from '../words.js';
import { refuseLoss } from './data-loss.js';
import { publish } from './publish.js';

export interface RollbackOptions extends ClockOptions {
  ignoreMinPartHours?: boolean;
  allowDataLoss?: boolean;
  /** Allows several replicas of one partition to move at once. */
  allAtOnce?: boolean;
  /** Allows edits that await a rebalance to be lost, and devices that were removed as dead to come back. */
  confirmed?: boolean;
  /** Warns of whatever needs one of the above, and goes on, so that the cost can be shown. Do not save the result. */
  dryRun?: boolean;
}

export interface RollbackReport {
  /** The new version. */
  version: number;
  restoredVersion: number;
  moves: number;
  /** The replica count that is restored. */
  replicas: number;
  devices: DeviceChanges;
  warnings: Warning[];
}

/** Publishes an earlier version's table, devices, replica count, overload, spread, levels and rules as a new version. */
export function rollback(
  builder: Builder,
  earlier: PublishedRing,
  options: RollbackOptions = {},
): { builder: Builder; report: RollbackReport } {
  const ring = requireRing(builder);
  const now = secondsOf(options.now);
  checkRestorable(ring, earlier);
  // The code says what the data is, whenever it was declared.
  const code = codeOf(builder);
  checkCodeFits(builder, earlier);
  const objections: Warning[] = [];
  const object = (error: BuilderError): void => {
    if (!options.dryRun) throw error;
    objections.push({ code: error.code, message: error.message });
  };
  const undone = !options.confirmed && describeUndone(builder, ring, earlier);
  if (undone) object(new BuilderError('NEEDS_CONFIRMATION', `${undone} If you mean it, pass --yes.`));

  const { devices, replicas, overload, spread, levels, rules } = builderFromRing(earlier);
  const restoredIds = new Set(devices.map(({ id }) => id));
  const leaving = builder.devices.filter(({ id }) => !restoredIds.has(id));
  const deadIds = leaving.filter(({ state }) => state === 'removed').map(({ id }) => id);
  const lost = countUnreadable(ring.table, code, deadIds);
  if (lost > 0 && !options.allowDataLoss) object(refuseLoss(lost, ring.table, code));

  const { moves, moved, swapped, crowded } = findMoves(ring, earlier, code);
  const cost = `Going back to version ${earlier.version} takes ${counted(moves, 'move')}`;
  if (crowded > 0 && !options.allAtOnce) {
    const cause = `${cost}, and would move several replicas of ${counted(crowded, 'partition')} at once`;
    object(new BuilderError('NEEDS_CONFIRMATION', `${cause}. Go back one version at a time, or pass --all-at-once.`));
  }
  const locks = options.ignoreMinPartHours ? undefined : findLocks(builder, now, swapped);
  if (locks) {
    const cause = `${cost}, but min-part-hours locks ${counted(locks.count, 'partition')} of them until ${isoTime(locks.lastEnd)}`;
    object(
      new BuilderError('PARTITIONS_LOCKED', `${cause}. Wait, or pass --ignore-min-part-hours if no data is in flight.`),
    );
  }

  const published = new Set(ring.devices.map(({ id }) => id));
  const retired = leaving.filter(({ id, state }) => published.has(id) && state !== 'removed');
  // Swift's replicator only empties a device that the ring lists.
  const lingering =
    builder.swiftFormat === null ? [] : retired.map((device) => ({ ...device, weight: 0, state: 'retiring' as const }));
  const all = [...devices, ...lingering].sort((left, right) => left.id - right.id);
  const lastRound =
    moves > 0
      ? { maxMoves: null, maxMovesPerDevice: null, ...builder.lastRound, time: seeTime(builder, now).lastSeenAt }
      : builder.lastRound;
  const restored = { ...builder, devices: all, replicas, overload, spread, levels, rules, lastRound };
  const version = {
    table: earlier.table,
    moved,
    tolerance: earlier.provenance.tolerance,
    retiredIds: retired.map(({ id }) => id),
  };
  const next = publish(
    restored,
    version,
    { action: 'rollback', moves, note: `back to version ${earlier.version}` },
    now,
  );
  return {
    builder: next,
    report: {
      version: ring.version + 1,
      restoredVersion: earlier.version,
      moves,
      replicas,
      devices: compareDevices(ring.devices, all.map(asRingDevice)),
      warnings: [...objections, ...reviewChange(ring, requireRing(next)).cuts, ...warnOfClock(builder, now)],
    },
  };
}

function checkRestorable(ring: PublishedRing, earlier: PublishedRing): void {
  if (earlier.id !== ring.id) throw new BuilderError('INCOMPARABLE', 'That ring comes from another builder.');
  if (earlier.version >= ring.version) {
    throw badInput(`Version ${earlier.version} is not earlier than the current one, ${ring.version}.`);
  }
  if (ring.nextPartPower !== null || earlier.table.partPower !== ring.table.partPower) {
    throw new BuilderError(
      'WRONG_STATE',
      'A rollback cannot cross or interrupt a change of part power, as nodes file their data by partition.',
    );
  }
}

function describeUndone(builder: Builder, ring: PublishedRing, earlier: PublishedRing): string {
  const alive = new Set([
    ...ring.retiredIds,
    ...builder.devices.filter(({ state }) => state !== 'removed').map(({ id }) => id),
  ]);
  const dead = earlier.devices.filter(({ id }) => !alive.has(id));
  const pending = describePending(builder);
  const doubts = [
    dead.length > 0 && `Version ${earlier.version} uses ${listed(dead.map(deviceName))}, since removed as dead.`,
    pending && `A rollback discards the edits that await a rebalance: ${pending}.`,
  ].filter(Boolean);
  return doubts.join(' ');
}

/** As in a round, cells that a new replica count adds are exempt from locks and from the limit of one move. */
function findMoves(
  ring: PublishedRing,
  earlier: PublishedRing,
  code: Code,
): { moves: number; moved: Uint8Array; swapped: Uint8Array; crowded: number } {
  const { partitionCount } = ring.table;
  const row = new RowDiff({ ...compareRings(ring, earlier), code });
  const found = {
    moves: 0,
    moved: new Uint8Array(partitionCount),
    swapped: new Uint8Array(partitionCount),
    crowded: 0,
  };
  for (let partition = 0; partition < partitionCount; partition++) {
    row.load(partition);
    const swaps = row.moveCount - Math.max(0, replicasOf(earlier.table, partition) - replicasOf(ring.table, partition));
    found.moves += row.moveCount;
    found.moved[partition] = Math.sign(row.moveCount);
    found.swapped[partition] = swaps > 0 ? 1 : 0;
    if (swaps > 1) found.crowded++;
  }
  return found;
}

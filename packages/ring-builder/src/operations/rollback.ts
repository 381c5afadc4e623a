import { indexById, replicasOf } from 'ring-reader/internal';
import { pairRings } from '../analysis/difference/ring-pair.js';
import { RowDiff } from '../analysis/difference/row-diff.js';
import { unreadableWithout } from '../analysis/failures/data-loss.js';
import { warnOfDown } from '../analysis/state/down-devices.js';
import { type Builder, checkCodeFits, type PublishedRing, requireRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf, seeTime, warnOfClock } from '../builder/clock.js';
import { spentPass } from '../builder/corrections.js';
import type { DeviceChanges } from '../builder/device-changes.js';
import { compareDevices } from '../builder/device-changes.js';
import { withSerialOf } from '../builder/device-notes.js';
import { builderFromRing, devicesAsKnown } from '../builder/from-ring.js';
import type { BuilderDevice } from '../builder/health.js';
import { asDraining, isDead, isLiving, withDownSince } from '../builder/health.js';
import { settingsMixed } from '../builder/settings.js';
import { asRingDevice } from '../builder/to-terms.js';
import { diskKey } from '../model/device.js';
import { codeOf } from '../model/erasure-code.js';
import { asWarning, BuilderError, badInput, type Warning } from '../notices/errors.js';
import type { ConsentFlags } from '../notices/policy.js';
import { countLeaderChanges } from '../placement/tables.js';
import { heldBy, refusalOf, warningsFor } from '../review/finding.js';
import { findLongAbsences } from '../review/identity.js';
import { reviewRings } from '../review/rings.js';
import type { WayBack } from '../review/rollback.js';
import { reviewRollback } from '../review/rollback.js';
import { makeVersion } from './new-version.js';

/** `confirmed` allows pending edits to be lost, dead devices to come back, and moves beside devices that are down. */
export interface RollbackOptions extends ClockOptions, Omit<ConsentFlags, 'create'> {
  /** Warns of whatever needs consent, and goes on, so that the cost can be shown. Do not save the result. */
  dryRun?: boolean;
}

export interface RollbackReport {
  /** The new version. */
  version: number;
  restoredVersion: number;
  moves: number;
  /** Partitions whose replica 0 is on another device. */
  leaderChanges: number;
  /** The replica count that is restored. */
  replicas: number;
  devices: DeviceChanges;
  warnings: Warning[];
}

/** Publishes an earlier version's table, devices, replica count, overload, spread, levels, rules and leaders as a new version. */
export function rollback(
  builder: Builder,
  earlier: PublishedRing,
  options: RollbackOptions = {},
): { builder: Builder; report: RollbackReport } {
  const ring = requireRing(builder);
  const now = secondsOf(options.now);
  checkRestorable(ring, earlier);
  // The erasure code describes the stored data, so it applies to versions from before it was declared too.
  checkCodeFits(builder, earlier);
  const way = findWayBack(builder, earlier);
  const { moves, moved } = way;
  const refusals = heldBy('rollback', reviewRollback(builder, earlier, way, now), options).map(refusalOf);
  if (refusals.length > 0 && !options.dryRun) throw refusals[0];

  const old = builderFromRing(earlier);
  const { replicas } = old;
  const devices = devicesToday(builder, earlier);
  const restoredIds = new Set(devices.map(({ id }) => id));
  const leaving = builder.devices.filter(({ id }) => !restoredIds.has(id));
  const published = new Set(ring.devices.map(({ id }) => id));
  const retired = leaving.filter((device) => published.has(device.id) && isLiving(device));
  // Swift's replicator only empties a device that the ring lists.
  const lingering = builder.swiftFormat === null ? [] : retired.map(asDraining);
  const all = [...devices, ...lingering].sort((left, right) => left.id - right.id);
  const lastRound =
    moves > 0
      ? { maxMoves: null, maxMovesPerDevice: null, ...builder.lastRound, time: seeTime(builder, now).lastSeenAt }
      : builder.lastRound;
  const lastFillPass = spentPass(ring.provenance.correctedFor);
  // Fragments cannot trade indexes, so a code that was declared since rules the old `leaders` out.
  const settings = settingsMixed(builder.erasureCode === null ? ['shares', 'order'] : ['shares'], old, builder);
  const restored = { ...builder, ...settings, devices: all, lastRound, lastFillPass };
  const version = {
    table: earlier.table,
    moved,
    tolerance: earlier.provenance.tolerance,
    retiredIds: retired.map(({ id }) => id),
    known: builder.devices,
  };
  const next = makeVersion(
    restored,
    version,
    {
      action: 'rollback',
      moves,
      lostPartitions: way.lost,
      note: `back to version ${earlier.version}`,
    },
    now,
  );
  return {
    builder: next,
    report: {
      version: ring.version + 1,
      restoredVersion: earlier.version,
      moves,
      leaderChanges: countLeaderChanges(ring.table, requireRing(next).table),
      replicas,
      devices: compareDevices(ring.devices, all.map(asRingDevice)),
      warnings: [
        ...refusals.map(asWarning),
        ...reviewRings(ring, requireRing(next)).cuts,
        ...warningsFor('rollback', findLongAbsences(builder, restored, now)),
        ...warnOfDown(next, now),
        ...warnOfClock(builder, now),
      ],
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

/** As in a round, cells that a new replica count adds are exempt from locks and from the limit of one move. */
function findWayBack(builder: Builder, earlier: PublishedRing): WayBack {
  const [ring, restored] = [requireRing(builder), indexById(earlier.devices)];
  const dead = builder.devices.filter((device) => isDead(device) && !restored[device.id]);
  const { partitionCount } = ring.table;
  const row = new RowDiff({ ...pairRings(ring, earlier), code: codeOf(builder) });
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
  return { ...found, dead, lost: unreadableWithout(builder, dead).length };
}

/** Going back changes nothing about which disk is which, or what is down. A dead disk's serial is in its record. */
function devicesToday(builder: Builder, earlier: PublishedRing): BuilderDevice[] {
  const today = indexById(builder.devices);
  const retired = new Set(builder.ring?.retiredIds);
  const deadAt = new Map(builder.deadDisks.map((disk) => [diskKey(disk), disk]));
  return devicesAsKnown(earlier, builder.devices).map((device) => {
    const hasDied = !today[device.id] && !retired.has(device.id);
    return withDownSince(
      withSerialOf(hasDied ? deadAt.get(diskKey(device)) : undefined, device),
      today[device.id]?.downSince,
    );
  });
}

/** The version before the last change. One that only ends moves is no change. */
export function previousVersionOf(builder: Builder): number {
  const changed = builder.log.findLast(({ only }) => only !== 'arrivals');
  return (changed ?? requireRing(builder)).version - 1;
}

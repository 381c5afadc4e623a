import type { Device, Table } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime } from '../builder/clock.js';
import { isDead, isDown, isLiving } from '../builder/health.js';
import { findLocks } from '../builder/in-flight.js';
import { describePending, pendingOf } from '../builder/pending.js';
import { deviceName } from '../cluster/device.js';
import { codeOf } from '../cluster/erasure-code.js';
import { rowOf } from '../placement/tables.js';
import { countUnreadable, describeLoss } from '../reports/failures/data-loss.js';
import { counted, listed } from '../words.js';
import type { Finding } from './finding.js';
import { finding } from './finding.js';

/** The moves of a rollback, which makes them all at once. */
export interface WayBack {
  moves: number;
  /** 1 for each partition that gains a device. */
  moved: Uint8Array;
  /** 1 for each partition that gives up a replica. */
  swapped: Uint8Array;
  /** How many partitions give up more than one. */
  crowded: number;
}

/** What stands in the way of publishing an earlier version again. */
export function reviewRollback(
  builder: Builder,
  earlier: PublishedRing,
  { moves, moved, swapped, crowded }: WayBack,
  now: number,
): Finding[] {
  const ring = requireRing(builder);
  const { dead, lost } = lossOfGoingBack(builder, earlier);
  const locks = findLocks(builder, now, swapped);
  const down = builder.devices.filter(isDown);
  const heldUp = countWithAny(down, moved, [ring.table, earlier.table]);
  const cost = `Going back to version ${earlier.version} takes ${counted(moves, 'move')}`;
  return [
    ...finding('undoing', 'EDITS_UNDONE', describeUndone(builder, ring, earlier)),
    ...finding('dataLoss', 'DATA_LOSS', lost > 0 && describeLoss(lost, ring.table, codeOf(builder)), { devices: dead }),
    ...finding(
      'undoing',
      'SEVERAL_REPLICAS_MOVE',
      crowded > 0 && `${cost}, and would move several replicas of ${counted(crowded, 'partition')} at once.`,
    ),
    ...finding(
      'undoing',
      'MOVES_WHILE_DOWN',
      heldUp > 0 && `${cost}, in ${counted(heldUp, 'partition')} with a replica on a device that is down.`,
      { devices: down },
    ),
    ...finding(
      'undoing',
      'PARTITIONS_LOCKED',
      locks &&
        `${cost}, but min-part-hours locks ${counted(locks.count, 'partition')} of them until ${isoTime(locks.lastEnd)}.`,
    ),
  ];
}

/** The dead devices that leave the ring, and how many partitions cannot be read without them. */
export function lossOfGoingBack(builder: Builder, earlier: PublishedRing): { dead: Device[]; lost: number } {
  const restoredIds = new Set(earlier.devices.map(({ id }) => id));
  const dead = builder.devices.filter(isDead).filter(({ id }) => !restoredIds.has(id));
  return {
    dead,
    lost: countUnreadable(
      requireRing(builder).table,
      codeOf(builder),
      dead.map(({ id }) => id),
    ),
  };
}

/** How many of the marked partitions name one of the devices in any of the tables. */
function countWithAny(devices: readonly Device[], marked: Uint8Array, tables: readonly Table[]): number {
  if (devices.length === 0) return 0;
  const ids = new Set(devices.map(({ id }) => id));
  const namesOne = (partition: number): boolean =>
    tables.some((table) => rowOf(table, partition).some((id) => ids.has(id)));
  return marked.filter((mark, partition) => mark && namesOne(partition)).length;
}

function describeUndone(builder: Builder, ring: PublishedRing, earlier: PublishedRing): string {
  const alive = new Set([...ring.retiredIds, ...builder.devices.filter(isLiving).map(({ id }) => id)]);
  const dead = earlier.devices.filter(({ id }) => !alive.has(id));
  const pending = describePending(pendingOf(builder));
  const doubts = [
    dead.length > 0 && `Version ${earlier.version} uses ${listed(dead.map(deviceName))}, since removed as dead.`,
    pending && `A rollback discards the edits that await a rebalance: ${pending}.`,
  ].filter(Boolean);
  return doubts.join(' ');
}

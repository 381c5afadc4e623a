import type { Device } from 'ring-reader/internal';
import { describeLoss, WAYS_OUT_OF_LOSS } from '../analysis/failures/data-loss.js';
import { countOnDevices } from '../analysis/state/partitions.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { isoTime } from '../builder/clock.js';
import { isRingField } from '../builder/device-changes.js';
import { builderFromRing } from '../builder/from-ring.js';
import { isDown, isInService, isLiving } from '../builder/health.js';
import { findLocks } from '../builder/in-flight.js';
import { describePending, pendingOf } from '../builder/pending.js';
import { compareSettings, differingSettings } from '../builder/settings.js';
import { deviceName, diskKey } from '../model/device.js';
import { counted, listed } from '../text/words.js';
import type { FieldChange } from './changes.js';
import { changesBetween, valueIn } from './changes.js';
import type { Finding } from './finding.js';
import { finding, fingerprintOf, settingTie } from './finding.js';

/** The moves of a rollback, which makes them all at once. */
export interface WayBack {
  moves: number;
  /** 1 for each partition that gains a device. */
  moved: Uint8Array;
  /** 1 for each partition that gives up a replica. */
  swapped: Uint8Array;
  /** How many partitions give up more than one replica. */
  crowded: number;
  /** The dead devices that leave the ring, and how many partitions cannot be read without them. */
  dead: Device[];
  lost: number;
}

/** What stands in the way of publishing an earlier version again. */
export function reviewRollback(
  builder: Builder,
  earlier: PublishedRing,
  { moves, moved, swapped, crowded, dead, lost }: WayBack,
  now: number,
): Finding[] {
  const ring = requireRing(builder);
  const locks = findLocks(builder, now, swapped);
  const down = builder.devices.filter(isDown);
  const [downNow, downThen] = [ring, earlier].map(({ table }) => countOnDevices(table, down));
  const heldUp = moved.filter((mark, partition) => mark && downNow[partition] + downThen[partition] > 0).length;
  const cost = `Going back to version ${earlier.version} takes ${counted(moves, 'move')}`;
  return [
    ...finding('EDITS_UNDONE', describeUndone(builder, ring, earlier)),
    ...finding('DATA_LOSS', describeLoss(builder, lost), {
      wayOut: WAYS_OUT_OF_LOSS,
      devices: dead,
    }),
    ...finding(
      'SEVERAL_REPLICAS_MOVE',
      crowded > 0 && `${cost}, and would move several replicas of ${counted(crowded, 'partition')} at once.`,
      { wayOut: 'Go back one version at a time, or pass --all-at-once.' },
    ),
    ...finding(
      'MOVES_WHILE_DOWN',
      heldUp > 0 && `${cost}, in ${counted(heldUp, 'partition')} with a replica on a device that is down.`,
      { wayOut: 'Wait until it is back, or pass --yes.', devices: down },
    ),
    ...finding(
      'PARTITIONS_LOCKED',
      locks &&
        (locks.unreported > 0
          ? `${cost}, but ${counted(locks.count, 'partition')} of them are locked until the disks have reported their last moves.`
          : `${cost}, but min-part-hours locks ${counted(locks.count, 'partition')} of them until ${isoTime(locks.lastEnd)}.`),
      { wayOut: 'Wait, or pass --ignore-min-part-hours if no data is in flight.' },
    ),
  ];
}

function describeUndone(builder: Builder, ring: PublishedRing, earlier: PublishedRing): string {
  const alive = new Set([...ring.retiredIds, ...builder.devices.filter(isLiving).map(({ id }) => id)]);
  const dead = earlier.devices.filter(({ id }) => !alive.has(id));
  const pending = describePending(pendingOf(builder));
  const causes = [
    dead.length > 0 && `Version ${earlier.version} uses ${listed(dead.map(deviceName))}, since removed as dead.`,
    pending && `A rollback discards the edits that await a rebalance: ${pending}.`,
  ].filter(Boolean);
  return causes.join(' ');
}

/** The version that a rollback made, if only repairs and ends of moves have been published since. */
export function standingRollbackOf({ log }: Builder): number | undefined {
  const last = log.findLast(({ only }) => !only);
  return last?.action === 'rollback' ? last.version : undefined;
}

/**
 * Whether a cluster file brings back what a rollback took out. Where the history lacks the ring that the
 * rollback replaced, any edit may be the one.
 */
export function findUndoneRollback(
  before: Builder,
  after: Builder,
  keptRing: (version: number) => PublishedRing | undefined,
): Finding[] {
  const version = standingRollbackOf(before);
  if (version === undefined) return [];
  const { added, restored, drained, fields } = changesBetween(before, after);
  const undone = keptRing(version - 1);
  const old = undone && builderFromRing(undone);
  const oldDisks = new Map(old?.devices.map((device) => [diskKey(device), device]));
  const served = new Set(old?.devices.filter(isInService).map(diskKey));
  const wasInService = (device: Device): boolean => served.has(diskKey(device));
  const hadValue = (change: FieldChange, device: Device): boolean => {
    const known = oldDisks.get(diskKey(device));
    return known !== undefined && valueIn(known, change) === change.to;
  };
  const published = fields.filter(({ field, isLabel }) => isLabel || isRingField(field));
  const devices = [
    ...[...added, ...restored].filter((device) => !old || wasInService(device)),
    ...drained.filter((device) => !old || !wasInService(device)),
    ...published.flatMap((change) => change.devices.filter((device) => !old || hadValue(change, device))),
  ];
  const settings = compareSettings(before, after)
    .map(({ setting }) => setting)
    .filter((setting) => !old || !differingSettings(old, after).includes(setting));
  const cause = `This ${old ? 'undoes' : 'may undo'} the rollback that made version ${version}.`;
  return finding('ROLLBACK_UNDONE', devices.length + settings.length > 0 && cause, {
    wayOut: 'To keep the rollback, take the change out of the file as well.',
    devices,
    subject: `${fingerprintOf(devices)} ${JSON.stringify(settings.map((setting) => after[setting]))}`,
    ties: ['ROLLBACK_UNDONE', ...devices.map(diskKey), ...settings.map(settingTie)],
  });
}

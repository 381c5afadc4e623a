import { counted } from '../text/words.js';
import type { Builder } from './builder.js';
import { cellCountOf } from './builder.js';
import { withTakenBack } from './departed.js';
import type { DeviceChanges } from './device-changes.js';
import { changedDevices, changesIn, describeDeviceChanges, hasDeviceChanges } from './device-changes.js';
import { devicesAsKnown } from './from-ring.js';
import type { BuilderDevice } from './health.js';
import { isDead, isDown, isLiving } from './health.js';
import type { SettingChange } from './settings.js';
import { compareSettings, describeSettingChange } from './settings.js';

/** What a builder wants and its newest ring does not say yet. It is the one answer to "is anything pending?". */
export interface Pending {
  devices: DeviceChanges;
  /** How many devices have gone down, have come back up, and have another correction. */
  down: number;
  up: number;
  corrections: number;
  /** The replica count, if the table has another. */
  replicas: number | undefined;
  /** Changed settings, except the overload, which is published only when it changes the table. */
  settings: SettingChange[];
}

/** `listed` are the devices that the next ring is to list. */
export function pendingOf(
  builder: Builder,
  listed: readonly BuilderDevice[] = builder.devices.filter(isLiving),
): Pending {
  const { ring } = builder;
  const published = ring ? withTakenBack(devicesAsKnown(ring, builder.devices), builder) : [];
  const pairs = changedDevices(
    published,
    listed.map((device) => (isDead(device) ? { ...device, weight: 0 } : device)),
  );
  const living = pairs.flatMap(({ before, after }) => (after && isLiving(after) ? { before, after } : []));
  const toggled = living.filter(({ before, after }) => isDown(after) !== Boolean(before && isDown(before)));
  const down = toggled.filter(({ after }) => isDown(after)).length;
  const settings = ring ? compareSettings(ring.provenance, builder) : [];
  return {
    devices: changesIn(pairs),
    down,
    up: toggled.length - down,
    corrections: living.filter(({ before, after }) => before?.correction !== after.correction).length,
    replicas: isReplicaCountPending(builder) ? builder.replicas : undefined,
    settings: settings.filter(({ setting }) => setting !== 'overload' && setting !== 'replicas'),
  };
}

export function isReplicaCountPending(builder: Builder): boolean {
  return builder.ring !== null && builder.ring.table.cellCount !== cellCountOf(builder);
}

export function hasPending({ devices, down, up, corrections, replicas, settings }: Pending): boolean {
  return hasDeviceChanges(devices) || down + up + corrections + settings.length > 0 || replicas !== undefined;
}

/** Such as "4 devices added, 1 device down". Empty if nothing is pending. */
export function describePending(
  { devices, down, up, corrections, replicas, settings }: Pending,
  separator = ', ',
): string {
  return [
    describeDeviceChanges(devices),
    down > 0 && `${counted(down, 'device')} down`,
    up > 0 && `${counted(up, 'device')} back up`,
    corrections > 0 && counted(corrections, 'correction'),
    replicas !== undefined && `replicas set to ${replicas}`,
    ...settings.map((change) => describeSettingChange(change)),
  ]
    .filter(Boolean)
    .join(separator);
}

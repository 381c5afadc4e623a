import { type Builder, cellCountOf } from '../../builder/builder.js';
import { countRecorrected } from '../../builder/corrections.js';
import { describeDownChanges } from '../../builder/down-since.js';
import type { SettingChange } from '../../builder/settings.js';
import { compareSettings, describeSettingChange } from '../../builder/settings.js';
import { counted } from '../../words.js';
import { compareDevices, type DeviceChanges, describeDeviceChanges } from '../difference/device-changes.js';

export function pendingDeviceChanges({ ring, devices }: Builder): DeviceChanges {
  return compareDevices(
    ring?.devices ?? [],
    devices.filter(({ state }) => state !== 'removed'),
  );
}

export function isReplicaCountPending(builder: Builder): boolean {
  return builder.ring !== null && builder.ring.table.cellCount !== cellCountOf(builder);
}

/** Changes to the shape of the cluster or of its data. A new overload or replica count is not among them. */
export function pendingShapeChanges(builder: Builder): SettingChange[] {
  const changes = builder.ring ? compareSettings(builder.ring.provenance, builder) : [];
  return changes.filter(({ setting }) => setting !== 'overload' && setting !== 'replicas');
}

/** Such as "12 corrections". Empty if the newest ring was built to those that the devices have. */
export function describeNewCorrections({ ring, devices }: Builder): string {
  const count = countRecorrected(devices, ring?.provenance.corrections);
  return count > 0 ? counted(count, 'correction') : '';
}

/** The edits that await a rebalance, in words. Empty if there are none. */
export function describePending(builder: Builder): string {
  const newCount = isReplicaCountPending(builder);
  return [
    describeDeviceChanges(pendingDeviceChanges(builder)),
    describeDownChanges(builder),
    describeNewCorrections(builder),
    newCount && `replicas set to ${builder.replicas}`,
    ...pendingShapeChanges(builder).map((change) => describeSettingChange(change)),
  ]
    .filter(Boolean)
    .join(', ');
}

import { type Builder, cellCountOf } from '../builder/builder.js';
import { compareDevices, type DeviceChanges, describeDeviceChanges } from './device-changes.js';

export function pendingDeviceChanges({ ring, devices }: Builder): DeviceChanges {
  return compareDevices(
    ring?.devices ?? [],
    devices.filter(({ state }) => state !== 'removed'),
  );
}

export function isReplicaCountPending(builder: Builder): boolean {
  return builder.ring !== null && builder.ring.table.cellCount !== cellCountOf(builder);
}

/** The edits that await a rebalance, in words. Empty if there are none. */
export function describePending(builder: Builder): string {
  const newCount = isReplicaCountPending(builder);
  return [describeDeviceChanges(pendingDeviceChanges(builder)), newCount && `replicas set to ${builder.replicas}`]
    .filter(Boolean)
    .join(', ');
}

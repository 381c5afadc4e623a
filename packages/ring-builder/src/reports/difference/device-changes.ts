import type { Device } from 'ring-reader/internal';
import type { DeviceInfo } from '../../cluster/device.js';
import { changedFields, plainDevice } from '../../cluster/device.js';
import { amount, counted } from '../../words.js';

export interface DeviceChanges {
  added: Device[];
  removed: Device[];
  changed: { before: Device; after: Device; fields: (keyof DeviceInfo)[] }[];
}

/** One device in two lists, at least one of which has it. */
export interface DevicePair {
  before: Device | undefined;
  after: Device | undefined;
}

export function pairDevices<Key>(
  before: readonly Device[],
  after: readonly Device[],
  keyOf: (device: Device) => Key,
): DevicePair[] {
  const pairs = before.map((device): DevicePair => ({ before: device, after: undefined }));
  const unpaired = new Map(before.map((device, index) => [keyOf(device), pairs[index]]));
  for (const device of after) {
    const pair = unpaired.get(keyOf(device));
    unpaired.delete(keyOf(device));
    if (pair) pair.after = device;
    else pairs.push({ before: undefined, after: device });
  }
  return pairs;
}

export function changesIn(pairs: readonly DevicePair[]): DeviceChanges {
  const changes: DeviceChanges = { added: [], removed: [], changed: [] };
  for (const { before, after } of pairs) {
    if (before && after) {
      const fields = changedFields(before, after);
      if (fields.length > 0) changes.changed.push({ before: plainDevice(before), after: plainDevice(after), fields });
    } else if (after) changes.added.push(plainDevice(after));
    else if (before) changes.removed.push(plainDevice(before));
  }
  return changes;
}

/** Compares two device lists from one builder. */
export function compareDevices(before: readonly Device[], after: readonly Device[]): DeviceChanges {
  return changesIn(pairDevices(before, after, ({ id }) => id));
}

export function hasDeviceChanges({ added, removed, changed }: DeviceChanges): boolean {
  return added.length + removed.length + changed.length > 0;
}

/** Such as "20 devices added, 1 changed". Empty if nothing differs. */
export function describeDeviceChanges(changes: DeviceChanges): string {
  return (['added', 'removed', 'changed'] as const)
    .filter((kind) => changes[kind].length > 0)
    .map(
      (kind, index) =>
        `${index === 0 ? counted(changes[kind].length, 'device') : amount(changes[kind].length)} ${kind}`,
    )
    .join(', ');
}

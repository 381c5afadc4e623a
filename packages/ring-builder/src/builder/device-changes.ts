import type { Device } from 'ring-reader/internal';
import type { DeviceInfo } from '../model/device.js';
import { plainDevice } from '../model/device.js';
import { labelAt } from '../model/levels.js';
import { amount, counted } from '../text/words.js';
import type { BuilderDevice } from './health.js';

// The one comparison of devices. Reports, reviews and edits each sort its result in their own way.

/** One device in two lists, at least one of which has it. */
export interface DevicePair<Listed = Device> {
  before: Listed | undefined;
  after: Listed | undefined;
}

export function pairDevices<Listed extends Device>(
  before: readonly Listed[],
  after: readonly Listed[],
  keyOf: (device: Listed) => number | string = ({ id }) => id,
): DevicePair<Listed>[] {
  const pairs = before.map((device): DevicePair<Listed> => ({ before: device, after: undefined }));
  const unpaired = new Map(before.map((device, index) => [keyOf(device), pairs[index]]));
  for (const device of after) {
    const pair = unpaired.get(keyOf(device));
    unpaired.delete(keyOf(device));
    if (pair) pair.after = device;
    else pairs.push({ before: undefined, after: device });
  }
  return pairs;
}

type Field = Exclude<keyof BuilderDevice, 'id'>;

/** Whether a ring lists the field with each device. */
const IS_IN_RING: Record<Field, boolean> = {
  region: true,
  zone: true,
  host: true,
  port: true,
  device: true,
  weight: true,
  replicationHost: true,
  replicationPort: true,
  meta: true,
  labels: true,
  state: false,
  serial: false,
  downSince: false,
  backSince: false,
  correction: false,
};

const FIELDS = Object.keys(IS_IN_RING) as Field[];

export const isRingField = (field: string): field is keyof DeviceInfo => IS_IN_RING[field as Field];

export function differingFields(
  before: Device & Partial<BuilderDevice>,
  after: Device & Partial<BuilderDevice>,
): Field[] {
  if (before === after) return [];
  return FIELDS.filter(
    (field) => before[field] !== after[field] && (field !== 'labels' || differingLabels(before, after).length > 0),
  );
}

export function differingLabels(before: Device, after: Device): string[] {
  return Object.keys({ ...before.labels, ...after.labels }).filter(
    (name) => labelAt(before, name) !== labelAt(after, name),
  );
}

/** The devices of two versions of a builder that come, go or differ. */
export function changedDevices(
  before: readonly BuilderDevice[],
  after: readonly BuilderDevice[],
): DevicePair<BuilderDevice>[] {
  if (before === after) return [];
  return pairDevices(before, after).filter(
    (pair) => !pair.before || !pair.after || differingFields(pair.before, pair.after).length > 0,
  );
}

/** What differs in the devices as a ring lists them. */
export interface DeviceChanges {
  added: Device[];
  removed: Device[];
  changed: { before: Device; after: Device; fields: (keyof DeviceInfo)[] }[];
}

export function changesIn(pairs: readonly DevicePair[]): DeviceChanges {
  const changes: DeviceChanges = { added: [], removed: [], changed: [] };
  for (const { before, after } of pairs) {
    if (before && after) {
      const fields = differingFields(before, after).filter(isRingField);
      if (fields.length > 0) changes.changed.push({ before: plainDevice(before), after: plainDevice(after), fields });
    } else if (after) changes.added.push(plainDevice(after));
    else if (before) changes.removed.push(plainDevice(before));
  }
  return changes;
}

/** Compares two device lists from one builder. */
export function compareDevices(before: readonly Device[], after: readonly Device[]): DeviceChanges {
  return changesIn(pairDevices(before, after));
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

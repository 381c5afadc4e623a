import type { Device } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { withTakenBack } from '../builder/departed.js';
import type { DevicePair } from '../builder/device-changes.js';
import { changedDevices, differingFields, differingLabels } from '../builder/device-changes.js';
import type { BuilderDevice, HealthChange } from '../builder/health.js';
import { healthChangesOf, isDead, isLiving } from '../builder/health.js';
import type { SettingName, Settings } from '../builder/settings.js';
import { describeSettingChange, differingSettings } from '../builder/settings.js';
import { groupBy, sum } from '../collections.js';
import { diskKey, infoOf } from '../model/device.js';
import { hostKey } from '../model/host.js';
import { printable } from '../text/safe-text.js';
import { counted, listed, quoted } from '../text/words.js';

/** Devices on which one field or label goes from one value to another. */
export interface FieldChange {
  field: string;
  isLabel: boolean;
  from: unknown;
  to: unknown;
  /** The devices with the new value. */
  devices: BuilderDevice[];
}

export interface Swap {
  old: BuilderDevice;
  fresh: BuilderDevice;
}

/** All that differs between two builders, except their rings. Each device that comes or goes is in one list. */
export interface Changes {
  added: BuilderDevice[];
  swaps: Swap[];
  died: BuilderDevice[];
  drained: BuilderDevice[];
  /** The devices that were dead or draining, and are in service again. */
  restored: BuilderDevice[];
  fields: FieldChange[];
  settings: SettingName[];
}

export function changesBetween(before: Builder, after: Builder): Changes {
  const changed = changedDevices(withTakenBack(before.devices, after), after.devices);
  const kept = changed.flatMap(({ before: old, after: fresh }) => (old && fresh ? { old, fresh } : []));
  const becoming = (change: HealthChange): BuilderDevice[] =>
    kept.flatMap(({ old, fresh }) => (healthChangesOf(old, fresh).includes(change) ? fresh : []));
  const arrivals = changed.flatMap((pair) => (pair.before ? [] : (pair.after ?? [])));
  const swaps = swapsAmong(arrivals, after);
  const swapped = new Set(swaps.flatMap(({ old, fresh }) => [old, fresh]));
  const pairs = [
    ...kept,
    // A new disk has a weight and notes of its own, but takes over the old one's place.
    ...swaps.map(({ old, fresh }) => ({ old: { ...fresh, ...infoOf(old), weight: fresh.weight }, fresh })),
  ];
  return {
    added: arrivals.filter((device) => !swapped.has(device)),
    swaps,
    died: becoming('failed').filter((device) => !swapped.has(device)),
    drained: becoming('draining'),
    restored: becoming('back in service'),
    fields: fieldChangesIn(pairs),
    settings: differingSettings(before, after),
  };
}

function swapsAmong(arrivals: readonly BuilderDevice[], { devices }: Builder): Swap[] {
  const dead = groupBy(devices.filter(isDead), diskKey);
  const living = groupBy(dead.size > 0 ? devices.filter(isLiving) : [], diskKey);
  return (dead.size > 0 ? arrivals : []).flatMap((fresh) => {
    const namesakes = dead.get(diskKey(fresh)) ?? [];
    // Where a host has one name under several ports, only the port says which disk is replaced.
    const isAlone = living.get(diskKey(fresh))?.length === 1;
    const place = namesakes.findIndex(({ port }) => isAlone || port === fresh.port);
    return place < 0 ? [] : { old: namesakes.splice(place, 1)[0], fresh };
  });
}

function fieldChangesIn(pairs: readonly Swap[]): FieldChange[] {
  const all = pairs.flatMap(({ old, fresh }) => fieldChangesOf(old, fresh));
  const alike = groupBy(all, ({ field, isLabel, from, to }) => JSON.stringify([field, isLabel, from, to]));
  return Array.from(alike.values(), (group) => ({ ...group[0], devices: group.flatMap(({ devices }) => devices) }));
}

/** Leaves out what only follows from another change, such as the weight of a disk that is drained. */
export function fieldChangesOf(old: BuilderDevice, fresh: BuilderDevice): FieldChange[] {
  const follows = (field: 'replicationHost' | 'replicationPort', leader: 'host' | 'port'): boolean =>
    old[field] === old[leader] && fresh[field] === fresh[leader];
  const isImplied: Record<string, boolean> = {
    state: true,
    labels: true,
    backSince: true,
    weight: old.state !== fresh.state,
    replicationHost: follows('replicationHost', 'host'),
    replicationPort: follows('replicationPort', 'port'),
  };
  const fields = differingFields(old, fresh).filter((field) => !isImplied[field]);
  return [
    ...fields.map((field) => ({ field, isLabel: false, from: old[field], to: fresh[field] })),
    ...differingLabels(old, fresh).map((field) => ({
      field,
      isLabel: true,
      from: old.labels[field],
      to: fresh.labels[field],
    })),
  ].map((change) => ({ ...change, devices: [fresh] }));
}

/** Learning a disk's serial is no change to the cluster. */
export function differsBeyondSerials(old: Builder, edited: Builder): boolean {
  const differs = ({ before, after }: DevicePair<BuilderDevice>): boolean =>
    !before || !after || differingFields(before, after).some((field) => field !== 'serial');
  return (
    old.ring !== edited.ring ||
    differingSettings(old, edited).length > 0 ||
    changedDevices(old.devices, edited.devices).some(differs)
  );
}

export function valueIn(device: Device, { field, isLabel }: FieldChange): unknown {
  return Reflect.get(isLabel ? device.labels : device, field);
}

// The rest of this file puts a change into words, such as "4 devices added" and "143 disks: port 6200 → 6020".

/** A summary lists this many values of one field, and counts the rest. */
const MOST_VALUES = 3;

export function summarize(before: Builder, after: Builder): string[] {
  const { added, swaps, died, drained, restored, fields, settings } = changesBetween(before, after);
  const ofField = (name: string): FieldChange[] => fields.filter(({ field, isLabel }) => field === name && !isLabel);
  const devicesIn = (changes: FieldChange[]): BuilderDevice[] => changes.flatMap(({ devices }) => devices);
  const [downs, serials, corrections] = ['downSince', 'serial', 'correction'].map(ofField);
  const groups = {
    failed: died,
    swapped: swaps,
    added,
    draining: drained,
    'back in service': restored,
    down: devicesIn(downs.filter(({ from }) => from === undefined)),
    'back up': devicesIn(downs.filter(({ to }) => to === undefined)),
    'given a serial': devicesIn(serials),
    'corrected for fill': devicesIn(corrections),
  };
  const told = new Set([...downs, ...serials, ...corrections]);
  const others = groupBy(
    fields.filter((change) => !told.has(change)),
    ({ field }) => field,
  );
  return [
    ...(before.strict === after.strict ? [] : [`strict ${before.strict} → ${after.strict}`]),
    ...settings.map((setting) => describeSetting(setting, before, after)),
    ...Array.from(others.values(), describeFieldChanges),
    ...Object.entries(groups).flatMap(([what, { length }]) =>
      length > 0 ? `${counted(length, 'device')} ${what}` : [],
    ),
    ...describeNewHosts(before, added),
  ];
}

/** Names the new hosts, as a typo in an address would add one that does not exist. A first ring needs no such list. */
function describeNewHosts({ devices }: Builder, added: readonly BuilderDevice[]): string[] {
  if (devices.length === 0 || added.length === 0) return [];
  const known = new Set(devices.map(({ host }) => hostKey(host)));
  const hosts = [...new Set(added.map(({ host }) => hostKey(host)))].filter((host) => !known.has(host));
  return hosts.length > 0
    ? [`new ${hosts.length > 1 ? 'hosts' : 'host'} ${listed(hosts.map(printable), MOST_VALUES)}`]
    : [];
}

/** All of the changes must be of one field. */
export function describeFieldChanges(changes: readonly FieldChange[]): string {
  const [{ field }] = changes;
  const shown = (value: unknown): string => (field === 'meta' ? quoted(value) : printable(String(value ?? 'none')));
  const values = changes.map(({ from, to }) => `${shown(from)} → ${shown(to)}`);
  return `${counted(
    sum(changes, ({ devices }) => devices.length),
    'disk',
  )}: ${field} ${listed(values, MOST_VALUES)}`;
}

export function describeSetting(setting: SettingName, before: Settings, after: Settings): string {
  return describeSettingChange({ setting, before: before[setting], after: after[setting] }, '→');
}

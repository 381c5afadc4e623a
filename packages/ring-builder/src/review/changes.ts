import type { Device } from 'ring-reader/internal';
import { indexById } from 'ring-reader/internal';
import type { Builder, BuilderDevice, DeviceState } from '../builder/builder.js';
import type { Settings } from '../builder/settings.js';
import { differingSettings } from '../builder/settings.js';
import { diskKey, infoOf } from '../cluster/device.js';
import { groupBy } from '../collections.js';

/** Devices on which one field or label goes from one value to another. */
export interface FieldChange {
  field: string;
  isLabel: boolean;
  from: unknown;
  to: unknown;
  /** As they become. */
  devices: BuilderDevice[];
}

export interface Swap {
  old: BuilderDevice;
  fresh: BuilderDevice;
}

/** All that differs between two builders, but for their rings. Each device that comes or goes is in one list. */
export interface Changes {
  added: BuilderDevice[];
  swaps: Swap[];
  died: BuilderDevice[];
  drained: BuilderDevice[];
  /** They were dead or draining, and are in service again. */
  restored: BuilderDevice[];
  fields: FieldChange[];
  settings: (keyof Settings)[];
}

export function changesBetween(before: Builder, after: Builder): Changes {
  const known = indexById(before.devices);
  const touched = after.devices.filter((device) => device !== known[device.id]);
  const entering = (state: DeviceState): BuilderDevice[] =>
    touched.filter(({ id, state: next }) => next === state && known[id] && known[id].state !== state);
  const arrivals = touched.filter(({ id }) => !known[id]);
  const swaps = swapsAmong(arrivals, after);
  const swapped = new Set(swaps.flatMap(({ old, fresh }) => [old, fresh]));
  const pairs = [
    ...touched.flatMap((fresh) => (known[fresh.id] ? { old: known[fresh.id], fresh } : [])),
    // A new disk has a weight and notes of its own, but takes over the old one's place.
    ...swaps.map(({ old, fresh }) => ({ old: { ...fresh, ...infoOf(old), weight: fresh.weight }, fresh })),
  ];
  return {
    added: arrivals.filter((device) => !swapped.has(device)),
    swaps,
    died: entering('removed').filter((device) => !swapped.has(device)),
    drained: entering('retiring'),
    restored: entering('active'),
    fields: fieldChangesIn(pairs),
    settings: differingSettings(before, after),
  };
}

function swapsAmong(arrivals: readonly BuilderDevice[], { devices }: Builder): Swap[] {
  const dead = groupBy(
    devices.filter(({ state }) => state === 'removed'),
    diskKey,
  );
  return (dead.size > 0 ? arrivals : []).flatMap((fresh) => {
    const old = dead.get(diskKey(fresh))?.shift();
    return old ? { old, fresh } : [];
  });
}

function fieldChangesIn(pairs: readonly Swap[]): FieldChange[] {
  const all = pairs.flatMap(({ old, fresh }) => fieldChangesOf(old, fresh));
  const alike = groupBy(all, ({ field, isLabel, from, to }) => JSON.stringify([field, isLabel, from, to]));
  return Array.from(alike.values(), (group) => ({ ...group[0], devices: group.flatMap(({ devices }) => devices) }));
}

/** It goes by the keys that devices have, so that a field which is added later is not overlooked. */
function fieldChangesOf(old: BuilderDevice, fresh: BuilderDevice): FieldChange[] {
  const differing = (from: object, to: object, isLabel: boolean): FieldChange[] =>
    Object.keys({ ...from, ...to })
      .map((field) => ({
        field,
        isLabel,
        from: Reflect.get(from, field),
        to: Reflect.get(to, field),
        devices: [fresh],
      }))
      .filter(({ from, to }) => from !== to);
  const follows = (field: 'replicationHost' | 'replicationPort', leader: 'host' | 'port'): boolean =>
    old[field] === old[leader] && fresh[field] === fresh[leader];
  const isImplied: Record<string, boolean> = {
    id: true,
    state: true,
    labels: true,
    weight: old.state !== fresh.state,
    replicationHost: follows('replicationHost', 'host'),
    replicationPort: follows('replicationPort', 'port'),
  };
  return [
    ...differing(old, fresh, false).filter(({ field }) => !isImplied[field]),
    ...differing(old.labels, fresh.labels, true),
  ];
}

export function valueIn(device: Device, { field, isLabel }: FieldChange): unknown {
  return Reflect.get(isLabel ? device.labels : device, field);
}

import type { Builder } from '../builder/builder.js';
import { BLANK } from '../builder/builder.js';
import { changedDevices, isRingField } from '../builder/device-changes.js';
import { builderFromRing, devicesAsKnown } from '../builder/from-ring.js';
import type { BuilderDevice, HealthChange } from '../builder/health.js';
import { healthChangesOf } from '../builder/health.js';
import { addressOf } from '../model/device.js';
import { fieldChangesOf } from '../review/changes.js';
import { unlessMissing } from './files.js';
import { historyFile, keptRing } from './history.js';
import { pathsOf } from './paths.js';
import { readBuilder, unlessDamaged } from './read.js';

// Which disks a version changed, and under which consent. It is read off the rings and builders in the history, so it
// is there for versions of earlier releases too.

export interface ChangedDisk {
  id: number;
  address: string;
  /** The disk's serial, or null if the builder did not know it. */
  serial: string | null;
  change: HealthChange | 'added' | 'retired' | 'changed';
  /** For `changed`: each field or label, with its old and new value. */
  fields: { field: string; from: unknown; to: unknown }[];
}

export interface Audit {
  /** Null, like `consents`, if the history lacks this version or the one before it. */
  disks: ChangedDisk[] | null;
  /** The ids under `accept:` that the version spent. */
  consents: string[] | null;
}

/** Audits each of the versions, which must be in rising order. It holds two rings in memory at a time. */
export function auditVersions(builderPath: string, builder: Builder, versions: readonly number[]): Audit[] {
  const paths = pathsOf(builderPath);
  const stateAt = (version: number): Builder | undefined => {
    const known =
      version === builder.ring?.version
        ? builder
        : unlessMissing(() => unlessDamaged(() => readBuilder(historyFile(paths, version, 'builder'))));
    const ring = known?.ring?.version === version ? known.ring : keptRing(paths, version);
    return ring?.id === builder.id
      ? { ...builderFromRing(ring), devices: devicesAsKnown(ring, known?.devices ?? []) }
      : undefined;
  };
  let last: Builder | undefined;
  return versions.map((version) => {
    const isFirst = builder.log.some((entry) => entry.version === version && entry.action === 'build');
    const before = isFirst ? { ...builder, ...BLANK } : last?.ring?.version === version - 1 ? last : undefined;
    last = stateAt(version);
    if (!before || !last) return { disks: null, consents: null };
    const spent = new Set(before.consents.map(({ id }) => id));
    return {
      disks: changedDisks(before, last),
      consents: last.consents.flatMap(({ id }) => (spent.has(id) ? [] : id)),
    };
  });
}

function changedDisks(before: Builder, after: Builder): ChangedDisk[] {
  const retired = new Set(after.ring?.retiredIds);
  return changedDevices(before.devices, after.devices).flatMap(({ before: old, after: fresh }): ChangedDisk[] => {
    const device = (fresh ?? old) as BuilderDevice;
    const disk = { id: device.id, address: addressOf(device), serial: device.serial ?? old?.serial ?? null };
    if (!old || !fresh)
      return [{ ...disk, change: fresh ? 'added' : retired.has(device.id) ? 'retired' : 'failed', fields: [] }];
    const fields = fieldChangesOf(old, fresh)
      .filter(({ field, isLabel }) => isLabel || isRingField(field) || field === 'correction')
      .map(({ field, from = null, to = null }) => ({ field, from, to }));
    const ofHealth = healthChangesOf(old, fresh).map((change) => ({ ...disk, change, fields: [] }));
    return fields.length > 0 ? [...ofHealth, { ...disk, change: 'changed', fields }] : ofHealth;
  });
}

import { replicaCountOf } from '../placement/tables.js';
import type { Builder, BuilderDevice, PublishedRing } from './builder.js';
import { factorsById } from './corrections.js';
import { SINCE_UNKNOWN } from './down-since.js';
import { spentPass } from './fill-pass.js';
import { settingsOf } from './settings.js';

function devicesOf({ devices, provenance }: PublishedRing): BuilderDevice[] {
  const [retiring, removed] = [new Set(provenance.retiringIds), new Set(provenance.removedIds)];
  const down = new Set(provenance.downIds);
  const factors = factorsById(provenance.corrections);
  return devices.map((device) => ({
    ...device,
    ...(factors.has(device.id) && { correction: factors.get(device.id) }),
    ...(down.has(device.id) && { downSince: SINCE_UNKNOWN }),
    state: removed.has(device.id) ? 'removed' : retiring.has(device.id) && device.weight === 0 ? 'retiring' : 'active',
  }));
}

/** The replica count that the table has. A version that moved nothing may record one that was still pending. */
function replicasSettingOf({ table, provenance }: PublishedRing): number {
  const matches = Math.floor(provenance.replicas * table.partitionCount) === table.cellCount;
  return matches ? provenance.replicas : replicaCountOf(table);
}

/** The builder that a ring implies: no edits pending, no log, and no partition locked. */
export function builderFromRing(ring: PublishedRing): Builder {
  const { id, hash, needsSecret, table, provenance } = ring;
  return {
    ...settingsOf(provenance),
    id,
    partPower: table.partPower,
    replicas: replicasSettingOf(ring),
    hash,
    needsSecret,
    devices: devicesOf(ring),
    nextDeviceId: provenance.nextDeviceId,
    ring,
    moveTimes: null,
    lastRound: null,
    lastFillPass: spentPass(provenance.correctedFor),
    deadDisks: provenance.deadDisks,
    consents: provenance.consents,
    strict: false,
    acceptedDoubts: [],
    fileKeys: {},
    lastSeenAt: 0,
    log: [],
  };
}

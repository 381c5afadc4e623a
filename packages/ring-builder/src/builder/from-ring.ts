import { indexById } from 'ring-reader/internal';
import { replicaCountOf } from '../placement/tables.js';
import type { Builder, PublishedRing } from './builder.js';
import { BLANK } from './builder.js';
import { factorsById, spentPass, withCorrection } from './corrections.js';
import { withSerialOf } from './device-notes.js';
import type { BuilderDevice } from './health.js';
import { isDown, SINCE_UNKNOWN, withDownSince, withHealthFrom } from './health.js';
import { settingsOf } from './settings.js';

function devicesOf({ devices, provenance }: PublishedRing): BuilderDevice[] {
  const factors = factorsById(provenance.corrections);
  return withHealthFrom(provenance, devices).map((device) => withCorrection(device, factors.get(device.id)));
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
    ...BLANK,
    ...settingsOf(provenance),
    id,
    partPower: table.partPower,
    replicas: replicasSettingOf(ring),
    hash,
    needsSecret,
    devices: devicesOf(ring),
    nextDeviceId: provenance.nextDeviceId,
    ring,
    lastFillPass: spentPass(provenance.correctedFor),
    deadDisks: provenance.deadDisks,
    consents: provenance.consents,
  };
}

/**
 * A ring's devices, with what `known` adds to them and no ring holds: their serials, and since when they are down or back.
 * `discard`, `rollback` and `recover` all take their devices from a ring, and none may lose these facts.
 */
export function devicesAsKnown(ring: PublishedRing, known: readonly BuilderDevice[]): BuilderDevice[] {
  const knownById = indexById(known);
  return devicesOf(ring).map((bare) => {
    const backSince = knownById[bare.id]?.backSince;
    const device = withSerialOf(knownById[bare.id], backSince === undefined ? bare : { ...bare, backSince });
    return isDown(device) ? withDownSince(device, knownById[bare.id]?.downSince ?? SINCE_UNKNOWN) : device;
  });
}

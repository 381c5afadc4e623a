import { amount, damaged, Fields, openEnvelope, RING_HEADER, readRingFields, text } from 'ring-reader/internal';
import type { Provenance, PublishedRing } from '../builder/builder.js';
import type { Correction } from '../builder/corrections.js';
import { isCorrection } from '../builder/corrections.js';
import type { Settings } from '../builder/settings.js';
import { replicasUnder } from '../model/erasure-code.js';
import { replicaCountOf } from '../placement/tables.js';
import { checkStoredWeights, deviceColumns, readSettings, sealEnvelope, settingFields } from './envelope.js';
import { packMoves, packTable } from './packing.js';
import type { Shape, Shapes } from './shapes.js';
import { ADDRESS, consents, deviceId, listOf, optional, readFields, record, such, whole } from './shapes.js';

/** A version keeps the bytes that it was first written as, so it is packed once and never changes on disk. */
const encoded = new WeakMap<PublishedRing, Uint8Array>();

/** The bytes of a ring file. */
export function encodeRing(ring: PublishedRing): Uint8Array {
  const { id, version, hash, needsSecret, nextPartPower, devices, retiredIds, table, provenance } = ring;
  const { tolerance, nextDeviceId, retiringIds, removedIds, deadDisks, listsAllMoves, remainingMoves } = provenance;
  const { downIds, corrections, correctedFor } = provenance;
  const bytes =
    encoded.get(ring) ??
    sealEnvelope(RING_HEADER, {
      id,
      version,
      hash,
      needsSecret,
      partPower: table.partPower,
      nextPartPower,
      cellCount: table.cellCount,
      devices: deviceColumns(devices),
      retiredIds,
      builder: {
        ...settingFields(provenance),
        tolerance,
        nextDeviceId,
        retiringIds,
        removedIds,
        ...(downIds.length > 0 && { downIds }),
        deadDisks,
        ...(provenance.consents.length > 0 && { consents: provenance.consents }),
        ...(corrections.length > 0 && {
          corrections: { id: corrections.map(({ id }) => id), factor: corrections.map(({ factor }) => factor) },
        }),
        ...(correctedFor !== null && { correctedFor }),
        listsAllMoves,
        remainingMoves,
      },
      ...(ring.inFlight && { inFlight: packMoves(ring.inFlight, ring) }),
      table: packTable(table, devices),
    });
  encoded.set(ring, bytes);
  return bytes;
}

const corrections: Shape<Correction[]> = (value, name) => {
  const columns = new Fields(value, name);
  const ids = columns.list('id');
  return columns
    .list('factor', ids.length)
    .map((factor, place) => ({ id: deviceId(ids[place], name), factor: such<number>(isCorrection)(factor, name) }));
};

const PROVENANCE: Shapes<Omit<Provenance, keyof Settings>> = {
  tolerance: amount,
  nextDeviceId: deviceId,
  retiringIds: listOf(deviceId),
  removedIds: listOf(deviceId),
  downIds: optional(listOf(deviceId), []),
  deadDisks: optional(listOf(record(ADDRESS)), []),
  consents,
  corrections: optional(corrections, []),
  correctedFor: optional(text, null),
  remainingMoves: optional(whole(), null),
  listsAllMoves: (value) => value === true,
};

export function decodePublishedRing(bytes: Uint8Array): PublishedRing {
  const fields = openEnvelope(bytes, RING_HEADER);
  const section = fields.map('builder');
  const ring = {
    ...readRingFields(fields),
    provenance: { ...readSettings(section), ...readFields(PROVENANCE, section) },
  };
  if (ring.provenance.tolerance > 1) throw damaged('its tolerance is above 100%');
  if ((replicasUnder(ring.provenance) ?? replicaCountOf(ring.table)) !== replicaCountOf(ring.table))
    throw damaged('its table does not fit its erasure code');
  checkStoredWeights(ring.devices);
  encoded.set(ring, bytes);
  return ring;
}

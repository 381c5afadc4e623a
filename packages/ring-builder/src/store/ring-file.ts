import { damaged, integer, MAX_DEVICES, openEnvelope, RING_HEADER, readRingFields } from 'ring-reader/internal';
import type { PublishedRing } from '../builder/builder.js';
import { replicasUnder } from '../cluster/erasure-code.js';
import { replicaCountOf } from '../placement/tables.js';
import { consentFields, readConsents } from './consents.js';
import { correctionFields, readCorrectionFields } from './correction-fields.js';
import { readDeadAddresses } from './dead-disk-fields.js';
import { checkStoredWeights, deviceColumns, readSettings, sealEnvelope, settingFields } from './envelope.js';
import { packMoves } from './pack-moves.js';
import { packTable } from './pack-table.js';

/** A version keeps the bytes that it was first written as, so it is packed once and never changes on disk. */
const encoded = new WeakMap<PublishedRing, Uint8Array>();

/** The bytes of a ring file. */
export function encodeRing(ring: PublishedRing): Uint8Array {
  const { id, version, hash, needsSecret, nextPartPower, devices, retiredIds, table, provenance } = ring;
  const { tolerance, nextDeviceId, retiringIds, removedIds, deadDisks, listsAllMoves, remainingMoves } = provenance;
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
        ...(provenance.downIds.length > 0 && { downIds: provenance.downIds }),
        deadDisks,
        ...consentFields(provenance),
        ...correctionFields(provenance),
        listsAllMoves,
        remainingMoves,
      },
      ...(ring.inFlight && { inFlight: packMoves(ring.inFlight, ring) }),
      table: packTable(table, devices),
    });
  encoded.set(ring, bytes);
  return bytes;
}

export function decodePublishedRing(bytes: Uint8Array): PublishedRing {
  const fields = openEnvelope(bytes, RING_HEADER);
  const section = fields.map('builder');
  const idsIn = (name: string): number[] => section.list(name).map((id) => integer(id, name, 0, MAX_DEVICES - 1));
  const ring = {
    ...readRingFields(fields),
    provenance: {
      ...readSettings(section),
      tolerance: section.amount('tolerance'),
      nextDeviceId: section.integer('nextDeviceId', 0, MAX_DEVICES - 1),
      retiringIds: idsIn('retiringIds'),
      removedIds: idsIn('removedIds'),
      downIds: section.has('downIds') ? idsIn('downIds') : [],
      deadDisks: readDeadAddresses(section),
      consents: readConsents(section),
      ...readCorrectionFields(section),
      remainingMoves: section.has('remainingMoves') ? section.integer('remainingMoves', 0) : null,
      listsAllMoves: section.raw('listsAllMoves') === true,
    },
  };
  if (ring.provenance.tolerance > 1) throw damaged('its tolerance is above 100%');
  if ((replicasUnder(ring.provenance) ?? replicaCountOf(ring.table)) !== replicaCountOf(ring.table))
    throw damaged('its table does not fit its erasure code');
  checkStoredWeights(ring.devices);
  encoded.set(ring, bytes);
  return ring;
}

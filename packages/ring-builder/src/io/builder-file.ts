import {
  damaged,
  type Fields,
  type HashName,
  type Header,
  MAX_CELLS,
  MAX_PART_POWER,
  openEnvelope,
  RingError,
  readDevices,
} from 'ring-reader/internal';
import { type Builder, cellCountOf } from '../builder/builder.js';
import type { BuilderDevice } from '../builder/health.js';
import { DEVICE_STATES, isDraining } from '../builder/health.js';
import { labelNamesOf } from '../model/device.js';
import { quoted } from '../text/words.js';
import { arrivalFields, formatOfArrival } from './arrival-shape.js';
import { deadDiskFields, noteColumns, readNotes, readRecords } from './builder-shapes.js';
import {
  checkStoredWeights,
  deviceColumns,
  formatOfSettings,
  readSettings,
  sealEnvelope,
  settingFields,
} from './envelope.js';
import { decodePublishedRing, encodeRing } from './ring-file.js';

const BUILDER_HEADER: Header = { kind: 'builder', formatVersion: 5 };

/** By format: the first release that opens it. A file says so itself, as no earlier release can know. */
const FIRST_RELEASES: Record<number, string | undefined> = { 4: '0.4.0', 5: '0.5.0' };

/** The formats share one layout. The number stops a release that would drop something, such as a rule or a serial. */
function formatVersionFor(builder: Builder): number {
  const { devices, ring, deadDisks } = builder;
  const usesFormat3 =
    Object.keys(noteColumns(devices)).length > 0 ||
    Boolean(ring?.provenance.downIds.length) ||
    deadDisks.some(({ serial }) => serial !== undefined) ||
    builder.strict ||
    builder.consents.length > 0 ||
    builder.lastFillPass !== null;
  return Math.max(
    formatOfSettings(builder),
    formatOfSettings(ring?.provenance ?? builder),
    labelNamesOf(devices).length > 0 ? 2 : 1,
    usesFormat3 ? 3 : 1,
    formatOfArrival(builder.arrival),
    devices.some(({ backSince }) => backSince !== undefined) ? 4 : 1,
    builder.formerDevices?.length || builder.inventoryColumns ? 5 : 1,
  );
}

/** The bytes of a builder file. It holds its ring file whole, so that file can always be written again. */
export function encodeBuilder(builder: Builder): Uint8Array {
  const { id, partPower, hash, needsSecret, devices, nextDeviceId, ring, moveTimes, lastSeenAt, log } = builder;
  const formatVersion = formatVersionFor(builder);
  return sealEnvelope(
    { kind: 'builder', formatVersion },
    {
      ...(FIRST_RELEASES[formatVersion] && { needsRelease: FIRST_RELEASES[formatVersion] }),
      id,
      partPower,
      hash,
      needsSecret,
      ...settingFields(builder),
      devices: { ...deviceColumns(devices), ...noteColumns(devices), state: devices.map(({ state }) => state) },
      nextDeviceId,
      lastSeenAt,
      log,
      moveTimes,
      ...(builder.arrival && { arrival: arrivalFields(builder.arrival) }),
      ...(builder.formerDevices && { formerDevices: builder.formerDevices }),
      ...(builder.inventoryColumns && { inventoryColumns: builder.inventoryColumns }),
      // Serials aside, these only inform warnings, waits and the choice among equal tables, so need no new format.
      ...(builder.seenPublishedAt !== undefined && { seenPublishedAt: builder.seenPublishedAt }),
      lastRound: builder.lastRound,
      deadDisks: builder.deadDisks.map(deadDiskFields),
      ...(builder.lastFillPass && { lastFillPass: builder.lastFillPass }),
      ...(builder.consents.length > 0 && { consents: builder.consents }),
      ...(builder.strict && { strict: true, acceptedDoubts: builder.acceptedDoubts, fileKeys: builder.fileKeys }),
      ring: ring && encodeRing(ring),
    },
  );
}

export function decodeBuilder(bytes: Uint8Array): Builder {
  try {
    return readBuilderFields(bytes);
  } catch (error) {
    if (error instanceof RingError && error.code === 'NEWER_FORMAT') throw withNeededRelease(error, bytes);
    if (!(error instanceof RingError && error.code === 'DAMAGED')) throw error;
    throw new RingError(
      error.code,
      `${error.message} Restore it from a backup, or rebuild it from its ring with \`recover\`.`,
    );
  }
}

function withNeededRelease(error: RingError, bytes: Uint8Array): RingError {
  try {
    const release = openEnvelope(bytes, { kind: 'builder', formatVersion: Number.MAX_SAFE_INTEGER }).text(
      'needsRelease',
    );
    return new RingError(error.code, `${error.message} It needs release ${quoted(release)} or a later one.`);
  } catch {
    return error;
  }
}

function readBuilderFields(bytes: Uint8Array): Builder {
  const fields = openEnvelope(bytes, BUILDER_HEADER);
  const partPower = fields.integer('partPower', 0, MAX_PART_POWER);
  const hash = fields.oneOf<HashName>('hash', ['murmur3', 'md5']);
  const builder: Builder = {
    id: fields.text('id'),
    partPower,
    hash,
    needsSecret: fields.oneOf('needsSecret', [false, hash === 'md5']),
    ...readSettings(fields),
    devices: readBuilderDevices(fields.map('devices')),
    ...readRecords(fields, 2 ** partPower),
    ring: fields.raw('ring') === null ? null : decodePublishedRing(fields.bytes('ring')),
  };
  checkAgreement(builder);
  return builder;
}

function readBuilderDevices(columns: Fields): BuilderDevice[] {
  const devices = readDevices(columns);
  checkStoredWeights(devices);
  const notes = readNotes(columns, devices.length);
  return columns.list('state', devices.length).map((value, index) => {
    const state = DEVICE_STATES.find((known) => known === value);
    const device = state && { ...devices[index], ...notes[index], state };
    if (!device || (isDraining(device) && device.weight > 0))
      throw damaged(`device ${devices[index].id} has an impossible state`);
    return device;
  });
}

function checkAgreement(builder: Builder): void {
  const { ring } = builder;
  if (cellCountOf(builder) > MAX_CELLS) throw damaged('its table would be above the limit');
  if (!ring) return;
  const ids = new Set(builder.devices.map(({ id }) => id));
  const agrees =
    ring.id === builder.id &&
    ring.hash === builder.hash &&
    ring.needsSecret === builder.needsSecret &&
    ring.table.partPower === builder.partPower &&
    ring.devices.every(({ id }) => ids.has(id));
  if (!agrees) throw damaged('the ring inside it is not its own');
}

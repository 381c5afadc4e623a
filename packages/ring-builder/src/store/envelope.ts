import { Packr } from 'msgpackr/pack';
import {
  CHECKSUM_BYTES,
  crc32,
  type Device,
  damaged,
  type Fields,
  type Header,
  MAX_REPLICAS,
} from 'ring-reader/internal';
import { MOST_HOURS, MOST_KEPT_VERSIONS, type Settings } from '../builder/builder.js';
import { isValidWeight, labelNamesOf } from '../cluster/device.js';
import { labelAt } from '../cluster/levels.js';

// The parts that ring and builder files have in common. docs/ring-format.md describes them.

/** Writes a file's map between its header and its checksum. */
export function sealEnvelope({ kind, formatVersion }: Header, fields: Record<string, unknown>): Uint8Array {
  // These options give plain msgpack, which any language reads.
  const packr = new Packr({ useRecords: false, variableMapSize: true, encodeUndefinedAsNil: true });
  const bytes = packr.pack({
    format: `ring-builder/${kind}`,
    formatVersion,
    ...fields,
    checksum: new Uint8Array(CHECKSUM_BYTES),
  });
  const end = bytes.length - CHECKSUM_BYTES;
  bytes.writeUInt32BE(crc32(bytes.subarray(0, end)), end);
  return bytes;
}

export function deviceColumns(devices: readonly Device[]): Record<string, unknown> {
  const labels = labelNamesOf(devices).map((name) => [name, devices.map((device) => labelAt(device, name) || null)]);
  const column = (name: keyof Device): unknown[] => devices.map((device) => device[name]);
  return {
    id: column('id'),
    region: column('region'),
    zone: column('zone'),
    host: column('host'),
    port: column('port'),
    device: column('device'),
    weight: column('weight'),
    replicationHost: devices.map(({ host, replicationHost }) => (replicationHost === host ? null : replicationHost)),
    replicationPort: devices.map(({ port, replicationPort }) => (replicationPort === port ? null : replicationPort)),
    meta: column('meta'),
    ...(labels.length > 0 && { labels: Object.fromEntries(labels) }),
  };
}

export function checkStoredWeights(devices: readonly Device[]): void {
  const odd = devices.find(({ weight }) => !isValidWeight(weight));
  if (odd) throw damaged(`device ${odd.id} has the impossible weight ${odd.weight}`);
}

export function readSettings(fields: Fields): Settings {
  const replicas = fields.amount('replicas');
  const minPartHours = fields.amount('minPartHours');
  if (replicas < 1 || replicas > MAX_REPLICAS || minPartHours > MOST_HOURS) throw damaged('a setting is out of range');
  return {
    replicas,
    minPartHours,
    overload: fields.raw('overload') === 'auto' ? 'auto' : fields.amount('overload'),
    keepVersions: fields.integer('keepVersions', 1, MOST_KEPT_VERSIONS),
    swiftFormat: fields.oneOf('swiftFormat', [null, 1, 2] as const),
  };
}

import { endianness } from 'node:os';
import { type Device, indexById, type RingData, type Table } from 'ring-reader/internal';
import { replicaRows } from '../analysis/state/dump.js';
import { checkHashSuitsSwift } from '../builder/builder.js';
import type { SwiftFormat } from '../builder/settings.js';
import { checkWhole } from '../model/numbers.js';
import { swiftNumberOf } from '../model/swift-names.js';
import { replicaCountOf } from '../placement/tables.js';
import { escapeCharacter } from '../text/safe-text.js';
import { MAGIC, SECTION, sectionDigest } from './format.js';
import { bigEndian, GzipWriter } from './gzip-writer.js';
import { numberLabels } from './labels.js';

export interface ExportOptions {
  /** The default is 1, which every Swift since 1.7 reads. 2 needs Swift 2.36. */
  format?: SwiftFormat;
  /** The name in gzip's header. The default is object.ring.gz. */
  fileName?: string;
}

/** The bytes of a ring.gz. The same ring always gives the same bytes. */
export function exportSwift(
  ring: RingData,
  { format = 1, fileName = 'object.ring.gz' }: ExportOptions = {},
): Uint8Array {
  checkWhole(format, 'Swift format version', 1, 2);
  checkHashSuitsSwift(ring.hash);
  for (const field of ['region', 'zone'] as const) numberLabels(ring.devices, field);
  const gzip = new GzipWriter(fileName.replace(/\.gz$/, ''));
  const opening = Buffer.concat([Buffer.from(MAGIC), bigEndian(format, 2)]);
  if (format === 1) writeV1(gzip, opening, ring);
  else writeV2(gzip, opening, ring);
  return gzip.finish();
}

function writeV1(gzip: GzipWriter, opening: Buffer, ring: RingData): void {
  const header = Buffer.from(
    jsonObject({
      ...commonFields(ring),
      byteorder: '"little"',
      devs: deviceList(ring),
      replica_count: ring.table.width,
    }),
  );
  gzip.add(Buffer.concat([opening, bigEndian(header.length, 4), header]));
  gzip.add(tableBytes(ring.table, 'LE'));
}

/** Swift seeks to each section, and finds the index from the last bytes, which are therefore left uncompressed. */
function writeV2(gzip: GzipWriter, opening: Buffer, ring: RingData): void {
  const { table } = ring;
  const withLength = (payload: Buffer): Buffer => Buffer.concat([bigEndian(payload.length, 8), payload]);
  const payloads = {
    [SECTION.metadata]: Buffer.from(
      jsonObject({
        ...commonFields(ring),
        dev_id_bytes: 2,
        replica_count: float(replicaCountOf(table)),
      }),
    ),
    [SECTION.devices]: Buffer.from(deviceList(ring)),
    [SECTION.assignments]: tableBytes(table, 'BE'),
  };
  gzip.addStored(opening);
  const index: Record<string, string> = {};
  for (const [name, payload] of Object.entries(payloads)) {
    const section = withLength(payload);
    const start = gzip.offsets;
    gzip.add(section);
    index[name] = `[${[...start, ...gzip.offsets, '"sha256"', `"${sectionDigest('sha256', section)}"`].join(', ')}]`;
  }
  const [compressedOffset, offset] = gzip.offsets;
  gzip.add(withLength(Buffer.from(jsonObject(index))));
  gzip.addStored(bigEndian(offset, 8));
  gzip.addStored(bigEndian(compressedOffset, 8));
}

function commonFields({ table, version, nextPartPower }: RingData): Record<string, number> {
  return {
    part_shift: 32 - table.partPower,
    version,
    ...(nextPartPower !== null && { next_part_power: nextPartPower }),
  };
}

function deviceList({ devices }: RingData): string {
  const describe = (device: Device): string =>
    jsonObject({
      id: device.id,
      region: swiftNumberOf(device.region),
      zone: swiftNumberOf(device.zone),
      ip: jsonText(device.host),
      port: device.port,
      replication_ip: jsonText(device.replicationHost),
      replication_port: device.replicationPort,
      device: jsonText(device.device),
      weight: float(device.weight),
      meta: jsonText(device.meta),
    });
  return `[${Array.from(indexById(devices), (device) => (device ? describe(device) : 'null')).join(', ')}]`;
}

/** JSON as Python writes it, from values that are JSON already. `JSON.stringify` cannot tell 100.0 from 100. */
function jsonObject(fields: Record<string, string | number>): string {
  return `{${Object.keys(fields)
    .sort()
    .map((key) => `"${key}": ${fields[key]}`)
    .join(', ')}}`;
}

function jsonText(text: string): string {
  return JSON.stringify(text).replace(/[^ -~]/g, escapeCharacter);
}

function float(value: number): string {
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

function tableBytes(table: Table, order: 'LE' | 'BE'): Buffer {
  const bytes = Buffer.concat(replicaRows(table).map(({ buffer }) => new Uint8Array(buffer)));
  return order === endianness() ? bytes : bytes.swap16();
}

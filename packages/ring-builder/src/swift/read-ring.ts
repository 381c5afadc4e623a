import { endianness } from 'node:os';
import { constants, gunzipSync } from 'node:zlib';
import { damaged, Fields, integer, MAX_REPLICAS, RingError } from 'ring-reader/internal';
import { BuilderError } from '../notices/errors.js';
import { counted, quoted } from '../text/words.js';
import {
  checkPartPower,
  optional,
  pickledFields,
  readCommonFields,
  type SwiftContents,
  tableFromRows,
} from './contents.js';
import { MAGIC, SECTION, sectionDigest, unsupported } from './format.js';
import { PICKLE_START } from './pickle.js';

const MOST_INFLATED_BYTES = 512 * 2 ** 20;
const MOST_JSON_BYTES = 64 * 2 ** 20;
/** Enough of a file to hold gzip's header and the first inflated bytes. */
const HEAD_BYTES = 4096;

/** Reads a `ring.gz` of format v0, v1 or v2. */
export function readSwiftRing(compressed: Uint8Array): SwiftContents {
  const data = inflate(compressed);
  if (!hasMagic(data)) return readV0(data);
  const format = slice(data, MAGIC.length, 2).readUInt16BE();
  if (format === 1) return readV1(data);
  if (format === 2) return readV2(data);
  throw new BuilderError(
    'NEWER_FORMAT',
    `This is a Swift ring of format ${format}, and this release reads 0, 1 and 2: upgrade to open it.`,
  );
}

/** gzip's trailer gives the size, so nothing is inflated past the limit, and its checksum catches a cut-off file. */
function inflate(compressed: Uint8Array): Buffer {
  const gunzip = (bytes: Uint8Array, options: Parameters<typeof gunzipSync>[1]): Buffer => {
    try {
      return gunzipSync(bytes, options);
    } catch {
      throw damaged('it is cut off, or is not valid gzip');
    }
  };
  const head = gunzip(compressed.subarray(0, HEAD_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
  if (head.length >= MAGIC.length && !hasMagic(head) && head[0] !== PICKLE_START) {
    throw unsupported('it is gzip, but holds no Swift ring');
  }
  const size = Buffer.from(compressed.subarray(-4)).readUInt32LE();
  if (size > MOST_INFLATED_BYTES) {
    throw new BuilderError(
      'BAD_FILE',
      `The file is cut off, or inflates to more than the limit of ${MOST_INFLATED_BYTES / 2 ** 20} MiB.`,
    );
  }
  const data = gunzip(compressed, { maxOutputLength: size + 1 });
  if (data.length !== size) throw damaged('something follows the ring');
  return data;
}

function hasMagic(data: Buffer): boolean {
  return data.toString('latin1', 0, MAGIC.length) === MAGIC;
}

function slice(data: Buffer, start: number, length: number): Buffer {
  if (start < 0 || length < 0 || start + length > data.length) throw damaged('a part of it is missing');
  return data.subarray(start, start + length);
}

function parseJson(bytes: Buffer): unknown {
  if (bytes.length > MOST_JSON_BYTES) {
    throw new BuilderError('TOO_LARGE', `Its list of devices is past the limit of ${MOST_JSON_BYTES / 2 ** 20} MiB.`);
  }
  try {
    return JSON.parse(bytes.toString());
  } catch {
    throw damaged('it holds invalid JSON');
  }
}

function partPowerIn(fields: Fields): number {
  return checkPartPower(32 - fields.integer('part_shift', 0, 32));
}

function readV0(data: Buffer): SwiftContents {
  const fields = pickledFields(data, 'ring', 'replica2part2dev_id');
  const common = readCommonFields(fields, fields.raw('devs'), partPowerIn(fields));
  return {
    source: 'ring v0',
    format: 1,
    ...common,
    table: tableFromRows(fields.list('replica2part2dev_id'), common.partPower, common.devices),
  };
}

function readV1(data: Buffer): SwiftContents {
  const jsonLength = slice(data, 6, 4).readUInt32BE();
  const fields = new Fields(parseJson(slice(data, 10, jsonLength)), 'the header');
  const common = readCommonFields(fields, fields.raw('devs'), partPowerIn(fields));
  const rowCount = fields.integer('replica_count', 0);
  const tableIn = (order: 'little' | 'big'): SwiftContents['table'] => {
    const rows = cutRows(data.subarray(10 + jsonLength), 2, order, common.partPower);
    const lastIsEmpty = rows.length === rowCount - 1 && rows.at(-1)?.length === 2 ** common.partPower;
    if (rows.length !== rowCount && !lastIsEmpty) throw damaged('its table has the wrong size');
    return tableFromRows(rows, common.partPower, common.devices);
  };
  const order = optional(fields, 'byteorder', (name) => fields.oneOf(name, ['little', 'big'] as const));
  try {
    return { source: 'ring v1', format: 1, ...common, table: tableIn(order ?? 'little') };
  } catch (error) {
    // Old rings do not state their byte order, but the wrong one names devices that are not there.
    if (order || !(error instanceof RingError)) throw error;
    return { source: 'ring v1', format: 1, ...common, table: tableIn('big') };
  }
}

function readV2(data: Buffer): SwiftContents {
  const sizeAt = (offset: number): number => Number(slice(data, offset, 8).readBigUInt64BE());
  const payloadAt = (offset: number): Buffer => slice(data, offset + 8, sizeAt(offset));
  const index = new Fields(parseJson(payloadAt(sizeAt(data.length - 16))), 'the index');
  const section = (name: string): Buffer => {
    const [, offset, , , method, digest] = index.list(name, 6);
    const start = integer(offset, name, 0, data.length);
    const found = sectionDigest(method, slice(data, start, 8 + sizeAt(start)));
    if (found === undefined) throw unsupported(`its checksums are of the kind ${quoted(method)}`);
    if (found !== digest) throw damaged(`the checksum of ${name} does not match`);
    return payloadAt(start);
  };
  const fields = new Fields(parseJson(section(SECTION.metadata)), 'the metadata');
  const common = readCommonFields(fields, parseJson(section(SECTION.devices)), partPowerIn(fields));
  const idBytes = fields.integer('dev_id_bytes', 1);
  if (idBytes !== 2 && idBytes !== 4) throw unsupported(`its device ids have ${counted(idBytes, 'byte')}, not 2 or 4`);
  const rows = cutRows(section(SECTION.assignments), idBytes, 'big', common.partPower);
  return { source: 'ring v2', format: 2, ...common, table: tableFromRows(rows, common.partPower, common.devices) };
}

function cutRows(
  bytes: Buffer,
  idBytes: number,
  order: 'little' | 'big',
  partPower: number,
): (Uint16Array | Uint32Array)[] {
  const rowCount = Math.ceil(bytes.length / idBytes / 2 ** partPower);
  if (bytes.length % idBytes !== 0) throw damaged('its table has the wrong size');
  if (rowCount > MAX_REPLICAS) {
    throw new BuilderError('TOO_LARGE', `It has ${rowCount} replicas, and the limit is ${MAX_REPLICAS}.`);
  }
  const { buffer } = new Uint8Array(bytes);
  if ((order === 'little') !== (endianness() === 'LE')) Buffer.from(buffer)[idBytes === 2 ? 'swap16' : 'swap32']();
  const ids = idBytes === 2 ? new Uint16Array(buffer) : new Uint32Array(buffer);
  return Array.from({ length: rowCount }, (_, replica) =>
    ids.subarray(replica * 2 ** partPower, (replica + 1) * 2 ** partPower),
  );
}

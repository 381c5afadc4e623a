import { Unpackr } from 'msgpackr/unpack';
import { viewOf } from './bytes.js';
import { crc32 } from './crc32.js';
import { damaged, RingError } from './errors.js';
import { Fields } from './fields.js';
import { MAX_FILE_BYTES } from './limits.js';
import { finish, inRanges, STEP_BYTES, type Steps } from './steps.js';

// Ring and builder files share one envelope: a msgpack map that opens with `format` and `formatVersion`,
// and whose last four bytes are the CRC-32 of all the others.

export const CHECKSUM_BYTES = 4;
export const HEADER_BYTES = 64;

export interface Header {
  kind: 'ring' | 'builder';
  formatVersion: number;
}

const HEADER = /^.{1,3}\xa6format.ring-builder\/(ring|builder)\xadformatVersion(.)/s;

/** Says what a file is from its first bytes, without decoding it. */
export function readHeader(bytes: Uint8Array): Header | undefined {
  const match = HEADER.exec(String.fromCharCode(...bytes.subarray(0, HEADER_BYTES)));
  return match ? { kind: match[1] as Header['kind'], formatVersion: match[2].charCodeAt(0) } : undefined;
}

export function checkFileSize(byteCount: number, limit = MAX_FILE_BYTES): void {
  if (byteCount > limit)
    throw new RingError('TOO_LARGE', `The file has ${byteCount} bytes, and the limit is ${limit}.`);
}

/** Checks the header and the checksum against what the caller can read, then decodes the map. */
export function openEnvelope(bytes: Uint8Array, expected: Header): Fields {
  return finish(openEnvelopeInSteps(bytes, expected));
}

export function* openEnvelopeInSteps(bytes: Uint8Array, { kind, formatVersion: newest }: Header): Steps<Fields> {
  checkFileSize(bytes.length);
  const header = readHeader(bytes);
  if (header?.kind !== kind) {
    const actual = header ? `it is a ${header.kind} file` : 'its header is wrong';
    throw new RingError('NOT_A_RING', `This is not a ${kind} file: ${actual}.`);
  }
  const end = bytes.length - CHECKSUM_BYTES;
  let checksum = 0;
  yield* inRanges(end, STEP_BYTES, (first, last) => {
    checksum = crc32(bytes.subarray(first, last), checksum);
  });
  const intact = checksum === viewOf(bytes).getUint32(end);
  if (header.formatVersion > newest) {
    const cause = `The file has format version ${header.formatVersion}, and this release reads ${newest}`;
    throw new RingError('NEWER_FORMAT', `${cause}: upgrade to open it.${intact ? '' : ' It may also be damaged.'}`);
  }
  if (!intact) throw damaged('its checksum does not match');
  const fields = new Fields(decode(bytes), 'the document');
  fields.integer('formatVersion', 1, newest);
  return fields;
}

function decode(bytes: Uint8Array): unknown {
  try {
    // msgpackr leaves a property on its input, so it gets a view of its own.
    return new Unpackr({
      useRecords: false,
      mapsAsObjects: true,
      structuredClone: false,
      int64AsType: 'number',
    }).unpack(bytes.subarray());
  } catch {
    throw damaged('it is not valid msgpack');
  }
}

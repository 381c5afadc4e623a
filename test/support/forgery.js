import { crc32 } from 'node:zlib';
import { Packr } from 'msgpackr';

const packr = new Packr({ useRecords: false, variableMapSize: true, mapsAsObjects: true });

/** Gives a file's bytes the checksum that they should have. */
export function resealed(bytes) {
  const copy = Buffer.from(bytes);
  copy.writeUInt32BE(crc32(copy.subarray(0, -4)), copy.length - 4);
  return copy;
}

/** A ring or builder file with changed contents and a good checksum. */
export function forged(bytes, change) {
  const { checksum, ...document } = packr.unpack(Buffer.from(bytes));
  change(document);
  return resealed(packr.pack({ ...document, checksum }));
}

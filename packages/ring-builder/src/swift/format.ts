import { BuilderError } from '../notices/errors.js';

// What reading and writing Swift's ring.gz have in common. Inside the gzip is one of three formats:
//   v0  a pickle of the devices and the table
//   v1  the magic, the format number, a JSON header with the devices, then one row of 16-bit ids for each replica
//   v2  the magic, the format number, then sections for metadata, devices and big-endian ids, and an index of their
//       offsets and checksums. Each section can be inflated alone.

export const MAGIC = 'R1NG';

export const SECTION = {
  metadata: 'swift/ring/metadata',
  devices: 'swift/ring/devices',
  assignments: 'swift/ring/assignments',
};

/** The error for a file that may be whole, but is of a kind that we do not read. */
export function unsupported(detail: string): BuilderError {
  return new BuilderError('BAD_FILE', `This kind of file is unsupported: ${detail}.`);
}

/** The checksum of a v2 section, or undefined for a method that Swift does not have. */
export function sectionDigest(method: unknown, bytes: Uint8Array): string | undefined {
  const known = ['md5', 'sha1', 'sha256', 'sha512'].find((name) => name === method);
  // Not an import: loading node:crypto would slow the start of every command.
  return known && process.getBuiltinModule('node:crypto').createHash(known).update(bytes).digest('hex');
}

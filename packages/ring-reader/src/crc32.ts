let remainders: Int32Array | undefined;

/** CRC-32 as in gzip and PNG, for platforms without zlib. `soFar` is the CRC of the bytes before these. */
export function portableCrc32(bytes: Uint8Array, soFar = 0): number {
  remainders ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    return remainder;
  });
  let crc = ~soFar;
  for (let index = 0; index < bytes.length; index++) crc = (crc >>> 8) ^ remainders[(crc ^ bytes[index]) & 0xff];
  return ~crc >>> 0;
}

// Not an import, so that this module also loads in a browser.
export const crc32: (bytes: Uint8Array, soFar?: number) => number =
  globalThis.process?.getBuiltinModule?.('node:zlib')?.crc32 ?? portableCrc32;

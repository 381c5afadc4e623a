// MD5 by RFC 1321. node:crypto costs more per call than hashing a short key does, and browsers have no MD5.

/** The most that padding adds to a message. */
export const MD5_PADDING_BYTES = 72;

const byStep = (value: (step: number, round: number) => number): Int32Array =>
  new Int32Array(64).map((_, step) => value(step, step >> 4));

// An Int32Array drops the fractions.
const SINES = byStep((step) => Math.abs(Math.sin(step + 1)) * 2 ** 32);
const SHIFTS = byStep(
  (step, round) => [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21][4 * round + (step & 3)],
);
const WORD_OFFSETS = byStep((step, round) => 4 * ([step, 5 * step + 1, 3 * step + 5, 7 * step][round] & 15));

/** The digest's first four bytes, big-endian and signed. Writes its padding after `length`. */
export function md5(bytes: DataView, length: number): number {
  const end = (length + MD5_PADDING_BYTES) & ~63;
  bytes.setInt32(length, 0x80, true);
  for (let offset = (length + 4) & ~3; offset < end - 8; offset += 4) bytes.setInt32(offset, 0);
  bytes.setInt32(end - 8, length << 3, true);
  bytes.setInt32(end - 4, length >>> 29, true);

  let a = 0x67452301;
  let b = 0xefcdab89 | 0;
  let c = 0x98badcfe | 0;
  let d = 0x10325476;
  for (let block = 0; block < end; block += 64) {
    const startA = a;
    const startB = b;
    const startC = c;
    const startD = d;
    for (let step = 0; step < 64; step++) {
      let mixed: number;
      if (step < 16) mixed = d ^ (b & (c ^ d));
      else if (step < 32) mixed = c ^ (d & (b ^ c));
      else if (step < 48) mixed = c ^ d ^ b;
      else mixed = c ^ (b | ~d);
      const sum = (a + SINES[step] + bytes.getInt32(block + WORD_OFFSETS[step], true) + mixed) | 0;
      const shift = SHIFTS[step];
      a = d;
      d = c;
      c = b;
      b = (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0;
    }
    a = (a + startA) | 0;
    b = (b + startB) | 0;
    c = (c + startC) | 0;
    d = (d + startD) | 0;
  }
  return (a << 24) | ((a & 0xff00) << 8) | ((a >>> 8) & 0xff00) | (a >>> 24);
}

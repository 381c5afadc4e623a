// MD5 by RFC 1321. node:crypto costs more per call than hashing a short key does, and browsers have no MD5.

/** The most that padding adds to a message. */
export const MD5_PADDING_BYTES = 72;

const SINES = Int32Array.from({ length: 64 }, (_, step) => Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32));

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
    for (let step = 0; step < 16; step += 4) {
      a = turn(a + input(bytes, block, step, step), d ^ (b & (c ^ d)), 7, b);
      d = turn(d + input(bytes, block, step + 1, step + 1), c ^ (a & (b ^ c)), 12, a);
      c = turn(c + input(bytes, block, step + 2, step + 2), b ^ (d & (a ^ b)), 17, d);
      b = turn(b + input(bytes, block, step + 3, step + 3), a ^ (c & (d ^ a)), 22, c);
    }
    for (let step = 16; step < 32; step += 4) {
      a = turn(a + input(bytes, block, step, 5 * step + 1), c ^ (d & (b ^ c)), 5, b);
      d = turn(d + input(bytes, block, step + 1, 5 * step + 6), b ^ (c & (a ^ b)), 9, a);
      c = turn(c + input(bytes, block, step + 2, 5 * step + 11), a ^ (b & (d ^ a)), 14, d);
      b = turn(b + input(bytes, block, step + 3, 5 * step), d ^ (a & (c ^ d)), 20, c);
    }
    for (let step = 32; step < 48; step += 4) {
      a = turn(a + input(bytes, block, step, 3 * step + 5), c ^ d ^ b, 4, b);
      d = turn(d + input(bytes, block, step + 1, 3 * step + 8), b ^ c ^ a, 11, a);
      c = turn(c + input(bytes, block, step + 2, 3 * step + 11), a ^ b ^ d, 16, d);
      b = turn(b + input(bytes, block, step + 3, 3 * step + 14), d ^ a ^ c, 23, c);
    }
    for (let step = 48; step < 64; step += 4) {
      a = turn(a + input(bytes, block, step, 7 * step), c ^ (b | ~d), 6, b);
      d = turn(d + input(bytes, block, step + 1, 7 * step + 7), b ^ (a | ~c), 10, a);
      c = turn(c + input(bytes, block, step + 2, 7 * step + 14), a ^ (d | ~b), 15, d);
      b = turn(b + input(bytes, block, step + 3, 7 * step + 21), d ^ (c | ~a), 21, c);
    }
    a = (a + startA) | 0;
    b = (b + startB) | 0;
    c = (c + startC) | 0;
    d = (d + startD) | 0;
  }
  return (a << 24) | ((a & 0xff00) << 8) | ((a >>> 8) & 0xff00) | (a >>> 24);
}

function input(bytes: DataView, block: number, step: number, word: number): number {
  return (bytes.getInt32(block + (word & 15) * 4, true) + SINES[step]) | 0;
}

function turn(sum: number, mixed: number, shift: number, next: number): number {
  const word = (sum + mixed) | 0;
  return (((word << shift) | (word >>> (32 - shift))) + next) | 0;
}

/** MurmurHash3 (x86, 32 bits) of the first `length` bytes, as a signed integer. */
export function murmur3(bytes: DataView, length: number, seed: number): number {
  let hash = seed;
  const tail = length & ~3;
  for (let offset = 0; offset < tail; offset += 4) {
    hash ^= scramble(bytes.getInt32(offset, true));
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
  }
  let word = 0;
  for (let offset = length - 1; offset >= tail; offset--) word = (word << 8) | bytes.getUint8(offset);
  return avalanche(hash ^ scramble(word) ^ length);
}

/** Murmur3's last step: every bit of the input affects every bit of the result. */
export function avalanche(value: number): number {
  let hash = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function scramble(word: number): number {
  const product = Math.imul(word, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
}

/** MurmurHash3 (x86, 32 bits) of the first `length` bytes, as a signed integer. */
export function murmur3(bytes: DataView, length: number, seed: number): number {
  let hash = seed;
  const tail = length & ~3;
  for (let offset = 0; offset < tail; offset += 4) hash = absorb(hash, bytes.getInt32(offset, true));
  let word = 0;
  for (let offset = length - 1; offset >= tail; offset--) word = (word << 8) | bytes.getUint8(offset);
  return avalanche(hash ^ scramble(word) ^ length);
}

/** MurmurHash3 of text, without encoding it. Undefined unless it is all ASCII, whose codes are its UTF-8 bytes. */
export function murmur3OfAscii(text: string, seed: number): number | undefined {
  const { length } = text;
  let hash = seed | 0;
  let allBits = 0;
  let index = 0;
  for (; index + 3 < length; index += 4) {
    const even = text.charCodeAt(index) | (text.charCodeAt(index + 2) << 16);
    const odd = text.charCodeAt(index + 1) | (text.charCodeAt(index + 3) << 16);
    allBits |= even | odd;
    hash = absorb(hash, even | (odd << 8));
  }
  let word = 0;
  for (let last = length - 1; last >= index; last--) {
    const code = text.charCodeAt(last);
    allBits |= code;
    word = (word << 8) | code;
  }
  return (allBits & ~0x007f007f) === 0 ? avalanche(hash ^ scramble(word) ^ length) : undefined;
}

// `absorb` and `scramble` are constants, because V8 checks at every call that a declared function was not replaced.
const absorb = (hash: number, word: number): number => {
  const mixed = hash ^ scramble(word);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + (0xe6546b64 | 0)) | 0;
};

/** Murmur3's last step: every bit of the input affects every bit of the result. */
export function avalanche(value: number): number {
  let hash = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const scramble = (word: number): number => {
  const product = Math.imul(word, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
};

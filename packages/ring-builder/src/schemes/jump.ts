import { avalanche } from 'ring-reader/internal';
import { checkWhole } from '../model/numbers.js';
import { BuilderError } from '../notices/errors.js';
import { quoted } from '../text/words.js';
import { asUint64, hashOf, MemberList, type Scheme, type SchemeKey } from './scheme.js';

// Jump consistent hash, by Lamping and Veach (arXiv:1406.2294).

/** The high and low 32 bits of the algorithm's multiplier, 2862933555777941757. */
const MULTIPLIER_HIGH = 0x27bb2ee6;
const MULTIPLIER_LOW = 0x87b0b0fd;

/** Members are numbered buckets, and there is no table. Only the last can be removed. */
export function jump(): Scheme {
  return new MemberList({
    name: 'jump',
    hasWeights: false,
    checkChange(before, after) {
      const moved = before.find(({ name }, bucket) => bucket < after.length && after[bucket].name !== name);
      if (moved) {
        throw new BuilderError(
          'UNSUPPORTED',
          `Only the last bucket of a jump hash can be removed or replaced, and ${quoted(moved.name)} is not the last.`,
        );
      }
    },
    build: ({ length }) => ({
      bytes: 0,
      first: (key) => bucketOf(key, length, 0),
      several(key, count) {
        const found = new Set<number>();
        for (let attempt = 0; found.size < count; attempt++) found.add(bucketOf(key, length, attempt));
        return [...found];
      },
    }),
  });
}

/** The bucket, from 0 to `buckets` − 1, of a 64-bit key. */
export function jumpHash(key: number | bigint, buckets: number): number {
  return bucketOf(asUint64(key), checkWhole(buckets, 'number of buckets', 1, 2 ** 31 - 1), 0);
}

/** A key's bucket. Attempt 0 uses the key as it is, and each later attempt acts as another key. */
function bucketOf(key: SchemeKey, buckets: number, attempt: number): number {
  if (typeof key === 'number' || typeof key === 'bigint') {
    const wide = asUint64(key);
    return jumpFrom(Number(wide >> 32n) | 0, Number(wide & 0xffffffffn) ^ avalanche(attempt), buckets);
  }
  const hash = hashOf(key) | 0;
  return jumpFrom(hash, avalanche(hash + attempt), buckets);
}

function jumpFrom(keyHigh: number, keyLow: number, buckets: number): number {
  let high = keyHigh;
  let low = keyLow;
  let bucket = 0;
  for (let next = 0; next < buckets; next = Math.floor((bucket + 1) * (2 ** 31 / ((high >>> 1) + 1)))) {
    bucket = next;
    // key = key × multiplier + 1, modulo 2^64
    high =
      (Math.imul(high, MULTIPLIER_LOW) + Math.imul(low, MULTIPLIER_HIGH) + highHalfOfProduct(low, MULTIPLIER_LOW)) | 0;
    low = (Math.imul(low, MULTIPLIER_LOW) + 1) | 0;
    if (low === 0) high = (high + 1) | 0;
  }
  return bucket;
}

/** Bits 32 to 63 of an unsigned product, from 16-bit pieces. */
function highHalfOfProduct(left: number, right: number): number {
  const lower = Math.imul(left >>> 16, right & 0xffff) + (Math.imul(left & 0xffff, right & 0xffff) >>> 16);
  const upper = Math.imul(left & 0xffff, right >>> 16) + (lower & 0xffff);
  return (Math.imul(left >>> 16, right >>> 16) + (lower >>> 16) + (upper >>> 16)) | 0;
}

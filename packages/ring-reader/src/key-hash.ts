import { viewOf } from './bytes.js';
import { badArgument } from './errors.js';
import { MD5_PADDING_BYTES, md5 } from './md5.js';
import { murmur3, murmur3OfAscii } from './murmur3.js';

/** Text is hashed as UTF-8. */
export type Key = string | Uint8Array;

/** Hashed before and after every key of an md5 ring. */
export interface Secret {
  prefix?: Key;
  suffix?: Key;
}

/** Maps a key to 32 bits, as a signed integer, which V8 passes without allocating. */
export type KeyHash = (key: Key) => number;

const KEPT_BUFFER_BYTES = 4096;
const encoder = new TextEncoder();

export function murmur3Hash(seed = 0): KeyHash {
  const hashBytes = framedHash({}, (bytes, length) => murmur3(bytes, length, seed));
  return (key) => (typeof key === 'string' ? murmur3OfAscii(key, seed) : undefined) ?? hashBytes(key);
}

export function md5Hash(secret: Secret = {}): KeyHash {
  return framedHash(secret, md5);
}

/** Hashes prefix + key + suffix, joined in a buffer that is reused between lookups. */
function framedHash(secret: Secret, hash: (bytes: DataView, length: number) => number): KeyHash {
  const [prefix, suffix] = [secret.prefix ?? '', secret.suffix ?? ''].map((part) => {
    const bytes = new Uint8Array(mostBytes(part));
    return bytes.subarray(0, write(part, bytes));
  });
  const hasherFor = (keyBytes: number): KeyHash => {
    const bytes = new Uint8Array(prefix.length + keyBytes + suffix.length + MD5_PADDING_BYTES);
    const view = viewOf(bytes);
    const afterPrefix = bytes.subarray(prefix.length);
    bytes.set(prefix);
    return (key) => {
      let length = prefix.length + write(key, afterPrefix);
      for (let index = 0; index < suffix.length; index++) bytes[length++] = suffix[index];
      return hash(view, length);
    };
  };
  const kept = hasherFor(KEPT_BUFFER_BYTES);
  return (key) => (mostBytes(key) <= KEPT_BUFFER_BYTES ? kept : hasherFor(mostBytes(key)))(key);
}

function mostBytes(key: Key): number {
  if (typeof key === 'string') return key.length * 3;
  if (key instanceof Uint8Array) return key.length;
  throw badArgument('a string or a Uint8Array', typeof key);
}

/** Returns the key's length in bytes. */
function write(key: Key, target: Uint8Array): number {
  if (typeof key !== 'string') target.set(key);
  else {
    for (let index = 0; index < key.length; index++) {
      const code = key.charCodeAt(index);
      if (code > 0x7f) return encoder.encodeInto(key, target).written;
      target[index] = code;
    }
  }
  return key.length;
}

/** The key under which OpenStack Swift places an account, a container or an object. */
export function swiftKey(account: string, container?: string, object?: string): string {
  if (!account || (object && !container)) {
    throw badArgument('an account, and a container for an object', 'an empty name');
  }
  return `/${account}${container ? `/${container}` : ''}${object ? `/${object}` : ''}`;
}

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

/** Room to lay out a key's bytes, kept between lookups. */
class KeyBuffer {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly #afterPrefix: Uint8Array;

  constructor(size: number, prefix: Uint8Array) {
    this.bytes = new Uint8Array(size);
    this.bytes.set(prefix);
    this.view = new DataView(this.bytes.buffer);
    this.#afterPrefix = this.bytes.subarray(prefix.length);
  }

  /** Puts the key after the prefix, and returns the key's length in bytes. */
  write(key: Key): number {
    const target = this.#afterPrefix;
    if (typeof key !== 'string') {
      target.set(key);
      return key.length;
    }
    for (let index = 0; index < key.length; index++) {
      const code = key.charCodeAt(index);
      if (code > 0x7f) return encoder.encodeInto(key, target).written;
      target[index] = code;
    }
    return key.length;
  }
}

export function murmur3Hash(seed = 0): KeyHash {
  const prefix = new Uint8Array(0);
  const kept = new KeyBuffer(KEPT_BUFFER_BYTES, prefix);
  const hashBytes: KeyHash = (key) => {
    const size = mostBytes(key);
    const buffer = size <= KEPT_BUFFER_BYTES ? kept : new KeyBuffer(size, prefix);
    return murmur3(buffer.view, buffer.write(key), seed);
  };
  return (key) => (typeof key === 'string' ? murmur3OfAscii(key, seed) : undefined) ?? hashBytes(key);
}

export function md5Hash(secret: Secret = {}): KeyHash {
  const prefix = toBytes(secret.prefix ?? '');
  const suffix = toBytes(secret.suffix ?? '');
  const overhead = prefix.length + suffix.length + MD5_PADDING_BYTES;
  const kept = new KeyBuffer(KEPT_BUFFER_BYTES + overhead, prefix);
  return (key) => {
    const size = mostBytes(key);
    const buffer = size <= KEPT_BUFFER_BYTES ? kept : new KeyBuffer(size + overhead, prefix);
    let length = prefix.length + buffer.write(key);
    for (let index = 0; index < suffix.length; index++) buffer.bytes[length++] = suffix[index];
    return md5(buffer.view, length);
  };
}

function mostBytes(key: Key): number {
  if (typeof key === 'string') return key.length * 3;
  if (key instanceof Uint8Array) return key.length;
  throw badArgument('a string or a Uint8Array', typeof key);
}

function toBytes(key: Key): Uint8Array {
  const buffer = new KeyBuffer(mostBytes(key), new Uint8Array(0));
  return buffer.bytes.subarray(0, buffer.write(key));
}

/** The key under which OpenStack Swift places an account, a container or an object. */
export function swiftKey(account: string, container?: string, object?: string): string {
  if (!account || (object && !container))
    throw badArgument('an account, and a container for an object', 'an empty name');
  return `/${account}${container ? `/${container}` : ''}${object ? `/${object}` : ''}`;
}

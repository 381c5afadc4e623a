import { type Device, Ring, type RingData, type Secret } from 'ring-reader/internal';
import { BuilderError, decoding } from '../../notices/errors.js';

export interface LookupOptions {
  /** The secret that an md5 ring hashes with each key. */
  secret?: Secret;
  /** How many handoffs to list. The default is none. */
  handoffs?: number;
}

export interface Location {
  /** Null where a partition was asked for. */
  key: string | null;
  partition: number;
  /** In replica order. */
  devices: Device[];
  handoffs: Device[];
}

/** Where keys live, as the reader finds them. A number stands for that partition. */
export function lookupKeys(
  data: RingData,
  keys: readonly (string | number)[],
  { secret, handoffs = 0 }: LookupOptions = {},
): Location[] {
  if (data.needsSecret && !secret && keys.some((key) => typeof key === 'string')) {
    throw new BuilderError(
      'SECRET_REQUIRED',
      'This ring hashes keys with a secret. Pass --swift-conf, or set RING_HASH_PREFIX and RING_HASH_SUFFIX.',
    );
  }
  return decoding(undefined, () => {
    const ring = new Ring(data, { secret });
    return keys.map((key) => {
      const partition = typeof key === 'number' ? key : ring.partitionOf(key);
      const standIns: Device[] = [];
      for (const device of handoffs > 0 ? ring.handoffs(partition) : []) if (standIns.push(device) >= handoffs) break;
      return {
        key: typeof key === 'number' ? null : key,
        partition,
        devices: ring.devicesOf(partition),
        handoffs: standIns,
      };
    });
  });
}

import { asUint64, hashOf, MemberList, type Scheme, type SchemeKey } from './scheme.js';

/** A key goes to member hash mod N, and its replicas to the next ones. Nearly every key moves when N changes. */
export function modulo(): Scheme {
  return new MemberList({
    name: 'modulo',
    hasWeights: false,
    build({ length }) {
      const first = (key: SchemeKey): number =>
        typeof key === 'number' || typeof key === 'bigint'
          ? Number(asUint64(key) % BigInt(length))
          : hashOf(key) % length;
      return {
        bytes: 0,
        first,
        several(key, count) {
          const start = first(key);
          return Array.from({ length: count }, (_, step) => (start + step) % length);
        },
      };
    },
  });
}

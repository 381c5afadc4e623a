import { crc32 } from 'ring-reader/internal';
import { sum } from '../collections.js';
import { checkWhole } from '../model/numbers.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { amount, quoted } from '../text/words.js';
import { Circle } from './circle.js';
import {
  asKey,
  distinctOwners,
  hashOf,
  MemberList,
  type Scheme,
  type SchemeKey,
  type Strategy,
  type WeightedMember,
} from './scheme.js';

export interface VirtualNodeOptions {
  /** For a member of weight 1. Every member gets at least one. The default is 160. */
  points?: number;
  /** The default is murmur3. */
  hash?: 'murmur3' | 'crc32';
}

const MOST_POINTS = 2 ** 24;

const HASHES = {
  murmur3: hashOf,
  crc32(key: SchemeKey): number {
    const bytes = asKey(key);
    return crc32(typeof bytes === 'string' ? Buffer.from(bytes) : bytes);
  },
};

/** Each member has points on a circle, and a key goes to the next point. */
export function virtualNode(options: VirtualNodeOptions = {}): Scheme {
  const { hash, checkChange, circleOf } = pointPlacement(options);
  return new MemberList({
    name: 'virtual-node',
    hasWeights: true,
    checkChange,
    build(members) {
      const circle = circleOf(members);
      return {
        bytes: circle.bytes,
        first: (key) => circle.owners[circle.after(hash(key))],
        several: (key, count) => distinctOwners(circle.owners, circle.after(hash(key)), count),
      };
    },
  });
}

interface PointPlacement extends Pick<Strategy, 'checkChange'> {
  hash(key: SchemeKey): number;
  circleOf(members: readonly WeightedMember[]): Circle;
}

/** Point i of a member is the hash of the digits of i, followed by its name. */
export function pointPlacement({ points = 160, hash: hashName = 'murmur3' }: VirtualNodeOptions): PointPlacement {
  checkWhole(points, 'number of points', 1, MOST_POINTS);
  if (!Object.hasOwn(HASHES, hashName)) throw badInput(`The hash must be murmur3 or crc32, not ${quoted(hashName)}.`);
  const hash = HASHES[hashName];
  const countOf = ({ weight }: WeightedMember): number => Math.max(1, Math.round(points * weight));
  return {
    hash,
    checkChange(_, members) {
      if (sum(members, countOf) > MOST_POINTS) {
        throw new BuilderError(
          'TOO_LARGE',
          `That is more than the limit of ${amount(MOST_POINTS)} points. Use fewer points, or weights nearer 1.`,
        );
      }
    },
    circleOf: (members) =>
      new Circle(members, (place) =>
        Array.from({ length: countOf(members[place]) }, (_, point) => hash(point + members[place].name)),
      ),
  };
}

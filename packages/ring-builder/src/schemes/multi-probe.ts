import { avalanche } from 'ring-reader/internal';
import { checkWhole } from '../cluster/numbers.js';
import { Circle } from './circle.js';
import { distinctOwners, hashOf, MemberList, type Scheme, type SchemeKey } from './scheme.js';

// Multi-probe consistent hashing, by Appleton and O'Reilly (arXiv:1505.00062).

export interface MultiProbeOptions {
  /** With k probes, the fullest member gets about k / (k − 1) of the average. The default is 21. */
  probes?: number;
}

/** 2^32 over the golden ratio, whose multiples are as far apart as any can be. */
const PROBE_STEP = 0x9e3779b9;

/** Each member has one point. A key is hashed several times, and goes to the point that follows a probe soonest. */
export function multiProbe({ probes = 21 }: MultiProbeOptions = {}): Scheme {
  checkWhole(probes, 'number of probes', 1, 10_000);
  return new MemberList({
    name: 'multi-probe',
    hasWeights: false,
    build(members) {
      const circle = new Circle(members, (place) => [hashOf(members[place].name)]);
      const nearestPoint = (key: SchemeKey): number => {
        const hash = hashOf(key);
        let nearest = 0;
        let leastDistance = Infinity;
        for (let probe = 0; probe < probes; probe++) {
          const position = avalanche((hash + Math.imul(probe, PROBE_STEP)) | 0) >>> 0;
          const point = circle.after(position);
          const distance = (circle.points[point] - position) >>> 0;
          if (distance >= leastDistance) continue;
          nearest = point;
          leastDistance = distance;
        }
        return nearest;
      };
      return {
        bytes: circle.bytes,
        first: (key) => circle.owners[nearestPoint(key)],
        several: (key, count) => distinctOwners(circle.owners, nearestPoint(key), count),
      };
    },
  });
}

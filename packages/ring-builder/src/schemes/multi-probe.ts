import { avalanche } from 'ring-reader/internal';
import { checkWhole } from '../model/numbers.js';
import { Circle } from './circle.js';
import { hashOf, MemberList, type Scheme, type SchemeKey } from './scheme.js';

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
      const { points, owners } = circle;
      const positions = new Uint32Array(probes);
      /** By probe: the next point that no earlier answer has used. */
      const nextPoints = new Uint32Array(probes);
      const launch = (key: SchemeKey): void => {
        const hash = hashOf(key);
        for (let probe = 0; probe < probes; probe++) {
          positions[probe] = avalanche((hash + Math.imul(probe, PROBE_STEP)) | 0);
          nextPoints[probe] = circle.after(positions[probe]);
        }
      };
      const distanceOf = (probe: number): number => (points[nextPoints[probe]] - positions[probe]) >>> 0;
      const nearestOwner = (): number => {
        let nearest = 0;
        for (let probe = 1; probe < probes; probe++) if (distanceOf(probe) < distanceOf(nearest)) nearest = probe;
        const point = nextPoints[nearest];
        nextPoints[nearest] = (point + 1) % points.length;
        return owners[point];
      };
      return {
        bytes: circle.bytes,
        first(key) {
          launch(key);
          return nearestOwner();
        },
        several(key, count) {
          launch(key);
          const found = new Set<number>();
          while (found.size < count) found.add(nearestOwner());
          return [...found];
        },
      };
    },
  });
}

import { sum } from '../../collections.js';
import { invariant } from '../../notices/errors.js';
import { ceilOf, EPSILON, floorOf } from './rounding.js';

/** The spread and balance rules as whole numbers, by domain. */
export interface Bounds {
  /** Replicas of any one partition. */
  readonly floor: Int32Array;
  readonly ceil: Int32Array;
  /** The floor of the share. It is above `floor` only where the terms waive spread's floors. */
  readonly preferredFloor: Int32Array;
  /** Replicas in all. */
  readonly low: Int32Array;
  readonly high: Int32Array;
}

interface BoundsInput {
  /** By domain, with children numbered before parents and the root last. */
  shares: readonly number[];
  children: readonly (readonly number[])[];
  partitionCount: number;
  cellCount: number;
  tolerance: number;
  spreadFloors: boolean;
  /** By domain: the least that the operator's rules ask for. */
  ruleMin: Int32Array;
}

export function computeBounds(input: BoundsInput): Bounds {
  // Thousands of shares below the epsilon can add up to whole replicas that none of them may hold.
  // Rounding each share as finely as its replica count always leaves room.
  const bounds = tryBounds(input, EPSILON) ?? tryBounds(input, EPSILON / input.partitionCount);
  invariant(bounds !== undefined, 'some table has both spread and balance');
  return bounds;
}

/** Each bound is narrowed to what the domain's children can reach, so any count within it can be built. */
function tryBounds(
  { shares, children, partitionCount, cellCount, tolerance, spreadFloors, ruleMin }: BoundsInput,
  epsilon: number,
): Bounds | undefined {
  const [floor, preferredFloor, ceil, low, high] = Array.from({ length: 5 }, () => new Int32Array(shares.length));
  for (const [domain, share] of shares.entries()) {
    const below = (bound: Int32Array, forDevice: number): number =>
      children[domain].length > 0 ? sum(children[domain], (child) => bound[child]) : forDevice;
    const ideal = share * partitionCount;
    preferredFloor[domain] = Math.max(floorOf(share, epsilon), below(preferredFloor, 0));
    floor[domain] = spreadFloors ? preferredFloor[domain] : Math.max(ruleMin[domain], below(floor, 0));
    ceil[domain] = Math.min(ceilOf(share, epsilon), below(ceil, 1));
    low[domain] = Math.max(floorOf(ideal * (1 - tolerance)), floor[domain] * partitionCount, below(low, 0));
    high[domain] = Math.min(ceilOf(ideal * (1 + tolerance)), ceil[domain] * partitionCount, below(high, cellCount));
    if (low[domain] > high[domain]) return undefined;
  }
  const root = shares.length - 1;
  if (cellCount < low[root] || cellCount > high[root]) return undefined;
  // A replica on a drained device is a matter of balance, not of spread.
  return { floor, preferredFloor, ceil: ceil.map((most) => Math.max(1, most)), low, high };
}

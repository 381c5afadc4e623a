import { type Member, placesByName } from './scheme.js';

/** A hash and a member's rank share one float, which has 53 bits. */
const RANKS = 2 ** 21;

/** Members' points on the circle of 32-bit hashes, in order. Of two equal points, the lower name's is first. */
export class Circle {
  readonly points: Uint32Array;
  /** By point: its member's place in the list. */
  readonly owners: Uint32Array;

  constructor(members: readonly Member[], pointsOf: (place: number) => number[]) {
    const places = placesByName(members);
    const sorted = Float64Array.from(
      places.flatMap((place, rank) => pointsOf(place).map((point) => point * RANKS + rank)),
    ).sort();
    this.points = new Uint32Array(sorted.map((value) => value / RANKS));
    this.owners = new Uint32Array(sorted.map((value) => places[value % RANKS]));
  }

  get bytes(): number {
    return this.points.byteLength + this.owners.byteLength;
  }

  /** The first point that is greater than the hash, going round. */
  after(hash: number): number {
    const point = firstAbove(this.points, hash);
    return point === this.points.length ? 0 : point;
  }
}

/** The index of the first greater value in a sorted list, or its length. */
export function firstAbove(sorted: Uint32Array | Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

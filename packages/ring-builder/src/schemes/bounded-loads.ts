import { checkLoadFactor, DEFAULT_LOAD_FACTOR, LoadCaps, Loads } from 'ring-reader/internal';
import { decoding } from '../notices/errors.js';
import { MemberList, placesByName, type Scheme, type SchemeKey } from './scheme.js';
import { pointPlacement, type VirtualNodeOptions } from './virtual-node.js';

export interface BoundedLoadsOptions extends VirtualNodeOptions {
  /** How far above its weighted part of the requests a member may go. The default is 1.25. */
  factor?: number;
}

export interface MemberLease {
  readonly name: string;
  /** Ends the request. */
  release(): void;
}

/** `get` and `getN` say where a request would go now, and count nothing. */
export interface BoundedLoads extends Scheme {
  /** Counts a request on the member that `get` gives. */
  acquire(key: SchemeKey): MemberLease;
  /** Counts a request on each member that `getN` gives. If too few have room, full ones make up the count. */
  acquireN(key: SchemeKey, count: number): MemberLease[];
  loadOf(name: string): number;
}

/** The virtual-node ring, where a request passes over members that are at their cap. */
export function boundedLoads({ factor = DEFAULT_LOAD_FACTOR, ...options }: BoundedLoadsOptions = {}): BoundedLoads {
  decoding(undefined, () => checkLoadFactor(factor));
  const { hash, checkChange, circleOf } = pointPlacement(options);
  const loads = new Loads<string>();
  const scheme = new MemberList({
    name: 'bounded-loads',
    hasWeights: true,
    checkChange,
    build(members) {
      const circle = circleOf(members);
      const caps = new LoadCaps(
        placesByName(members).map((place) => [place, members[place].weight]),
        factor,
      );
      const several = (key: SchemeKey, count: number): number[] => {
        const withRoom: number[] = [];
        const seen = new Set<number>();
        for (
          let point = circle.after(hash(key));
          withRoom.length < count && seen.size < members.length;
          point = (point + 1) % circle.owners.length
        ) {
          const place = circle.owners[point];
          if (!seen.has(place) && loads.of(members[place].name) < caps.capOf(place, loads.total + withRoom.length)) {
            withRoom.push(place);
          }
          seen.add(place);
        }
        return withRoom.length === count ? withRoom : [...new Set([...withRoom, ...seen])].slice(0, count);
      };
      return { bytes: circle.bytes, first: (key) => several(key, 1)[0], several };
    },
  });
  const lease = (name: string): MemberLease => ({ name, release: loads.acquire(name) });
  return Object.assign(scheme, {
    acquire: (key: SchemeKey) => lease(scheme.get(key)),
    acquireN: (key: SchemeKey, count: number) => scheme.getN(key, count).map(lease),
    loadOf: (name: string) => loads.of(name),
  });
}

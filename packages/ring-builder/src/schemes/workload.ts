import { badInput } from '../notices/errors.js';
import type { BoundedLoads } from './bounded-loads.js';
import type { Scheme } from './scheme.js';

/** Where a scheme put the keys. Nodes are numbered by the workload. */
export interface Assignment {
  /** `replicas` nodes for each distinct key in turn. */
  readonly owners: Int32Array;
  /** By node: requests, so a key counts as often as it comes. */
  readonly loads: Float64Array;
}

/** A list of keys, to be placed again and again. */
export class Workload {
  readonly distinctKeys: readonly string[];
  readonly replicas: number;
  /** For each request, its key's place in `distinctKeys`. */
  readonly #requests: Int32Array;
  readonly #numberOf: Map<string, number>;

  constructor(keys: readonly string[], nodeNames: readonly string[], replicas: number) {
    if (keys.length === 0) throw badInput('There are no keys to compare the schemes with.');
    this.distinctKeys = [...new Set(keys)];
    const places = new Map(this.distinctKeys.map((key, place) => [key, place]));
    this.#requests = Int32Array.from(keys, (key) => places.get(key) ?? 0);
    this.#numberOf = new Map(nodeNames.map((name, number) => [name, number]));
    this.replicas = replicas;
  }

  /** With bounded loads, all requests are in flight together, and a key's owners are those of its first. */
  assignBy(scheme: Scheme | BoundedLoads): Assignment {
    if (!('acquireN' in scheme)) return this.assign((key) => scheme.getN(key, this.replicas), false);
    const releases: (() => void)[] = [];
    const acquire = (key: string): string[] =>
      scheme.acquireN(key, this.replicas).map(({ name, release }) => {
        releases.push(release);
        return name;
      });
    const assignment = this.assign(acquire, true);
    for (const release of releases) release();
    return assignment;
  }

  assign(nodesOf: (key: string) => string[], asksEachTime: boolean): Assignment {
    const { replicas, distinctKeys } = this;
    const owners = new Int32Array(distinctKeys.length * replicas);
    const loads = new Float64Array(this.#numberOf.size);
    let seen = 0;
    for (const key of this.#requests) {
      const isNew = key === seen;
      const names = isNew || asksEachTime ? nodesOf(distinctKeys[key]) : undefined;
      for (let replica = 0; replica < replicas; replica++) {
        const node = names ? (this.#numberOf.get(names[replica]) ?? 0) : owners[key * replicas + replica];
        if (isNew) owners[key * replicas + replica] = node;
        loads[node]++;
      }
      if (isNew) seen++;
    }
    return { owners, loads };
  }

  /** Copies of keys that `after` has on a node where `before` has none. */
  countMoves(before: Assignment, after: Assignment): number {
    let moves = 0;
    for (let cell = 0; cell < after.owners.length; cell++) {
      const first = cell - (cell % this.replicas);
      let wasThere = false;
      for (let replica = 0; replica < this.replicas; replica++) {
        wasThere ||= before.owners[first + replica] === after.owners[cell];
      }
      if (!wasThere) moves++;
    }
    return moves;
  }

  /** The part of the distinct keys that have two replicas in one zone. */
  sharedZoneFraction({ owners }: Assignment, zoneOf: Int32Array): number {
    const lastKeyIn = new Int32Array(zoneOf.length).fill(-1);
    let shared = 0;
    for (let key = 0; key < this.distinctKeys.length; key++) {
      let shares = false;
      for (let cell = key * this.replicas; cell < (key + 1) * this.replicas; cell++) {
        shares ||= lastKeyIn[zoneOf[owners[cell]]] === key;
        lastKeyIn[zoneOf[owners[cell]]] = key;
      }
      if (shares) shared++;
    }
    return shared / this.distinctKeys.length;
  }
}

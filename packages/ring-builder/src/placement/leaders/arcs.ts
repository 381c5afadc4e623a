import { NO_DEVICE } from 'ring-reader/internal';
import { NONE } from '../device-set.js';
import type { Election } from './election.js';

/** Reads an election's tight arcs off its table, and remembers how far each node has come so that none is read twice. */
export class LeaderArcs {
  /** The partition that the last arc went through, or NONE for one of the pool, and the index that it led to. */
  partition = NONE;
  index = 0;
  readonly #election: Election;
  readonly #levels: Int32Array;
  /** By node. The pool's is among the devices. */
  readonly #nextTaken: Int32Array;
  readonly #nextOwn: Int32Array;

  constructor(election: Election, levels: Int32Array) {
    this.#election = election;
    this.#levels = levels;
    this.#nextTaken = new Int32Array(levels.length);
    this.#nextOwn = new Int32Array(levels.length);
  }

  /**
   * A node of the given level that a tight arc leads to, or NONE. An incumbent's arcs all cost 1, and are the bulk of
   * the table. So they are read only if `hasDearer` says that some device of that level has the next higher price.
   */
  next(node: number, level: number, hasDearer: boolean): number {
    const { pool, price, quota, high, takenOver } = this.#election;
    this.partition = NONE;
    if (node === pool) return this.#nextFromPool(level);
    if (quota[node] < high[node] && this.#levels[pool] === level && price[pool] === price[node]) return pool;

    const [nextTaken, nextOwn] = [this.#nextTaken, this.#nextOwn];
    for (const taken = takenOver[node]; nextTaken[node] < taken.length; nextTaken[node]++) {
      const target = this.#targetOf(taken[nextTaken[node]], node, level);
      if (target !== NONE) return target;
    }
    if (!hasDearer) return NONE;
    const { incumbencies } = this.#election;
    const { first, partitions } = incumbencies;
    const end = first[node + 1];
    const levels = this.#levels;
    const isWanted = (id: number): boolean => price[id] === price[node] + 1 && levels[id] === level;
    for (let place = first[node] + nextOwn[node]; ; place++) {
      place = incumbencies.firstWithRival(place, end, isWanted);
      nextOwn[node] = place - first[node];
      const target = place < end ? this.#targetOf(partitions[place], node, level) : NONE;
      if (place === end || target !== NONE) return target;
    }
  }

  #nextFromPool(level: number): number {
    const { pool, price, quota, low } = this.#election;
    for (const next = this.#nextOwn; next[pool] < pool; next[pool]++) {
      const id = next[pool];
      if (quota[id] > low[id] && this.#levels[id] === level && price[id] === price[pool]) return id;
    }
    return NONE;
  }

  #targetOf(partition: number, from: number, level: number): number {
    const { ballot, leader, incumbent, price } = this.#election;
    const { cells, width } = ballot.table;
    const start = partition * width;
    for (let index = 0; index < width; index++) {
      const id = cells[start + index];
      if (id === NO_DEVICE || this.#levels[id] !== level || ballot.isCandidate[start + index] === 0) continue;
      if (cells[start + leader[partition]] !== from) return NONE;
      const cost = Number(leader[partition] === incumbent[partition]) - Number(index === incumbent[partition]);
      if (price[from] + cost !== price[id]) continue;
      this.partition = partition;
      this.index = index;
      return id;
    }
    return NONE;
  }
}

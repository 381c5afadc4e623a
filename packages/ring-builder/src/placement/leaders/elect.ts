import type { Table } from 'ring-reader/internal';
import { invariant } from '../../notices/errors.js';
import { NONE } from '../device-set.js';
import { inBatches } from '../in-batches.js';
import { LeaderArcs } from './arcs.js';
import { type Ballot, NO_INDEX } from './ballot.js';
import { Election } from './election.js';

const UNREACHED = -1;

/**
 * By partition: the replica index that should lead, or NO_INDEX where none is a candidate. Each device gets the floor or
 * the ceil of its part, and as few
 * partitions as possible get another leader than they have in `previous`. docs/algorithm.md has the proof.
 */
export function electLeaders(ballot: Ballot, previous?: Table): Uint8Array {
  const election = new Election(ballot, previous);
  const { excess, price } = election;
  while (excess.some((count) => count > 0)) {
    const { levels, reachedLack } = search(election);
    if (reachedLack) pushBlockingFlow(election, levels);
    else for (const [node, level] of levels.entries()) if (level === UNREACHED) price[node]++;
    invariant(
      price.every((each) => each <= price.length),
      'the parts are a flow, so all excess can be placed',
    );
  }
  return checked(election);
}

/** How many devices that can lead there are of each level and price. */
class Census {
  readonly #election: Election;
  readonly #levels: Int32Array;
  readonly #counts = new Map<number, number>();

  constructor(election: Election, levels: Int32Array) {
    this.#election = election;
    this.#levels = levels;
    for (let id = 0; id < election.pool; id++) this.#count(id, 1);
  }

  /** Takes a node out of the count, and gives it another level. */
  relevel(node: number, level: number): void {
    this.#count(node, -1);
    this.#levels[node] = level;
  }

  hasDearerThan(node: number, level: number): boolean {
    return (this.#counts.get(this.#keyOf(level, this.#election.price[node] + 1)) ?? 0) > 0;
  }

  #count(node: number, change: number): void {
    const { pool, high, price } = this.#election;
    if (node === pool || high[node] === 0) return;
    const key = this.#keyOf(this.#levels[node], price[node]);
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + change);
  }

  #keyOf(level: number, price: number): number {
    return price * (this.#levels.length + 2) + level + 1;
  }
}

/** Searches breadth-first over tight arcs from all nodes with excess, as far as the nearest level where one lacks. */
function search(election: Election): { levels: Int32Array; reachedLack: boolean } {
  const { excess } = election;
  const levels = excess.map((count) => (count > 0 ? 0 : UNREACHED));
  const [arcs, census] = [new LeaderArcs(election, levels), new Census(election, levels)];
  const queue = [...levels.keys()].filter((node) => levels[node] === 0);
  let levelOfLack = Infinity;
  for (const node of queue) {
    if (levels[node] >= levelOfLack) break;
    for (;;) {
      const next = arcs.next(node, UNREACHED, census.hasDearerThan(node, UNREACHED));
      if (next === NONE) break;
      census.relevel(next, levels[node] + 1);
      queue.push(next);
      if (excess[next] < 0) levelOfLack = levels[next];
    }
  }
  return { levels, reachedLack: levelOfLack < Infinity };
}

/** Pushes excess along paths that climb one level with each arc, until none is left (Dinic's method). */
function pushBlockingFlow(election: Election, levels: Int32Array): void {
  const { excess } = election;
  const [arcs, census] = [new LeaderArcs(election, levels), new Census(election, levels)];
  /** By level: the path's node, and the arc by which it was entered. */
  const [path, partitions, indexes] = Array.from({ length: 3 }, () => new Int32Array(levels.length));
  for (let source = 0; source < levels.length; source++) {
    path[0] = source;
    for (let level = 0; levels[source] === 0 && excess[source] > 0; ) {
      const node = path[level];
      if (excess[node] < 0) {
        for (let step = 1; step <= level; step++) {
          if (partitions[step] === NONE) election.shiftQuota(path[step - 1], path[step]);
          else election.handOver(partitions[step], indexes[step]);
        }
        level = 0;
        continue;
      }
      const next = arcs.next(node, level + 1, census.hasDearerThan(node, level + 1));
      if (next === NONE) {
        census.relevel(node, UNREACHED);
        level--;
      } else {
        path[++level] = next;
        partitions[level] = arcs.partition;
        indexes[level] = arcs.index;
      }
    }
  }
}

/** Counts the leaders anew, as nothing unchecked is published. */
function checked({ ballot, leader, low, high }: Election): Uint8Array {
  const { table, isCandidate } = ballot;
  const led = new Int32Array(low.length);
  let strangers = 0;
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (leader[partition] === NO_INDEX) continue;
      const cell = partition * table.width + leader[partition];
      led[table.cells[cell]]++;
      strangers += 1 - isCandidate[cell];
    }
  });
  invariant(
    strangers === 0 && led.every((count, id) => count >= low[id] && count <= high[id]),
    'every leader is a candidate, and each device leads the floor or the ceil of its part',
  );
  return leader;
}

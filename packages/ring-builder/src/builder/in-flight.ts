import type { Device, Moves } from 'ring-reader/internal';
import { emptyMoves, firstMoveOf, NO_DEVICE } from 'ring-reader/internal';
import { codeOf } from '../cluster/erasure-code.js';
import { rowOf } from '../placement/rows.js';
import { type Builder, downIdsOf, idsIn, type PublishedRing, requireRing, withCoding } from './builder.js';
import { lockedPartitions } from './locks.js';

/** Whether the builder is only what a ring file implies. */
export function isRingAlone({ log }: Builder): boolean {
  return log.length === 0;
}

/** The ring's moves whose locks still hold, or that are stalled. A ring that was read alone has no clock, so all of its moves count. */
export function movesInFlight(builder: Builder, now: number): Moves | undefined {
  const moves = builder.ring?.inFlight;
  if (!moves || isRingAlone(builder)) return moves;
  const locked = lockedOrStalled(builder, now);
  const kept = new MoveList();
  for (let move = 0; move < moves.partition.length; move++) {
    if (locked[moves.partition[move]]) kept.add(moves.partition[move], moves.index[move], moves.source[move]);
  }
  return kept.finish(moves.departed);
}

/** 1 for each partition whose last move may not have arrived. */
export function lockedOrStalled(builder: Builder, now: number): Uint8Array {
  const locked = lockedPartitions(builder, now);
  if (builder.minPartHours > 0) for (const partition of stalledPartitions(builder.ring)) locked[partition] = 1;
  return locked;
}

/**
 * The partitions with a move in flight that no time will finish while the ring's devices are down: its receiver is
 * one of them, or there is nothing to copy from without them.
 */
export function stalledPartitions(ring: PublishedRing | null): number[] {
  if (!ring?.inFlight || ring.provenance.downIds.length === 0) return [];
  const { table, inFlight, provenance } = ring;
  const down = new Set(provenance.downIds);
  const { fragments, needed } = codeOf(provenance);
  const stalled: number[] = [];
  for (let first = 0, end = 0; first < inFlight.partition.length; first = end) {
    const partition = inFlight.partition[first];
    while (inFlight.partition[end] === partition) end++;
    const row = rowOf(table, partition);
    const sources = inFlight.source.subarray(first, end);
    if (!row.some((id) => down.has(id)) && !sources.some((id) => down.has(id))) continue;
    const indexes = inFlight.index.subarray(first, end);
    const isUp = (id: number): boolean => id !== NO_DEVICE && !down.has(id);
    const canBeRead = (index: number): boolean =>
      indexes.includes(index) ? sources.every((id, move) => indexes[move] !== index || isUp(id)) : isUp(row[index]);
    const readable = new Set([...row.keys()].filter(canBeRead).map((index) => index % fragments));
    const canArrive = (index: number): boolean =>
      isUp(row[index]) && (readable.has(index % fragments) || readable.size >= needed);
    if (!indexes.every(canArrive)) stalled.push(partition);
  }
  return stalled;
}

/** The newest ring, with what the builder has learnt since: its erasure code, its dead and down devices, and what has arrived. */
export function ringAsKnown(builder: Builder, now: number): PublishedRing {
  const ring = withCoding(requireRing(builder), builder);
  return {
    ...ring,
    inFlight: movesInFlight(builder, now),
    provenance: { ...ring.provenance, removedIds: idsIn(builder, 'removed'), downIds: downIdsOf(builder) },
  };
}

/** Gathers the entries of a `Moves`, which must be added in order of partition. */
export class MoveList {
  #moves: Moves;
  #count = 0;

  constructor(expected = 1024) {
    this.#moves = emptyMoves(Math.max(1, expected));
  }

  add(partition: number, index: number, source: number): void {
    if (this.#count === this.#moves.partition.length) this.#grow();
    this.#moves.partition[this.#count] = partition;
    this.#moves.index[this.#count] = index;
    this.#moves.source[this.#count++] = source;
  }

  /** Keeps those of the `departed` devices that are a source. Undefined if nothing was added. */
  finish(departed: readonly Device[]): Moves | undefined {
    if (this.#count === 0) return undefined;
    const { partition, index } = this.#moves;
    const source = this.#moves.source.subarray(0, this.#count);
    const sources = new Set(departed.length > 0 ? source : []);
    return {
      partition: partition.subarray(0, this.#count),
      index: index.subarray(0, this.#count),
      source,
      departed: departed.filter(({ id }) => sources.has(id)).sort((left, right) => left.id - right.id),
    };
  }

  #grow(): void {
    const larger = emptyMoves(2 * this.#count);
    for (const column of ['partition', 'index', 'source'] as const) larger[column].set(this.#moves[column]);
    this.#moves = larger;
  }
}

/** The same moves at the next part power: partition x becomes 2x and 2x + 1. */
export function splitMoves(moves: Moves): Moves | undefined {
  const split = new MoveList(2 * moves.partition.length);
  for (let first = 0, end = 0; first < moves.partition.length; first = end) {
    const partition = moves.partition[first];
    end = firstMoveOf(moves, partition + 1);
    for (const half of [0, 1]) {
      for (let move = first; move < end; move++) split.add(2 * partition + half, moves.index[move], moves.source[move]);
    }
  }
  return split.finish(moves.departed);
}

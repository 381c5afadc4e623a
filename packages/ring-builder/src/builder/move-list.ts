import type { Device, Moves } from 'ring-reader/internal';
import { emptyMoves, firstMoveOf } from 'ring-reader/internal';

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

  /** Returns the moves, with the `departed` devices that are a source of one. Undefined if no move was added. */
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

/** Converts moves to the next part power: partition x becomes 2x and 2x + 1. */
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

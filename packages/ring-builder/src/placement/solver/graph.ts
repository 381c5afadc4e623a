import type { Candidates } from '../device-set.js';
import type { Flow } from './flow.js';

/**
 * Tight arcs, along which excess can be pushed. An arc either moves a replica of some partition, or is a *shift*,
 * which only changes a count such as a quota. No arc is stored: they are read off the flow when they are needed.
 */
export interface Graph {
  readonly flow: Flow;
  readonly nodeCount: number;
  /** By node, and below 0 for one that lacks. Nodes past its end have none. */
  readonly excess: Int32Array;
  /** Puts a node among those that a move may lead to, or takes it out. One that no move can lead to is ignored. */
  setCandidate(candidates: Candidates, node: number, isMember: boolean): void;
  readArcs(): ArcReader;
  /** Pushes one replica of excess over an arc. `partition` is NONE for a shift. */
  follow(from: number, to: number, partition: number): void;
}

/** Finds each node's arcs, and remembers how far it has come so that none is read twice. */
export interface ArcReader {
  /** The partition that the last move went through. */
  readonly partition: number;
  /** A node at the given level that a shift leads to, or NONE. */
  nextShift(node: number, levels: Int32Array, level: number): number;
  /** A candidate's node that a move leads to, or NONE. */
  nextMove(node: number, candidates: Candidates): number;
  /** Passes over the other moves of the partition that `nextMove` last went through. */
  skipPartition(node: number): void;
}

export function totalExcess({ excess }: Pick<Graph, 'excess'>): number {
  return excess.reduce((total, count) => total + Math.max(0, count), 0);
}

export function lacks({ excess }: Graph, node: number): boolean {
  return node < excess.length && excess[node] < 0;
}

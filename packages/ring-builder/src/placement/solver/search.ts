import { NONE } from '../device-set.js';
import type { Progress } from '../in-batches.js';
import { type Graph, lacks } from './graph.js';

export const UNREACHED = -1;

export interface Search {
  /** By node: how many tight arcs it is from one with excess. */
  readonly levels: Int32Array;
  readonly reachedLack: boolean;
  /** False if a preference of the flow's hid an arc, in which case the levels prove nothing. */
  readonly complete: boolean;
}

/** Searches breadth-first over tight arcs from all nodes with excess, until all that lack are found. */
export function search(graph: Graph, progress?: Progress): Search {
  const { flow, excess, nodeCount } = graph;
  const levels = new Int32Array(nodeCount).fill(UNREACHED);
  const unreached = flow.noDevices();
  for (let node = 0; node < nodeCount; node++) graph.setCandidate(unreached, node, true);
  const arcs = graph.readArcs();
  const queue: number[] = [];
  const lackingCount = excess.filter((count) => count < 0).length;
  let lackingReached = 0;

  const reach = (node: number, level: number): void => {
    levels[node] = level;
    queue.push(node);
    graph.setCandidate(unreached, node, false);
    if (lacks(graph, node)) lackingReached++;
  };

  flow.limitWasHit = false;
  for (let node = 0; node < excess.length; node++) if (excess[node] > 0) reach(node, 0);
  for (let head = 0; head < queue.length && lackingReached < lackingCount; head++) {
    const node = queue[head];
    for (;;) {
      let next = arcs.nextShift(node, levels, UNREACHED);
      if (next === NONE) next = arcs.nextMove(node, unreached);
      if (next === NONE) break;
      reach(next, levels[node] + 1);
    }
    progress?.('Searching for chains of moves', head / nodeCount);
  }
  return { levels, reachedLack: lackingReached > 0, complete: !flow.limitWasHit };
}

import { type Candidates, NONE } from '../device-set.js';
import type { Progress } from '../in-batches.js';
import { type Graph, lacks } from './graph.js';
import { type Search, UNREACHED } from './search.js';

/**
 * Pushes excess along paths that climb one level with each arc, until none is left (Dinic's method).
 * Returns how many replicas of excess it placed.
 *
 * A path may use one partition twice. The two moves cannot clash, for then the first sender could reach the
 * second receiver directly, and a complete search would have given that a lower level.
 */
export function pushBlockingFlow(graph: Graph, { levels, complete }: Search, progress?: Progress): number {
  const { excess } = graph;
  const arcs = graph.readArcs();
  const candidatesAt = candidatesByLevel(graph, levels);
  const path: number[] = [];
  /** For each arc of the path, its partition, or NONE for a shift. */
  const partitions: number[] = [];

  const advance = (node: number): boolean => {
    const level = levels[node] + 1;
    let next = arcs.nextShift(node, levels, level);
    let partition = NONE;
    while (next === NONE && level < candidatesAt.length) {
      next = arcs.nextMove(node, candidatesAt[level]);
      partition = arcs.partition;
      if (next === NONE || complete || !partitions.includes(partition)) break;
      arcs.skipPartition(node);
      next = NONE;
    }
    if (next === NONE) return false;
    path.push(next);
    partitions.push(partition);
    return true;
  };

  const retreat = (node: number): void => {
    graph.setCandidate(candidatesAt[levels[node]], node, false);
    levels[node] = UNREACHED;
    path.pop();
    partitions.pop();
  };

  let pushed = 0;
  for (let source = 0; source < excess.length; source++) {
    while (levels[source] === 0 && excess[source] > 0) {
      if (path.length === 0) path.push(source);
      const node = path[path.length - 1];
      if (lacks(graph, node)) {
        for (let step = 0; step < partitions.length; step++) graph.follow(path[step], path[step + 1], partitions[step]);
        path.length = 0;
        partitions.length = 0;
        pushed++;
      } else if (!advance(node)) retreat(node);
    }
    progress?.('Following chains of moves', source / excess.length);
  }
  return pushed;
}

function candidatesByLevel(graph: Graph, levels: Int32Array): Candidates[] {
  const byLevel: Candidates[] = [];
  for (let node = 0; node < levels.length; node++) {
    while (byLevel.length <= levels[node]) byLevel.push(graph.flow.noDevices());
    if (levels[node] !== UNREACHED) graph.setCandidate(byLevel[levels[node]], node, true);
  }
  return byLevel;
}

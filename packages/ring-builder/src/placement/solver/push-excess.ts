import { invariant } from '../../notices/errors.js';
import type { Progress } from '../in-batches.js';
import { pushBlockingFlow } from './blocking-flow.js';
import { type Graph, totalExcess } from './graph.js';
import { type Search, search } from './search.js';

const NO_ROUND_LIMIT = 0x100;

/**
 * Pushes as much excess as the flow's preferences let through. If only those stop the rest, one gives way for the next
 * call: the round limit where that is enough, and else the waived floors. If no tight arc can take the rest any further, this returns the complete search that shows so.
 */
export function pushExcess(graph: Graph, progress?: Progress): Search | undefined {
  const stuck = pushUntilStuck(graph, progress);
  if (!stuck || stuck.complete) return stuck;
  const { flow } = graph;
  const unlimited = searchWithoutLimit(graph, false, progress);
  if (!unlimited.reachedLack) return unlimited;
  if (flow.keepsFloors && (stuck.reachedLack || !searchWithoutLimit(graph, true, progress).reachedLack))
    flow.keepsFloors = false;
  else flow.roundLimit++;
  return undefined;
}

/** Returns the search that led nowhere, or nothing if all excess was placed. */
function pushUntilStuck(graph: Graph, progress?: Progress): Search | undefined {
  while (totalExcess(graph) > 0) {
    const found = search(graph, progress);
    if (!found.reachedLack) return found;
    if (pushBlockingFlow(graph, found, progress) === 0) {
      invariant(!found.complete, 'a complete search that reaches a lacking device gives a path');
      return found;
    }
  }
  return undefined;
}

function searchWithoutLimit(graph: Graph, withFloors: boolean, progress?: Progress): Search {
  const { flow } = graph;
  const { roundLimit, keepsFloors } = flow;
  flow.roundLimit = NO_ROUND_LIMIT;
  flow.keepsFloors = withFloors;
  const found = search(graph, progress);
  flow.roundLimit = roundLimit;
  flow.keepsFloors = keepsFloors;
  return found;
}

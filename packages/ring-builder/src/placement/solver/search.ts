import { NONE } from '../device-set.js';
import type { Progress } from '../in-batches.js';
import { ArcCursors } from './arcs.js';
import type { Flow } from './flow.js';

export const UNREACHED = -1;

export interface Search {
  /** By domain: how many tight arcs it is from a device with excess. */
  readonly levels: Int32Array;
  readonly reachedLack: boolean;
  /** False if the round limit hid an arc, in which case the levels prove nothing. */
  readonly complete: boolean;
}

/** Searches breadth-first over tight arcs from all devices with excess, until all that lack are found. */
export function search(flow: Flow, progress?: Progress): Search {
  const { excess, layout } = flow;
  const levels = new Int32Array(layout.root + 1).fill(UNREACHED);
  const unreached = flow.devicesWhere(() => true);
  const arcs = new ArcCursors(flow);
  const queue: number[] = [];
  const lackingCount = excess.filter((count) => count < 0).length;
  let lackingReached = 0;

  const reach = (domain: number, level: number): void => {
    levels[domain] = level;
    queue.push(domain);
    if (domain >= layout.deviceCount) return;
    unreached.delete(domain);
    if (excess[domain] < 0) lackingReached++;
  };

  flow.limitWasHit = false;
  for (let device = 0; device < layout.deviceCount; device++) if (excess[device] > 0) reach(device, 0);
  for (let head = 0; head < queue.length && lackingReached < lackingCount; head++) {
    const domain = queue[head];
    for (;;) {
      let next = arcs.nextRelative(domain, levels, UNREACHED);
      if (next === NONE && domain < layout.deviceCount) next = arcs.nextDevice(domain, unreached);
      if (next === NONE) break;
      reach(next, levels[domain] + 1);
    }
    progress?.('Searching for chains of moves', head / levels.length);
  }
  return { levels, reachedLack: lackingReached > 0, complete: !flow.limitWasHit };
}

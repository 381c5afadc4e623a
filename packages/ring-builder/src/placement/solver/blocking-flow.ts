import { Candidates, NONE } from '../device-set.js';
import type { Progress } from '../in-batches.js';
import { ArcCursors } from './arcs.js';
import type { Flow } from './flow.js';
import { type Search, UNREACHED } from './search.js';

/**
 * Pushes excess along paths that climb one level with each arc, until none is left (Dinic's method).
 * Returns how many replicas of excess it placed.
 *
 * A path may use one partition twice. The two moves cannot clash, for then the first sender could reach the
 * second receiver directly, and a complete search would have given that a lower level.
 */
export function pushBlockingFlow(flow: Flow, { levels, complete }: Search, progress?: Progress): number {
  const { layout, excess } = flow;
  const arcs = new ArcCursors(flow);
  const devicesAt = devicesByLevel(flow, levels);
  const path: number[] = [];
  /** For each arc of the path, its partition, or NONE for a shift of quota. */
  const partitions: number[] = [];

  const advance = (domain: number): boolean => {
    const level = levels[domain] + 1;
    let next = arcs.nextRelative(domain, levels, level);
    let partition = NONE;
    while (next === NONE && domain < layout.deviceCount && level < devicesAt.length) {
      next = arcs.nextDevice(domain, devicesAt[level]);
      partition = arcs.partition;
      if (next === NONE || complete || !partitions.includes(partition)) break;
      arcs.skipPartition(domain);
      next = NONE;
    }
    if (next === NONE) return false;
    path.push(next);
    partitions.push(partition);
    return true;
  };

  const retreat = (domain: number): void => {
    if (domain < layout.deviceCount) devicesAt[levels[domain]].delete(domain);
    levels[domain] = UNREACHED;
    path.pop();
    partitions.pop();
  };

  let pushed = 0;
  for (let source = 0; source < layout.deviceCount; source++) {
    while (levels[source] === 0 && excess[source] > 0) {
      if (path.length === 0) path.push(source);
      const domain = path[path.length - 1];
      if (domain < layout.deviceCount && excess[domain] < 0) {
        pushAlong(flow, path, partitions);
        path.length = 0;
        partitions.length = 0;
        pushed++;
      } else if (!advance(domain)) retreat(domain);
    }
    progress?.('Following chains of moves', source / layout.deviceCount);
  }
  return pushed;
}

function devicesByLevel({ layout, price, hasGiven }: Flow, levels: Int32Array): Candidates[] {
  const byLevel: Candidates[] = [];
  for (let device = 0; device < layout.deviceCount; device++) {
    while (byLevel.length <= levels[device]) byLevel.push(new Candidates(price, hasGiven));
    if (levels[device] !== UNREACHED) byLevel[levels[device]].add(device);
  }
  return byLevel;
}

function pushAlong(flow: Flow, path: number[], partitions: number[]): void {
  for (const [step, partition] of partitions.entries()) {
    const from = path[step];
    const to = path[step + 1];
    if (partition !== NONE) flow.move(partition, from, to);
    else if (flow.layout.parent[from] === to) flow.shiftQuota(from, 1);
    else flow.shiftQuota(to, -1);
  }
}

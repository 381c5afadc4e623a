import type { Solution } from '../solver/solve.js';
import type { Start } from '../solver/start.js';
import { countDown } from '../solver/start.js';
import type { RowChange } from './row-change.js';

/**
 * 1 for each partition whose optional moves wait for a device that is down: those that have a replica there or are to
 * get one, and those that would overfill a device which cannot pass its own replicas on meanwhile.
 */
export function findWaiting(start: Start, solution: Solution, change: RowChange): Uint8Array {
  const { layout, before, old } = start;
  const waits = new Uint8Array(before.partitionCount);
  /** By device: how far below the larger of its count and its quota it ends, once all that need not wait has moved. */
  const room = Int32Array.from(layout.idOf, (_, device) => Math.max(0, old.held[device] - solution.quota[device]));
  const arrivals = Array.from(layout.idOf, (): number[] => []);

  const forOptionalSteps = (partition: number, visit: (from: number, to: number) => void): void => {
    change.load(partition);
    for (let step = 0; step < change.count; step++) {
      if (!change.forced[step]) visit(change.deviceAt(change.index[step]), change.to[step]);
    }
  };
  const overfull = new Set<number>();
  const holdBack = (partition: number): void => {
    waits[partition] = 1;
    forOptionalSteps(partition, (from, to) => {
      room[to]++;
      if (--room[from] < 0) overfull.add(from);
    });
  };

  for (let partition = 0; partition < waits.length; partition++) {
    if (!solution.touched[partition]) continue;
    let isHeld = countDown(start, solution.target, partition) > 0;
    forOptionalSteps(partition, (from, to) => {
      isHeld ||= start.down?.[from] === 1;
      arrivals[to].push(partition);
    });
    if (isHeld) holdBack(partition);
  }
  for (const device of overfull) {
    overfull.delete(device);
    while (room[device] < 0) {
      const partition = arrivals[device].pop();
      if (partition === undefined) break;
      if (!waits[partition]) holdBack(partition);
    }
  }
  return waits;
}

import { replicasOf } from 'ring-reader/internal';
import { NONE } from '../device-set.js';
import { replicaIndexOf } from '../tables.js';
import type { Flow } from './flow.js';
import { forEachAway, formerHolder } from './former-holders.js';
import type { Start } from './start.js';

// A disk that was given up as dead may return with its data. It should then get the replicas that it had, each from
// the device that took over its index. Like any preference among tight arcs, this cannot change the number of moves.

/** Sends home what can go there directly, over a tight arc from a device with excess. */
export function sweepHomewards(flow: Flow, start: Start): void {
  if (!start.former) return;
  const { layout, before } = start;
  const sendHome = (partition: number, index: number, home: number): boolean => {
    const from = layout.deviceOf[before.cells[partition * before.width + index]];
    const isSent = flow.excess[from] > 0 && flow.excess[home] < 0 && flow.isTight(partition, from, home);
    if (isSent) flow.move(partition, from, home);
    return isSent;
  };
  forEachAway(start, flow.table, sendHome);

  // Another index is as good if it has the same fragment, or if the rounds can pair it with another that goes home.
  forEachAway(start, flow.table, (partition, index, home) => {
    for (let other = 0; other < replicasOf(before, partition); other++) {
      const isAsGood =
        (other - index) % layout.terms.code.fragments === 0 || formerHolder(start, partition, other) !== NONE;
      if (isAsGood && sendHome(partition, other, home)) return;
    }
  });
}

/** By partition: 1 if the flow gives it back to a disk that has returned. Null if none has. */
export function findHomecomings({ layout, table }: Flow, start: Start): Uint8Array | null {
  if (!start.former) return null;
  const goesHome = new Uint8Array(table.partitionCount);
  forEachAway(start, start.before, (partition, _, home) => {
    if (replicaIndexOf(table, partition, layout.idOf[home]) >= 0) goesHome[partition] = 1;
  });
  return goesHome;
}

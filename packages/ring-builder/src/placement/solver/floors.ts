import { replicasOf } from 'ring-reader/internal';
import { NONE } from '../device-set.js';
import { inBatches } from '../in-batches.js';
import { contains } from '../rules/layout.js';
import { Row } from '../rules/row.js';
import type { Flow } from './flow.js';

// Without `spreadFloors`, the floors are only a preference among tight arcs, and so cannot change the number of moves.

/** Spends direct moves on the partitions that lack a preferred floor, before any other partition can take them. */
export function sweepTowardsFloors(flow: Flow): void {
  const { layout, table, excess, firsts } = flow;
  const { waived, preferredFloor, deviceOf } = layout;
  if (waived.length === 0) return;
  const row = new Row(layout);
  const takers = flow.devicesWhere((device) => excess[device] < 0);

  const fill = (partition: number, domain: number): boolean => {
    for (let index = 0; index < replicasOf(table, partition); index++) {
      const device = deviceOf[table.cells[partition * table.width + index]];
      if (excess[device] <= 0 || contains(layout, domain, device) || !firsts.mayShed(device, index === 0)) continue;
      const target = flow.tightTarget(partition, device, takers, domain);
      if (target === NONE) continue;
      flow.move(partition, device, target);
      if (excess[target] >= 0) takers.set(target, false);
      return true;
    }
    return false;
  };

  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      row.load(table, partition);
      for (const domain of waived) {
        while (row.count[domain] < preferredFloor[domain] && fill(partition, domain)) row.load(table, partition);
      }
    }
  });
}

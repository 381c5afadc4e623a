import { NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { inBatches, type Progress } from '../in-batches.js';
import type { Flow } from './flow.js';
import type { RepairCauses } from './row-repairer.js';
import { RowRepairer } from './row-repairer.js';
import type { Start } from './start.js';
import { mustRenumber } from './start.js';

/** Step 2: gives every partition a row with spread that keeps as many of its old devices as any such row can. */
export function repairRows(flow: Flow, start: Start, progress?: Progress): RepairCauses {
  const { layout, before, keepable, old } = start;
  const { table } = flow;
  const repairer = new RowRepairer(flow, start);
  const mustEmpty = new Uint8Array(NO_DEVICE + 1);
  for (const [device, id] of layout.idOf.entries()) {
    mustEmpty[id] = layout.high[device] === 0 && old.held[device] > 0 ? 1 : 0;
  }
  const allRowsAreValid = old.misspreadCount === 0 && before.cellCount === table.cellCount && !mustEmpty.includes(1);
  if (allRowsAreValid && keepable === before) return repairer.causes;

  /** Rows that keep their waived floors wherever a replica goes. They wait, so that the others have the first choice. */
  const indifferent: number[] = [];
  const hasWaivedFloors = layout.waived.length > 0;
  const repairBatch = (first: number, end: number): void => {
    const { cells, width } = before;
    for (let partition = first; partition < end; partition++) {
      let invalid = old.misspread[partition] | (replicasOf(before, partition) ^ replicasOf(table, partition));
      for (let replica = 0; replica < width; replica++) invalid |= mustEmpty[cells[partition * width + replica]];
      if (!invalid && !mustRenumber(start, partition)) continue;
      if (hasWaivedFloors && !repairer.lacksWaivedFloor(partition)) indifferent.push(partition);
      else repairer.repair(partition);
    }
  };
  inBatches(before.partitionCount, repairBatch, (done) => progress?.('Restoring spread', done));
  for (const partition of indifferent) repairer.repair(partition);
  return repairer.causes;
}

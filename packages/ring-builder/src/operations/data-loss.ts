import { NO_DEVICE, replicasOf, type Table } from 'ring-reader/internal';
import { BuilderError, type Warning, warningsFrom } from '../errors.js';
import type { Start } from '../placement/solver/solve.js';
import { amount, counted } from '../words.js';

/** How many partitions have all of their copies on the given devices. */
export function countLostPartitions({ cells, width, partitionCount }: Table, deadIds: readonly number[]): number {
  if (deadIds.length === 0) return 0;
  const gone = new Uint8Array(NO_DEVICE + 1);
  for (const id of [...deadIds, NO_DEVICE]) gone[id] = 1;
  let lost = 0;
  for (let partition = 0; partition < partitionCount; partition++) {
    let allGone = 1;
    for (let replica = 0; replica < width; replica++) allGone &= gone[cells[partition * width + replica]];
    lost += allGone;
  }
  return lost;
}

export function describeLoss(lost: number, table: Table): string {
  return `${amount(lost)} of ${counted(table.partitionCount, 'partition')} would keep none of their old copies, as all are on removed devices.`;
}

export function refuseLoss(lost: number, table: Table): BuilderError {
  const drain =
    'If those devices can still be read, drain them instead: `remove-device --undo`, then `set-weight` to 0';
  return new BuilderError(
    'DATA_LOSS',
    `${describeLoss(lost, table)} ${drain}. If they are gone for good, pass --allow-data-loss.`,
  );
}

export function warnOfEarlyDrops({ before, locked }: Start, table: Table): Warning[] {
  if (table.cellCount >= before.cellCount) return [];
  const count = locked.filter(
    (isLocked, partition) => isLocked && replicasOf(table, partition) < replicasOf(before, partition),
  ).length;
  const message = `The lower replica count drops a copy of ${counted(count, 'partition')} whose last move may still be in flight. Roll this ring out only after replication has caught up.`;
  return warningsFrom({ DROPS_DURING_MOVES: count > 0 && message });
}

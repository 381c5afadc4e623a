import { replicasOf, type Table } from 'ring-reader/internal';
import type { Coding } from '../cluster/erasure-code.js';
import { type Warning, warningsFrom } from '../errors.js';
import type { Start } from '../placement/solver/start.js';
import { countDown } from '../placement/solver/start.js';
import { replicaIndexOf } from '../placement/tables.js';
import { IF_CODED } from '../review/settings-edits.js';
import { say } from '../wording.js';
import { counted } from '../words.js';

export function warnOfEarlyDrops({ before, locked }: Start, table: Table): Warning[] {
  if (table.cellCount >= before.cellCount) return [];
  const count = locked.filter(
    (isLocked, partition) => isLocked && replicasOf(table, partition) < replicasOf(before, partition),
  ).length;
  const message = `The lower replica count drops a copy of ${counted(count, 'partition')} whose last move may still be in flight. Roll this ring out only after replication has caught up.`;
  return warningsFrom({ DROPS_DURING_MOVES: count > 0 && message });
}

export function warnOfDropsWhileDown(start: Start, table: Table): Warning[] {
  const { before, down } = start;
  if (!down || table.cellCount >= before.cellCount) return [];
  let count = 0;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    if (replicasOf(table, partition) < replicasOf(before, partition) && countDown(start, table, partition) > 0) count++;
  }
  const message = `The lower replica count drops a copy of ${counted(count, 'partition')} with another copy on a device that is down. Roll this ring out only after that is back.`;
  return warningsFrom({ DROPS_WHILE_DOWN: count > 0 && message });
}

/** A builder that does not know its erasure code takes a change of index for free, which it may not be. */
export function warnOfRenumbering({ erasureCode }: Coding, before: Table, after: Table): Warning[] {
  if (erasureCode !== null) return [];
  let count = 0;
  for (let partition = 0; partition < after.partitionCount; partition++) {
    for (let index = 0; index < replicasOf(after, partition); index++) {
      const oldIndex = replicaIndexOf(before, partition, after.cells[partition * after.width + index]);
      if (oldIndex >= 0 && oldIndex !== index) count++;
    }
  }
  const message = say`${counted(count, 'replica stays on its device', 'replicas stay on their devices')} under another index. ${IF_CODED}`;
  return warningsFrom({ REPLICAS_REINDEXED: count > 0 && message });
}

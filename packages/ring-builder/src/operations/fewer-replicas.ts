import type { Table } from 'ring-reader/internal';
import { NO_DEVICE, replicasOf, sourcesOf } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { cellCountOf, requireRing } from '../builder/builder.js';
import { movesInFlight } from '../builder/in-flight.js';
import type { Coding } from '../model/erasure-code.js';
import type { Warning } from '../notices/errors.js';
import { warningsFrom } from '../notices/errors.js';
import type { Start } from '../placement/solver/start.js';
import { countDown } from '../placement/solver/start.js';
import { replicaIndexOf, resized } from '../placement/tables.js';
import { IF_CODED } from '../review/settings-edits.js';
import { say } from '../text/wording.js';
import { counted } from '../text/words.js';

/**
 * The table that a round starts from. A lower replica count first takes back a rise that is still in flight,
 * as the solver would keep an empty replica as gladly as a full one. A rise adds its replicas at the end of each row.
 */
export function withoutEmptyReplicas(builder: Builder, now: number): Table {
  const { table } = requireRing(builder);
  let kept = cellCountOf(builder);
  const moves = kept < table.cellCount && movesInFlight(builder, now);
  if (!moves) return table;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    const sources = sourcesOf(moves, partition);
    let lastFull = replicasOf(table, partition) - 1;
    while (sources.get(lastFull)?.every((source) => source === NO_DEVICE)) lastFull--;
    // If no replica is complete, any of them may hold the most data, so none counts as empty.
    if (lastFull < 0) return table;
    kept = Math.max(kept, lastFull * table.partitionCount + partition + 1);
  }
  return kept < table.cellCount ? resized(table, kept) : table;
}

/** Warns when a lower replica count drops copies of partitions that are moving, or have a device down. */
export function warnOfDrops(start: Start, published: Table, table: Table): Warning[] {
  if (table.cellCount >= published.cellCount) return [];
  const dropsFrom = (before: Table, partition: number): boolean =>
    replicasOf(table, partition) < replicasOf(before, partition);
  let [moving, withDown] = [0, 0];
  for (let partition = 0; partition < table.partitionCount; partition++) {
    if (start.locked[partition] && dropsFrom(published, partition)) moving++;
    if (start.down && dropsFrom(start.before, partition) && countDown(start, table, partition) > 0) withDown++;
  }
  const drops = (count: number): string => `The lower replica count drops a copy of ${counted(count, 'partition')}`;
  return warningsFrom({
    DROPS_DURING_MOVES:
      moving > 0 &&
      `${drops(moving)} whose last move may still be in flight. Roll this ring out only after replication has caught up.`,
    DROPS_WHILE_DOWN:
      withDown > 0 &&
      `${drops(withDown)} with another copy on a device that is down. Roll this ring out only after that is back.`,
  });
}

/** Warns that replicas change index. That is free for whole copies, but breaks fragments of an undeclared code. */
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

import type { Table } from 'ring-reader/internal';
import { NO_DEVICE, replicasOf, sourcesOf } from 'ring-reader/internal';
import type { Builder } from '../builder/builder.js';
import { cellCountOf, requireRing } from '../builder/builder.js';
import { movesInFlight } from '../builder/in-flight.js';
import { resized } from '../placement/tables.js';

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
    // Where none is full, any of them may have the most.
    if (lastFull < 0) return table;
    kept = Math.max(kept, lastFull * table.partitionCount + partition + 1);
  }
  return kept < table.cellCount ? resized(table, kept) : table;
}

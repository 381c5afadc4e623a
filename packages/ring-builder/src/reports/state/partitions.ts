import type { RingData } from 'ring-reader/internal';
import { type Selector, selectAll } from '../../cluster/selector.js';
import { markIds } from '../failures/presence.js';

/** The partitions with replicas on the chosen devices, those with most first. */
export function listPartitions(
  { devices, table }: RingData,
  selectors: readonly Selector[],
): { partition: number; matches: number }[] {
  const isChosen = markIds(Array.from(selectAll(devices, selectors), ({ id }) => id));
  const found = [];
  for (let partition = 0; partition < table.partitionCount; partition++) {
    let matches = 0;
    for (let replica = 0; replica < table.width; replica++) {
      matches += isChosen[table.cells[partition * table.width + replica]];
    }
    if (matches > 0) found.push({ partition, matches });
  }
  return found.sort((left, right) => right.matches - left.matches);
}

import { NO_DEVICE, type RingData } from 'ring-reader/internal';
import { type Selector, selectAll } from '../../cluster/selector.js';

/** The partitions with replicas on the chosen devices, those with most first. */
export function listPartitions(
  { devices, table }: RingData,
  selectors: readonly Selector[],
): { partition: number; matches: number }[] {
  const isChosen = new Uint8Array(NO_DEVICE + 1);
  for (const { id } of selectAll(devices, selectors)) isChosen[id] = 1;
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

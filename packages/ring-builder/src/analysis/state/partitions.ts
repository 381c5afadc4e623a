import type { Device, RingData, Table } from 'ring-reader/internal';
import { markIds } from '../../model/device.js';
import { type Selector, selectAll } from '../../model/selector.js';

/** By partition: how many of its replicas are on these devices. */
export function countOnDevices({ cells, width, partitionCount }: Table, devices: readonly Device[]): Uint8Array {
  const isChosen = markIds(devices.map(({ id }) => id));
  const counts = new Uint8Array(partitionCount);
  if (devices.length === 0) return counts;
  for (let cell = 0; cell < cells.length; cell++) if (isChosen[cells[cell]]) counts[Math.floor(cell / width)]++;
  return counts;
}

/** The partitions with replicas on the chosen devices, those with most first. */
export function listPartitions(
  { devices, table }: RingData,
  selectors: readonly Selector[],
): { partition: number; matches: number }[] {
  const counts = countOnDevices(table, [...selectAll(devices, selectors)]);
  const found = [];
  for (let partition = 0; partition < counts.length; partition++) {
    if (counts[partition] > 0) found.push({ partition, matches: counts[partition] });
  }
  return found.sort((left, right) => right.matches - left.matches);
}

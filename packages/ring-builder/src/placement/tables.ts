import { emptyTable, replicasOf, type Table } from 'ring-reader/internal';
import { inBatches } from './in-batches.js';

/** Replicas per partition, which may be fractional. */
export function replicaCountOf({ cellCount, partitionCount }: Table): number {
  return cellCount / partitionCount;
}

/** The replica index at which a partition names a device, or −1. */
export function replicaIndexOf({ cells, width }: Table, partition: number, id: number): number {
  for (let replica = 0; replica < width; replica++) if (cells[partition * width + replica] === id) return replica;
  return -1;
}

/** Whether two tables give a partition the same devices at the same indexes. */
export function sameRow(left: Table, right: Table, partition: number): boolean {
  const length = replicasOf(left, partition);
  let difference = length ^ replicasOf(right, partition);
  if (difference !== 0) return false;
  for (let replica = 0; replica < length; replica++) {
    difference |= left.cells[partition * left.width + replica] ^ right.cells[partition * right.width + replica];
  }
  return difference === 0;
}

/** A copy with another number of cells. The caller must fill in any row that grew. */
export function resized(table: Table, cellCount: number): Table {
  // Not a spread, which V8 would give another shape, and so slow every loop that reads both.
  const copy = emptyTable(table.partPower, cellCount);
  if (cellCount === table.cellCount) {
    copy.cells.set(table.cells);
    return copy;
  }
  for (let partition = 0; partition < table.partitionCount; partition++) {
    const length = Math.min(replicasOf(table, partition), replicasOf(copy, partition));
    for (let replica = 0; replica < length; replica++) {
      copy.cells[partition * copy.width + replica] = table.cells[partition * table.width + replica];
    }
  }
  return copy;
}

/** The same placement at a larger part power: partition x becomes 2x and 2x + 1, and so on. */
export function splitPartitions(table: Table, partPower: number): Table {
  const shift = partPower - table.partPower;
  if (shift === 0) return table;
  const split = emptyTable(partPower, table.cellCount * 2 ** shift);
  const { width } = table;
  for (let partition = 0; partition < split.partitionCount; partition++) {
    for (let replica = 0; replica < width; replica++) {
      split.cells[partition * width + replica] = table.cells[(partition >>> shift) * width + replica];
    }
  }
  return split;
}

/** How many partitions name one device twice. Only a table from Swift can have any. */
export function countRepeats(table: Table): number {
  let count = 0;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    let repeats = false;
    for (let replica = 1; replica < replicasOf(table, partition); replica++) {
      repeats ||= replicaIndexOf(table, partition, table.cells[partition * table.width + replica]) < replica;
    }
    if (repeats) count++;
  }
  return count;
}

/** A partition's cells, as a view of the table. */
export function rowOf(table: Table, partition: number): Uint16Array {
  return table.cells.subarray(partition * table.width, partition * table.width + replicasOf(table, partition));
}

/** How many partitions have another device at index 0. */
export function countLeaderChanges(before: Table, after: Table): number {
  let count = 0;
  inBatches(after.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++)
      count += Number(before.cells[partition * before.width] !== after.cells[partition * after.width]);
  });
  return count;
}

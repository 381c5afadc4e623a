import type { Table } from 'ring-reader/internal';
import { NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { NONE } from '../device-set.js';
import { replicaIndexOf } from '../tables.js';
import type { Start } from './start.js';

// Where the disks that have returned from the dead once were.

/** The device that has returned and once held this cell, or NONE. */
export function formerHolder({ layout, before, former }: Start, partition: number, index: number): number {
  const id = former ? former[partition * before.width + index] : NO_DEVICE;
  return id === NO_DEVICE ? NONE : layout.deviceOf[id];
}

/** Visits each cell whose former holder does not have that partition in `table`. */
export function forEachAway(
  start: Start,
  table: Table,
  visit: (partition: number, index: number, home: number) => void,
): void {
  const { layout, before } = start;
  for (let partition = 0; partition < before.partitionCount; partition++) {
    for (let index = 0; index < replicasOf(before, partition); index++) {
      const home = formerHolder(start, partition, index);
      if (home !== NONE && replicaIndexOf(table, partition, layout.idOf[home]) < 0) visit(partition, index, home);
    }
  }
}

/** By device: what it would hold if the disks that have returned had their replicas back. */
export function heldOnceHome(start: Start): Int32Array {
  const { layout, before, old } = start;
  if (!start.former) return old.held;
  const held = old.held.slice();
  forEachAway(start, before, (partition, index, home) => {
    held[layout.deviceOf[before.cells[partition * before.width + index]]]--;
    held[home]++;
  });
  return held;
}

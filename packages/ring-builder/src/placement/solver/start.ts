import type { Table } from 'ring-reader/internal';
import { replicasOf } from 'ring-reader/internal';
import type { Layout } from '../rules/layout.js';
import { isRowInPlace } from '../rules/pins.js';
import type { Survey } from '../rules/survey.js';

export interface Reachability {
  readonly layout: Layout;
  /** By device: 1 if it is down, and so can neither send nor receive. Null if none is. */
  readonly down: Uint8Array | null;
}

/** Where a rebalance starts. */
export interface Start extends Reachability {
  readonly before: Table;
  /**
   * The replicas that can stay for nothing. That is `before` itself, unless pins put some fragments at the wrong
   * index. Those are gaps here: each must be made anew, even on its own device.
   */
  readonly keepable: Table;
  readonly old: Survey;
  /** By partition: 1 if it moved less than min-part-hours ago. */
  readonly locked: Uint8Array;
  /** By partition: 1 if it had better stay, where another can move for the same cost. */
  readonly ratherKept?: Uint8Array;
  /** By device: 1 if it was removed, and cannot be copied from. */
  readonly dead: Uint8Array;
  /** By cell of `before`: the id of a disk that has returned and once held it, or NO_DEVICE. Null if none has. */
  readonly former: Uint16Array | null;
}

/** Whether a partition has a fragment that must be made anew for a pin. */
export function mustRenumber({ layout, before, keepable }: Start, partition: number): boolean {
  return keepable !== before && !isRowInPlace(layout.pins, before, partition);
}

/** How many of a partition's replicas are on devices that are down. */
export function countDown({ layout, down }: Reachability, table: Table, partition: number): number {
  let count = 0;
  for (let index = 0; down && index < replicasOf(table, partition); index++) {
    count += down[layout.deviceOf[table.cells[partition * table.width + index]]];
  }
  return count;
}

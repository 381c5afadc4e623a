import type { Table } from 'ring-reader/internal';
import type { Layout } from '../rules/layout.js';
import { isRowInPlace } from '../rules/pins.js';
import type { Survey } from '../rules/survey.js';

/** Where a rebalance starts. */
export interface Start {
  readonly layout: Layout;
  readonly before: Table;
  /**
   * The replicas that can stay for nothing. That is `before` itself, unless pins put some fragments at the wrong
   * index. Those are gaps here: each must be made anew, even on its own device.
   */
  readonly keepable: Table;
  readonly old: Survey;
  /** By partition: 1 if it moved less than min-part-hours ago. */
  readonly locked: Uint8Array;
  /** By device: 1 if it was removed, and cannot be copied from. */
  readonly dead: Uint8Array;
}

/** Whether a partition has a fragment that must be made anew for a pin. */
export function mustRenumber({ layout, before, keepable }: Start, partition: number): boolean {
  return keepable !== before && !isRowInPlace(layout.pins, before, partition);
}

import type { Warning } from '../../errors.js';
import type { DeviceField } from '../device.js';

export interface InventoryProblem {
  line: number;
  message: string;
}

/** A value as the file spells it. */
export interface Cell {
  text: string;
  line: number;
}

/** One device, not yet understood. */
export interface Entry {
  line: number;
  cells: Partial<Record<DeviceField, Cell>>;
}

/** What a reader of one format finds. */
export interface Sheet {
  entries: Entry[];
  problems: InventoryProblem[];
  warnings: Warning[];
  /** A unit in the weight's heading, as in "Capacity (TB)". */
  weightUnit?: string;
  /** Semicolons come from places where 1.000 can be a thousand. */
  dotMayGroup?: boolean;
}

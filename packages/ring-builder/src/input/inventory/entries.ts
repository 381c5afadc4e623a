import type { Warning } from '../../notices/errors.js';
import type { Worded } from '../../text/wording.js';

export interface InventoryProblem extends Worded {
  line: number;
  /** The line of the key that this one repeats. */
  twinLine?: number;
  /** Set if the problem kept the rows below it from being read. */
  hidesRows?: boolean;
}

/** A value as the file spells it. */
export interface Cell {
  text: string;
  line: number;
  /** Set for a list, which only a key that rings select by may be. */
  items?: string[];
}

/** By field, as a `Vocabulary` names them. */
export type Cells = Map<string, Cell>;

/** One device as text, before its values are checked. */
export interface Entry {
  line: number;
  cells: Cells;
  serial?: string;
  /** Its row has fewer cells than the header. */
  isCutShort?: boolean;
  /** Its list names no devices, so its name, and perhaps its zone and weight, are defaults. */
  isPlainNode?: boolean;
  /** Set if its mount point suggests a system disk. */
  mayBeSystemDisk?: boolean;
  /** Set if an error elsewhere in the file may have changed its values. */
  isInDoubt?: boolean;
}

/** What a reader of one format finds. */
export interface EntryList {
  entries: Entry[];
  problems: InventoryProblem[];
  warnings: Warning[];
  /** The rows of a table that have a problem, and so gave no entry. */
  unsplit?: Cell[];
  /** The fields that have a column, if it is a table. */
  columnFields?: string[];
  /** A unit in the weight's heading, as in "Capacity (TB)". */
  weightUnit?: string;
  /** Set for a file with semicolons, as those come from countries where 1.000 is a thousand. */
  dotMayGroup?: boolean;
}

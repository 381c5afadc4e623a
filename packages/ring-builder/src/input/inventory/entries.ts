import type { Warning } from '../../notices/errors.js';
import type { Worded } from '../../text/wording.js';

export interface InventoryProblem extends Worded {
  line: number;
  /** The line of the key that this one repeats. */
  twinLine?: number;
  /** The rows below it have not been read. */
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

/** One device, not yet understood. */
export interface Entry {
  line: number;
  cells: Cells;
  serial?: string;
  /** Its row has fewer cells than the header. */
  isCutShort?: boolean;
  /** One of its list's problems may have changed what it says. */
  isInDoubt?: boolean;
}

/** What a reader of one format finds. */
export interface EntryList {
  entries: Entry[];
  problems: InventoryProblem[];
  warnings: Warning[];
  /** The rows of a table that have a problem, and so gave no entry. */
  unsplit?: Cell[];
  /** A unit in the weight's heading, as in "Capacity (TB)". */
  weightUnit?: string;
  /** Semicolons come from places where 1.000 can be a thousand. */
  dotMayGroup?: boolean;
}

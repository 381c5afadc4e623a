import type { DiskUsage } from '../../model/usage.js';
import type { InventoryProblem } from '../inventory/entries.js';

/** What one row or answer says of one disk. */
export interface Statement {
  host: string;
  device: string;
  line: number;
  /** In Unix seconds. */
  time?: number;
  /** A `fault` is a whole sentence. */
  says: Pick<DiskUsage, 'used' | 'size'> | 'unmounted' | { fault: string };
}

export interface Statements {
  statements: Statement[];
  /** Of lines that name no disk. */
  problems: InventoryProblem[];
}

/** The fault of a row that is left blank, which needs no more words. */
export const NO_FIGURE = 'It has no figure.';

/** A smaller size is one in GB or TB that lacks its unit. */
const SMALLEST_DISK = 1e6;
/** No volume is this large, and sums of such sizes would lose their meaning. */
const LARGEST_DISK = 1e18;

/** What no disk can be, as the end of a sentence about its used space and its size. */
export function findImpossible(used: number, size: number): string | undefined {
  if (size < SMALLEST_DISK) return 'are too few bytes for a disk. Give their unit, as in 8TB';
  if (size > LARGEST_DISK) return 'are too many bytes for a disk';
  return used > size ? 'would make the disk more than full' : undefined;
}

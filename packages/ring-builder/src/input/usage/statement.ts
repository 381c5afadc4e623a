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
  says: Pick<DiskUsage, 'used' | 'size' | 'holds'> | 'unmounted' | { fault: string };
}

export interface Statements {
  statements: Statement[];
  /** The problems of lines that name no disk. */
  problems: InventoryProblem[];
}

/** The fault of a row that is left blank, which needs no more words. */
export const NO_FIGURE = 'It has no figure.';

/** In bytes. A smaller size was meant in GB or TB, and lacks its unit. */
const SMALLEST_DISK = 1e6;
/** No volume is this large, and sums of such sizes would lose their meaning. */
const LARGEST_DISK = 1e18;

/** Why these figures are impossible, if they are, as the end of a sentence that names both. */
export function findImpossible(used: number, size: number): string | undefined {
  if (size < SMALLEST_DISK) return 'are too few bytes for a disk. Give their unit, as in 8TB';
  if (size > LARGEST_DISK) return 'are too many bytes for a disk';
  return used > size ? 'would make the disk more than full' : undefined;
}

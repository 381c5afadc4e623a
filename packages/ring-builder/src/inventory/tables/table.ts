import type { InventoryProblem } from '../entries.js';

export const COMMENT = /^\s*(#|\/\/)/;
/** The line under a header, or around a table: `|---|:-:|`, `+----+` or `==== ====`. */
export const RULE = /^(?=.*[-=─]{2}|\s*\|[\s:]*-)[\s|:+=─-]+$/;
export const MOST_LINES_ABOVE_HEADER = 200;

export interface Row {
  line: number;
  values: string[];
  /** Its last cell has a ` # ` outside quotes. */
  mayEndInComment?: boolean;
}

/** Text in rows and columns, whatever it was saved as. */
export interface Table {
  header: Row;
  rows: Row[];
  /** Mostly a title and notes. */
  rowsAbove: Row[];
  problems: InventoryProblem[];
  /** The character between cells, if one sets them apart. */
  delimiter?: string;
}

/** The first row that names most of the needed columns. A comment is the header only if nothing else names as many. */
export function bestHeader<Candidate extends Row>(
  candidates: Candidate[],
  countRequired: (candidate: Candidate) => number,
): Candidate | undefined {
  const ranked = candidates.flatMap((candidate) => {
    const found = countRequired(candidate);
    return found < 2 ? [] : { candidate, rank: 2 * found + Number(!COMMENT.test(candidate.values[0])) };
  });
  return ranked.sort((left, right) => right.rank - left.rank)[0]?.candidate;
}

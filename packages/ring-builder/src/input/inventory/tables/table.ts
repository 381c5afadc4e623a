import { REQUIRED_FIELDS } from '../../../model/device.js';
import type { InventoryProblem } from '../entries.js';

/** What a spreadsheet shows for a formula that failed, in English, German, French, Spanish, Dutch and Italian. */
export const SPREADSHEET_ERROR = String.raw`#(?:N/[ABD]|NV|[¡¿]?(?:REF|VALUE|DIV/0|NAME|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT|ZAHL|NOM|NOMBRE|VALEUR|VALOR|VERW|WAARDE|NAAM|RIF|VALORE|NOME)[!?])(?![^\s,;|])`;
export const ERROR_VALUE = new RegExp(`^${SPREADSHEET_ERROR}$`);
export const COMMENT = new RegExp(String.raw`^\s*(?!${SPREADSHEET_ERROR})(#|//)`);
/** The line under a header, or around a table: `|---|:-:|`, `+----+` or `==== ====`. */
export const RULE = /^(?=.*[-=─]{2}|\s*\|[\s:]*-)[\s|:+=─-]+$/;
export const MOST_LINES_ABOVE_HEADER = 200;

/** What a workbook or Markdown tells of a cell, besides its text. */
export interface CellFacts {
  /** Where it stands in a workbook. A merged cell goes by its first place. */
  line?: number;
  column?: number;
  isStruck: boolean;
  isFormula?: boolean;
  /** An unsolved formula has no stored value. */
  fault?: 'error' | 'unsolved';
}

export interface TableRow {
  line: number;
  values: string[];
  /** Its last cell has a ` # ` outside quotes. */
  mayEndInComment?: boolean;
  /** By column. */
  facts?: readonly (CellFacts | undefined)[];
}

/** Text in rows and columns, whatever it was saved as. */
export interface Table {
  header: TableRow;
  rows: TableRow[];
  /** The rows above the header, which are mostly a title and notes. */
  rowsAbove: TableRow[];
  problems: InventoryProblem[];
  /** The character between cells, if one sets them apart. */
  delimiter?: string;
}

/** The first row that names most of the needed columns. A comment is the header only if nothing else names as many. */
export function bestHeader<Candidate extends TableRow>(
  candidates: readonly Candidate[],
  countRequired: (candidate: Candidate) => number,
): Candidate | undefined {
  let best: Candidate | undefined;
  let bestRank = 0;
  for (const candidate of candidates) {
    const found = countRequired(candidate);
    const rank = found < 2 ? 0 : 2 * found + Number(!COMMENT.test(candidate.values[0]));
    if (rank > bestRank) [best, bestRank] = [candidate, rank];
    if (rank > 2 * REQUIRED_FIELDS.length) break;
  }
  return best;
}

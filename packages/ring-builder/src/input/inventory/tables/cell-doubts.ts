import { joinsRings } from '../../../model/states.js';
import type { Warning } from '../../../notices/errors.js';
import { warningsFrom } from '../../../notices/errors.js';
import { listed, quoted } from '../../../text/words.js';
import type { Column } from '../columns.js';
import type { InventoryProblem } from '../entries.js';
import { stateFrom } from '../states.js';
import type { CellFacts, TableRow } from './table.js';
import { ERROR_VALUE } from './table.js';

/** The fields in which a spreadsheet's error does no harm. */
const FREE_TEXT = ['meta', 'serial'];

/** Finds the errors that failed formulas have left in the cells that are used. A disk that is leaving needs no weight. */
export function findFaults(row: TableRow, columns: readonly Column[]): InventoryProblem[] {
  const problems: InventoryProblem[] = [];
  for (const { field, index, title } of columns) {
    const [text, facts] = [row.values[index] ?? '', row.facts?.[index]];
    if (!(facts?.fault || (text[0] === '#' && ERROR_VALUE.test(text))) || FREE_TEXT.includes(field)) continue;
    if (field === 'weight' && staysOutOfRings(row, columns)) continue;
    const cell = facts?.column === undefined ? `the cell under ${quoted(title)}` : `cell ${addressOfCell(facts)}`;
    const message =
      facts?.fault === 'unsolved'
        ? `${cell} has a formula, but no stored value. Open the workbook in a spreadsheet program, and save it again.`
        : `${cell} holds the error ${quoted(text)}. Fix its formula, or type the value in.`;
    problems.push({ line: row.line, message });
  }
  return problems;
}

/** Warns of struck-out rows and of weights from formulas that give 0. Both are read as they stand. */
export function warnOfCells(rows: readonly TableRow[], columns: readonly Column[]): Warning[] {
  const inService = rows.filter((row) => row.facts && !staysOutOfRings(row, columns));
  const needed = columns.filter(({ field }) => !FREE_TEXT.includes(field));
  const struck = inService.filter(({ facts }) => needed.some(({ index }) => facts?.[index]?.isStruck));
  const weight = columns.find(({ field }) => field === 'weight')?.index ?? -1;
  const zeros = inService.filter(({ values, facts }) => facts?.[weight]?.isFormula && /^0( |$)/.test(values[weight]));
  return warningsFrom({
    ROW_STRUCK_OUT:
      struck.length > 0 &&
      `Text is struck out on ${linesOf(struck)}, but is read like any other. To take a disk out, delete its row, or give it the state draining or failed.`,
    FORMULA_GIVES_ZERO:
      zeros.length > 0 &&
      `The weight on ${linesOf(zeros)} is a formula whose stored value is 0, which drains the disk. Some programs store 0 for every formula. If 0 is not meant, recalculate the workbook in a spreadsheet program, and save it again.`,
  });
}

export function staysOutOfRings({ values }: TableRow, columns: readonly Column[]): boolean {
  return columns.some(({ field, index }) => field === 'state' && !joinsRings(stateFrom(values[index] ?? '')));
}

function linesOf(rows: readonly TableRow[]): string {
  return `${rows.length === 1 ? 'line' : 'lines'} ${listed(rows.map(({ line }) => String(line)))}`;
}

function addressOfCell({ line, column = 0 }: CellFacts): string {
  const letters = (index: number): string =>
    index < 0 ? '' : letters(Math.floor(index / 26) - 1) + String.fromCharCode(65 + (index % 26));
  return `${letters(column)}${line}`;
}

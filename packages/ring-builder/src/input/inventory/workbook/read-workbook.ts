import { largest } from '../../../collections.js';
import type { Warning } from '../../../notices/errors.js';
import { BuilderError } from '../../../notices/errors.js';
import { quoted } from '../../../text/words.js';
import { unreadable } from '../decode.js';
import { checkCount } from '../limits.js';
import type { Table, TableRow } from '../tables/table.js';
import { bestHeader, COMMENT, MOST_LINES_ABOVE_HEADER } from '../tables/table.js';
import type { Vocabulary } from '../vocabulary.js';
import type { DecimalMark } from '../weights.js';
import { Archive } from './archive.js';
import type { SheetCandidate } from './choose-sheet.js';
import { chooseSheet, sheetsInQuestion } from './choose-sheet.js';
import type { Grid, GridCell } from './grid.js';
import { GridReader } from './grid.js';
import { numberText } from './number-text.js';
import { readSharedParts } from './shared-parts.js';

export interface WorkbookOptions {
  vocabulary: Vocabulary;
  sheet?: string;
  decimalMark?: DecimalMark;
}

export interface Worksheet {
  name: string;
  table: Table;
  /** Warnings about the sheets that were not read. */
  warnings: Warning[];
}

/** The fields whose cells may have a unit. */
const AMOUNTS = ['weight', 'size', 'used'];

/** The one sheet of an .xlsx file that lists devices. Its lines are the sheet's row numbers. */
export function readWorkbook(bytes: Uint8Array, { vocabulary, sheet, decimalMark = '.' }: WorkbookOptions): Worksheet {
  const { grids, countsFrom1904 } = readGrids(bytes, sheet);
  const candidates = grids.flatMap(({ name, grid }) => {
    const candidate = candidateFrom(name, grid, vocabulary);
    return candidate ? { ...candidate, grid } : [];
  });
  if (candidates.length === 0) {
    const cause = sheet === undefined ? 'No sheet has a header' : `The sheet ${quoted(sheet)} has no header`;
    throw unreadable(`${cause}. Begin with a row like ${vocabulary.required.join(', ')}.`);
  }
  const [{ name, grid, header }, warnings] = chooseSheet(candidates);
  const isAmount = header.values.map((title) => fieldsOf(title, vocabulary).some((field) => AMOUNTS.includes(field)));
  // In a column that is not used, "#12" may be an asset's number.
  const comment = fieldsOf(header.values[0], vocabulary).length > 0 ? COMMENT : /^(#|\/\/)(\s|$)/;
  const rows = rowsOf(grid, (value, numberFormat, column) =>
    numberText(value, numberFormat, { countsFrom1904, decimalMark: isAmount[column] ? decimalMark : undefined }),
  ).filter(({ values, facts }) => facts?.[0]?.fault || !comment.test(values[0]));
  const table = {
    header,
    rows: rows.filter(({ line }) => line > header.line),
    rowsAbove: rows.filter(({ line }) => line < header.line),
    problems: [],
  };
  return { name, table, warnings };
}

function readGrids(
  bytes: Uint8Array,
  wanted: string | undefined,
): { grids: { name: string; grid: Grid }[]; countsFrom1904: boolean } {
  try {
    const archive = new Archive(bytes);
    const sharedParts = readSharedParts(archive);
    const reader = new GridReader(archive, sharedParts);
    const grids = sheetsInQuestion(sharedParts.sheets, wanted).map(({ name, path }) => ({
      name,
      grid: reader.read(path),
    }));
    return { grids, countsFrom1904: sharedParts.countsFrom1904 };
  } catch (error) {
    if (error instanceof BuilderError) throw error;
    // The libraries throw errors of many kinds at a damaged file.
    throw unreadable('It is a damaged workbook, or an archive of another kind. Save it again as .xlsx or CSV.');
  }
}

function candidateFrom(name: string, grid: Grid, vocabulary: Vocabulary): SheetCandidate | undefined {
  const count = ({ values }: TableRow): number => vocabulary.countRequired(values);
  const top = [...grid].filter(([line]) => line <= MOST_LINES_ABOVE_HEADER);
  // A title that is merged over several columns names the first.
  const titlesOf = (cells: (GridCell | undefined)[]): string[] =>
    Array.from(cells, (cell, column) => (cell?.column === column ? String(cell.value) : ''));
  const header = bestHeader(
    top.map(([line, cells]) => ({ line, values: titlesOf(cells) })),
    count,
  );
  if (!header) return undefined;
  // Cells may stand in a column that has no title.
  const width = largest(grid.values(), ({ length }) => length);
  return {
    name,
    header: { line: header.line, values: Array.from({ length: width }, (_, column) => header.values[column] ?? '') },
    lacks: vocabulary.required.length - count(header),
    namesDevices: header.values.some((title) => fieldsOf(title, vocabulary).includes('device')),
    hasRows: largest(grid.keys(), (line) => line) > header.line,
  };
}

function fieldsOf(title: string, vocabulary: Vocabulary): string[] {
  return vocabulary.headingsOf(title).map(({ field }) => field);
}

function rowsOf(grid: Grid, write: (value: number, numberFormat: string, column: number) => string): TableRow[] {
  const length = largest(grid.values(), (cells) => cells.length);
  checkCount(length * grid.size, 'cells');
  return Array.from(grid, ([line, cells]) => {
    const values = Array.from({ length }, (_, column) => {
      const { value = '', numberFormat = '' } = cells[column] ?? {};
      return typeof value === 'number' ? write(value, numberFormat, column) : value;
    });
    return { line, values, facts: cells };
  });
}

import readXlsxFile, { type SheetData } from 'read-excel-file/universal';
import { BuilderError } from '../../errors.js';
import { listed, quoted } from '../../words.js';
import { unreadable } from '../decode.js';
import type { Vocabulary } from '../vocabulary.js';
import type { DecimalMark } from '../weights.js';
import { bestHeader, COMMENT, MOST_LINES_ABOVE_HEADER, type Row, type Table } from './table.js';
import { boundedCopyOf } from './workbook-limits.js';

/** The one sheet of an .xlsx file that lists devices. Its lines are the sheet's row numbers. */
export async function readWorkbook(bytes: Uint8Array, vocabulary: Vocabulary, mark: DecimalMark = '.'): Promise<Table> {
  const sheets = await readSheets(bytes);
  const count = ({ values }: Row): number => vocabulary.countRequired(values);
  const headed = sheets.flatMap(({ sheet, data }) => {
    const header = bestHeader(rowsOf(data.slice(0, MOST_LINES_ABOVE_HEADER)), count);
    return header ? { sheet, data, header } : [];
  });
  const most = Math.max(0, ...headed.map(({ header }) => count(header)));
  const best = headed.filter(({ header }) => count(header) === most);
  if (best.length === 0) {
    throw unreadable('No sheet has a header. Begin one with a row like region, zone, host, port, device, weight.');
  }
  if (best.length > 1) {
    const names = listed(best.map(({ sheet }) => quoted(sheet)));
    throw unreadable(`The sheets ${names} could each be the inventory. Keep one, or save it alone as CSV.`);
  }
  const [{ data, header }] = best;
  // A cell that holds a number is never in doubt, so it is spelled with the mark that text is read with.
  const isWeight = header.values.map((title) => vocabulary.headingsOf(title).some(({ field }) => field === 'weight'));
  // In a column that is not used, "#12" may be an asset's number.
  const comment = vocabulary.headingsOf(header.values[0]).length > 0 ? COMMENT : /^(#|\/\/)(\s|$)/;
  const rows = rowsOf(data, (column) => (isWeight[column] ? mark : '.')).filter(
    ({ values }) => !comment.test(values[0]),
  );
  return {
    header,
    rows: rows.filter(({ line }) => line > header.line),
    rowsAbove: rows.filter(({ line }) => line < header.line),
    problems: [],
  };
}

async function readSheets(bytes: Uint8Array): Promise<{ sheet: string; data: SheetData }[]> {
  try {
    return await readXlsxFile(boundedCopyOf(bytes));
  } catch (error) {
    if (error instanceof BuilderError) throw error;
    // The libraries throw errors of many kinds at a damaged file.
    throw unreadable('It is a damaged workbook, or an archive of another kind. Save it again as .xlsx or CSV.');
  }
}

function rowsOf(data: SheetData, markIn: (column: number) => DecimalMark = () => '.'): Row[] {
  return data.flatMap((cells, index) =>
    cells.every((cell) => cell === null)
      ? []
      : { line: index + 1, values: cells.map((cell, column) => textOf(cell, markIn(column))) },
  );
}

function textOf(cell: unknown, mark: DecimalMark): string {
  // Spreadsheets show 15 digits, and what lies beyond is the noise of a formula.
  if (typeof cell === 'number') return String(Number(cell.toPrecision(15))).replace('.', mark);
  return cell instanceof Date ? (cell.toJSON()?.slice(0, 10) ?? '') : String(cell ?? '');
}

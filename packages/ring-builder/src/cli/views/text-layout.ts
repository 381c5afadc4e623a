import { largest } from '../../collections.js';
import { printable } from '../../text/safe-text.js';
import { amount } from '../../text/words.js';

export type TableCell = string | number;

export type TableRows = readonly (readonly TableCell[])[];

/** A table's titles and cells as text, for any medium. Numbers, and columns whose title begins with ">", go to the right. */
export function tableCells(
  titles: readonly string[],
  rows: TableRows,
): { head: string[]; body: string[][]; toRight: boolean[] } {
  return {
    head: titles.map((title) => title.replace(/^>/, '')),
    body: rows.map((row) => row.map((cell) => (typeof cell === 'number' ? amount(cell) : printable(cell)))),
    toRight: titles.map((title, column) => title.startsWith('>') || typeof rows[0]?.[column] === 'number'),
  };
}

/** Lines up columns. */
export function table(titles: readonly string[], rows: TableRows): string[] {
  const { head, body, toRight } = tableCells(titles, rows);
  const lines = [head, ...body];
  const widths = titles.map((_, column) => largest(lines, (line) => line[column].length));
  // The last column is not padded, so that one long meta does not widen every line.
  const padded = (cell: string, column: number): string =>
    toRight[column] ? cell.padStart(widths[column]) : cell.padEnd(column < titles.length - 1 ? widths[column] : 0);
  return lines.map((line) => line.map(padded).join('  ').trimEnd());
}

/** The lines that apply, from a list whose entries are written as `condition && line`. */
export function linesOf(...lines: (string | false | 0 | null | undefined)[]): string[] {
  return lines.flatMap((line) => line || []);
}

/** Joins the blocks that have lines, with a blank line between them. */
export function blocks(...parts: (readonly string[] | false | null | undefined)[]): string[] {
  return parts.flatMap((part) => (part && part.length > 0 ? ['', ...part] : [])).slice(1);
}

/** The first of many lines, and where to find the rest. */
export function firstOf(lines: readonly string[], most: number, advice = '--json lists them all'): string[] {
  return lines.length <= most + 1
    ? [...lines]
    : [...lines.slice(0, most), `… and ${amount(lines.length - most)} more (${advice})`];
}

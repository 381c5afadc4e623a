import { printable } from '../../safe-text.js';
import { amount } from '../../words.js';

export type TableCell = string | number;

/** Lines up columns. Numbers, and text in a column whose title begins with ">", go to the right. */
export function table(titles: readonly string[], rows: readonly (readonly TableCell[])[]): string[] {
  const toRight = titles.map((title, column) => title.startsWith('>') || typeof rows[0]?.[column] === 'number');
  const lines = [
    titles.map((title) => title.replace(/^>/, '')),
    ...rows.map((row) => row.map((cell) => (typeof cell === 'number' ? amount(cell) : printable(cell)))),
  ];
  const widths = titles.map((_, column) => lines.reduce((widest, line) => Math.max(widest, line[column].length), 0));
  // The last column is not padded, so that one long meta does not widen every line.
  const padded = (cell: string, column: number): string =>
    toRight[column] ? cell.padStart(widths[column]) : cell.padEnd(column < titles.length - 1 ? widths[column] : 0);
  return lines.map((line) => line.map(padded).join('  ').trimEnd());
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

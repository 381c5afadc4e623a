import { type Row, RULE, type Table } from './table.js';

/** A rule under the header marks a Markdown table, or the box that a database client draws. */
export function isMarkdown(lines: readonly string[], headerLine: number): boolean {
  return RULE.test(lines[headerLine] ?? '');
}

/** Lines without a bar are the page around the table. */
export function splitMarkdown(lines: readonly string[], headerLine: number): Table {
  const hasOuterBars = lines[headerLine - 1].trimStart().startsWith('|');
  const rows = lines.flatMap((text, index): Row | [] => {
    const isComment = /^\s*(#|\/\/|<!--)/.test(text) && index + 1 !== headerLine;
    if (!text.includes('|') || RULE.test(text) || isComment) return [];
    const inner = hasOuterBars ? text.trim().replace(/^\||(?<!\\)\|$/g, '') : text;
    return { line: index + 1, values: inner.split(/(?<!\\)\|/).map(plainText) };
  });
  const position = rows.findIndex(({ line }) => line === headerLine);
  return { header: rows[position], rows: rows.slice(position + 1), rowsAbove: rows.slice(0, position), problems: [] };
}

function plainText(cell: string): string {
  return cell
    .trim()
    .replace(/^(\*{1,2}|`)(.+)\1$/, '$2')
    .replace(/\\([|_*])/g, '$1');
}

import { COMMENT, RULE, type Table, type TableRow } from './table.js';

const STRUCK = /^~~(.+)~~$/;
const FENCE = /^(`{3,}|~{3,}) ?[\w-]*[ \t]*$/gm;

/** Empties the lines that fence in a pasted table. One inside a quoted cell is part of that cell. */
export function withoutFences(text: string): string {
  let [quoteCount, countedTo] = [0, 0];
  return text.replace(FENCE, (fence, _, at) => {
    quoteCount += text.slice(countedTo, at).split('"').length - 1;
    countedTo = at;
    return quoteCount % 2 === 0 ? '' : fence;
  });
}

/** A rule under the header marks a Markdown table, or the box that a database client draws. */
export function isMarkdown(lines: readonly string[], headerLine: number): boolean {
  return RULE.test(lines[headerLine] ?? '');
}

/** Lines without a bar are the page around the table. */
export function splitMarkdown(lines: readonly string[], headerLine: number): Table {
  const hasOuterBars = lines[headerLine - 1].trimStart().startsWith('|');
  const rows = lines.flatMap((text, index): TableRow | [] => {
    const isComment = (COMMENT.test(text) || /^\s*<!--/.test(text)) && index + 1 !== headerLine;
    if (!text.includes('|') || RULE.test(text) || isComment) return [];
    const inner = hasOuterBars ? text.trim().replace(/^\||(?<!\\)\|$/g, '') : text;
    const cells = inner.split(/(?<!\\)\|/).map((cell) => cell.trim());
    const facts = cells.map((cell) => ({ isStruck: STRUCK.test(cell) }));
    return { line: index + 1, values: cells.map(plainText), facts };
  });
  const position = rows.findIndex(({ line }) => line === headerLine);
  return { header: rows[position], rows: rows.slice(position + 1), rowsAbove: rows.slice(0, position), problems: [] };
}

function plainText(cell: string): string {
  return cell
    .replace(STRUCK, '$1')
    .replace(/^(\*{1,2}|`)(.+)\1$/, '$2')
    .replace(/\\([|_*])/g, '$1');
}

import { CsvError, type InfoRecord, type Options, parse } from 'csv-parse/sync';
import type { InventoryProblem } from '../entries.js';
import { COMMENT, SPREADSHEET_ERROR, type Table, type TableRow } from './table.js';

/** The parser knows one mark for comments, so a leading `//` is replaced with this, and restored inside quoted cells. */
const SLASHES = '#\0';
/** A row that begins with #N/A is no comment, so a NUL is put before it, and taken out again after parsing. */
const LEADING_ERROR = new RegExp(String.raw`^([^\S\n]*)(?=${SPREADSHEET_ERROR})`, 'gm');
const TRAILING_COMMENT = /\s#\s/;

/** Splits CSV, TSV and their relatives. */
export function splitDelimited(lines: readonly string[], header: TableRow, delimiter: string): Table {
  const problems: InventoryProblem[] = [];
  const rowsAbove = lines
    .slice(0, header.line - 1)
    .flatMap((text, index) => (COMMENT.test(text) ? [] : { line: index + 1, values: splitLine(text, delimiter) }));
  const below = lines.slice(header.line);
  const rows =
    splitRegularRows(below, delimiter, header.line) ?? splitRows(below.join('\n'), delimiter, header.line, problems);
  return { header, rows, rowsAbove, problems, delimiter };
}

const dialect = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: '\n',
  ltrim: true,
  relax_column_count: true,
  relax_quotes: true,
});

/** Splits one line, even if it is a comment. */
export function splitLine(text: string, delimiter: string): string[] {
  // Setting the parser up for each line would take a fifth of a small inventory's `sync`.
  if (text.trim() && !text.includes('"')) return text.split(delimiter).map((value) => value.trim());
  try {
    return (parse(text, dialect(delimiter)).at(0) ?? []).map((value) => value.trim());
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return [];
  }
}

function masked(text: string): string {
  return text.replace(/^([^\S\n]*)\/\//gm, `$1${SLASHES}`).replace(LEADING_ERROR, '$1\0');
}

function unmasked(value: string): string {
  return value.includes('\0') ? value.replaceAll(SLASHES, '//').replaceAll('\0', '') : value;
}

function splitRows(text: string, delimiter: string, linesAbove: number, problems: InventoryProblem[]): TableRow[] {
  const rows: TableRow[] = [];
  let [lastLine, endsInQuotes] = [0, false];
  const keep = (record: string[], info: InfoRecord): null => {
    const breaks = record.join('').split('\n').length - 1;
    const values = record.map((value) => unmasked(value).trim());
    const mayEndInComment = !endsInQuotes && TRAILING_COMMENT.test(values[values.length - 1]);
    rows.push({ line: linesAbove + info.lines - breaks, values, mayEndInComment });
    lastLine = info.lines;
    return null;
  };
  const noteQuotes: Options['cast'] = (value, { quoting }) => {
    endsInQuotes = quoting;
    return value;
  };
  try {
    parse(masked(text), {
      ...dialect(delimiter),
      comment: '#',
      comment_no_infix: true,
      // Asking about every cell is slow, and few files need it.
      cast: TRAILING_COMMENT.test(text) && noteQuotes,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const index = text.split('\n').findIndex((line, index) => index >= lastLine && !COMMENT.test(line));
    problems.push({ line: linesAbove + index + 1, message: 'a quotation mark here is never closed.', hidesRows: true });
  }
  return rows;
}

/**
 * In most files each row is one line, and any quotation marks go around a whole cell. The parser takes several times
 * as long as this does for such a file. Returns undefined for any other.
 */
function splitRegularRows(lines: readonly string[], delimiter: string, linesAbove: number): TableRow[] | undefined {
  const cell = new RegExp(`(?:"((?:[^"]*""){0,100}[^"]*)"|([^"${delimiter}]*))([${delimiter}]|$)`, 'y');
  const splitQuoted = (text: string): string[] | undefined => {
    const values: string[] = [];
    cell.lastIndex = 0;
    for (let match = cell.exec(text); match; match = cell.exec(text)) {
      values.push((match[1]?.replaceAll('""', '"') ?? match[2]).trim());
      if (match[3] === '') return values;
    }
    return undefined;
  };
  const rows: TableRow[] = [];
  for (const [index, text] of lines.entries()) {
    const isComment = COMMENT.test(text) && !text.slice(0, text.search(/\S/)).includes(delimiter);
    if (isComment || text.trim() === '') continue;
    const values = text.includes('"') ? splitQuoted(text) : splitLine(text, delimiter);
    if (!values) return undefined;
    const mayEndInComment = !text.endsWith('"') && TRAILING_COMMENT.test(values[values.length - 1]);
    rows.push({ line: linesAbove + index + 1, values, mayEndInComment });
  }
  return rows;
}

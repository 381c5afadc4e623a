import { sum } from '../../collections.js';
import type { VersionReport } from '../../model/disk-reports.js';
import { decoding } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { decodeText, isZip, unreadable } from '../inventory/decode.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { checkMatches } from '../inventory/limits.js';
import { withoutFences } from '../inventory/tables/markdown.js';
import { splitTable } from '../inventory/tables/split-table.js';
import type { Table } from '../inventory/tables/table.js';
import { tablesInJson } from './json-tables.js';
import { REPORT_VOCABULARY, readVersionTable } from './version-table.js';

export interface VersionFile {
  versions: VersionReport[];
  /** A sentence for each row that cannot be read. */
  problems: string[];
  /** Good and bad. */
  rowCount: number;
}

/** Reads a table of `ring`, `host`, `device` and `version`, or the same as JSON. */
export async function readVersionFile(bytes: Uint8Array, name: string): Promise<VersionFile> {
  const readSheet = isZip(bytes) ? (await import('../inventory/workbook/read-workbook.js')).readWorkbook : undefined;
  return decoding(printable(name), () =>
    readTables(readSheet?.(bytes, { vocabulary: REPORT_VOCABULARY }).table ?? decodeText(bytes).text, name),
  );
}

function readTables(contents: Table | string, name: string): VersionFile {
  const text = typeof contents === 'string' ? contents : undefined;
  const isJson = text !== undefined && /^\s*[[{]/.test(text);
  const source = `${printable(name)} ${isJson ? 'item' : 'line'}`;
  const problems: InventoryProblem[] = [];
  const tables = isJson ? tablesInJson(text, problems) : [typeof contents === 'string' ? split(contents) : contents];
  const rowCount = problems.length + sum(tables, ({ rows, problems: ofRows }) => rows.length + ofRows.length);
  const unendedLine = isJson || text === undefined ? undefined : unendedLineOf(text);
  return {
    versions: tables.flatMap((table) => readVersionTable(table, source, problems, unendedLine)),
    problems: problems.map(({ line, message }) => `${source} ${line}: ${message}`),
    rowCount,
  };
}

/** The number of the last line, if nothing closes it. */
function unendedLineOf(text: string): number | undefined {
  return /[\n|]/.test(text.slice(-1)) ? undefined : text.split('\n').length;
}

/** What programs write: a header, and then rows with no quotes, spaces or comments. */
const PLAIN_CSV = /^ring,host,[a-z,]+\n[\w.:,\n-]*$/;

function split(text: string): Table {
  if (text.trim() === '') throw unreadable('It is empty.');
  const table = PLAIN_CSV.test(text) ? splitPlain(text) : splitTable(withoutFences(text), REPORT_VOCABULARY);
  if (!table)
    throw unreadable(
      'There is no header. It must be a host report, the output of `swift-recon`, or a table that begins with ring,host,device,version.',
    );
  return table;
}

/** Every run reads a row for each disk of each ring, and the general parser would add a third to an idle one. */
function splitPlain(text: string): Table {
  checkMatches(text, /\n/g, 'rows');
  checkMatches(text, /,/g, 'cells');
  const [header, ...rows] = text.split('\n').map((line, index) => ({ line: index + 1, values: line.split(',') }));
  return { header, rows, rowsAbove: [], problems: [], delimiter: ',' };
}

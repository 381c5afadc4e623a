import type { DiskReports, VersionReport } from '../../model/disk-reports.js';
import { BuilderError } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { decodeText, isZip, unreadable } from '../inventory/decode.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { checkMatches } from '../inventory/limits.js';
import { withoutFences } from '../inventory/tables/markdown.js';
import { splitTable } from '../inventory/tables/split-table.js';
import type { Table } from '../inventory/tables/table.js';
import { isReconOutput } from '../usage/recon.js';
import { tablesInJson } from './json-tables.js';
import { ReconAnswers } from './recon-answers.js';
import { REPORT_VOCABULARY, readVersionTable } from './version-table.js';

export interface ReportFile {
  /** What messages call it. */
  name: string;
  bytes: Uint8Array;
}

export interface LoadedReports extends DiskReports {
  /** A sentence for each file or row that cannot be read. Those prove nothing, and the rest count. */
  readonly problems: readonly string[];
}

/** Reads tables of `ring`, `host`, `device` and `version`, the same as JSON, and what `swift-recon --verbose` printed. */
export async function loadReports(files: Iterable<ReportFile>): Promise<LoadedReports> {
  const versions: VersionReport[][] = [];
  const answers = new ReconAnswers();
  const problems: string[] = [];
  for (const file of files) {
    const name = printable(file.name);
    const ofLines: InventoryProblem[] = [];
    let unit = 'line';
    try {
      const bytes = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.byteLength);
      const text = isZip(bytes) ? undefined : decodeText(bytes).text;
      if (text !== undefined && isReconOutput(bytes)) answers.read(text, ofLines);
      else {
        const isJson = text !== undefined && /^\s*[[{]/.test(text);
        if (isJson) unit = 'item';
        const tables = isJson ? tablesInJson(text, ofLines) : [text === undefined ? await sheetOf(bytes) : split(text)];
        for (const table of tables) versions.push(readVersionTable(table, `${name} ${unit}`, ofLines));
      }
    } catch (error) {
      if (!(error instanceof BuilderError)) throw error;
      problems.push(`${name}: ${error.message}`);
    }
    for (const { line, message } of ofLines) problems.push(`${name} ${unit} ${line}: ${message}`);
  }
  return { versions: versions.flat(), servers: answers.byServer(), problems };
}

async function sheetOf(bytes: Uint8Array): Promise<Table> {
  const { readWorkbook } = await import('../inventory/workbook/read-workbook.js');
  return readWorkbook(bytes, { vocabulary: REPORT_VOCABULARY }).table;
}

/** What programs write: a header, and then rows with no quotes, spaces or comments. */
const PLAIN_CSV = /^ring,host,[a-z,]+\n[\w.:,\n-]*$/;

function split(text: string): Table {
  if (text.trim() === '') throw unreadable('It is empty.');
  const table = PLAIN_CSV.test(text) ? splitPlain(text) : splitTable(withoutFences(text), REPORT_VOCABULARY);
  if (!table) throw unreadable('There is no header. Begin with the line ring,host,device,version.');
  return table;
}

/** Every run reads a row for each disk of each ring, and the general parser would add a third to an idle one. */
function splitPlain(text: string): Table {
  checkMatches(text, /\n/g, 'rows');
  const [header, ...rows] = text.split('\n').map((line, index) => ({ line: index + 1, values: line.split(',') }));
  return { header, rows, rowsAbove: [], problems: [], delimiter: ',' };
}

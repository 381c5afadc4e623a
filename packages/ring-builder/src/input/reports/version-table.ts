import type { VersionReport } from '../../model/disk-reports.js';
import { checkHost } from '../../model/host.js';
import { badInput } from '../../notices/errors.js';
import { listed, quoted } from '../../text/words.js';
import { chooseColumns } from '../inventory/columns.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { onLine } from '../inventory/inventory-error.js';
import { COMMENT, type Table, type TableRow } from '../inventory/tables/table.js';
import { tidied } from '../inventory/values.js';
import { type Heading, RANK, simplified, Vocabulary } from '../inventory/vocabulary.js';

/** Titles of columns that cannot tell one of a host's disks from another. */
const SAYS_NO_DISK = /^(time|timestamp|date|(reported|updated|written)(at)?|notes?|comments?|region|zone|rack|)$/;

class ReportVocabulary extends Vocabulary {
  override readonly required = ['ring', 'host', 'version'];
  override readonly takesChoices = false;

  override headingsOf(title: string): Heading[] {
    const name = simplified(title);
    if (name === 'ring' || name === 'version') return [{ field: name, rank: RANK.ownName }];
    if (name === 'ringname' || name === 'ringid') return [{ field: 'ring', rank: RANK.synonym }];
    if (name === 'ringversion') return [{ field: 'version', rank: RANK.synonym }];
    const usual = this.usualHeading(title);
    return usual && ['host', 'port', 'device'].includes(usual.field) ? [usual] : [];
  }
}

export const REPORT_VOCABULARY: Vocabulary = new ReportVocabulary({});

/** The place of each field's column, or -1. */
type Columns = Record<'ring' | 'host' | 'port' | 'device' | 'version', number>;

/** `source` is what stands before a row's number in messages. `unendedLine` is one that may have been cut short. */
export function readVersionTable(
  table: Table,
  source: string,
  problems: InventoryProblem[],
  unendedLine?: number,
): VersionReport[] {
  const reports: VersionReport[] = [];
  const titles = table.header.values;
  const columns = onLine(table.header.line, problems, () => findColumns(titles));
  if (!columns) return [];
  for (const problem of table.problems) problems.push(problem);
  const readRow = rowReader(titles, columns, source);
  // A cut version is only a lower one, but a cut name may be that of another disk, or of none, which means all.
  const endsInName = [columns.ring, columns.host, columns.port, columns.device].includes(titles.findLastIndex(Boolean));
  for (const row of table.rows) {
    if (isFiller(row.values, titles)) continue;
    const report = onLine(row.line, problems, () => readRow(row));
    if (report && endsInName && row.line === unendedLine)
      problems.push({ line: row.line, message: 'It may be cut short. End the file with a line feed.' });
    else if (report) reports.push(report);
  }
  return reports;
}

function findColumns(titles: readonly string[]): Columns {
  const { columns, unused, ties } = chooseColumns(
    titles,
    (title) => REPORT_VOCABULARY.headingsOf(title),
    REPORT_VOCABULARY,
  );
  const [ring, host, port, device, version] = ['ring', 'host', 'port', 'device', 'version'].map(
    (wanted) => columns.find(({ field }) => field === wanted)?.index ?? -1,
  );
  const missing = REPORT_VOCABULARY.required.filter((wanted) => !columns.some(({ field }) => field === wanted));
  if (missing.length > 0) throw badInput(`It has no ${listed(missing)}, only ${listed(titles.map(quoted), 12)}.`);
  if (ties.length > 0) throw badInput(`${quoted(titles[ties[0].index])} means the same as another column.`);
  // If the device's column has a title that is not understood, one disk's row would count for its whole host.
  const unknown = device < 0 ? unused.find((index) => !SAYS_NO_DISK.test(simplified(titles[index]))) : undefined;
  if (unknown !== undefined)
    throw badInput(`It has no device, but ${quoted(titles[unknown])} may name one. Call that "device", or drop it.`);
  return { ring, host, port, device, version };
}

/** An empty row, a comment, or the header of a second file that was joined to the first. */
function isFiller(values: readonly string[], titles: readonly string[]): boolean {
  if (values[0] === '') return values.every((value) => value === '');
  return values.every((value, column) => value === titles[column]) || COMMENT.test(values[0]);
}

function rowReader(titles: readonly string[], columns: Columns, source: string): (row: TableRow) => VersionReport {
  const width = titles.findLastIndex(Boolean) + 1;
  const hosts = new Map<string, string>();
  const hostOf = (text: string): string => {
    const host = hosts.get(text) ?? checkHost(tidied('host', text), 'host');
    hosts.set(text, host);
    return host;
  };
  return ({ line, values, facts, mayEndInComment }) => {
    const cells = mayEndInComment ? values.with(-1, values[values.length - 1].split(/\s#\s/, 1)[0].trimEnd()) : values;
    if (cells.length < width || cells.findLastIndex(Boolean) >= titles.length)
      throw badInput(`It has ${cells.length} cells, but the header has ${width}.`);
    if (facts && Object.values(columns).some((column) => facts[column]?.fault || facts[column]?.isStruck))
      throw badInput('A cell is struck out, or its formula has no value.');
    const [ring, port] = [cells[columns.ring], columns.port < 0 ? '' : cells[columns.port]];
    if (ring === '') throw badInput('The ring is empty.');
    return {
      ring,
      host: hostOf(cells[columns.host]),
      port: port === '' ? undefined : wholeNumber(port, 'port'),
      device: (columns.device >= 0 && cells[columns.device]) || undefined,
      version: wholeNumber(cells[columns.version], 'version'),
      source: `${source} ${line}`,
    };
  };
}

function wholeNumber(text: string, name: string): number {
  // "1.000" could be a thousand, so at most two zeros pass for what a spreadsheet has added.
  if (/^\d{1,15}(\.00?)?$/.test(text)) return Number(text);
  throw badInput(`The ${name} must be a whole number, not ${quoted(text)}.`);
}

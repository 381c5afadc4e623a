import { CsvError, type InfoRecord, parse } from 'csv-parse/sync';
import { groupBy } from '../../collections.js';
import { warningsFrom } from '../../errors.js';
import { unguardFormula } from '../../safe-text.js';
import { listed, quoted } from '../../words.js';
import { type DeviceField, REQUIRED_FIELDS } from '../device.js';
import type { Entry, InventoryProblem, Sheet } from './entries.js';
import { type Heading, readHeading } from './headings.js';

const DELIMITERS = [',', ';', '\t', '|'];
const COMMENT = /^\s*(#|\/\/)/;
const MOST_LINES_ABOVE_HEADER = 200;
const LONGEST_HEADER = 10_000;

interface Header {
  line: number;
  delimiter: string;
  titles: string[];
  headings: (Heading | undefined)[];
}

interface Row {
  line: number;
  values: string[];
}

/** Finds the first line that names most of the needed columns, or else such a comment. */
export function findHeader(lines: readonly string[]): Header | undefined {
  const candidates = lines.slice(0, MOST_LINES_ABOVE_HEADER).flatMap((text, index) =>
    DELIMITERS.flatMap((delimiter) => {
      const titles =
        text.length > LONGEST_HEADER || !text.includes(delimiter)
          ? []
          : (splitRows([text], delimiter, 0, []).at(0)?.values ?? []);
      const headings = titles.map(readHeading);
      const found = REQUIRED_FIELDS.filter((field) => headings.some((heading) => heading?.field === field)).length;
      return found < 2
        ? []
        : { line: index + 1, delimiter, titles, headings, rank: 2 * found + Number(!COMMENT.test(text)) };
    }),
  );
  return candidates.sort((left, right) => right.rank - left.rank)[0];
}

/** Reads CSV, TSV and their relatives. */
export function readTable(text: string): Sheet {
  const lines = text.split('\n');
  const header = findHeader(lines);
  if (!header) {
    const message = 'there is no header. Begin with a line like region,zone,host,port,device,weight.';
    return { entries: [], problems: [{ line: 1, message }], warnings: [] };
  }
  const problems: InventoryProblem[] = [];
  const columns = chooseColumns(header, problems);
  if (problems.length > 0) return { entries: [], problems, warnings: [] };

  const withoutComments = lines.map((line) => (COMMENT.test(line) ? '' : line));
  for (const [index, line] of withoutComments.slice(0, header.line - 1).entries()) {
    if (looksLikeDevice(splitRows([line], header.delimiter, 0, []).at(0)?.values ?? [], columns)) {
      problems.push({
        line: index + 1,
        message: 'this looks like a device, but stands above the header. Move the header to the top.',
      });
    }
  }
  const rows = splitRows(withoutComments.slice(header.line), header.delimiter, header.line, problems).filter(
    ({ values }) => {
      const filled = values.filter(Boolean);
      const isComment = filled.length === 1 && COMMENT.test(filled[0]);
      const isHeaderAgain = [...columns].every(([field, column]) => readHeading(values[column] ?? '')?.field === field);
      return filled.length > 0 && !isComment && !isHeaderAgain;
    },
  );
  const shortest = rows.reduce((least, { values }) => Math.min(least, values.length), header.titles.length);
  const entries = rows.flatMap((row) => {
    const message = findShift(row.values, header, columns, shortest);
    if (message) problems.push({ line: row.line, message });
    return message ? [] : toEntry(row, columns);
  });
  const weightUnit = header.headings[columns.get('weight') ?? -1]?.unit;
  return {
    entries,
    problems,
    warnings: warnOfIgnoredColumns(header, columns),
    weightUnit,
    dotMayGroup: header.delimiter === ';',
  };
}

function splitRows(
  lines: readonly string[],
  delimiter: string,
  linesAbove: number,
  problems: InventoryProblem[],
): Row[] {
  const rows: Row[] = [];
  const keep = (record: string[], info: InfoRecord): null => {
    const breaks = record.join('').split('\n').length - 1;
    rows.push({ line: linesAbove + info.lines - breaks, values: record.map((value) => value.trim()) });
    return null;
  };
  try {
    parse(lines.join('\n'), {
      delimiter,
      record_delimiter: '\n',
      ltrim: true,
      relax_column_count: true,
      relax_quotes: true,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    problems.push({ line: (rows.at(-1)?.line ?? linesAbove) + 1, message: 'a quotation mark here is never closed.' });
  }
  return rows;
}

function chooseColumns({ line, titles, headings }: Header, problems: InventoryProblem[]): Map<DeviceField, number> {
  const columns = new Map<DeviceField, number>();
  for (const [field, candidates] of groupBy(titles.keys(), (column) => headings[column]?.field)) {
    if (!field) continue;
    const own = candidates.filter((column) => headings[column]?.isOwnName);
    // "name" could be anything's, so it is the device's only if nothing else is.
    const plain = candidates.filter((column) => titles[column].toLowerCase() !== 'name');
    const best = [own, plain, candidates].find(({ length }) => length > 0) ?? candidates;
    if (best.length > 1) {
      problems.push({
        line,
        message: `the columns ${listed(best.map((column) => quoted(titles[column])))} could each be the ${field}. Give only one of them the title "${field}".`,
      });
    }
    columns.set(field, best[0]);
  }
  const missing = REQUIRED_FIELDS.filter((field) => !columns.has(field));
  if (missing.length > 0) {
    problems.push({
      line,
      message: `the header has no column for the ${listed(missing)}. It has ${listed(titles.map(quoted), 12)}.`,
    });
  }
  return columns;
}

function looksLikeDevice(values: string[], columns: Map<DeviceField, number>): boolean {
  const cellOf = (field: DeviceField): string => values[columns.get(field) ?? -1] ?? '';
  return REQUIRED_FIELDS.every(cellOf) && /^[\d.,]+\s*\w{0,3}$/.test(cellOf('weight'));
}

/** An unquoted 1,000 or 3,64 falls into two cells, and pushes the rest of the row along. */
function findShift(
  values: string[],
  { delimiter, titles }: Header,
  columns: Map<DeviceField, number>,
  shortest: number,
): string | undefined {
  const column = columns.get('weight') ?? -1;
  const [weight, next = ''] = values.slice(column);
  if (delimiter === ',' && values.length > shortest && /^\d+$/.test(weight) && /^\d+\s*(?:[kmgtpe]i?b)?$/i.test(next)) {
    return `the weight may be ${quoted(`${weight},${next}`)}, split at its comma. Write it without one, or give every row the same number of cells.`;
  }
  const extra = values.slice(titles.length).find(Boolean);
  if (extra !== undefined && !COMMENT.test(extra)) {
    return `it has ${values.length} cells, but the header has ${titles.length}. Put quotes around a value that has a ${quoted(delimiter)}.`;
  }
  return undefined;
}

function toEntry({ line, values }: Row, columns: Map<DeviceField, number>): Entry {
  const cells: Entry['cells'] = {};
  for (const [field, column] of columns) {
    const value = values[column] ?? '';
    const mayEndInComment = column === values.length - 1 && field !== 'meta';
    const comment = mayEndInComment ? value.search(/\s#\s/) : -1;
    cells[field] = { text: unguardFormula(comment < 0 ? value : value.slice(0, comment).trim()), line };
  }
  return { line, cells };
}

function warnOfIgnoredColumns({ titles, headings }: Header, columns: Map<DeviceField, number>): Sheet['warnings'] {
  const ignored = titles.filter((title, column) => title && ![...columns.values()].includes(column));
  const rivals = titles.filter((title, column) => headings[column] && ignored.includes(title));
  const defaulted = (['region', 'port'] as const).filter((field) => !columns.has(field));
  const isSuspect = rivals.length > 0 || (ignored.length > 0 && defaulted.length > 0);
  const defaults =
    defaulted.length > 0 ? ` There is no column for the ${listed(defaulted)}, so the default applies.` : '';
  return warningsFrom({
    COLUMNS_IGNORED: isSuspect && `These columns are not used: ${listed(ignored.map(quoted))}.${defaults}`,
  });
}

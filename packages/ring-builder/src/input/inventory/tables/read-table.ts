import { REQUIRED_FIELDS } from '../../../model/device.js';
import { bytesIn } from '../../../model/numbers.js';
import { type Warning, warningsFrom } from '../../../notices/errors.js';
import { unguardFormula } from '../../../text/safe-text.js';
import { say, worded } from '../../../text/wording.js';
import { listed, quoted } from '../../../text/words.js';
import { fieldChoice, passFieldChoice } from '../advice.js';
import { type Column, chooseColumns } from '../columns.js';
import type { Cells, Entry, EntryList, InventoryProblem } from '../entries.js';
import { completePlainNodes } from '../plain-nodes.js';
import type { TitleLog } from '../title-log.js';
import { simplified, type Vocabulary } from '../vocabulary.js';
import { findFaults, staysOutOfRings, warnOfCells } from './cell-doubts.js';
import { COMMENT, type Table, type TableRow } from './table.js';

export function readTable(table: Table, vocabulary: Vocabulary, log: TitleLog): EntryList {
  const { header, delimiter } = table;
  const titles = header.values;
  const { columns, unused, rivals, ties } = chooseColumns(titles, (title) => vocabulary.headingsOf(title), vocabulary);
  for (const title of titles) if (title) log.seen.add(title);
  const problems: InventoryProblem[] = [
    ...ties.map(({ message }) => ({ line: header.line, ...worded(say`the columns ${message}`) })),
    ...log.findMissingChoices('column', header.line),
  ];
  const areNodes = vocabulary.listsNodes(titles);
  if (problems.length === 0 && !areNodes) problems.push(...findMissingColumns(header, columns, vocabulary));
  if (problems.length > 0) return { entries: [], problems, warnings: [] };

  for (const { line } of table.rowsAbove.filter(({ values }) => looksLikeDevice(values, columns))) {
    problems.push({
      line,
      message: 'this looks like a device, but stands above the header. Move the header to the top.',
    });
  }
  const filled = table.rows.filter(
    ({ values, facts }) => !isFiller(values, columns, vocabulary) || columns.some(({ index }) => facts?.[index]?.fault),
  );
  const weight = columns.find(({ field }) => field === 'weight');
  const unitOfRow = weight && unitIn(filled.at(0), weight, columns);
  const rows = filled.slice(unitOfRow ? 1 : 0);
  const shortest = rows.reduce((least, { values }) => Math.min(least, values.length), titles.length);
  const width = titles.findLastIndex(Boolean) + 1;
  const entries = rows.flatMap((row) => {
    // A weight that is split at a comma would push the state out of its column, so a state in place shows that it is not.
    const isInPlace = staysOutOfRings(
      row,
      columns.filter(({ index }) => index > (weight?.index ?? -1)),
    );
    const message = findShift(row.values, table, isInPlace ? -1 : (weight?.index ?? -1), shortest);
    const faults = message ? [{ line: row.line, message }] : findFaults(row, columns);
    problems.push(...faults);
    return faults.length > 0 ? [] : toEntry(row, columns, width);
  });
  if (areNodes) completePlainNodes(entries, problems);
  for (const index of unused) {
    const cells = rows.map(({ values }) => values[index] ?? '');
    if (titles[index] || cells.some(Boolean)) log.noteUnused(titles[index] || `column ${index + 1}`, cells);
  }
  for (const pair of rivals) {
    log.noteRivals(pair, rows.find(({ values }) => values[pair.winner.index] !== values[pair.loser.index])?.line);
  }
  const swallowed = findSwallowedRows(rows, delimiter, columns, problems);
  return {
    entries,
    problems: [...table.problems, ...problems],
    warnings: [...log.warnings('column', entries), ...swallowed, ...warnOfCells(rows, columns)],
    columnFields: columns.map(({ field }) => field),
    weightUnit: unitOfRow ?? weight?.unit,
    dotMayGroup: delimiter === ';',
  };
}

function findMissingColumns(
  { line, values: titles }: TableRow,
  columns: Column[],
  { required, takesChoices }: Vocabulary,
): InventoryProblem[] {
  const missing = required.filter((field) => !columns.some((column) => column.field === field));
  if (missing.length === 0) return [];
  const advice = takesChoices ? say`Name one with ${fieldChoice(missing[0], 'COLUMN')}` : 'Rename the columns';
  const mayListNodes = takesChoices && missing.includes('device') && !missing.includes('host');
  const orNodes = mayListNodes
    ? say` If each row is a plain node, with no disk, ${passFieldChoice('device', '')}.`
    : '';
  const message = say`the header has no column for the ${listed(missing)}. It has ${listed(titles.map(quoted), 12)}. ${advice}.${orNodes}`;
  return [{ line, ...worded(message) }];
}

/** An empty row, a comment that a spreadsheet has put in a cell, or the header of a second file. */
function isFiller(values: string[], columns: Column[], vocabulary: Vocabulary): boolean {
  const filled = values.filter(Boolean);
  if (filled.length === 0 || (filled.length === 1 && COMMENT.test(filled[0]))) return true;
  return columns.every(({ field, index, title }) => {
    const value = values[index] ?? '';
    // In a list of hosts alone, one may well be called "server".
    if (columns.length === 1) return value === title;
    return (
      /\p{L}/u.test(value) &&
      (simplified(value) === simplified(title) || vocabulary.usualHeading(value)?.field === field)
    );
  });
}

/** A row of units may stand under the header, and names no device. */
function unitIn(row: TableRow | undefined, weight: Column, columns: Column[]): string | undefined {
  const unit = simplified(row?.values[weight.index] ?? '');
  const namesDevice = columns.some(({ field, index }) => field === 'device' && row?.values[index]);
  return bytesIn(unit) && !namesDevice ? unit : undefined;
}

function looksLikeDevice(values: string[], columns: Column[]): boolean {
  const cellOf = (field: string): string => values[columns.find((column) => column.field === field)?.index ?? -1] ?? '';
  return REQUIRED_FIELDS.every(cellOf) && /^[\d.,]+\s*\w{0,3}$/.test(cellOf('weight'));
}

/** A stray quotation mark, as in `"3.5 bay`, makes one cell of all the rows up to the next one. */
function findSwallowedRows(
  rows: TableRow[],
  delimiter: string | undefined,
  columns: Column[],
  problems: InventoryProblem[],
): Warning[] {
  if (!delimiter) return [];
  const hasDevice = (cell: string): boolean =>
    cell.includes('\n') &&
    cell.split('\n').some((text, index) => index > 0 && looksLikeDevice(text.split(delimiter), columns));
  const lines: string[] = [];
  for (const { line, values } of rows) {
    const cell = values.find(hasDevice);
    // The parser leaves the mark in a cell whose quotes do not pair up.
    if (cell?.startsWith('"'))
      problems.push({ line, message: 'a quotation mark here takes in the rows below it.', hidesRows: true });
    else if (cell) lines.push(String(line));
  }
  return warningsFrom({
    ROW_INSIDE_CELL:
      lines.length > 0 &&
      `A quoted cell on line ${listed(lines)} holds what looks like a device, which is not read. Check its quotation marks.`,
  });
}

/** An unquoted 1,000 or 3,64 falls into two cells, and pushes the rest of the row along. */
function findShift(values: string[], table: Table, weightColumn: number, shortest: number): string | undefined {
  const { delimiter, header } = table;
  const [weight, next = ''] = values.slice(weightColumn);
  const mayBeSplit = weightColumn >= 0 && delimiter === ',' && values.length > shortest;
  if (mayBeSplit && /^\d+$/.test(weight) && /^\d+\s*(?:[kmgtpe]i?[bo])?$/i.test(next)) {
    return `the weight may be ${quoted(`${weight},${next}`)}, split at its comma. Write it without one, or give every row the same number of cells.`;
  }
  const extra = values.slice(header.values.length).find(Boolean);
  if (extra === undefined || COMMENT.test(extra)) return undefined;
  const advice = delimiter ? ` Put quotes around a value that has a ${quoted(delimiter)}.` : '';
  return `it has ${values.length} cells, but the header has ${header.values.length}.${advice}`;
}

function toEntry({ line, values, mayEndInComment }: TableRow, columns: Column[], width: number): Entry {
  const cells: Cells = new Map();
  for (const { field, index } of columns) {
    const value = values[index] ?? '';
    const comment = mayEndInComment && index === values.length - 1 && field !== 'meta' ? value.search(/\s#\s/) : -1;
    cells.set(field, { text: unguardFormula(comment < 0 ? value : value.slice(0, comment).trim()), line });
  }
  return { line, cells, isCutShort: values.length < width };
}

import { badInput, decoding, warningsFrom } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { say, type Wording, worded } from '../../text/wording.js';
import { quoted } from '../../text/words.js';
import { fieldChoice } from './advice.js';
import { findConflict } from './conflicts.js';
import { decodeText, isZip, unreadable } from './decode.js';
import type { EntryList, InventoryProblem } from './entries.js';
import type { InventoryFormat } from './format-inventory.js';
import { checkCount, checkSize } from './limits.js';
import { readNested } from './nested/read-nested.js';
import { explainOtherTool } from './other-tools.js';
import { readSerials } from './serials.js';
import { warnOfUnknownStates } from './states.js';
import { markSystemDisks } from './system-disks.js';
import { withoutFences } from './tables/markdown.js';
import { readTable } from './tables/read-table.js';
import { hasHeader, splitTable } from './tables/split-table.js';
import type { Table } from './tables/table.js';
import { TitleLog } from './title-log.js';
import { type ParsedTree, parseTree } from './tree.js';
import type { Vocabulary } from './vocabulary.js';
import type { DecimalMark } from './weights.js';

/** Each stray quotation mark costs another reading of the file. */
const MOST_STRAY_QUOTES = 5;

export type Source = string | Uint8Array | ParsedTree;

export interface EntryOptions {
  name: string;
  format?: InventoryFormat;
  decimalMark?: DecimalMark;
  sheet?: string;
  vocabulary: Vocabulary;
}

export interface NamedEntryList extends EntryList {
  /** The titles of all its columns or keys. */
  titles: string[];
  unusedTitles: string[];
  /** The unused titles that may have been meant as fields. */
  suspectTitles: string[];
  /** What errors call it, with the workbook's sheet if it has one. */
  name: string;
  /** The workbook's sheet that was read. */
  sheet?: string;
}

/** As `readEntries`, but also for a workbook, whose library loads only here. */
export async function loadEntries(source: Source, options: EntryOptions): Promise<NamedEntryList> {
  if (!(source instanceof Uint8Array && isZip(source))) return readEntries(source, options);
  const { readWorkbook } = await import('./workbook/read-workbook.js');
  const { name, table, warnings } = decoding(printable(options.name), () => {
    checkSize(source);
    return readWorkbook(source, options);
  });
  const list = readEntries(table, { ...options, name: `${options.name} (sheet ${quoted(name)})`, sheet: undefined });
  const rows = new Map([...table.rowsAbove, ...table.rows].map(({ line, values }) => [line, values]));
  const unsplit = list.problems.map(({ line }) => ({ line, text: rows.get(line)?.join(' ') ?? '' }));
  return { ...list, unsplit, sheet: name, warnings: [...warnings, ...list.warnings] };
}

export function readEntries(source: Source | Table, options: EntryOptions): NamedEntryList {
  const { name, vocabulary } = options;
  const log = new TitleLog(vocabulary);
  return decoding(printable(name), () => {
    if (options.sheet !== undefined) {
      throw badInput(`It is not read as an .xlsx workbook, so it has no sheet ${quoted(options.sheet)}.`);
    }
    let list: EntryList;
    if (typeof source === 'string' || source instanceof Uint8Array) list = readText(source, options, log);
    else list = 'kind' in source ? readNested(source, vocabulary, log) : readTable(source, vocabulary, log);
    checkCount(list.entries.length, 'devices');
    const ofCells = [
      ...warnOfUnknownStates(list.entries),
      ...readSerials(list.entries, vocabulary),
      ...markSystemDisks(list.entries),
    ];
    return {
      ...list,
      warnings: [...list.warnings, ...ofCells],
      titles: [...log.seen],
      unusedTitles: [...log.unused],
      suspectTitles: log.suspects(),
      name,
    };
  });
}

/** A quotation mark that is not closed takes in the rows below it, which are read once its own row is set aside. */
export function readPastStrayQuotes(
  text: string,
  options: EntryOptions,
  triesLeft = MOST_STRAY_QUOTES,
): NamedEntryList {
  const list = readEntries(text, options);
  const strays = list.problems.filter(({ hidesRows }) => hidesRows).map(({ line }) => line);
  if (strays.length === 0) return list;
  // The rows that stay hidden may contradict any other.
  if (triesLeft === 0) return { ...list, entries: list.entries.map((entry) => ({ ...entry, isInDoubt: true })) };
  const [lines, line] = [text.split('\n'), Math.min(...strays)];
  const rest = readPastStrayQuotes(lines.with(line - 1, '').join('\n'), options, triesLeft - 1);
  const problems = [...list.problems.filter((problem) => problem.line === line), ...rest.problems];
  return { ...rest, problems, unsplit: [{ line, text: lines[line - 1] }, ...(rest.unsplit ?? [])] };
}

function readText(source: string | Uint8Array, { name, format, vocabulary }: EntryOptions, log: TitleLog): EntryList {
  checkSize(source);
  const bytes = typeof source === 'string' ? Buffer.from(source) : source;
  if (isZip(bytes)) {
    throw unreadable('It is a spreadsheet or an archive, not text. Read an .xlsx workbook with loadInventory.');
  }
  const { text: decoded, guessed } = decodeText(bytes);
  const text = withoutFences(decoded);
  if (text.trim() === '') throw unreadable('It is empty.');
  const problems: InventoryProblem[] = [];
  let list: EntryList = { entries: [], problems, warnings: [] };
  const conflict = findConflict(text);
  if (conflict) problems.push(conflict);
  else if (format ? format === 'yaml' || format === 'json' : looksNested(text, vocabulary)) {
    const tree = parseTree(text, problems);
    if (tree) list = readNested({ ...tree, problems }, vocabulary, log);
  } else {
    const table = splitTable(text, vocabulary);
    if (table) list = readTable(table, vocabulary, log);
    else problems.push({ line: 1, ...worded(noHeader(vocabulary)) });
    const lines = list.problems.length > 0 ? text.split('\n') : [];
    list.unsplit = list.problems.map(({ line }) => ({ line, text: lines[line - 1] ?? '' }));
  }
  const explanation = list.entries.length === 0 && vocabulary.takesChoices && explainOtherTool(text);
  if (explanation) return { entries: [], problems: [explanation], warnings: [] };
  const encoding =
    guessed && printable(`${name} is not UTF-8, so it was read as Windows-1252. Check any accented names.`);
  return { ...list, warnings: [...list.warnings, ...warningsFrom({ ENCODING_GUESSED: encoding })] };
}

function noHeader({ example, takesChoices }: Vocabulary): Wording {
  const advice = takesChoices
    ? say`a line like ${example}, or name the columns with ${fieldChoice('NAME', 'COLUMN')}`
    : `the line ${example}`;
  return say`there is no header. Begin with ${advice}.`;
}

/** A title such as "Cluster: east" looks like YAML too, so a header further down decides. */
function looksNested(text: string, vocabulary: Vocabulary): boolean {
  const lines = text.split('\n', 200).filter((line) => !/^\s*(#|\/\/|$)/.test(line));
  const first = lines[0]?.trim() ?? '';
  return /^([[{]|-[ \xa0]|---|%YAML|[^,;\t]{1,200}:([ \xa0]|$))/.test(first) && !hasHeader(lines, vocabulary);
}

import { bytesIn } from '../../../model/numbers.js';
import type { InventoryProblem } from '../entries.js';
import type { Vocabulary } from '../vocabulary.js';
import { COMMENT, RULE, type Table, type TableRow } from './table.js';

/** One or more words, and where they stand on their line. */
interface Span {
  text: string;
  start: number;
  end: number;
}

/** Splits a table whose columns are set apart by spaces, as `lsblk` and `column -t` print them. */
export function splitAligned(lines: readonly string[], headerLine: number, vocabulary: Vocabulary): Table {
  const text = lines[headerLine - 1];
  const byWords = alignedTitles(text, vocabulary);
  const sample = lines.slice(headerLine, headerLine + SAMPLED_ROWS).filter(isRow);
  const byRows = titlesOverCells(text, sample, vocabulary);
  const table = splitUnder(byWords, lines, headerLine, vocabulary);
  if (textsOf(byRows).join('\n') === textsOf(byWords).join('\n')) return table;
  // The rows know better than the header alone, unless their reading loses a needed column or splits fewer of them.
  const other = splitUnder(byRows, lines, headerLine, vocabulary);
  const [needed, otherNeeded] = [byWords, byRows].map((titles) => vocabulary.countRequired(textsOf(titles)));
  return otherNeeded >= needed && other.problems.length <= table.problems.length ? other : table;
}

/** Enough to show where the columns are. */
const SAMPLED_ROWS = 200;

const isRow = (text: string): boolean => text.trim() !== '' && !COMMENT.test(text) && !RULE.test(text);
const textsOf = (spans: readonly Span[]): string[] => spans.map(({ text }) => text);

function splitUnder(titles: Span[], lines: readonly string[], headerLine: number, vocabulary: Vocabulary): Table {
  const fields = titles.map(({ text }) => vocabulary.headingsOf(text).at(0)?.field);
  const endsInText = ['meta', 'serial', undefined].includes(fields.at(-1));
  const identifying = [...fields.keys()].filter((column) => ['zone', 'host', 'device'].includes(fields[column] ?? ''));
  const header = { line: headerLine, values: textsOf(titles) };
  const [rows, rowsAbove, problems]: [TableRow[], TableRow[], InventoryProblem[]] = [[], [], []];
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    if (line === headerLine || !isRow(text)) continue;
    const words = joined(wordsIn(fields.at(-1) === 'meta' ? text : withoutComment(text)), isSize);
    const placed = byPosition(words, titles);
    const isPlaced = placed && identifying.every((column) => placed[column] !== '');
    const values = isPlaced ? placed : byOrder(words, titles.length, endsInText);
    if (values) (line < headerLine ? rowsAbove : rows).push({ line, values });
    else if (line > headerLine) {
      const message = `it has ${words.length} values, but the header has ${titles.length}. Line them up under their titles, or put quotes around one that has a space.`;
      problems.push({ line, message });
    }
  }
  return { header, rows, rowsAbove, problems };
}

/** "HOST NAME" may be one title or two, so the reading that names most of the needed columns is taken. */
export function alignedTitles(text: string, vocabulary: Vocabulary): Span[] {
  const isKnown = (title: string): boolean => vocabulary.headingsOf(title).length > 0;
  const withUnits = headerWordsIn(text);
  const readings = [
    joined(
      withUnits,
      (first, next) => isKnown(`${first} ${next}`) || (!isKnown(first) && !isKnown(next) && /\S {2}/.test(text)),
    ),
    withUnits,
  ];
  const count = (titles: Span[]): number => vocabulary.countRequired(textsOf(titles));
  return readings.sort((left, right) => count(right) - count(left))[0];
}

/**
 * The titles as the rows show them. Two words with one space between them are one title, such as "Usable capacity", if
 * most cells run across that space. They are two, such as "Avail Use%", if each has cells of its own.
 */
function titlesOverCells(header: string, rows: readonly string[], vocabulary: Vocabulary): Span[] {
  const cells = rows.flatMap((row) => joined(wordsIn(row), isSize));
  const isKnown = (title: string): boolean => vocabulary.headingsOf(title).length > 0;
  const isPadded = /\S {2}/.test(header);
  const titles: Span[] = [];
  for (const word of headerWordsIn(header)) {
    const last = titles.at(-1);
    const isOneTitle = ({ text, end }: Span): boolean => {
      if (isKnown(`${text} ${word.text}`)) return true;
      if (!isPadded || (isKnown(text) && isKnown(word.text))) return false;
      const across = cells.filter((cell) => cell.start <= end && cell.end > end).length;
      const under = cells.filter(
        (cell) => cell.start === word.start || (cell.start > end && cell.end === word.end),
      ).length;
      return across === under ? !isKnown(text) && !isKnown(word.text) : across > under;
    };
    if (last && word.start === last.end + 1 && isOneTitle(last))
      titles[titles.length - 1] = { text: `${last.text} ${word.text}`, start: last.start, end: word.end };
    else titles.push(word);
  }
  return titles;
}

/** A unit in brackets stays with the word before it. */
function headerWordsIn(text: string): Span[] {
  const words = wordsIn(text.replace(COMMENT, (mark) => ' '.repeat(mark.length)));
  return joined(words, (_, next) => next.startsWith('('));
}

function wordsIn(text: string): Span[] {
  return Array.from(text.matchAll(/"([^"]*)"(?!\S)|\S+/g), ({ 0: word, 1: inQuotes, index }) => ({
    text: inQuotes ?? word,
    start: index,
    end: index + word.length,
  }));
}

function withoutComment(text: string): string {
  return text.replace(/("[^"]*")|\s#\s.*/g, '$1');
}

const isSize = (number: string, unit: string): boolean =>
  /^[\d.,]+$/.test(number) && unit.length > 1 && bytesIn(unit) !== undefined;

/** Joins words that have one space between them and belong together. */
function joined(words: Span[], belong: (first: string, next: string) => boolean): Span[] {
  const spans: Span[] = [];
  for (const word of words) {
    const last = spans.at(-1);
    if (last && word.start === last.end + 1 && belong(last.text, word.text)) {
      spans[spans.length - 1] = { text: `${last.text} ${word.text}`, start: last.start, end: word.end };
    } else spans.push(word);
  }
  return spans;
}

/** Where each cell begins or ends with its title, a cell may be empty, or have spaces. */
function byPosition(words: Span[], titles: Span[]): string[] | undefined {
  const values = titles.map(() => '');
  let [column, end] = [-1, -1];
  for (const word of words) {
    const own = titles.findIndex(
      (title, index) => index > column && (title.start === word.start || title.end === word.end),
    );
    const goesOn = column >= 0 && (word.start === end + 1 || column === titles.length - 1);
    if (own >= 0) column = own;
    else if (!goesOn || word.end >= (titles[column + 1]?.start ?? Infinity)) return undefined;
    values[column] += own >= 0 ? word.text : ' '.repeat(word.start - end) + word.text;
    end = word.end;
  }
  // Unpadded words, one for each title, line up only by chance, so they are read by order instead.
  const isPadded = words.some((word, index) => index > 0 && word.start > words[index - 1].end + 1);
  return isPadded || words.length !== titles.length ? values : undefined;
}

/** For a row that is not lined up: each word is a cell, and a last column of free text takes what is left. */
function byOrder(words: Span[], count: number, endsInText: boolean): string[] | undefined {
  const texts = textsOf(words);
  if (texts.length === count) return texts;
  if (!endsInText || texts.length < count - 1) return undefined;
  return [...texts.slice(0, count - 1), texts.slice(count - 1).join(' ')];
}

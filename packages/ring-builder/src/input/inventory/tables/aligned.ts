import { bytesIn } from '../../../model/numbers.js';
import type { InventoryProblem } from '../entries.js';
import type { Vocabulary } from '../vocabulary.js';
import { COMMENT, type Row, RULE, type Table } from './table.js';

/** One or more words, and where they stand on their line. */
interface Span {
  text: string;
  start: number;
  end: number;
}

/** Splits a table whose columns are set apart by spaces, as `lsblk` and `column -t` print them. */
export function splitAligned(lines: readonly string[], headerLine: number, vocabulary: Vocabulary): Table {
  const titles = alignedTitles(lines[headerLine - 1], vocabulary);
  const fields = titles.map(({ text }) => vocabulary.headingsOf(text).at(0)?.field);
  const endsInText = ['meta', 'serial', undefined].includes(fields.at(-1));
  const identifying = [...fields.keys()].filter((column) => ['zone', 'host', 'device'].includes(fields[column] ?? ''));
  const header = { line: headerLine, values: titles.map(({ text }) => text) };
  const [rows, rowsAbove, problems]: [Row[], Row[], InventoryProblem[]] = [[], [], []];
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    if (line === headerLine || text.trim() === '' || COMMENT.test(text) || RULE.test(text)) continue;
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
  const words = wordsIn(text.replace(COMMENT, (mark) => ' '.repeat(mark.length)));
  const isKnown = (title: string): boolean => vocabulary.headingsOf(title).length > 0;
  const withUnits = joined(words, (_, next) => next.startsWith('('));
  const readings = [
    joined(
      withUnits,
      (first, next) => isKnown(`${first} ${next}`) || (!isKnown(first) && !isKnown(next) && /\S {2}/.test(text)),
    ),
    withUnits,
  ];
  const count = (titles: Span[]): number => vocabulary.countRequired(titles.map((title) => title.text));
  return readings.sort((left, right) => count(right) - count(left))[0];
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
  // One word for each title, yet a gap: the words only happen to stand there, unless they are padded.
  const isPadded = words.some((word, index) => index > 0 && word.start > words[index - 1].end + 1);
  return isPadded || words.length !== titles.length ? values : undefined;
}

/** Otherwise each word is a cell. A last column of free text takes what is left. */
function byOrder(words: Span[], count: number, endsInText: boolean): string[] | undefined {
  const texts = words.map(({ text }) => text);
  if (texts.length === count) return texts;
  if (!endsInText || texts.length < count - 1) return undefined;
  return [...texts.slice(0, count - 1), texts.slice(count - 1).join(' ')];
}

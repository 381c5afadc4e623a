import { bytesIn } from '../../model/numbers.js';
import { BuilderError, decoding, orRefusal } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { decodeDamagedText, isZip } from '../inventory/decode.js';
import type { Entry } from '../inventory/entries.js';
import { loadEntries, type NamedEntryList, readPastStrayQuotes } from '../inventory/read-entries.js';
import { readField } from '../inventory/values.js';
import { type Heading, RANK, simplified, Vocabulary } from '../inventory/vocabulary.js';
import { figureFrom, markShownBy, readAmount } from './amounts.js';
import { NO_FIGURE, type Statement, type Statements } from './statement.js';
import { timeReaderFor } from './times.js';

const BLANK = /^(-*|n\/a|nan|null|none|unknown)$/i;
const TOTAL = /^((grand |sub)?totals?|sum):?$/i;
const UNMOUNTED = /^(un|not[ _-]?)mounted$/i;
const NO = /^(false|no|n|0|falsch|faux|falso)$/i;
/** Each costs a thrown error, and a file with more is of another kind. */
const MOST_NAMELESS_ROWS = 1000;

/** A disk's size goes by the titles that an inventory has for its weight. */
class UsageVocabulary extends Vocabulary {
  override readonly required = ['host', 'device', 'used', 'size'];
  override readonly example = this.required.join();
  override readonly takesChoices = false;

  override headingsOf(title: string): Heading[] {
    const name = simplified(title);
    const used = /^(?:space|disk)?used(?:space)?(?:in)?([kmgtpe]i?[bo]|bytes)?$/.exec(name);
    // "Used %" is no amount.
    if (used) return title.includes('%') ? [] : [{ field: 'used', rank: RANK.ownName, unit: used[1] }];
    if (/^(time|timestamp|measuredat)(utc)?$/.test(name)) return [{ field: 'time', rank: RANK.ownName }];
    if (/^(date|datetime|measured)(utc)?$/.test(name)) return [{ field: 'time', rank: RANK.synonym }];
    if (/^(is)?mounted$/.test(name)) return [{ field: 'mounted', rank: RANK.ownName }];
    if (/^(state|status)$/.test(name)) return [{ field: `mount ${name}`, rank: RANK.ownName }];
    const usual = this.usualHeading(title);
    if (usual?.field === 'host' || usual?.field === 'device') return [usual];
    if (usual?.field !== 'weight' || name.startsWith('weight')) return [];
    return [{ field: 'size', rank: name.startsWith('size') ? RANK.ownName : RANK.synonym, unit: usual.unit }];
  }
}

/** `writtenAt` is in Unix seconds. */
export async function readUsageTable(bytes: Uint8Array, name: string, writtenAt: number): Promise<Statements> {
  const vocabulary = new UsageVocabulary({});
  const list = isZip(bytes)
    ? await loadEntries(bytes, { name, vocabulary })
    : readPastStrayQuotes(
        decoding(printable(name), () => decodeDamagedText(bytes)),
        { name, vocabulary },
      );
  const { units, rows } = takeUnits(list, vocabulary);
  const amounts = rows.map((row) => [
    readAmount(textOf(row, 'used'), units.used),
    readAmount(textOf(row, 'size'), units.size),
  ]);
  const spelling = { mark: markShownBy(amounts.flat()), dotMayGroup: list.dotMayGroup };
  const timeOf = timesOf(rows, writtenAt);
  const found: Statements = { statements: [], problems: [...list.problems] };
  for (const [place, row] of rows.entries()) {
    if (found.problems.length > list.problems.length + MOST_NAMELESS_ROWS) break;
    const disk = orRefusal(() => ({ host: nameIn(row, 'host'), device: nameIn(row, 'device'), line: row.line }));
    if (disk instanceof BuilderError) {
      found.problems.push({ line: row.line, message: disk.message });
      continue;
    }
    const [[used, size], time] = [amounts[place], timeOf(row)];
    const dated = { ...disk, ...(typeof time === 'number' && { time }) };
    const state = (says: Statement['says']): number => found.statements.push({ ...dated, says });
    if (isUnmounted(row)) state('unmounted');
    else if (BLANK.test(used.text) || BLANK.test(size.text)) state({ fault: NO_FIGURE });
    else if (row.isInDoubt) state({ fault: 'A key beside or above it is wrong.' });
    else state(typeof time === 'object' ? time : figureFrom(used, size, spelling));
  }
  return found;
}

function textOf({ cells }: Entry, field: string): string {
  return cells.get(field)?.text.trim() ?? '';
}

const nameIn = (row: Entry, field: 'host' | 'device'): string => String(readField(field, textOf(row, field)));

/** A unit stands in a title, or in a row of its own under the header. Returns the rows that are about a disk. */
function takeUnits(
  { titles, entries }: NamedEntryList,
  vocabulary: Vocabulary,
): { units: { used?: string; size?: string }; rows: Entry[] } {
  const headings = titles
    .flatMap((title) => vocabulary.headingsOf(title))
    .sort((left, right) => right.rank - left.rank);
  const [used, size] = ['used', 'size'].map((field) => {
    const word = entries.length > 0 ? simplified(textOf(entries[0], field)).replace(/^in/, '') : '';
    return { inTitle: headings.find((one) => one.field === field)?.unit, inRow: bytesIn(word) ? word : undefined };
  });
  const rows = entries
    .slice(used.inRow || size.inRow ? 1 : 0)
    .filter((row) => textOf(row, 'device') !== '' || !TOTAL.test(textOf(row, 'host')));
  return { units: { used: used.inRow ?? used.inTitle, size: size.inRow ?? size.inTitle }, rows };
}

function isUnmounted(row: Entry): boolean {
  const saysSo = (field: string): boolean => UNMOUNTED.test(textOf(row, field));
  return NO.test(textOf(row, 'mounted')) || ['used', 'size', 'mounted', 'mount state', 'mount status'].some(saysSo);
}

/** A time on the first row alone is the whole table's. Any other row without one could be of any age. */
function timesOf(rows: readonly Entry[], writtenAt: number): (row: Entry) => number | { fault: string } | undefined {
  const texts = rows.map((row) => textOf(row, 'time'));
  const lastGiven = texts.findLastIndex(Boolean);
  if (lastGiven < 0) return () => undefined;
  const read = timeReaderFor(texts, writtenAt);
  return (row) => read(lastGiven === 0 ? texts[0] : textOf(row, 'time'));
}

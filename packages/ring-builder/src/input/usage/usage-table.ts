import { bytesIn } from '../../model/numbers.js';
import { BuilderError, decoding, orRefusal } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { decodeDamagedText, isZip } from '../inventory/decode.js';
import type { Entry } from '../inventory/entries.js';
import { loadEntries, type NamedEntryList, readPastStrayQuotes } from '../inventory/read-entries.js';
import { dfAsTable, isDfWithoutHosts, LACKS_HOSTS } from '../inventory/tables/df.js';
import { readField } from '../inventory/values.js';
import { type Heading, RANK, simplified, Vocabulary } from '../inventory/vocabulary.js';
import { type Amount, type AmountSpelling, figureFrom, markShownBy, readAmount } from './amounts.js';
import { NO_FIGURE, type Statement, type Statements } from './statement.js';
import { timeReaderFor } from './times.js';

const BLANK = /^(-*|n\/a|nan|null|none|unknown)$/i;
const TOTAL = /^((grand |sub)?totals?|sum):?$/i;
const UNMOUNTED = /^(un|not[ _-]?)mounted$/i;
const NO = /^(false|no|n|0|falsch|faux|falso)$/i;
/** File systems keep 5% or 10% for root. */
const MOST_RESERVED = 0.25;
/** Each row without a name costs a thrown error, and a file with more is of another kind. */
const MOST_NAMELESS_ROWS = 1000;

/** A disk's size goes by the titles that an inventory has for its weight. */
class UsageVocabulary extends Vocabulary {
  override readonly required = ['host', 'device', 'used', 'size'];
  override readonly example = this.required.join();
  override readonly takesChoices = false;

  override headingsOf(title: string): Heading[] {
    const name = simplified(title);
    const used = /^(?:space|disk)?used(?:space)?(?:in)?([kmgtpe]i?[bo]|bytes)?$/.exec(name);
    if (title.includes('%')) return /^used?$/.test(name) ? [{ field: 'percent', rank: RANK.ownName }] : [];
    if (used) return [{ field: 'used', rank: RANK.ownName, unit: used[1] }];
    const available = /^avail(?:able)?(?:space)?(?:in)?([kmgtpe]i?[bo]|bytes)?$/.exec(name);
    if (available) return [{ field: 'available', rank: RANK.ownName, unit: available[1] }];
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
  const text = isZip(bytes) ? undefined : decoding(printable(name), () => decodeDamagedText(bytes));
  const ofDf = text && dfAsTable(text);
  if (text && !ofDf && isDfWithoutHosts(text)) return { statements: [], problems: [{ line: 1, message: LACKS_HOSTS }] };
  const list =
    text === undefined
      ? await loadEntries(bytes, { name, vocabulary })
      : readPastStrayQuotes(ofDf ?? text, { name, vocabulary });
  const { units, rows } = takeUnits(list, vocabulary);
  const amounts = rows.map((row) => [
    readAmount(textOf(row, 'used'), units.used),
    readAmount(textOf(row, 'size'), units.size),
  ]);
  const spelling = { mark: markShownBy(amounts.flat()), dotMayGroup: list.dotMayGroup };
  const timeOf = timesOf(rows, writtenAt);
  const cutRow = text === undefined ? undefined : findCutRow(text, list, vocabulary);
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
    else if (typeof time === 'object') state(time);
    else if (row === cutRow) state({ fault: 'It may be cut short. End the file with a line feed.' });
    else
      state(
        withReserve(
          figureFrom(used, size, spelling),
          row,
          readAmount(textOf(row, 'available'), units.available),
          spelling,
        ),
      );
  }
  return found;
}

/**
 * Space that is not available counts as used, as it does for `swift-recon`: ext4 keeps 5% for root, and a store cannot
 * write there. `df` rounds its Use% up, so that is believed only where it is clearly higher.
 */
function withReserve(
  says: Statement['says'],
  row: Entry,
  available: Amount,
  spelling: AmountSpelling,
): Statement['says'] {
  if (typeof says !== 'object' || 'fault' in says) return says;
  const { used, size } = says;
  const readings = [...available.bytes].filter(([mark, bytes]) => bytes <= size && mark === (spelling.mark ?? mark));
  const free = (readings.length > 0 ? readings : [...available.bytes]).at(0)?.[1] ?? Number.NaN;
  // A figure that leaves much of the disk unexplained is something else, such as a count.
  const hasUnit = available.hasUnit || free === 0 || !/\p{L}/u.test(textOf(row, 'used'));
  if (hasUnit && size - free - used <= size * MOST_RESERVED) return { used: Math.max(used, size - free), size };
  const percent = Number(/^(\d{1,3}) ?%$/.exec(textOf(row, 'percent'))?.[1]);
  return percent <= 100 && percent - 1 > (100 * used) / size
    ? { used: Math.round((size * percent) / 100), size }
    : says;
}

/** The last row of a table that does not end in a line feed, if the lost rest of its line could change what it says. */
function findCutRow(text: string, { entries, titles }: NamedEntryList, vocabulary: Vocabulary): Entry | undefined {
  const row = entries.at(-1);
  if (row?.isCutShort === undefined || /[\n|]\s*$/.test(text) || row.line < text.split('\n').length) return undefined;
  const field = vocabulary.headingsOf(titles.at(-1) ?? '').at(0)?.field ?? '';
  const cell = textOf(row, field).toLowerCase();
  const mayGoOn: Record<string, boolean | undefined> = {
    // A table of one row is more likely typed than cut.
    host: entries.length > 1,
    device: entries.length > 1,
    used: !/\p{L}/u.test(cell),
    available: cell === '',
    percent: !cell.endsWith('%'),
    time: entries.length > 1 && cell !== '' && cell.length < textOf(entries[0], 'time').length,
  };
  const mayDenyMount =
    field.startsWith('mount') && ['false', 'no', 'unmounted', 'not mounted'].some((word) => word.startsWith(cell));
  return row.isCutShort || mayGoOn[field] || mayDenyMount ? row : undefined;
}

function textOf({ cells }: Entry, field: string): string {
  return cells.get(field)?.text.trim() ?? '';
}

const nameIn = (row: Entry, field: 'host' | 'device'): string => String(readField(field, textOf(row, field)));

/** A unit stands in a title, or in a row of its own under the header. Returns the rows that are about a disk. */
function takeUnits(
  { titles, entries }: NamedEntryList,
  vocabulary: Vocabulary,
): { units: { used?: string; size?: string; available?: string }; rows: Entry[] } {
  const headings = titles
    .flatMap((title) => vocabulary.headingsOf(title))
    .sort((left, right) => right.rank - left.rank);
  const [used, size, available] = ['used', 'size', 'available'].map((field) => {
    const word = entries.length > 0 ? simplified(textOf(entries[0], field)).replace(/^in/, '') : '';
    return { inTitle: headings.find((one) => one.field === field)?.unit, inRow: bytesIn(word) ? word : undefined };
  });
  const rows = entries
    .slice(used.inRow || size.inRow ? 1 : 0)
    .filter((row) => textOf(row, 'device') !== '' || !TOTAL.test(textOf(row, 'host')));
  const unitOf = ({ inRow, inTitle }: typeof used): string | undefined => inRow ?? inTitle;
  return { units: { used: unitOf(used), size: unitOf(size), available: unitOf(available) ?? unitOf(used) }, rows };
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

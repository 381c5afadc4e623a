// Numbers and names as messages spell them. Intl would do some of this, but takes longer to load than a command runs.
import { printable } from './safe-text.js';

/** 6049 is "6,049". */
export function amount(value: number, decimals = 0): string {
  const [whole, fraction] = String(Number(value.toFixed(decimals))).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
}

/** A weight or the like, to about four digits. */
export function roughly(value: number): string {
  return amount(value, value === 0 ? 0 : Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(Math.abs(value))))));
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${amount(count)} ${count === 1 ? noun : plural}`;
}

/** 0.5313 is "53.1%". */
export function percent(fraction: number, decimals = 1): string {
  return `${amount(fraction * 100, decimals)}%`;
}

export function listed(items: readonly string[], most = 5): string {
  const shown = items.length > most ? [...items.slice(0, most), `${amount(items.length - most)} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A user's value inside a message. */
export function quoted(value: unknown): string {
  const text = String(value);
  return `"${printable(text.length > 80 ? `${text.slice(0, 80)}…` : text)}"`;
}

/** The word that was probably meant, if one is within an edit distance of two. */
export function nearestWord(word: string, words: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let fewest = Math.min(3, word.length - 1);
  for (const candidate of words) {
    const distance = Math.abs(candidate.length - word.length) < fewest ? editDistance(word, candidate) : fewest;
    if (distance < fewest) [nearest, fewest] = [candidate, distance];
  }
  return nearest;
}

function editDistance(left: string, right: string): number {
  let row = Array.from({ length: right.length + 1 }, (_, column) => column);
  for (let line = 0; line < left.length; line++) {
    const next = [line + 1];
    for (let column = 0; column < right.length; column++) {
      next.push(Math.min(row[column] + Number(left[line] !== right[column]), row[column + 1] + 1, next[column] + 1));
    }
    row = next;
  }
  return row[right.length];
}

/** For the names of levels: racks, shelves, switches, and chassis. */
export function pluralOf(noun: string): string {
  if (noun.endsWith('s')) return noun;
  return `${noun
    .replace(/lf$/, 'lve')
    .replace(/(?<=[^aeiou])y$/, 'ie')
    .replace(/(?<=ch|sh|x)$/, 'e')}s`;
}

export function byteSize(bytes: number): string {
  const step = Math.min(6, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${roughly(Number((bytes / 1000 ** step).toPrecision(3)))} ${['B', 'kB', 'MB', 'GB', 'TB', 'PB', 'EB'][step]}`;
}

export function duration(seconds: number): string {
  const units = Object.entries({ days: 86400, hours: 3600, minutes: 60 });
  const [unit, length] = units.find(([, unitLength]) => seconds >= 2 * unitLength) ?? ['seconds', 1];
  const count = amount(seconds / length, 1);
  return count === '1' ? '1 second' : `${count} ${unit}`;
}

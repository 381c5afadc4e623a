import { MAX_DEVICES } from 'ring-reader/internal';
import { NAME_RANGE } from '../../model/device.js';
import { badInput } from '../../notices/errors.js';
import { amount, quoted } from '../../text/words.js';
import type { Cell, InventoryProblem } from './entries.js';
import { onLine } from './inventory-error.js';

const LONGEST_PATTERN = 300;

/** A bad range is a problem, and stands for nothing. */
export function expandCell({ text, line }: Cell, problems: InventoryProblem[]): string[] {
  return onLine(line, problems, () => expandRanges(text)) ?? [];
}

/** Expands `node{01..12}` and `sd{a..t}` as a shell would. */
function expandRanges(pattern: string): string[] {
  const match = pattern.length <= LONGEST_PATTERN && NAME_RANGE.exec(pattern);
  if (!match) return [pattern];
  const [whole, first, last] = match;
  const kindOf = (end: string): string => end.replace(/\d+/, '0').replace(/[a-z]/, 'a').replace(/[A-Z]/, 'A');
  const isNumeric = kindOf(first) === '0';
  const [low, high] = [first, last].map((end) => (isNumeric ? Number(end) : end.charCodeAt(0)));
  if (kindOf(first) !== kindOf(last) || !(low <= high && Number.isSafeInteger(high))) {
    throw badInput(`The range in ${quoted(pattern)} must rise, like {1..10} or {a..t}.`);
  }
  const tails = expandRanges(pattern.slice(match.index + whole.length));
  if ((high - low + 1) * tails.length > MAX_DEVICES) {
    throw badInput(`${quoted(pattern)} makes more than ${amount(MAX_DEVICES)} names.`);
  }
  const spell = (value: number): string =>
    isNumeric ? String(value).padStart(first.startsWith('0') ? first.length : 0, '0') : String.fromCharCode(value);
  const heads = Array.from({ length: high - low + 1 }, (_, step) => pattern.slice(0, match.index) + spell(low + step));
  return heads.flatMap((head) => tails.map((tail) => head + tail));
}

import { badInput } from '../notices/errors.js';
import { amount, quoted } from '../text/words.js';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Unlike `Number`, this refuses "", "0x10" and "Infinity". */
export function parseNumber(text: string, name: string): number {
  if (!DECIMAL.test(text)) throw badInput(`The ${name} must be a number, not ${quoted(text)}.`);
  return Number(text);
}

/** Reads "10%" or "0.1". */
export function parseFraction(text: string, name: string): number {
  const digits = text.replace(/%$/, '');
  if (!DECIMAL.test(digits)) throw badInput(`The ${name} must be like 10% or 0.1, not ${quoted(text)}.`);
  return digits === text ? Number(text) : Number((Number(digits) / 100).toPrecision(15));
}

export function checkRange(value: number, name: string, low: number, high: number): number {
  if (typeof value === 'number' && value >= low && value <= high) return value + 0;
  throw badInput(`The ${name} must be from ${amount(low)} to ${amount(high)}, not ${quoted(value)}.`);
}

export function checkWhole(value: number, name: string, low: number, high = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= low && value <= high) return value + 0;
  const range =
    high === Number.MAX_SAFE_INTEGER ? `of ${amount(low)} or more` : `from ${amount(low)} to ${amount(high)}`;
  throw badInput(`The ${name} must be a whole number ${range}, not ${quoted(value)}.`);
}

const PREFIXES = 'kmgtpe';

/** The bytes in "TB" or "GiB", or the French "To" or "Gio". A bare letter is binary, as `lsblk` and `df -h` print it. */
export function bytesIn(unit: string): number | undefined {
  const match = /^([kmgtpe])(i?[bo]|i)?$|^(?:b|bytes?|octets?)$/.exec(unit.toLowerCase());
  if (!match) return undefined;
  return match[1] ? (match[2] === 'b' || match[2] === 'o' ? 1000 : 1024) ** (PREFIXES.indexOf(match[1]) + 1) : 1;
}

/** Splits "3.64 TiB" into "3.64" and "TiB". */
export function splitUnit(text: string): [number: string, unit: string] {
  let end = text.length;
  while (end > 0 && /[a-z/]/i.test(text[end - 1])) end--;
  return [text.slice(0, end).trimEnd(), text.slice(end)];
}

/** Reads "800TB" as bytes. */
export function parseSize(text: string): number {
  const [digits, unit] = splitUnit(text);
  const bytes = Number(digits) * (bytesIn(unit) ?? Number.NaN);
  if (DECIMAL.test(digits) && bytes > 0 && bytes < Infinity) return bytes;
  throw badInput(`The data size must be like 800TB or 1.5PiB, not ${quoted(text)}.`);
}

/** Reads "10Gbit/s", "1Gbps" or "200MB/s" as bytes a second. */
export function parseRate(text: string): number {
  const [digits, unit] = splitUnit(text);
  const [, prefix, kind] = /^([kKmMgGtT]i?)?(bit|b|B)(?:\/s|ps)?$/.exec(unit) ?? [];
  const rate = kind ? (Number(digits) * (bytesIn(`${prefix ?? ''}B`) ?? 0)) / (kind === 'B' ? 1 : 8) : 0;
  if (DECIMAL.test(digits) && rate > 0 && rate < Infinity) return rate;
  throw badInput(`The bandwidth must be like 10Gbit/s or 200MB/s, not ${quoted(text)}.`);
}

/** A weight with a unit becomes a number of TB. */
export function inTerabytes(value: number, unit: string | undefined): number {
  return unit ? Number(((value * (bytesIn(unit) ?? 0)) / 1e12).toPrecision(12)) : value;
}

/** Reads "100" or "8TB". */
export function parseWeight(text: string): number {
  const [digits, unit] = splitUnit(text);
  if (DECIMAL.test(digits) && (unit === '' || bytesIn(unit))) return inTerabytes(Number(digits), unit);
  throw badInput(`The weight must be a number, or a size such as 8TB, not ${quoted(text)}.`);
}

export function parseOverload(text: string): number | 'auto' {
  return text === 'auto' ? text : parseFraction(text, 'overload, unless it is auto,');
}

export function parseTolerance(text: string): number {
  const tolerance = parseFraction(text, 'tolerance');
  if (tolerance >= 1 && !text.endsWith('%'))
    throw badInput(`The tolerance ${tolerance} would be ${100 * tolerance}%. Write it like ${tolerance}%.`);
  checkRange(tolerance * 100, 'tolerance in percent', 0, 100);
  return tolerance;
}

// Times as programs and spreadsheets write them. One that names no zone is in UTC.

import { quoted } from '../../text/words.js';

const LONGEST_TIME = 64;
const DAY = 86_400;
/** A spreadsheet's day number, which a cell shows once it has lost its format. */
const DAYS_BEFORE_1970 = 25_569;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK =
  /(?:^|t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?(?: ?(?:utc|gmt|z))?(?: ?([+-])(\d\d):?(\d\d)?)?(?= |$)/;

type Order = 'day first' | 'month first';

/** In Unix seconds, under each order of day and month that the spelling allows. */
type Readings = Map<Order, number>;

/**
 * Returns the reader of one file's times. A date such as 01/02/2030 is settled by the file's other dates, or else if
 * one reading lies after `latest`, when the file was written.
 */
export function timeReaderFor(texts: Iterable<string>, latest: number): (text: string) => number | { fault: string } {
  const byText = new Map(Array.from(new Set(texts), (text) => [text, readingsOf(text)]));
  const shown = new Set([...byText.values()].flatMap((readings) => (readings.size === 1 ? [...readings.keys()] : [])));
  return (text) => {
    const readings = byText.get(text) ?? readingsOf(text);
    const times = [...new Set(readings.values())];
    const past = times.filter((time) => time < latest + DAY);
    const time =
      (times.length === 1 ? times[0] : undefined) ??
      (shown.size === 1 ? readings.get([...shown][0]) : undefined) ??
      (past.length === 1 ? past[0] : undefined);
    const doubt = times.length > 1 ? ', which could have the day or the month first' : '';
    return (
      time ?? { fault: `The time must be like 2030-01-31T09:00:00Z, or in Unix seconds, not ${quoted(text)}${doubt}.` }
    );
  };
}

function readingsOf(given: string): Readings {
  const text = given.length > LONGEST_TIME ? '' : given.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');
  const readings: Readings = new Map();
  for (const order of ['day first', 'month first'] as const) {
    const time = readNumber(text) ?? readWritten(text, order);
    if (time !== undefined) readings.set(order, time);
  }
  return readings;
}

function readNumber(text: string): number | undefined {
  const number = Number(text.replace(',', '.'));
  if (/^\d{9,10}([.,]\d+)?$/.test(text)) return number;
  if (/^\d{13}$/.test(text)) return number / 1000;
  return /^[4-9]\d{4}([.,]\d+)?$/.test(text) ? Math.round((number - DAYS_BEFORE_1970) * DAY) : undefined;
}

function readWritten(text: string, order: Order): number | undefined {
  const clock = CLOCK.exec(text);
  const day = readDay(text.replace(CLOCK, '').replace(WEEKDAY, '').trim(), order);
  const seconds = clock ? secondsIn(clock) : 0;
  return day === undefined || seconds === undefined ? undefined : day + seconds;
}

function secondsIn([, hour, minute, second = '0', half, sign, zoneHours = '0', zoneMinutes = '0']: string[]):
  | number
  | undefined {
  const seconds = Number(second.replace(',', '.'));
  if (Number(hour) > (half ? 12 : 24) || Number(minute) > 59 || seconds > 60) return undefined;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return (hours * 60 + Number(minute) - offset) * 60 + seconds;
}

function readDay(text: string, order: Order): number | undefined {
  if (/^\d{8}$/.test(text)) return midnightOf(text.slice(0, 4), text.slice(4, 6), text.slice(6));
  const parts = text.replace(/(?<=\d)(st|nd|rd|th)\b/, '').split(/[ ./,-]+/);
  if (parts.length !== 3) return undefined;
  const [first, second, third] = parts;
  if (/^\d{4}$/.test(first)) return midnightOf(first, second, third);
  if (/^\D/.test(first)) return midnightOf(third, first, second);
  // Nobody who writes dots puts the month first.
  const isDayFirst = /^\D/.test(second) || text.includes('.') || order === 'day first';
  return isDayFirst ? midnightOf(third, second, first) : midnightOf(third, first, second);
}

function midnightOf(year: string, month: string, day: string): number | undefined {
  if (!/^(\d\d){1,2}$/.test(year) || !/^\d\d?$/.test(day)) return undefined;
  const isNamed = (name: string): boolean => month.length > 2 && name.startsWith(month);
  const index = /^\d\d?$/.test(month) ? Number(month) - 1 : MONTHS.findIndex(isNamed);
  const date = new Date(Date.UTC(Number(year.padStart(4, '20')), index, Number(day)));
  // The 31st of April would roll over.
  return date.getUTCMonth() === index ? date.getTime() / 1000 : undefined;
}

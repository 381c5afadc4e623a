import { format, isDateFormat } from 'numfmt';
import { bytesIn } from '../../../model/numbers.js';
import type { DecimalMark } from '../weights.js';

/** Spreadsheets allow no longer number format. */
const LONGEST_FORMAT = 255;
/** In a number format: what stands for itself, or else the places for digits. Commas after those divide by 1,000. */
const LITERAL_OR_DIGITS = /("[^"]*"|\[[^\]]*\]|[\\_*].)|[0#?.](?:[0#?.,]*[0#?])?(?:e[+-]0+)?/gi;
const DAYS_FROM_1900_TO_1904 = 1462;

export interface NumberReading {
  countsFrom1904: boolean;
  /** Set in a column of amounts. A numeric cell is written with the decimal mark that text cells are read with. */
  decimalMark?: DecimalMark;
}

/** A date is written as one. An amount gets the unit that its format shows. No other format changes a number. */
export function numberText(value: number, numberFormat: string, reading: NumberReading): string {
  const { countsFrom1904, decimalMark } = reading;
  const hasFormat = numberFormat !== 'General' && numberFormat.length <= LONGEST_FORMAT;
  if (hasFormat && isDateFormat(numberFormat)) {
    const days = value + (countsFrom1904 ? DAYS_FROM_1900_TO_1904 : 0);
    return format(Number.isInteger(days) ? 'yyyy-mm-dd' : 'yyyy-mm-dd"T"hh:mm:ss', days);
  }
  const text = (hasFormat && decimalMark && withUnit(value, numberFormat)) || plainly(value);
  return text.replace('.', decimalMark ?? '.');
}

/** Spreadsheets show 15 digits, and what lies beyond is the noise of a formula. */
function plainly(value: number): string {
  return String(Number(value.toPrecision(15)));
}

/** As the format shows it, but not rounded: 3.64 under `0 "TB"` is 3.64 TB. */
function withUnit(value: number, numberFormat: string): string | undefined {
  const exact = numberFormat.replace(LITERAL_OR_DIGITS, (_, literal) => literal ?? '0.000000000000');
  const shown = format(exact, value, { throws: false });
  const digits = /\d+(\.\d+)?/.exec(shown)?.[0];
  const unit = shown.match(/\p{L}+/gu)?.find((word) => bytesIn(word));
  return digits && unit && `${plainly(Math.sign(value) * Number(digits))} ${unit}`;
}

import { bytesIn, splitUnit } from '../../model/numbers.js';
import { quoted } from '../../text/words.js';
import { type DecimalMark, readingsOf } from '../inventory/weights.js';
import { findImpossible, type Statement } from './statement.js';

const LONGEST_AMOUNT = 64;
/** Only to choose between two readings: 8,000 TB is 8 TB. */
const LARGEST_LIKELY_DISK = 1e15;

/** A number of bytes as a cell spells it. */
export interface Amount {
  text: string;
  hasUnit: boolean;
  /** Under each decimal mark that its spelling allows. */
  bytes: Map<DecimalMark, number>;
}

export function readAmount(text: string, columnUnit = ''): Amount {
  const [number, ownUnit] = splitUnit(text.length > LONGEST_AMOUNT ? '' : text.normalize('NFKC'));
  const unit = ownUnit || columnUnit;
  const factor = bytesIn(unit || 'B');
  const bytes = factor
    ? Array.from(readingsOf(number), ([mark, value]) => [mark, Math.round(value * factor)] as const)
    : [];
  return { text, hasUnit: unit !== '', bytes: new Map(bytes) };
}

/** The decimal mark of all the amounts that allow only one, if they agree. */
export function markShownBy(amounts: readonly Amount[]): DecimalMark | undefined {
  const marks = new Set(amounts.flatMap(({ bytes }) => (bytes.size === 1 ? [...bytes.keys()] : [])));
  return marks.size === 1 ? [...marks][0] : undefined;
}

export interface AmountSpelling {
  mark: DecimalMark | undefined;
  /** Semicolons come from places where 1.000 can be a thousand. */
  dotMayGroup: boolean | undefined;
}

/** An amount such as 5,000 is settled by the rest of the file, or else by which reading a disk can have. */
export function figureFrom(used: Amount, size: Amount, { mark, dotMayGroup }: AmountSpelling): Statement['says'] {
  for (const [name, { text, bytes }] of [
    ['used space', used],
    ['size', size],
  ] as const) {
    if (bytes.size === 0)
      return { fault: `The ${name} must be a number of bytes, or like 7.2TB, not ${quoted(text)}.` };
  }
  const both = `The used space ${quoted(used.text)} and the size ${quoted(size.text)}`;
  const under = (one: DecimalMark): { used: number; size: number } => {
    const bytesOf = ({ bytes }: Amount): number => bytes.get(one) ?? [...bytes.values()][0];
    return { used: bytesOf(used), size: bytesOf(size) };
  };
  const [byDot, byComma] = [under('.'), under(',')];
  // That is how a disk that is not mounted is often reported.
  if (byDot.used + byDot.size === 0) return 'unmounted';
  if (byDot.used > 0 && used.hasUnit !== size.hasUnit) return { fault: `${both} need a unit each, or none.` };

  const doubtful = [used, size].find(({ bytes }) => new Set(bytes.values()).size > 1);
  const likely = [byDot, byComma].filter(
    (one) => !findImpossible(one.used, one.size) && one.size < LARGEST_LIKELY_DISK,
  );
  const isPlainDecimal = !doubtful || (!dotMayGroup && !`${used.text}${size.text}`.includes(','));
  const figure = mark
    ? under(mark)
    : likely.length === 1
      ? likely[0]
      : isPlainDecimal || likely.length === 0
        ? byDot
        : undefined;
  if (!figure) {
    return {
      fault: `The mark in ${quoted(doubtful?.text)} could stand for thousands or decimals. Write it without one.`,
    };
  }
  const impossible = findImpossible(figure.used, figure.size);
  return impossible ? { fault: `${both} ${impossible}.` } : figure;
}

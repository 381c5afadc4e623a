import { bytesIn, inTerabytes, splitUnit } from '../../model/numbers.js';
import { say, type Wording, worded } from '../../text/wording.js';
import { quoted } from '../../text/words.js';
import { PASS_DECIMAL_MARK } from './advice.js';
import type { Cell, EntryList, InventoryProblem } from './entries.js';

export type DecimalMark = '.' | ',';

const LONGEST_WEIGHT = 64;

/** What a spelling is worth under each decimal mark that it allows. */
interface Spelling {
  cell: Cell;
  unit: string;
  values: Map<DecimalMark, number>;
}

const NUMBER_WITH = { '.': numberPattern('.', ','), ',': numberPattern(',', '.') };

function numberPattern(mark: DecimalMark, grouping: DecimalMark): RegExp {
  return new RegExp(`^\\+?(\\d*|[1-9]\\d{0,2}(?:[${grouping} '’]\\d{3})+)((?:[${mark}]\\d*)?(?:e[+-]?\\d+)?)$`, 'i');
}

/** What a number is worth under each decimal mark that its spelling allows. */
export function readingsOf(digits: string): Map<DecimalMark, number> {
  const values = new Map<DecimalMark, number>();
  for (const mark of ['.', ','] as const) {
    const [, whole, rest] = NUMBER_WITH[mark].exec(digits) ?? [];
    const value =
      whole === undefined ? Number.NaN : Number(whole.replace(/\D/g, '') + rest.replace(',', '.') || Number.NaN);
    if (!Number.isNaN(value)) values.set(mark, value);
  }
  return values;
}

function readSpelling(cell: Cell): Spelling {
  const [number, unit] = splitUnit(cell.text.length > LONGEST_WEIGHT ? '' : cell.text.normalize('NFKC').trim());
  return { cell, unit, values: unit === '' || bytesIn(unit) ? readingsOf(number) : new Map() };
}

/** Thousands of disks have only a few sizes, so each text is read once. */
function readSpellings(cells: readonly Cell[]): Spelling[] {
  const byText = new Map<string, Spelling>();
  return cells.map((cell) => {
    const spelling = byText.get(cell.text) ?? readSpelling(cell);
    byText.set(cell.text, spelling);
    return { cell, unit: spelling.unit, values: spelling.values };
  });
}

const isAmbiguous = ({ values }: Spelling): boolean => values.size > 1 && values.get('.') !== values.get(',');

/** Reads a file's weights together, as one row can show what another means. An ambiguous weight is a problem. */
export function readWeights(
  cells: readonly Cell[],
  list: EntryList,
  givenMark: DecimalMark | undefined,
  problems: InventoryProblem[],
): Map<Cell, number> {
  const spellings = readSpellings(cells);
  const readable = spellings.filter(({ values }) => values.size > 0);
  const proof = readable.find(({ values }) => values.size === 1);
  const mark = givenMark ?? proof?.values.keys().next().value;
  const allAlike = readable.every((spelling) => isAmbiguous(spelling) || spelling.values.get('.') === 0);
  const withUnit = readable.filter(({ unit }) => unit !== '');
  // If only some weights have units, the rarer kind is reported. Zero needs no unit.
  const withoutUnit = list.weightUnit
    ? []
    : readable.filter(({ unit, values }) => unit === '' && values.get('.') !== 0);
  const oddOnes = new Set(withUnit.length <= withoutUnit.length ? withUnit : withoutUnit);

  const markFor = (spelling: Spelling): DecimalMark | undefined => {
    if (givenMark || !isAmbiguous(spelling)) return mark ?? '.';
    // 7,277 is a decimal beside 5,46, but is never taken for thousands unasked.
    if (spelling.cell.text.includes(',')) return mark === ',' ? mark : undefined;
    return mark === '.' || (!mark && (!list.dotMayGroup || allAlike)) ? '.' : undefined;
  };
  const complaintAbout = (spelling: Spelling): Wording | undefined => {
    const { cell, unit, values } = spelling;
    const weight = (): string => `weight ${quoted(cell.text)}`;
    if (cell.text === '') return 'the weight is empty. Give one, or 0 to drain the device.';
    if (values.size === 0) {
      return `${weight()} is ${/^\s*[-−(]\s*\d/.test(cell.text) ? 'negative' : 'not a number, or a size such as 4TB'}.`;
    }
    const chosen = markFor(spelling);
    if (!chosen) {
      return say`${weight()} could be ${[...values.values()].sort((a, b) => a - b).join(' or ')}. Write it another way, or ${PASS_DECIMAL_MARK} "." or ",".`;
    }
    if (!values.has(chosen)) {
      return `${weight()} does not have the decimal mark "${chosen}"${givenMark ? '' : ` that line ${proof?.cell.line} has`}. Use one mark throughout.`;
    }
    if (!oddOnes.has(spelling)) return undefined;
    const contrast = unit
      ? `has a unit, but line ${withoutUnit[0].cell.line} has none`
      : `has no unit, but line ${withUnit[0].cell.line} has one`;
    return `${weight()} ${contrast}. Give every weight a unit, or none.`;
  };

  const weights = new Map<Cell, number>();
  for (const spelling of spellings) {
    const message = complaintAbout(spelling);
    if (message) problems.push({ line: spelling.cell.line, ...worded(message) });
    else {
      weights.set(
        spelling.cell,
        inTerabytes(spelling.values.get(markFor(spelling) ?? '.') ?? 0, spelling.unit || list.weightUnit),
      );
    }
  }
  return weights;
}

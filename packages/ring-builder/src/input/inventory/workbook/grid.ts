import { largest } from '../../../collections.js';
import type { BuilderError } from '../../../notices/errors.js';
import { checkCount } from '../limits.js';
import type { CellFacts } from '../tables/table.js';
import type { Attributes } from './archive.js';
import { type Archive, tooLarge } from './archive.js';
import type { RichText, SharedParts } from './shared-parts.js';
import { TextRuns } from './shared-parts.js';

/** A row is filled out up to its last cell, so one far cell could take gigabytes. */
const MOST_CELLS = 20_000_000;
const MOST_ROWS = 2 ** 20;

export interface GridCell extends CellFacts {
  column: number;
  value: string | number;
  numberFormat: string;
}

/** The rows that are not empty, by their numbers. A merged cell stands in each of its places. */
export type Grid = Map<number, (GridCell | undefined)[]>;

interface Place {
  line: number;
  column: number;
}

/** A cell as the file has it. */
interface StoredCell extends Place {
  type: string;
  style: number;
  stored: string;
  isFormula: boolean;
}

/** Reads the sheets of one workbook, within one limit for them all. */
export class GridReader {
  readonly #archive: Archive;
  readonly #sharedParts: SharedParts;
  #cellCount = 0;

  constructor(archive: Archive, sharedParts: SharedParts) {
    this.#archive = archive;
    this.#sharedParts = sharedParts;
  }

  read(path: string): Grid {
    const grid: Grid = new Map();
    const merges: Place[][] = [];
    const runs = new TextRuns();
    // A row or a cell without an address follows the one before it.
    let cell: StoredCell = { line: 0, column: -1, type: '', style: 0, stored: '', isFormula: false };
    this.#archive.read(path, {
      open(name, attribute) {
        if (name === 'row') [cell.line, cell.column] = [checkLine(attribute('r') ?? cell.line + 1), -1];
        else if (name === 'c') cell = cellAfter(cell, attribute);
        else if (name === 'f') cell.isFormula = true;
        else if (name === 'mergeCell') merges.push((attribute('ref') ?? '').split(':').map(placeOf));
        else runs.open(name, attribute);
      },
      close: (name, text) => {
        if (name === 'v') cell.stored = text.trim();
        else if (name === 'c') this.#put(grid, cell, this.#understood(cell, runs.take()));
        else runs.close(name, text);
      },
    });
    const width = largest(grid.values(), ({ length }) => length);
    const lastLine = largest(grid.keys(), (line) => line);
    this.#count(width * lastLine);
    for (const [first, last = first] of merges) {
      this.#spread(grid, first, { line: Math.min(last.line, lastLine), column: Math.min(last.column, width - 1) });
    }
    return grid;
  }

  /** Returns undefined for an empty cell. */
  #understood(cell: StoredCell, inline: RichText): GridCell | undefined {
    const { line, column, type, stored, isFormula } = cell;
    const shared = type === 's' && stored !== '' ? this.#sharedParts.sharedTexts[Number(stored)] : inline;
    if (!shared) throw new RangeError('A text is missing.');
    const value = storedValue(type, stored) ?? shared.text;
    // A formula whose result is an empty text says so by its type.
    const isUnsolved = isFormula && value === '' && type !== 'str';
    if (value === '' && !isUnsolved) return undefined;
    const { numberFormat = 'General', isStruck = false } = this.#sharedParts.styles[cell.style] ?? {};
    const fault = isUnsolved ? 'unsolved' : type === 'e' ? 'error' : undefined;
    return { value, numberFormat, line, column, isFormula, fault, isStruck: isStruck || shared.isStruck };
  }

  #put(grid: Grid, { line, column }: Place, cell: GridCell | undefined): void {
    if (!cell) return;
    if (line * column > MOST_CELLS) throw tooFar();
    const row = grid.get(line) ?? [];
    row[column] = cell;
    checkCount(grid.set(line, row).size, 'rows');
  }

  /** A row with nothing of its own stays empty: it only makes the row above it taller. */
  #spread(grid: Grid, first: Place, last: Place): void {
    const cell = grid.get(first.line)?.[first.column];
    for (let line = first.line; line <= last.line; line++) {
      this.#count(Math.max(1, last.column - first.column));
      const row = grid.get(line);
      for (let column = first.column; row && column <= last.column; column++) row[column] = cell;
    }
  }

  #count(cells: number): void {
    this.#cellCount += cells;
    if (this.#cellCount > MOST_CELLS) throw tooFar();
  }
}

function cellAfter({ line, column }: Place, attribute: Attributes): StoredCell {
  const address = attribute('r');
  const place = address === undefined ? { line, column: column + 1 } : placeOf(address);
  // A spread of the cell would take several times as long.
  return {
    line: place.line,
    column: place.column,
    type: attribute('t') ?? 'n',
    style: Number(attribute('s') ?? 0),
    stored: '',
    isFormula: false,
  };
}

/** Returns undefined for a text that is kept among the shared strings. */
function storedValue(type: string, stored: string): string | number | undefined {
  if (type === 's' || stored === '') return undefined;
  if (type === 'b') return String(stored === '1');
  return type === 'n' && Number.isFinite(Number(stored)) ? Number(stored) : stored;
}

function placeOf(address: string): Place {
  const [, letters = '', digits] = /^\$?([A-Z]{1,3})\$?(\d+)$/.exec(address) ?? [];
  const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
  return { line: checkLine(digits), column };
}

function checkLine(number: string | number): number {
  const line = Number(number);
  if (line > MOST_ROWS) throw tooFar();
  if (!Number.isInteger(line) || line < 1) throw new RangeError('An address is garbled.');
  return line;
}

function tooFar(): BuilderError {
  return tooLarge('Its sheets reach too far down or to the right.');
}

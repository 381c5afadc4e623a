import { BASE_LEVELS, checkLevels } from '../cluster/levels.js';
import { badInput, type Warning } from '../errors.js';
import { quoted } from '../words.js';
import { InventoryError } from './inventory-error.js';
import { type InventoryDevice, readDevices } from './read-devices.js';
import type { TitledSheet } from './read-sheet.js';
import { loadSheet, readSheet, type SheetOptions } from './read-sheet.js';
import { Vocabulary, type VocabularyOptions } from './vocabulary.js';
import type { DecimalMark } from './weights.js';
import { checkFormat, type InventoryFormat } from './write.js';

export { MAX_INVENTORY_BYTES } from './read-sheet.js';
export { type InventoryDevice, InventoryError };

export interface InventoryOptions {
  /** What errors call the file. */
  name?: string;
  /** The default is to tell from the contents. */
  format?: InventoryFormat;
  /** Settles weights such as 1,000. */
  decimalMark?: DecimalMark;
  /** The column or key that gives a field or a level, as in `{ host: 'ip' }`. An empty title means none. */
  fields?: Readonly<Record<string, string>>;
  /** The sheet of a workbook to read. The default is the one that lists devices. */
  sheet?: string;
  /** The builder's levels. Each added one is read into the devices' labels. */
  levels?: readonly string[];
}

export interface Inventory {
  /** Weights that had units are in TB. */
  devices: InventoryDevice[];
  warnings: Warning[];
  /** The sheet that was read, if it is a workbook. */
  sheet?: string;
}

/** Reads a table, YAML or JSON as people save it. Whatever could mean two things is refused. */
export function parseInventory(source: string | Uint8Array, options: InventoryOptions = {}): Inventory {
  const levels = checkLevels(options.levels ?? BASE_LEVELS);
  const checked = checkOptions(options);
  return inventoryFrom(readSheet(source, checked), checked, levels);
}

/** As `parseInventory`, but also reads an .xlsx workbook. */
export async function loadInventory(source: string | Uint8Array, options: InventoryOptions = {}): Promise<Inventory> {
  const levels = checkLevels(options.levels ?? BASE_LEVELS);
  const checked = checkOptions(options);
  return inventoryFrom(await loadSheet(source, checked), checked, levels);
}

export function checkOptions(options: InventoryOptions & VocabularyOptions): SheetOptions {
  const { name = 'The inventory', format, decimalMark, sheet } = options;
  if (format !== undefined) checkFormat(format);
  if (![undefined, '.', ','].includes(decimalMark)) {
    throw badInput(`The decimal mark must be "." or ",", not ${quoted(decimalMark)}.`);
  }
  if (sheet !== undefined && typeof sheet !== 'string')
    throw badInput(`The sheet must be a name, not ${quoted(sheet)}.`);
  return { name, format, decimalMark, sheet, vocabulary: new Vocabulary(options) };
}

function inventoryFrom(sheet: TitledSheet, { decimalMark }: SheetOptions, levels: readonly string[]): Inventory {
  const problems = [...sheet.problems];
  const { devices, warnings } = readDevices(sheet.entries, sheet, { levels, decimalMark }, problems);
  if (problems.length > 0) throw new InventoryError(sheet.name, problems);
  return {
    devices,
    warnings: [...sheet.warnings, ...warnings],
    ...(sheet.worksheet !== undefined && { sheet: sheet.worksheet }),
  };
}

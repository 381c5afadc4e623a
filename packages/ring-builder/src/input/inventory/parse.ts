import { BASE_LEVELS, checkLevels } from '../../model/levels.js';
import { badInput, type Warning } from '../../notices/errors.js';
import { quoted } from '../../text/words.js';
import { checkFormat, type InventoryFormat } from './format-inventory.js';
import { InventoryError } from './inventory-error.js';
import { type InventoryDevice, readDevices } from './read-devices.js';
import type { NamedEntryList } from './read-entries.js';
import { type EntryOptions, loadEntries, readEntries } from './read-entries.js';
import { Vocabulary, type VocabularyOptions } from './vocabulary.js';
import type { DecimalMark } from './weights.js';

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
  return inventoryFrom(readEntries(source, checked), checked, levels);
}

/** As `parseInventory`, but also reads an .xlsx workbook. */
export async function loadInventory(source: string | Uint8Array, options: InventoryOptions = {}): Promise<Inventory> {
  const levels = checkLevels(options.levels ?? BASE_LEVELS);
  const checked = checkOptions(options);
  return inventoryFrom(await loadEntries(source, checked), checked, levels);
}

export function checkOptions(options: InventoryOptions & VocabularyOptions): EntryOptions {
  const { name = 'The inventory', format, decimalMark, sheet } = options;
  if (format !== undefined) checkFormat(format);
  if (![undefined, '.', ','].includes(decimalMark)) {
    throw badInput(`The decimal mark must be "." or ",", not ${quoted(decimalMark)}.`);
  }
  if (sheet !== undefined && typeof sheet !== 'string')
    throw badInput(`The sheet must be a name, not ${quoted(sheet)}.`);
  return { name, format, decimalMark, sheet, vocabulary: new Vocabulary(options) };
}

function inventoryFrom(list: NamedEntryList, { decimalMark }: EntryOptions, levels: readonly string[]): Inventory {
  const problems = [...list.problems];
  const { devices, warnings } = readDevices(list.entries, list, { levels, decimalMark }, problems);
  if (problems.length > 0) throw new InventoryError(list.name, problems);
  return {
    devices,
    warnings: [...list.warnings, ...warnings],
    ...(list.sheet !== undefined && { sheet: list.sheet }),
  };
}

import type { InventoryFormat } from '../input/inventory/format-inventory.js';
import { formatByName } from '../input/inventory/format-inventory.js';
import { MAX_INVENTORY_BYTES } from '../input/inventory/limits.js';
import type { Inventory } from '../input/inventory/parse.js';
import type { DecimalMark } from '../input/inventory/weights.js';
import { readBounded } from '../io/files.js';
import { readKind } from '../io/read.js';
import { badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';
import { aValue, type Flags, readPairs, someWords } from './command.js';
import { tell } from './output.js';

export const INVENTORY_OPTIONS = {
  format: aValue<InventoryFormat>(
    "csv, tsv, yaml or json. The default is to tell from the inventory's name and contents",
  ),
  decimal: aValue<DecimalMark>('The decimal mark in weights such as 1,000: "." or ","'),
  field: someWords('repeated', 'The column or key that gives a field, as NAME=COLUMN. May be repeated'),
  sheet: aValue('The sheet of a workbook to read. The default is the one that lists devices'),
};

/** "-" is standard input. The parsers load only here, as they would slow the start of every command. */
export async function readInventory(
  path: string,
  flags: Flags<typeof INVENTORY_OPTIONS>,
  levels?: readonly string[],
): Promise<Inventory> {
  const { loadInventory } = await import('../input/inventory/parse.js');
  if (path === '-' && process.stdin.isTTY) throw badInput('Give an inventory file, or pipe one in.');
  const kind = readKind(path);
  if (kind) {
    throw badInput(
      `${path} is a ${kind.replace('swift-', 'Swift ')}, not an inventory. The builder comes first, and then the list of devices.`,
    );
  }
  const name = path === '-' ? 'Standard input' : path;
  const inventory = await loadInventory(readBounded(path === '-' ? 0 : path, MAX_INVENTORY_BYTES), {
    name,
    format: flags.format ?? formatByName(path),
    decimalMark: flags.decimal,
    fields: flags.field && readPairs(flags.field),
    sheet: flags.sheet,
    levels,
  });
  if (inventory.sheet !== undefined) tell(`${name}: read the sheet ${quoted(inventory.sheet)}.`);
  return inventory;
}

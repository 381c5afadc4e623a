import { unreadable } from '../inventory/decode.js';
import type { InventoryProblem } from '../inventory/entries.js';
import { checkMatches } from '../inventory/limits.js';
import type { Table } from '../inventory/tables/table.js';
import { isObject, parsed } from './json.js';

/**
 * Reads one object, a list of them, an object around such a list, or an object on each line. Objects with the same keys
 * make one table, in which a row's line is its place in the list.
 */
export function tablesInJson(text: string, problems: InventoryProblem[]): Table[] {
  const tables = new Map<string, Table>();
  checkMatches(text, /[{[,\n]/g, 'keys and items');
  for (const [index, item] of itemsIn(text).entries()) {
    const line = index + 1;
    if (!isObject(item)) {
      problems.push({ line, message: 'it is not an object with a ring, a host and a version.' });
      continue;
    }
    const titles = Object.keys(item);
    const shape = titles.join('\n');
    const table = tables.get(shape) ?? { header: { line, values: titles }, rows: [], rowsAbove: [], problems: [] };
    tables.set(shape, table);
    table.rows.push({ line, values: Object.values(item).map(cellOf) });
  }
  return [...tables.values()];
}

function itemsIn(text: string): unknown[] {
  const whole = parsed(text);
  if (Array.isArray(whole)) return whole;
  if (isObject(whole)) {
    const values = Object.values(whole);
    return values.length === 1 && Array.isArray(values[0]) ? values[0] : [whole];
  }
  const items = text.trim().split(/\n\s*/).map(parsed);
  if (!isObject(items[0])) throw unreadable('It is not valid JSON, and may be cut off.');
  return items;
}

/** A list or a map becomes a placeholder, so that it is taken neither for a name nor for an empty cell. */
function cellOf(value: unknown): string {
  if (value === null) return '';
  return typeof value === 'object' ? '[…]' : String(value).trim();
}

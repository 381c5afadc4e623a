import { DEVICE_FIELDS, type DeviceField, type DeviceInfo, labelNamesOf } from '../../model/device.js';
import { labelAt } from '../../model/levels.js';
import { meansDown } from '../../model/states.js';
import { badInput } from '../../notices/errors.js';
import { printable, safeJson, tableLine } from '../../text/safe-text.js';
import { quoted } from '../../text/words.js';
import { stateFrom } from './states.js';

const INVENTORY_FORMATS = ['csv', 'tsv', 'yaml', 'json'] as const;
export type InventoryFormat = (typeof INVENTORY_FORMATS)[number];

export function checkFormat(format: InventoryFormat): void {
  if (!INVENTORY_FORMATS.includes(format)) {
    throw badInput(`The format must be csv, tsv, yaml or json, not ${quoted(format)}.`);
  }
}

export type WrittenDevice = Omit<DeviceInfo, 'labels'> &
  Partial<Pick<DeviceInfo, 'labels'>> & { serial?: string; state?: string };

interface WrittenColumn {
  title: string;
  valueIn: (device: WrittenDevice) => string | number | undefined;
}

const SERIAL: WrittenColumn = { title: 'serial', valueIn: ({ serial }) => serial };

/** A device may come from a builder, which has other words for its states. */
const isListedDown = ({ state = '' }: WrittenDevice): boolean => meansDown(stateFrom(state));

const STATE: WrittenColumn = { title: 'state', valueIn: (device) => (isListedDown(device) ? 'down' : 'active') };

const IS_NEEDED: Partial<Record<DeviceField, (device: WrittenDevice) => boolean>> = {
  replicationHost: ({ host, replicationHost }) => host !== replicationHost,
  replicationPort: ({ port, replicationPort }) => port !== replicationPort,
  meta: ({ meta }) => meta !== '',
};

/** Writes devices so that `parseInventory` reads the same ones back. Columns that no device needs are left out. */
export function formatInventory(devices: readonly WrittenDevice[], format: InventoryFormat = 'csv'): string {
  checkFormat(format);
  const fields = DEVICE_FIELDS.filter((field) => !IS_NEEDED[field] || devices.some(IS_NEEDED[field]));
  const columns = fields.map((field): WrittenColumn => ({ title: field, valueIn: (device) => device[field] }));
  const labels = labelNamesOf(devices).map(
    (name): WrittenColumn => ({ title: name, valueIn: (device) => labelAt(device, name) || undefined }),
  );
  columns.splice(fields.indexOf('host'), 0, ...labels);
  if (devices.some(({ serial }) => serial) && !labels.some(({ title }) => title === 'serial')) {
    columns.splice(columns.findIndex(({ title }) => title === 'weight') + 1, 0, SERIAL);
  }
  if (devices.some(isListedDown)) columns.push(STATE);
  if (format === 'csv' || format === 'tsv') return asTable(devices, columns, format === 'csv' ? ',' : '\t');
  const lines = devices.map((device) => {
    const pairs = columns.flatMap(({ title, valueIn }) => {
      const value = valueIn(device);
      return value === undefined ? [] : `${format === 'json' ? `"${title}"` : title}: ${safeJson(value)}`;
    });
    return `{ ${pairs.join(', ')} }`;
  });
  if (format === 'json') return `{ "devices": [\n${lines.map((line) => `  ${line}`).join(',\n')}\n] }\n`;
  return `devices:${lines.map((line) => `\n  - ${line}`).join('') || ' []'}\n`;
}

function asTable(devices: readonly WrittenDevice[], columns: WrittenColumn[], delimiter: string): string {
  // An empty label is refused, so a column with gaps gets a title that is not read.
  const titles = columns.map((column) => {
    const hasGaps = column !== SERIAL && devices.some((device) => column.valueIn(device) === undefined);
    return hasGaps ? `${column.title} (incomplete)` : column.title;
  });
  const rows = devices.map((device) =>
    columns.map(({ title, valueIn }) => (title === 'meta' ? metaAsCell(device.meta) : (valueIn(device) ?? ''))),
  );
  return [titles, ...rows].map((row) => tableLine(row, delimiter)).join('');
}

/** A meta as a table's cell holds it. A cell that equals this leaves the device's own meta as it is. */
export function metaAsCell(meta: string): string {
  return printable(meta).trim();
}

export function formatByName(path: string): InventoryFormat | undefined {
  const ending = /\.(\w+)$/.exec(path)?.[1].toLowerCase().replace('yml', 'yaml');
  return INVENTORY_FORMATS.find((format) => format === ending);
}

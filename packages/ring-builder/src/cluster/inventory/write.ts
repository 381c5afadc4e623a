import { badInput } from '../../errors.js';
import { printable, safeJson, tableLine } from '../../safe-text.js';
import { quoted } from '../../words.js';
import { DEVICE_FIELDS, type DeviceField, type DeviceInfo } from '../device.js';

export const INVENTORY_FORMATS = ['csv', 'tsv', 'yaml', 'json'] as const;
export type InventoryFormat = (typeof INVENTORY_FORMATS)[number];

export function checkFormat(format: InventoryFormat): void {
  if (!INVENTORY_FORMATS.includes(format)) {
    throw badInput(`The format must be csv, tsv, yaml or json, not ${quoted(format)}.`);
  }
}

/** Writes devices so that `parseInventory` reads the same ones back. Columns that no device needs are left out. */
export function formatInventory(devices: readonly DeviceInfo[], format: InventoryFormat = 'csv'): string {
  checkFormat(format);
  const isNeeded: Partial<Record<DeviceField, (device: DeviceInfo) => boolean>> = {
    replicationHost: ({ host, replicationHost }) => host !== replicationHost,
    replicationPort: ({ port, replicationPort }) => port !== replicationPort,
    meta: ({ meta }) => meta !== '',
  };
  const fields = DEVICE_FIELDS.filter((field) => !isNeeded[field] || devices.some(isNeeded[field]));
  if (format === 'csv' || format === 'tsv') {
    const rows = devices.map((device) =>
      fields.map((field) => (field === 'meta' ? metaAsCell(device.meta) : device[field])),
    );
    return [fields, ...rows].map((row) => tableLine(row, format === 'csv' ? ',' : '\t')).join('');
  }
  const keyOf = (field: string): string => (format === 'json' ? `"${field}"` : field);
  const lines = devices.map(
    (device) => `{ ${fields.map((field) => `${keyOf(field)}: ${safeJson(device[field])}`).join(', ')} }`,
  );
  if (format === 'json') return `{ "devices": [\n${lines.map((line) => `  ${line}`).join(',\n')}\n] }\n`;
  return `devices:${lines.map((line) => `\n  - ${line}`).join('') || ' []'}\n`;
}

/** All that a table's cell can keep of a meta. Reading that back is no change. */
export function metaAsCell(meta: string): string {
  return printable(meta).trim();
}

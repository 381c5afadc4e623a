import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addDevices, createBuilder, formatInventory, inventoryOf } from 'ring-builder';
import { grid } from '../support/rings.js';
import { figure, freshFolder, ours, ratio, runIn, startTable, timeCommand } from './measure.js';

const FIELDS = ['region', 'zone', 'host', 'port', 'device', 'weight'];

const asBlock = (device) => `  - ${FIELDS.map((field) => `${field}: ${device[field]}`).join('\n    ')}\n`;

const FORMS = [
  { name: 'CSV', file: 'in.csv', write: (devices) => formatInventory(devices, 'csv') },
  { name: 'YAML, as `inventory` writes it', file: 'in.yaml', write: (devices) => formatInventory(devices, 'yaml') },
  {
    name: 'YAML, a line for each field',
    file: 'in.yaml',
    write: (devices) => `devices:\n${devices.map(asBlock).join('')}`,
  },
  { name: 'JSON, as `inventory` writes it', file: 'in.json', write: (devices) => formatInventory(devices, 'json') },
  { name: 'JSON, a line for each field', file: 'in.json', write: (devices) => JSON.stringify(devices, FIELDS, 2) },
];

export function benchInventories({ folder: root, runs }) {
  const devices = inventoryOf(addDevices(createBuilder({ partPower: 1 }), grid(13, 250, 20)));
  const printRow = startTable(`Applying ${devices.length.toLocaleString('en')} devices to a new builder`, [
    'Inventory',
    'Time',
    'Against CSV',
    'Memory',
  ]);
  let csvMs;
  for (const { name, file, write } of FORMS) {
    const folder = freshFolder(join(root, 'inventory'));
    writeFileSync(join(folder, file), write(devices));
    runIn(folder, ours('create', 'x.builder', '--part-power', 20));
    const { ms, megabytes } = timeCommand(folder, ours('apply', 'x.builder', file), runs);
    csvMs ??= ms;
    printRow([name, figure(ms, ' ms'), ratio(ms, csvMs), figure(megabytes, ' MB')]);
  }
}

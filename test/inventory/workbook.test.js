import { createRequire } from 'node:module';
import { loadInventory } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { inRepository } from '../support/tools.js';
import { fixture, refusal } from './support.js';

const { zipSync } = createRequire(inRepository('packages/ring-builder/package.json'))('fflate');

const HEADER = ['Zone', 'IP', 'Disk', 'Size (TB)'];
const ROWS = [
  ['Our disks'],
  [],
  HEADER,
  [1, '10.0.0.1', 'sda', 7.277],
  ['#1', '10.0.0.9', 'sda', 1],
  ['hall b', '10.0.0.2', 'sda', 0.1 + 0.2],
];

function cellXml(value, address) {
  if (typeof value === 'number') return `<c r="${address}"><v>${value}</v></c>`;
  return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
}

const rowXml = (cells, index) =>
  `<row r="${index + 1}">${cells.map((value, column) => cellXml(value, 'ABCD'[column] + (index + 1))).join('')}</row>`;

/** Each sheet is its rows, or their XML. */
function workbook(sheets) {
  const each = (write) => Object.keys(sheets).map(write).join('');
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${each((name) => `<sheet name="${name}" r:id="${name}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((name) => `<Relationship Id="${name}" Type="${type}/worksheet" Target="worksheets/${name}.xml"/>`)}</Relationships>`,
  };
  for (const [name, rows] of Object.entries(sheets)) {
    const xml = typeof rows === 'string' ? rows : rows.map(rowXml).join('');
    parts[`xl/worksheets/${name}.xml`] = `<worksheet><sheetData>${xml}</sheetData></worksheet>`;
  }
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])), {
    level: 1,
  });
}

test.for([undefined, ','])('the sheet with the header is read, with the decimal mark %s', async (decimalMark) => {
  expect(await loadInventory(workbook({ Notes: [['Ask first']], Disks: ROWS }), { decimalMark })).toEqual({
    devices: [
      { zone: '1', host: '10.0.0.1', device: 'sda', weight: 7.277 },
      { zone: 'hall b', host: '10.0.0.2', device: 'sda', weight: 0.3 },
    ],
    warnings: [],
  });
});

test('the command reads a workbook that another program saved', ({ folder }) => {
  folder.run('create x.builder --part-power 4');
  folder.run('apply x.builder -', { input: fixture('disks.xlsx') });
  expect(folder.builder().devices).toMatchObject([
    { zone: 'Süd', host: '10.0.0.1', port: 6200, device: 'sda', weight: 3.64 },
    { zone: '2', host: '10.0.0.2', port: 6201, device: 'sdb', weight: 16 },
  ]);
});

test('loadInventory reads text too, and parseInventory names it for a workbook', async () => {
  expect((await loadInventory(fixture('wiki-table.md'))).devices).toHaveLength(1);
  expect(refusal(workbook({ Disks: ROWS }))).toMatch(/loadInventory/);
});

test.for([
  ['a bad row', () => workbook({ Disks: [...ROWS, [], [1, 'h', 'd']] }), /^in line 8: the weight is empty/],
  ['two lists', () => workbook({ Old: ROWS, New: ROWS }), /^in: The sheets "Old" and "New" could each be/],
  ['no header', () => workbook({ Notes: [['Ask first']] }), /^in: No sheet has a header/],
  ['a cut-off file', () => workbook({ Disks: ROWS }).subarray(0, 500), /^in: It is a damaged workbook/],
  ['another archive', () => zipSync({ 'a.txt': Buffer.from('a') }), /archive of another kind/],
  ['too much to unpack', () => workbook({ Disks: ' '.repeat(129 * 2 ** 20) }), /unpacks to more than 128 MiB/],
  ['a far cell', () => workbook({ Disks: `<row r="999999">${cellXml(1, 'XFD999999')}</row>` }), /reach too far/],
  ['a far row', () => workbook({ Disks: '<row r="1e9"></row>' }), /reach too far/],
])('%s is refused', async ([, make, message]) => {
  await expect(loadInventory(make(), { name: 'in' })).rejects.toThrow(message);
});

import { readFileSync } from 'node:fs';
import { loadInventory } from 'ring-builder';
import { expect } from 'vitest';
import { SHARED, test } from '../support/harness.js';
import { fixture, refusal } from './support.js';
import { cellXml, workbook, zipOf } from './workbooks.js';

const HEADER = ['Zone', 'IP', 'Disk', 'Size (TB)'];
const ROWS = [
  ['Our disks'],
  [],
  HEADER,
  [1, '10.0.0.1', 'sda', 7.277],
  ['#1', '10.0.0.9', 'sda', 1],
  ['hall b', '10.0.0.2', 'sda', 0.1 + 0.2],
];
const TALL = `<row>${cellXml(1, 'A1000000')}</row>`;

test.for([undefined, ','])('the sheet with the header is read, with the decimal mark %s', async (decimalMark) => {
  expect(await loadInventory(workbook({ Notes: [['Ask first']], Disks: ROWS }), { decimalMark })).toEqual({
    devices: [
      { zone: '1', host: '10.0.0.1', device: 'sda', weight: 7.277 },
      { zone: 'hall b', host: '10.0.0.2', device: 'sda', weight: 0.3 },
    ],
    warnings: [],
    sheet: 'Disks',
  });
});

test('the command reads a workbook that another program saved', ({ folder }) => {
  folder.run('create x.builder --part-power 4');
  const { stderr } = folder.run('apply x.builder -', { input: fixture('disks.xlsx') });
  expect(stderr).toMatch(/^Standard input: read the sheet "\w+"/);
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
  [
    'a bad row',
    () => workbook({ Disks: [...ROWS, [], [1, 'h', 'd']] }),
    /^in \(sheet "Disks"\) line 8: the weight is empty/,
  ],
  ['two lists', () => workbook({ Old: ROWS, New: ROWS }), /^in: The sheets "Old" and "New" could each be/],
  ['no header', () => workbook({ Notes: [['Ask first']] }), /^in: No sheet has a header/],
  ['a cut-off file', () => workbook({ Disks: ROWS }).subarray(0, 500), /^in: It is a damaged workbook/],
  ['another archive', () => zipOf([['a.txt', 'a']]), /archive of another kind/],
  ['too much to unpack', () => workbook({ Disks: ' '.repeat(129 * 2 ** 20) }), /unpacks to more than 128 MiB/],
  ['a far cell', () => workbook({ Disks: `<row r="999999">${cellXml(1, 'XFD999999')}</row>` }), /reach too far/],
  ['a far row', () => workbook({ Disks: '<row r="1e9"></row>' }), /reach too far/],
  ['endless merges', () => workbook({ Disks: { rows: TALL, merges: Array(30).fill('A1:A1000000') } }), /reach too far/],
  ['endless cells', () => workbook({ Disks: '<a/>'.repeat(3_000_001) }), /too many cells/],
  ['too many filled cells', () => workbook({ Disks: '<c></c>'.repeat(725_001) }), /725,000 filled cells/],
  ['a cut-off sheet', () => workbook({ Disks: '<row><c>' }), /damaged workbook/],
])('%s is refused', async ([, make, message]) => {
  await expect(loadInventory(make(), { name: 'in' })).rejects.toThrow(message);
});

const disk = (name, weight = 8, ...rest) => [1, '10.0.0.1', name, weight, ...rest];
const STATED = [...HEADER, 'State'];
const read = (sheets, options) => loadInventory(workbook(sheets), { name: 'in', ...options });
const namesIn = async (sheets, options) => (await read(sheets, options)).devices.map(({ device }) => device);

test('a hidden sheet never counts, even if its header is the better one', async () => {
  const sheets = {
    Old: { rows: [HEADER, disk('old')], state: 'veryHidden' },
    New: [HEADER.with(1, 'Where'), disk('new')],
  };
  await expect(read(sheets)).rejects.toThrow(/sheet "New".*no column for the host/);
  expect(await namesIn(sheets, { fields: { host: 'Where' } })).toEqual(['new']);
  await expect(read(sheets, { sheet: 'Old' })).rejects.toThrow('"Old" is hidden');
});

test('a second sheet of disks is refused until one is chosen', async ({ folder }) => {
  const sheets = { A: [HEADER, disk('sda')], 'Hall B': [HEADER.with(1, 'Where'), disk('sdb')] };
  await expect(read(sheets)).rejects.toThrow(/"A" and "Hall B".*--sheet NAME, or put all their rows on one sheet/);
  expect(await namesIn(sheets, { sheet: 'hall b', fields: { host: 'Where' } })).toEqual(['sdb']);
  await expect(read(sheets, { sheet: 'C' })).rejects.toThrow('no sheet "C". It has "A" and "Hall B".');
  expect(refusal('zone,host,device,weight', { sheet: 'A' })).toMatch(/no sheet "A"/);
  folder.run('create x.builder --part-power 4');
  folder.run('apply x.builder - --sheet A', { input: workbook(sheets) });
  expect(folder.builder().devices).toMatchObject([{ device: 'sda' }]);
});

test('a sheet about hosts gets a warning, and an empty form or a chart none', async () => {
  const sheets = {
    Chart: { rows: [], kind: 'chartsheet' },
    Form: [HEADER],
    Hosts: [
      ['Zone', 'Host', 'Capacity'],
      [1, 'a', 80],
    ],
    Disks: [HEADER, disk('sda')],
  };
  expect((await read(sheets)).warnings).toMatchObject([
    { code: 'SHEETS_IGNORED', message: expect.stringContaining('"Disks" is read, and not "Hosts". If') },
  ]);
  expect((await read(sheets, { sheet: 'Disks' })).warnings).toEqual([]);
});

test.for([
  [960, '0 "GB"', 0.96],
  [3.64, '0\\ \\T\\B', 3.64],
  [4000, '#,##0 "GB";[Red]-#,##0 "GB"', 4],
  [2, 'General" TiB"', 2.19902325555],
  [16.4e12, '0,,,," TB"', 16.4],
  [960, '[<1000]0 "GB";0.0, "TB"', 0.96],
  [7680, '[<1000]0 "GB";0.0, "TB"', 7.68],
  [7.277, '#,##0.0', 7.277],
  [7.277, '0 "units"', 7.277],
])('%d under the format %s weighs %d', async ([value, format, weight]) => {
  for (const decimalMark of ['.', ',']) {
    const { devices } = await read({ Disks: [HEADER, disk('sda', { value, format })] }, { decimalMark });
    expect(devices[0].weight).toBe(weight);
  }
});

test('a format changes no label, and a date is no weight', async () => {
  const row = disk('sda').with(0, { value: 1, format: '00"B"' });
  expect((await read({ Disks: [HEADER, row] })).devices[0].zone).toBe('1');
  const dated = disk('sda', { value: 46176, format: 'd.m' });
  await expect(read({ Disks: [HEADER, dated] })).rejects.toThrow('weight "2026-06-03" is not a number');
});

test('a merged cell counts for each of its rows, and a merged title for one column', async () => {
  const rows = [STATED, disk('sda', 8, 'failed'), [null, null, 'sdb', 8], [], disk('sdc', 8, null, 'note')];
  const { devices } = await read({ Disks: { rows, merges: ['E1:F1', 'A2:A4', 'B2:B4', 'E2:E4'] } });
  expect(devices.map(({ host, device, state }) => `${host} ${device} ${state}`)).toEqual([
    '10.0.0.1 sda failed',
    '10.0.0.1 sdb failed',
    '10.0.0.1 sdc active',
  ]);
});

test('an error or an unsolved formula is refused wherever it matters', async () => {
  const [error, unsolved] = [
    { value: '#N/A', type: 'e' },
    { value: '', formula: 'A1' },
  ];
  const rows = [
    [...STATED, 'Price'],
    disk('sda', 8, error),
    disk('sdb', 8, unsolved),
    disk('sdc').with(0, error),
    [null, null, unsolved],
    disk('sdd', 8, { ...unsolved, type: 'str' }, error),
    disk('sde', error, 'failed', unsolved),
  ];
  const { problems } = await read({ Disks: rows }).catch((caught) => caught);
  expect(problems.map(({ message }) => /cell (\w+) (has a formula|holds the error)/.exec(message).slice(1))).toEqual([
    ['E2', 'holds the error'],
    ['E3', 'has a formula'],
    ['A4', 'holds the error'],
    ['C5', 'has a formula'],
  ]);
});

test('struck-out rows and formulas that store 0 get a warning, unless the disk is leaving', async () => {
  const [struck, zero] = [(value) => ({ value, struck: true }), { value: 0, formula: '2*8' }];
  const inPart = { runs: '<r><t>sd</t></r><r><rPr><strike/></rPr><t>b</t></r><rPh><t>guide</t></rPh>' };
  const { devices, warnings } = await read({
    Disks: [
      STATED,
      disk(struck('sda')),
      disk(inPart),
      disk(struck('sdc'), zero, 'failed'),
      disk('sdd', zero),
      disk('sde', 0),
      disk('sdf', { value: 16, formula: '2*8' }),
    ],
  });
  expect(devices.map(({ device, weight }) => device + weight).join()).toBe('sda8,sdb8,sdc0,sdd0,sde0,sdf16');
  expect(warnings).toEqual([
    { code: 'ROW_STRUCK_OUT', message: expect.stringContaining('on lines 2 and 3,') },
    { code: 'FORMULA_GIVES_ZERO', message: expect.stringContaining('on line 5 is') },
  ]);
});

test('cells need no addresses, and elements may have a prefix', async () => {
  const row = (values) => `<x:row>${values.map((value) => `<x:c t="str"><x:v>${value}</x:v></x:c>`).join('')}</x:row>`;
  expect(await namesIn({ Disks: row(HEADER) + row(disk('a&amp;&#98;')) })).toEqual(['a&b']);
});

const SIX = { devices: Array(6).fill({ weight: 16 }) };
test.for([
  ['hidden-sheet.xlsx', { ...SIX, sheet: 'Disks' }, { fields: { host: 'Storage IP' } }],
  ['second-sheet.xlsx', /"Disks" and "Hall B".*--sheet/],
  ['unit-in-format.xlsx', { devices: SIX.devices.with(0, { weight: 0.96 }) }],
  ['merged-state.xlsx', { devices: [...Array(2).fill({ state: 'failed' }), ...Array(4).fill({ state: 'active' })] }],
  ['error-and-formula.xlsx', /cell E2 .*\n.*cell E3 /],
  ['chart-sheet.xlsx', SIX],
  ['error-value.csv', /line 3: .*"#N\/A"/],
  ['lsblk-tree.txt', /line 3: .*`lsblk -d`/],
])('the shared case %s is read rightly', async ([name, expected, options], { needs }) => {
  needs('shared');
  const reading = loadInventory(readFileSync(`${SHARED}/cases/${name}`), options);
  if (expected instanceof RegExp) await expect(reading).rejects.toThrow(expected);
  else expect(await reading).toMatchObject(expected);
});

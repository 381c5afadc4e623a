import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import {
  addDevices,
  applyInventory,
  createBuilder,
  formatInventory,
  inventoryOf,
  parseInventory,
  removeDevices,
} from 'ring-builder';
import { describe, expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { built, errorOf, grid, toCsv } from '../support/rings.js';
import { inRepository } from '../support/tools.js';
import { isNoBranch } from './support.js';

const HEADER = 'region,zone,host,port,device,weight';
const CLEAN = `${HEADER}\n1,Süd–1,10.0.0.1,6200,sda,4\n1,nord,10.0.0.2,6200,sdb,3.64\n`;
const EXPECTED = [
  { region: '1', zone: 'Süd–1', host: '10.0.0.1', port: 6200, device: 'sda', weight: 4 },
  { region: '1', zone: 'nord', host: '10.0.0.2', port: 6200, device: 'sdb', weight: 3.64 },
];
const utf16 = (text) => Buffer.from(text, 'utf16le');
const withWeights = (weights, mark = ',') =>
  [
    HEADER.replaceAll(',', mark),
    ...weights.map((weight, disk) => [1, 1, 'h', 6200, `d${disk}`, weight].join(mark)),
  ].join('\n');
const weightsIn = (text, options) => parseInventory(text, options).devices.map(({ weight }) => weight);
const refusal = (text) => errorOf(() => parseInventory(text, { name: 'in' })).message;

test.for(
  Object.entries({
    'a clean file': CLEAN,
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': utf16(`\ufeff${CLEAN}`),
    'UTF-16 without a mark': utf16(CLEAN),
    'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
    'Windows-1252': Buffer.from(CLEAN.replace('–', '\x96'), 'latin1'),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    tabs: CLEAN.replaceAll(',', '\t'),
    'semicolons and decimal commas': `sep=;\n${CLEAN.replaceAll(',', ';').replace('3.64', '3,64')}`,
    'quotes everywhere': CLEAN.replace(/[^,\n]+/g, '"$&"'),
    'spaces around values': CLEAN.replaceAll(',', ' , '),
    'other headers, in another order':
      'Capacity,DISK,IP Address,Zone,Notes,Port,Region\n4,sda,10.0.0.1,Süd–1,"a, b",6200,1\n3.64,sdb,10.0.0.2,nord,,6200,1',
    'a title, comments and empty rows': `Cluster: east,,,,,\n\n# it's "odd\n${CLEAN.replace('\n1,n', '\n,,,,,\n  # spare\n\n1,n').replace('3.64', '3.64 # new')}`,
    'two files joined': CLEAN.replace('\n1,n', `\n\ufeff${HEADER}\n1,n`),
    units: CLEAN.replace(',4\n', ',4TB\n').replace('3.64', '3640 GB'),
    'a unit in the header': CLEAN.replace('weight', 'Capacity (GB)').replace(',4\n', ',4000\n').replace('3.64', '3640'),
    JSON: JSON.stringify(EXPECTED, null, '\t'),
    'JSON with a comment': `// our disks\n${JSON.stringify(EXPECTED)}`,
    'flat YAML': `devices:\n${EXPECTED.map(
      (device) =>
        `  - ${Object.entries(device)
          .map((pair) => pair.join(': '))
          .join('\n    ')}\n`,
    ).join('')}`,
    'nested YAML':
      'defaults: {region: 1, port: 6200}\nzones:\n  Süd–1:\n    hosts:\n      10.0.0.1: {disks: {sda: 4}}\n  nord:\n    weight: 3.64\n    hosts:\n      - ip: 10.0.0.2\n        disks: [sdb]\n',
    'YAML with anchors':
      'x-base: &base {region: 1, port: 6200, weight: 4}\ndisks:\n  - {<<: *base, zone: Süd–1, host: 10.0.0.1, name: sda}\n  - {<<: *base, zone: nord, host: 10.0.0.2, name: sdb, weight: 3.64}\n',
  }),
)('%s', ([, source]) => {
  expect(parseInventory(source).devices).toEqual(EXPECTED);
});

test('ranges and defaults fit 1,000 disks on a page', () => {
  const { devices } = parseInventory(readFileSync(inRepository('rings/thousand-disks.yaml')));
  expect(devices).toHaveLength(1000);
  expect([devices[0], devices[600], devices[999]]).toMatchObject([
    { host: '10.1.1.1', device: 'sda', weight: 16 },
    { zone: 'hall-d', weight: 20 },
    { device: 'sdt', meta: 'replaced under warranty' },
  ]);
  expect(parseInventory('zones:\n  no:\n    hosts:\n      n{09..10}:\n        disks: {a: 1}').devices).toMatchObject([
    { zone: 'no', host: 'n09' },
    { host: 'n10' },
  ]);
});

describe('weights', () => {
  test('are read as the rest of the file shows', () => {
    expect(weightsIn(withWeights(['4TB', '3.64 TiB', '0']))).toEqual([4, 4.0022223251, 0]);
    expect(weightsIn(withWeights(['7,277', '5,46', '1.000,5'], ';'))).toEqual([7.277, 5.46, 1000.5]);
    expect(weightsIn(withWeights(['7.277', '500', '1e3']))).toEqual([7.277, 500, 1000]);
    expect(['.', ','].map((decimalMark) => weightsIn(withWeights(['"1,000"']), { decimalMark })[0])).toEqual([1000, 1]);
  });

  test.for([
    [withWeights(['500', '"1,000"']), /line 3: weight "1,000" could be 1 or 1000/],
    [withWeights(['500', '1,000'], ';'), /line 3: weight "1,000" could be 1 or 1000/],
    [withWeights(['500', '1.000'], ';'), /line 3: weight "1.000" could be 1 or 1000/],
    [withWeights(['500', '1,000']), /line 3: the weight may be "1,000", split at its comma/],
    [withWeights(['500,', '1,000,']).replace('weight', 'weight,meta'), /line 3: the weight may be "1,000"/],
    [withWeights(['3.5', '3,5'], ';'), /line 3: .* decimal mark/],
    [withWeights(['4', '4', '4 TB']), /line 4: weight "4 TB" has a unit, but line 2 has none/],
    [withWeights(['4', '']), /line 3: the weight is empty/],
    [withWeights(['-4']), /line 2: weight "-4" is negative/],
    [withWeights(['NaN']), /line 2: weight "NaN" is not a number/],
    [withWeights(['4 XB']), /line 2: weight "4 XB" is not a number/],
  ])('in doubt are refused: %j', ([text, message]) => {
    expect(refusal(text)).toMatch(message);
  });
});

test.for([
  [`${CLEAN}1,NORD,10.0.0.3,6200,sda,1`, /line 4: zone "NORD" differs only in case .* "nord" on line 3/],
  [`${CLEAN}1,nord,10.0.0.2,6200,sdb,1`, /line 4: .* duplicate of the device on line 3/],
  [`${CLEAN}1,,10.0.0.3,6200,sda,1`, /line 4: the zone is empty/],
  [`${CLEAN}1,"nord,10.0.0.3,6200,sda,1`, /line 4: a quotation mark/],
  [`1,a,10.0.0.3,6200,sda,1\n${CLEAN}`, /line 1: this looks like a device/],
  ['1,a,10.0.0.3,6200,sda,1', /no header/],
  ['zone,host,device\n1,h,d', /no column for the weight/],
  ['zone,ip,server,device,weight\n1,h,h,d,1', /could each be the host/],
  ['', /empty/],
  [Buffer.concat([Buffer.from(CLEAN), Buffer.of(0xe9)]), /partly UTF-8, but line 4 is not/],
  [`${CLEAN}01,nord,10.0.0.3,6200,sda,1`, /line 4: region "01" differs only/],
  ['PK\x03\x04', /spreadsheet/],
  ['zones:\n  a:\n    hosts:\n      h: {disks: {a: 1}}\n      h: {disks: {b: 1}}', /line 5: "h" is a duplicate/],
  ['weight: 1\nzones:\n  a:\n    wieght: 2\n    hosts: {h: [sda]}', /line 4: "wieght" is not known/],
  ['zones:\n  a:\n    hosts:\n      h:\n      i: { disks: { sda: 8 } }', /line 4: host "h" has no disks/],
  ['[{"zone": 1, "host": "h", "device": "d", "weight": null}]', /line 1: the weight is empty/],
  ['[{"zone": 1, "host": "h",\n"device": "d", "weight": 1}', /not valid YAML or JSON/],
  ['zone: 1\nweight: 1\nhosts:\n  h{1..300}:\n    disks: d{1..300}', /limit of 65,535 devices/],
])('%j is refused with the line and the cause', ([text, message]) => {
  expect(refusal(text)).toMatch(message);
});

test('all errors are listed at once, and nothing is applied', async ({ folder }) => {
  await folder.save(built());
  folder.write('bad.csv', `${CLEAN}1,a,10.0.0.300,0,sda,1\n1,a,h,6200,sda,\n`);
  expect(folder.refuses('apply x.builder bad.csv')).toMatch(
    /has 3 errors.*\nbad.csv line 4: the host.*\nbad.csv line 4: the port.*\nbad.csv line 5: the weight/,
  );
});

test('an inventory that drains more than a quarter needs --yes', async ({ folder }) => {
  await folder.save(built());
  const firstRows = (count) => ({ input: toCsv(grid(4, 2, 2).slice(0, count)) });
  expect(folder.refuses('apply x.builder -', firstRows(11))).toMatch(/drain 5 devices with 31.3% of the weight.*--yes/);
  expect(folder.json('apply x.builder - --dry-run', firstRows(12))).toMatchObject({
    drained: { length: 4 },
    warnings: [],
  });
  expect(folder.json('apply x.builder --yes', firstRows(11)).drained).toHaveLength(5);
});

test('one host in two zones gets a warning', () => {
  expect(parseInventory(`${CLEAN}1,nord,10.0.0.1,6200,sdc,1`).warnings).toMatchObject([
    { code: 'HOST_IN_TWO_ZONES', message: expect.stringContaining('10.0.0.1') },
  ]);
});

test('an inventory without meta or replication columns leaves those alone', () => {
  const builder = addDevices(
    createBuilder({ partPower: 1 }),
    EXPECTED.map((device) => ({ ...device, meta: 'kept', replicationPort: 6300 })),
  );
  expect(applyInventory(builder, parseInventory(CLEAN).devices)).toBe(builder);
});

test('applying a written inventory changes nothing, in any format', () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'a1 ,;"\'#=-+@:{}[]|&*é雪\\'), minLength: 1, maxLength: 8 });
  const label = awkward.map((text) => text.trim() || 'x');
  const device = fc.record({
    region: label,
    zone: label,
    host: fc.constantFrom('10.0.0.1', '::1', 'null'),
    device: label.filter(isNoBranch),
    weight: fc.constantFrom(0, 1e-9, 7.277, 1000, 1e15),
    meta: fc.oneof(awkward, fc.string({ unit: 'binary' })),
    replicationPort: fc.constantFrom(6200, 6300),
  });
  check(
    300,
    fc.array(device, { minLength: 2, maxLength: 4 }),
    fc.constantFrom('csv', 'tsv', 'yaml', 'json'),
    (specs, format) => {
      const builder = removeDevices(
        addDevices(
          createBuilder({ partPower: 1 }),
          specs.map((spec, index) => ({ ...spec, port: 6200 + index })),
        ),
        'id=0',
      );
      expect(applyInventory(builder, parseInventory(formatInventory(inventoryOf(builder), format)).devices)).toBe(
        builder,
      );
    },
  );
});

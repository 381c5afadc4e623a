import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { inventoryOf, parseFile } from 'ring-builder';
import { describe, expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { SHARED, test } from '../support/harness.js';
import { devicesIn, fixture, isNoBranch, refusal, warningsOf } from './support.js';

const TWO = [
  { zone: '1', host: '10.0.0.1', device: 'sda', weight: 4 },
  { zone: 'hall b', host: '10.0.0.2', device: 'sdb', weight: 16 },
];

describe('comments', () => {
  test('inside a quoted cell are text', () => {
    expect(devicesIn(fixture('quoted-note.csv')).map(({ host }) => host.at(-1))).toEqual([...'012345']);
  });

  test('may have stray quotes, and keep the lines right', () => {
    const text = 'host,device,weight,zone\n# 3.5,"\n  // a,"b\nh,a,1,"x # y"\nh,b,1,z # new\n';
    expect(devicesIn(text).map(({ zone }) => zone)).toEqual(['x # y', 'z']);
    expect(refusal(`${text}# c\nh,c,,z`)).toMatch(/^in line 7: the weight is empty/);
    expect(refusal(`${text}# c\nh,"c,1,z`)).toMatch(/^in line 7: a quotation mark/);
  });

  test('any text in any cell comes back, with comments between the rows', () => {
    const piece = fc.oneof(fc.constantFrom('\n', '\n#', '\n//', ' # ', '#', '//', ...'",;\t|: {}[]\\é雪'), fc.string());
    const text = fc.array(piece, { maxLength: 5 }).map((pieces) => pieces.join('').trim().replace(/^'+/, ''));
    const label = text.map(
      (value) =>
        value
          .replace(/[\n\t/.]/g, '')
          .trim()
          .replace(/^'/, '_') || 'x',
    );
    const row = fc.record({
      notes: text,
      region: label,
      meta: text,
      device: label.filter(isNoBranch),
      zone: label,
      rack: label,
    });
    const levels = ['region', 'zone', 'rack', 'host'];
    check(400, row, text, fc.constantFrom(',', ';', '\t', '|', 'json', 'yaml'), (cells, comment, form) => {
      const rows = ['a', 'b', 'c'].map((host) => ({ host, weight: '1', ...cells }));
      const keys = ['notes', 'host', 'weight', 'region', 'meta', 'device', 'zone', 'rack'];
      const between = ['#', '//'].map((mark) => `\n${mark}${comment.replaceAll('\n', ' ')}\n`).join('');
      const asBlock = (row) => `- ${keys.map((key) => `${key}: ${JSON.stringify(row[key])}`).join('\n  ')}`;
      const asCells = (row) => keys.map((key) => `"${row[key].replaceAll('"', '""')}"`).join(form);
      const source =
        {
          json: `[${rows.map((row) => JSON.stringify(row)).join(`,${between}`)}]`,
          yaml: rows.map(asBlock).join(between),
        }[form] ?? [keys.join(form), ...rows.map(asCells)].join(between);
      expect(devicesIn(source, { levels })).toEqual(
        rows.map(({ notes, rack, ...fields }) => ({ ...fields, weight: 1, labels: { rack } })),
      );
    });
  });
});

test('a stray quotation mark does not swallow rows in silence', () => {
  const text = (end) => `zone,host,device,weight,notes\n1,h,a,8,"3.5 bay\n1,h,b,8,\n1,h,c,8,${end}\n`;
  expect(refusal(text('"spare"'))).toMatch(/line 2: a quotation mark here takes in the rows below/);
  expect(warningsOf(text('2.5"')).ROW_INSIDE_CELL).toMatch(/line 2/);
});

test('the cases from operators', () => {
  expect(devicesIn(fixture('aligned.txt'))).toEqual([
    { zone: '1', host: '10.0.0.1', device: 'sda', weight: expect.closeTo((3.6 * 2 ** 40) / 1e12, 9) },
    { zone: '2', host: '10.0.0.2', device: 'sda', weight: expect.closeTo((7.3 * 2 ** 40) / 1e12, 9) },
  ]);
  expect(devicesIn(fixture('wiki-table.md'))).toEqual([{ zone: '1', host: '10.0.0.1', device: 'sda', weight: 1 }]);
  expect(devicesIn(fixture('float-labels.csv'))).toMatchObject([
    { region: '1', zone: '1', port: 6200, weight: 8 },
    { region: '1', zone: '2' },
  ]);
});

test.for(
  Object.entries({
    'aligned columns':
      'Our disks\nZONE    IP ADDRESS  DISK   SIZE\n------  ----------  ----  -----\n1       10.0.0.1    sda    4 TB # old\nhall b  10.0.0.2    sdb   16 TB',
    'a gap in an unused column':
      'zone    bay  host      disk  size (TB)\n1            10.0.0.1  sda   4\nhall b  7    10.0.0.2  sdb   16',
    'single spaces': '# zone host name size\n1 10.0.0.1 sda 4TB\n"hall b" 10.0.0.2 sdb 16 TB',
    'a Markdown page':
      '# Disks\n\nOwner: us\n\n| **Zone** | Host | Disk | Size |\n|:-:|---|---|--:|\n| 1 | `10.0.0.1` | sda | 4 |\n| hall b | 10.0.0.2 | sdb | 16 |\n\nAsk before you edit.',
    'Markdown without outer bars':
      'Zone | Host | Disk | Size\n--- | --- | --- | ---\n1 | 10.0.0.1 | sda | 4\nhall b | 10.0.0.2 | sdb | 16',
    'a drawn box':
      '+---+\n| zone | host | disk | size |\n+---+\n| 1 | 10.0.0.1 | sda | 4 |\n| hall b | 10.0.0.2 | sdb | 16 |\n+---+',
    'prefix lengths and French units': 'zone;ip;disk;size\n1;10.0.0.1/24;sda;4 To\nhall b;10.0.0.2/32;sdb;16000 Go',
    'a French unit in the header': 'zone;ip;disk;size (Go)\n1;10.0.0.1;sda;4000\nhall b;10.0.0.2;sdb;16000',
  }),
)('%s', ([, text]) => {
  expect(devicesIn(text)).toStrictEqual(TWO);
});

test('Gio is binary, and IPv6 may have a prefix length', () => {
  expect(devicesIn('zone,ip,disk,size\n1,fd00::1/64,a,1 Gio')).toMatchObject([
    { host: 'fd00::1', weight: 0.001073741824 },
  ]);
});

test.for([
  ['zone host disk size\n1 10.0.0.1 sda 4\nhall b 10.0.0.2 sdb 16', /line 3: it has 5 values, but the header has 4/],
  ['zone,host,disk,size\n1,10.0.0.1/33,sda,4', /line 2: the host must be/],
  ['zone,host,disk,size\n1,store/24,sda,4', /line 2: the host must be/],
  ['| zone | host | disk | size |\n|-|-|-|-|\n| 1 | h | a | 4 | 5 |', /line 3: it has 5 cells/],
])('%j is refused', ([text, message]) => {
  expect(refusal(text)).toMatch(message);
});

describe("Swift's listing", () => {
  const NEWEST = `object.builder, build version 3, id 0
8 partitions, 3.000000 replicas, 1 regions, 2 zones, 2 devices, 0.00 balance, 0.00 dispersion
Devices:   id region zone ip address:port replication ip:port  name weight partitions balance flags meta
            0      1    1   10.0.0.1:6200       10.1.0.1:6300   sda 100.00          8    0.00       DEL later, bay 2
            1      2    3  [fd00::2]:6200      [fd00::2]:6200   sdb   0.00          8  999.99   DEL 

Preparing increase of partition power (3 -> 4)`;

  test('is read with its flags', () => {
    const first = { region: '1', zone: '1', host: '10.0.0.1', port: 6200, device: 'sda', weight: 100 };
    expect(devicesIn(NEWEST)).toMatchObject([
      { ...first, replicationHost: '10.1.0.1', replicationPort: 6300, meta: 'DEL later, bay 2', state: 'active' },
      { region: '2', zone: '3', host: 'fd00::2', meta: '', state: 'failed' },
    ]);
    expect(warningsOf(NEWEST)).toEqual({});
    expect(refusal(NEWEST.replace('sda 100.00', 'sda'))).toMatch(/line 4: this does not fit/);
  });

  test.for([
    ['id  zone  ip address  port  name weight partitions balance meta', '0 2 10.0.0.1 6000 sda 8.00 4 -1.00 m', {}],
    [
      'id  region  zone  ip address  port  replication ip  replication port  name weight partitions balance meta',
      '0 1 2 10.0.0.1 6000 10.1.0.1 6300 sda 8.00 4 -100.00 m',
      { region: '1', replicationHost: '10.1.0.1', replicationPort: 6300 },
    ],
  ])('is read in the older layout %s', ([header, row, more]) => {
    expect(devicesIn(`Devices:    ${header}\n   ${row}\n`)).toStrictEqual([
      { zone: '2', host: '10.0.0.1', port: 6000, device: 'sda', weight: 8, meta: 'm', ...more },
    ]);
  });

  test("of a real cluster has its builder's devices", ({ needs }) => {
    needs('shared');
    const path = (name) => join(SHARED, 'swift-files/production-2021', name);
    const lines = (devices) =>
      devices.map(({ zone, host, port, device, weight }) => [zone, host, port, device, weight].join()).sort();
    expect(lines(devicesIn(readFileSync(path('object.dump'))))).toEqual(
      lines(inventoryOf(parseFile(readFileSync(path('object.builder'))).builder)),
    );
  });
});

test('one host and name under two ports gets a warning', () => {
  expect(warningsOf('zone,host,port,disk,size\n1,h,6200,a,1\n1,h,6201,b,1\n1,h,6201,a,1')).toEqual({
    DISK_UNDER_TWO_PORTS: expect.stringContaining('h/a (6200 on line 2 and 6201 on line 4)'),
  });
});

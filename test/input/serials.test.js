import { formatInventory } from 'ring-builder';
import { expect, test } from 'vitest';
import { openInventory } from '../../packages/ring-builder/src/input/inventory/open.ts';
import { completeDevice } from '../../packages/ring-builder/src/model/device.ts';
import { devicesIn, refusal, warningsOf } from './support.js';

const levels = ['region', 'zone', 'host'];
const table = (title, ...cells) =>
  `zone,host,device,weight,${title}\n${cells.map((cell, row) => `1,h${row >> 1},d${row},1,${cell}\n`).join('')}`;
const serialsIn = (source, options) => devicesIn(source, options).map(({ serial }) => serial);

test.for(['serial', 'SN', 'S/N', 'Serial Number', 'Serial No.'])('the column %s gives serials as text', (title) => {
  expect(serialsIn(table(title, '00123', '12E45', 'ZL2-a'))).toEqual(['00123', '12E45', 'ZL2-a']);
  expect(warningsOf(table(title, 'a', 'b'))).toEqual({});
});

test('a placeholder is no serial', () => {
  const text = table('serial', '', '-', 'N/A', 'unknown', '?', '0000', 'Not Specified', '-');
  expect(devicesIn(text).filter((device) => 'serial' in device)).toEqual([]);
});

test('a serial that a spreadsheet has rounded is passed over, with a warning', () => {
  const text = table('serial', '1.2E+11', '"1,2E+11"', 'A');
  expect(serialsIn(text)).toEqual([undefined, undefined, 'A']);
  expect(warningsOf(text).SERIAL_UNREADABLE).toMatch(/"1.2E\+11" on line 2 and "1,2E\+11" on line 3/);
});

test('one serial on two disks is refused, and the way out works', () => {
  const text = table('serial', 'A', 'B', 'a');
  expect(refusal(text)).toMatch(/^in line 4: the serial "a" of h1:6200\/d2 is also that of h0:6200\/d0 on line 2/);
  expect(serialsIn(text, { fields: { serial: '' } })).toEqual([undefined, undefined, undefined]);
});

test("a column of the servers' serials is not used", () => {
  const text = table('serial', 'A', 'A', 'B', 'B');
  expect(new Set(serialsIn(text))).toEqual(new Set([undefined]));
  expect(warningsOf(text)).toHaveProperty('SERIALS_OF_HOSTS');
  expect(refusal(text, { fields: { serial: 'serial' } })).toMatch(/2 errors/);
});

test("serials that one host's disks share are passed over, whatever the other hosts have", () => {
  const text = table('serial', 'A', 'a', 'B', 'C', 'D');
  expect(serialsIn(text)).toEqual([undefined, undefined, 'B', 'C', 'D']);
  expect(warningsOf(text).SERIALS_OF_HOSTS).toMatch(/^All disks of h0 have/);
});

test('two columns of serials, or an empty last one, stop nothing', () => {
  expect(warningsOf(table('SN,Serial No', 'A,B'))).toHaveProperty('COLUMN_AMBIGUOUS');
  expect(serialsIn('zone host name size serial\n1 h1 sda 1 007\n1 h1 sdb 1')).toEqual(['007', undefined]);
});

test('a tree hands no serial down', async () => {
  const tree = `zone: 1
weight: 1
defaults: { serial: D }
hosts:
  a: { serial: H, disks: { sda: { serial: 007 }, sdb: { serial: [1, 2] } } }
  b: { serial: G, disks: sda }`;
  expect(serialsIn(tree)).toEqual(['007', undefined, undefined]);
  const inventory = await openInventory(tree, { name: 'in', selectKeys: ['serial'] });
  expect(inventory.select({ where: { serial: ['G'] }, levels })).toMatchObject([{ host: 'b' }]);
  expect(refusal('zone: 1\nweight: 1\nhosts:\n  h{1..2}:\n    disks: { sda: { serial: A } }')).toMatch(/is also that/);
});

test('a level may be called serial', () => {
  const devices = devicesIn(table('serial,SN', 'A,1', 'B,2', 'A,3'), { levels: [...levels, 'serial'] });
  expect(devices[2]).toEqual({ zone: '1', host: 'h1', device: 'd2', weight: 1, labels: { serial: 'A' } });
});

test('two rings may share a disk, but not a serial on two hosts', async () => {
  const text = 'zone,host,disk,size,sn,ring\n1,h,a1,1,A,x\n1,h,a2,1,A,y\n1,h,b,1,B,y\n1,g,a,1,A,z';
  const inventory = await openInventory(text, { name: 'in', selectKeys: ['ring'] });
  const select = (ring) => inventory.select({ where: { ring: [ring] }, levels }).map(({ serial }) => serial);
  expect([select('x'), select('y')]).toEqual([['A'], ['A', 'B']]);
  expect(() => select('z')).toThrow('in line 5: the serial "A"');
});

test.for(['csv', 'tsv', 'yaml', 'json'])('serials come back from %s', (format) => {
  const devices = devicesIn(table('serial', '007', '', '=1')).map((device) => ({
    ...device,
    ...completeDevice(device),
  }));
  expect(serialsIn(formatInventory(devices, format))).toEqual(['007', undefined, '=1']);
});

test('an open inventory tells of unknown states and of rows that are cut short', async () => {
  const text = 'zone,host,disk,size,ring,state\n1,h,a,1,x,FAULTED\n1,h,b,1,x\n1,h,c,1,x,\n1,h,d,1';
  const inventory = await openInventory(text, { name: 'in', selectKeys: ['ring'] });
  const disk = { zone: '1', host: 'h', weight: 1 };
  expect(inventory.select({ where: { ring: ['x'] }, levels })).toEqual([
    { ...disk, device: 'a', unknownState: 'FAULTED' },
    { ...disk, device: 'b', state: 'active', isCutShort: true },
    { ...disk, device: 'c', state: 'active' },
  ]);
  expect(JSON.stringify(devicesIn(text))).not.toMatch(/unknownState|isCutShort/);
});

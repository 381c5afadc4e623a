import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { devicesIn, fixture, refusal, warningsOf } from './support.js';

test('of two columns for one field, the warning names the winner and the way to the other', () => {
  const source = fixture('asset-export.csv');
  expect(warningsOf(source).COLUMN_AMBIGUOUS).toBe(
    '"Device" and "Name" could each be the device, and they disagree on line 2. "Device" is used. To use "Name", pass --field device=Name.',
  );
  expect(devicesIn(source, { fields: { device: 'Name' } })).toStrictEqual([
    { zone: 'rack1', host: '10.0.0.1', device: 'sda', weight: 16, state: 'active', serial: 'S1' },
    { zone: 'rack2', host: '10.0.0.2', device: 'sda', weight: 16, state: 'failed', serial: 'S2' },
  ]);
  expect(Object.keys(warningsOf(source, { fields: { device: 'Name' } }))).toEqual(['COLUMNS_IGNORED']);
});

test('so it does for two keys', () => {
  const source = fixture('name-and-address.yaml');
  expect(devicesIn(source)).toMatchObject([{ host: 'store1' }]);
  expect(warningsOf(source).COLUMN_AMBIGUOUS).toMatch(/"host" is used. To use "ip", pass --field host=ip/);
  expect(devicesIn(source, { fields: { host: 'ip' } })).toMatchObject([{ host: '10.0.0.1' }]);
});

test('a chosen "name" stays the name of other levels', () => {
  const source = 'zones: [{name: z, hosts: [{name: store1, ip: 10.0.0.1, disks: [{name: sda, size: 1}]}]}]';
  expect(devicesIn(source, { fields: { host: 'name' } })).toEqual([
    { zone: 'z', host: 'store1', device: 'sda', weight: 1 },
  ]);
});

test('a host that is keyed by name takes its address', () => {
  expect(devicesIn(fixture('keyed-by-name.yaml'))).toStrictEqual([
    { zone: '0', host: '192.0.2.4', device: 'sdc', weight: 100 },
  ]);
  const hosts = (text) => `zone: 1\nweight: 1\nhosts:\n  ${text}`;
  expect(devicesIn(hosts('n{1..2}: {ip: "10.0.0.{5..6}", disks: a}\n  n2: {failed: a}'))).toMatchObject([
    { host: '10.0.0.5' },
    { host: '10.0.0.6', state: 'failed' },
  ]);
  expect(refusal(hosts('n{1..2}: {ip: 10.0.0.5, disks: a}'))).toMatch(/line 4: .* Give each host its own/);
  expect(refusal(hosts('10.0.0.1: {ip: 10.0.0.2, disks: a}'))).toMatch(/line 4: the host is named both/);
});

test('every unused column is listed, and an absent region is pointed out', () => {
  const text = 'Datacenter,zone,host,disk,size,a,b,c,d,e,f,\neu,1,h,d,1,,,,,,,7';
  expect(devicesIn(text)).toStrictEqual([{ zone: '1', host: 'h', device: 'd', weight: 1 }]);
  expect(warningsOf(text).COLUMNS_IGNORED).toMatch(
    /"Datacenter", "a", "b", "c", "d", "e", "f" and "column 12"\..* --field region=Datacenter\./,
  );
  expect(warningsOf('region,zone,host,port,disk,size,notes\n1,1,h,1,d,1,')).toEqual({
    COLUMNS_IGNORED: 'These columns are not used: "notes".',
  });
});

test('chosen columns may have any title, and a unit', () => {
  const fields = { zone: 'Saal', host: 'Rechner', disk: 'Platte', weight: 'Roh (GB)', rack: 'Saal', status: 'Zustand' };
  const levels = ['region', 'zone', 'rack', 'host'];
  expect(devicesIn('Saal;Rechner;Platte;Roh (GB);Zustand\n1;h;d;500;dead', { fields, levels })).toEqual([
    { zone: '1', host: 'h', device: 'd', weight: 0.5, labels: { rack: '1' }, state: 'failed' },
  ]);
});

test('an empty choice turns a field off', () => {
  expect(devicesIn(fixture('asset-export.csv'), { fields: { state: '' } })[1]).not.toHaveProperty('state');
});

test.for([
  ['asset-export.csv', { region: 'Site' }, /line 1: there is no column "Site" to give the region/],
  ['keyed-by-name.yaml', { region: 'site' }, /line 1: there is no key "site"/],
  ['asset-export.csv', { rack: 'Label' }, /no field or level "rack"/],
  ['asset-export.csv', { host: 'Name', ip: 'Device' }, /Two columns are chosen for the host/],
])('%s with %j is refused', ([name, fields, message]) => {
  expect(refusal(fixture(name), { fields })).toMatch(message);
});

test('--field may be repeated, and leaves the operands alone', ({ folder }) => {
  folder.write('in.csv', 'Site,zone,host,ip,disk,size\neu,1,store1,10.0.0.1,sda,4');
  folder.run('create x.builder --part-power 4');
  folder.run('apply --field host=ip x.builder in.csv');
  folder.run('apply --field region=Site --field host=ip x.builder in.csv');
  expect(folder.builder().devices).toMatchObject([{ region: 'eu', host: '10.0.0.1' }]);
  expect(folder.refuses('apply x.builder in.csv --field ip')).toMatch(/Write "ip" as NAME=VALUE/);
});

test('a row of units under the header gives the unit of the weights', () => {
  expect(devicesIn('zone,host,device,weight\n,,,(GB)\n1,h,a,4000')).toMatchObject([{ device: 'a', weight: 4 }]);
});

import { addDevices, applyInventory, createBuilder, formatInventory, inventoryOf } from 'ring-builder';
import { expect, test } from 'vitest';
import { devicesIn, refusal, WITH_RACKS, warningsOf } from './support.js';

const HEADER = 'zone,Rack,host,disk,size\n';
const TREE =
  'weight: 1\nzones:\n  a:\n    racks:\n      r1: {hosts: {h1: [sda]}}\n      r2:\n        - {host: h2, disks: sda}\n';
const labelsIn = (source, options = WITH_RACKS) => devicesIn(source, options).map(({ labels }) => labels);

test('a column, a key or a group gives a label', () => {
  expect(labelsIn(`${HEADER}1,a7,h,d,1\n2,A7,g,d,1\n2,3.0,f,d,1`)).toEqual([
    { rack: 'a7' },
    { rack: 'A7' },
    { rack: '3' },
  ]);
  expect(labelsIn(TREE)).toEqual([{ rack: 'r1' }, { rack: 'r2' }]);
  expect(labelsIn('weight: 1\nzones: {a: [{host: h, rack: 7, disks: d}]}')).toEqual([{ rack: '7' }]);
  expect(labelsIn('[{zone: 1, host: h, disk: d, size: 1, labels: {rack: 7}}]')).toEqual([{ rack: '7' }]);
  expect(labelsIn('zone,host,disk,size\n1,h,d,1')).toEqual([undefined]);
  expect(
    labelsIn(
      'zone: 1\nweight: 1\nchassis:\n  c{1..1}:\n    hosts: {h: {shelves: {s1: [a], s2: {disks: b, chassis: c2}}}}',
      {
        levels: ['region', 'zone', 'chassis', 'host', 'shelf'],
      },
    ),
  ).toEqual([
    { chassis: 'c1', shelf: 's1' },
    { chassis: 'c2', shelf: 's2' },
  ]);
});

test.for([
  [`${HEADER}1,a,h,d,1\n1,,g,d,1`, /line 3: the rack is empty/],
  [`${HEADER}1,A7,h,d,1\n1,a7,g,d,1`, /line 3: rack "a7" differs only .* "A7" on line 2/],
  [`${HEADER}1,07,h,d,1\n1,7,g,d,1`, /line 3: rack "7" differs only/],
  ['zone: 1\nweight: 1\nhosts:\n  h:\n    racks: {a: [d]}', /line 5: a host cannot hold "racks"/],
  ['zone: 1\nweight: 1\nrakc: 1\nhosts: {h: [d]}', /line 3: "rakc" is not known/],
])('%j is refused', ([text, message]) => {
  expect(refusal(text, WITH_RACKS)).toMatch(message);
});

test('a rack that is no level gives its disks and a hint', () => {
  const hint = '`ring-builder set-levels BUILDER region,zone,rack,host`';
  expect(warningsOf(`${HEADER}1,a,h,d,1`).COLUMNS_IGNORED).toContain(hint);
  expect(warningsOf(TREE).COLUMNS_IGNORED).toContain(hint);
  expect(devicesIn(TREE)).toStrictEqual(['h1', 'h2'].map((host) => ({ zone: 'a', host, device: 'sda', weight: 1 })));
  expect(warningsOf(`Shelf,Room,${HEADER}1,1,1,a,h,d,1`, WITH_RACKS).COLUMNS_IGNORED).toContain(
    'region,zone,room,rack,host,shelf`',
  );
});

test('racks that only describe themselves are passed over, and racks may be the zones', () => {
  expect(devicesIn('racks: {a: {power: 3}}\nzone: 1\nweight: 1\nhosts: {h: [d]}')).toHaveLength(1);
  expect(devicesIn(TREE, { fields: { zone: 'rack' } })).toMatchObject([{ zone: 'r1' }, { zone: 'r2' }]);
});

test.for(['csv', 'tsv', 'yaml', 'json'])('labels are written in %s, and reading them changes nothing', (format) => {
  const labels = [{ rack: 'a # 1', shelf: 's1' }, { rack: '=b' }];
  const builder = addDevices(
    createBuilder({ partPower: 1 }),
    labels.map((labels, index) => ({ zone: 1, host: `h${index}`, device: 'd', weight: 1, labels })),
  );
  const text = formatInventory(inventoryOf(builder), format);
  const devices = devicesIn(text, { levels: [...WITH_RACKS.levels, 'shelf'] });
  expect(text).toContain('s1');
  expect(devices.map(({ labels }) => labels.rack)).toEqual(['a # 1', '=b']);
  expect(applyInventory(builder, devices)).toBe(builder);
  expect(
    formatInventory(
      inventoryOf(builder).map(({ labels, ...old }) => old),
      format,
    ),
  ).not.toContain('rack');
});

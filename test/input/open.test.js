import { expect, test } from 'vitest';
import { openInventory } from '../../packages/ring-builder/src/input/inventory/open.ts';
import { parseTree } from '../../packages/ring-builder/src/input/inventory/tree.ts';
import { WITH_RACKS } from './support.js';

const levels = ['region', 'zone', 'host'];
const TABLE = `zone,rack,host,port,disk,size,Rings
1,,10.0.0.1/24,,ssd,100,"Accounts, containers"
1,a,10.0.0.1,6300,sda,8TB,objects
2,b,10.0.0.2,,sda,8TB,objects
2,b,10.0.0.2,,sda,4TB,cold archive
,,switch,,,,`;
const open = (source, options) =>
  openInventory(source, { name: 'in', levels: ['rack'], selectKeys: ['rings'], ...options });

test('each ring is checked on its own rows', async () => {
  const inventory = await open(TABLE);
  expect(inventory.select({ where: { rings: ['ACCOUNTS'] }, levels, port: 6202 })).toStrictEqual([
    { zone: '1', host: '10.0.0.1', port: 6202, device: 'ssd', weight: 100 },
  ]);
  expect(inventory.select({ where: { rings: ['objects'] }, ...WITH_RACKS, port: 6200 })).toMatchObject([
    { port: 6300, labels: { rack: 'a' } },
    { port: 6200, labels: { rack: 'b' } },
  ]);
  expect(inventory.warnings).toEqual([]);
  expect(inventory.columns).toEqual(expect.arrayContaining(['rings', 'Rings', 'rack', 'region', 'device']));
  const selecting = (selection) => () => inventory.select({ levels, port: 1, ...selection });
  expect(selecting({ where: { rings: ['accounts'] }, ...WITH_RACKS })).toThrow('in line 2: the rack is empty');
  expect(selecting({ where: { rings: ['accounts'] }, port: undefined })).toThrow('in line 2: the port is empty');
  expect(selecting({ where: { zone: ['2'] } })).toThrow(/line 5: .* duplicate of the device on line 4/);
  expect(selecting({ where: { colour: ['red'] } })).toThrow('"colour" is not a field');
});

test.for([
  [{ rings: ['cold archive'] }, [4]],
  [{ rings: ['cold', 'containers'], rack: ['B'] }, [4]],
  [{ ip: ['10.0.0.1'], device: ['ssd'], region: ['1'], state: ['ok'] }, [100]],
  [{ rings: ['object'] }, []],
])('where %j', async ([where, weights]) => {
  expect((await open(TABLE)).select({ where, levels, port: 1 }).map(({ weight }) => weight)).toEqual(weights);
});

test('a tree inside another file hands its keys down, and keeps its lines', async () => {
  const file = `name: east
inventory:
  weight: 1
  zones:
    a:
      weights: [objects, cold]
      racks:
        r1: {hosts: {h: {disks: {sda: {}, ssd: {weights: accounts}}}}}
    b:
      hosts: {g: {disks: sda, weights: [cold]}}`;
  const inventory = await open(parseTree(file, []).pairs[1].value, { selectKeys: ['weights', 'absent'] });
  const select = (ring, ringLevels) => inventory.select({ where: { weights: [ring] }, levels: ringLevels });
  expect(select('objects', WITH_RACKS.levels)).toEqual([
    { zone: 'a', host: 'h', device: 'sda', weight: 1, labels: { rack: 'r1' } },
  ]);
  expect(select('cold', levels)).toMatchObject([{ host: 'h' }, { host: 'g' }]);
  expect(() => select('cold', WITH_RACKS.levels)).toThrow('in line 10: the device has no rack');
  expect(inventory.warnings).toEqual([]);
  expect(inventory.columns).not.toContain('absent');
});

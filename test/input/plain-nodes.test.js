import { addDevices, applyInventory, createBuilder, syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { hoursLater } from '../support/rings.js';
import { codesIn, warningsIn } from '../support/site.js';
import { devicesIn, refusal } from './support.js';

const briefly = (devices) => devices.map(({ zone, host, port, weight }) => `z${zone} ${host}:${port} ${weight}`);
const TWO = ['z1 a:7000 1', 'z1 b:7001 1'];

test.for([
  'host,port\na,7000\nb,7001\n',
  'Our caches,\n\nhost,port\na,7000\nb,7001\n',
  '# the caches\nhost\na:7000\nb:7001\n',
  'Server  Port\na       7000\nb       7001\n',
  'zone host port\n1 a 7000\n1 b 7001\n',
  '| host | port |\n|-|-|\n| a | 7000 |\n| b | 7001 |\n',
  'nodes: [a:7000, b:7001]\n',
  'port: 7000\nhosts:\n  a:\n  b: { port: 7001 }\n',
  'zones:\n  1: [a:7000, b:7001]\n',
  '[{ "host": "a", "port": 7000 }, { "host": "b", "port": 7001 }]',
])('plain nodes need no name and no weight: %j', (text) => {
  expect(briefly(devicesIn(text))).toEqual(TWO);
});

test('nodes may have weights, states and IPv6 addresses', () => {
  expect(devicesIn('weight: 1\nhosts:\n  a: 2\n  b: failed\n  "[::1]:7000":\n')).toMatchObject([
    { host: 'a', weight: 2 },
    { host: 'b', state: 'failed' },
    { host: '::1', port: 7000, weight: 1 },
  ]);
});

test('a list of disks that has lost its names is not taken for nodes', () => {
  expect(refusal('zone,host,devcie,weight\n1,a,sda,8\n')).toMatch(
    /no column for the device.*plain node.*--field device=/,
  );
  expect(refusal('zone,host,weight,serial\n1,a,8,Z1\n')).toContain('no column for the device');
  expect(refusal('zone: 1\nhosts:\n  a: { disks: { sda: 8 } }\n  b:\n')).toContain('line 4: host "b" has no disks');
  expect(refusal('hosts:\n  a: 2\n  b:\n')).toContain('line 3: the device has no weight');
  expect(refusal('host,port\na:7000,7001\n')).toContain('one port in its address and another');
  expect(briefly(devicesIn('host,port,owner\na,7000,x\nb,7001,y\n', { fields: { device: '' } }))).toEqual(TWO);
});

test('a ring of disks, or for Swift, takes no plain node', () => {
  const disks = addDevices(createBuilder({ partPower: 4 }), [{ zone: 1, host: 'a', device: 'sda', weight: 8 }]);
  for (const builder of [disks, createBuilder({ partPower: 4, hash: 'md5', swiftFormat: 1 })]) {
    expect(() => addDevices(builder, [{ host: 'b' }])).toThrow('needs its device name');
    expect(() => applyInventory(builder, devicesIn('zone,host,weight\n1,a,8\n'))).toThrow('needs its device name');
  }
});

test('a new node is like the others, or must say how it is', () => {
  const builder = addDevices(createBuilder({ partPower: 4 }), [{ host: 'a', zone: 'x', weight: 4 }]);
  expect(briefly(addDevices(builder, [{ host: 'b', port: 7001 }]).devices)).toEqual(['zx a:6200 4', 'zx b:7001 4']);
  const mixed = addDevices(builder, [{ host: 'b', zone: 'y' }]);
  expect(() => addDevices(mixed, [{ host: 'c' }])).toThrow('needs its zone');
});

test('add-device takes addresses alone', async ({ folder }) => {
  await folder.save(createBuilder({ partPower: 4 }));
  expect(folder.run('add-device x.builder a b:7001 --port 7000').stderr).toBe('');
  folder.run('add-device x.builder --host c --port 7002');
  folder.run('add-device x.builder z2-my-host:7003');
  expect(briefly(folder.builder().devices)).toEqual([...TWO, 'z1 c:7002 1', 'z2 my-host:7003 1']);
});

test.for([
  ['a:7000, b:7000, c:7000', 'd:7000', []],
  ['a:7001, b:7002, c:7003', 'd:7004', []],
  ['127.0.0.1:7001, 127.0.0.1:7002, 127.0.0.1:7003', '127.0.0.1:7004', []],
  ['a:7000, b:7000, c:7000', 'd:700', ['NEW_PORT']],
])('strict sync of %s and then %s holds %j', async ([nodes, fresh, held], { folder }) => {
  const sync = (list, options) =>
    syncCluster(
      folder.write('cluster.yaml', `strict: true\ninventory:\n  nodes: [${list}]\nrings:\n  kv: { partPower: 6 }\n`),
      options,
    );
  expect(warningsIn(await sync(nodes, { create: true, now: hoursLater(0) }))).toEqual([]);
  const report = await sync(`${nodes}, ${fresh}`, { dryRun: true, now: hoursLater(2) });
  expect([codesIn(report.objections), warningsIn(report), report.rings[0].moves]).toEqual([held, [], 48]);
});

import { applyInventory, inventoryOf, parseInventory, rebalance } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, grid, host, RACK_LEVELS, racked, toCsv } from '../support/rings.js';

const devices = grid(4, 1, 2, { region: 7 }).map((device) => ({ ...device, port: 6202 }));
const builder = built(devices);

test('an absent column changes no device, and a new one takes what its neighbours share', () => {
  const rows = [...devices, ...host(1, 2, 1, { region: 7 })].map(
    ({ zone, host, device }) => `7,${zone},${host},${device},100`,
  );
  const applied = applyInventory(
    builder,
    parseInventory(['Datacenter,zone,host,device,weight', ...rows].join('\n')).devices,
  );
  expect(applied.devices.slice(0, 8)).toEqual(builder.devices);
  expect(applied.devices[8]).toMatchObject({ region: '7', port: 6202, replicationPort: 6202 });
});

test('a changed port is the same disk, and moves nothing', () => {
  const applied = applyInventory(
    builder,
    devices.map((device) => ({ ...device, port: 6300 })),
  );
  expect(applied.devices).toMatchObject(
    builder.devices.map(({ id }) => ({ id, port: 6300, replicationPort: 6300, state: 'active' })),
  );
  expect(rebalance(applied).report.moves).toBe(0);
});

test('where one host has a name under several ports, the port tells its disks apart', () => {
  const diskOn = (port) => ({ zone: port % 5, host: '127.0.0.1', port, device: 'disk', weight: 1 });
  const applied = applyInventory(built([1, 2, 3, 4].map(diskOn)), [2, 3, 4, 5].map(diskOn));
  expect(applied.devices.map(({ port, state }) => `${port} ${state}`)).toEqual([
    '1 retiring',
    '2 active',
    '3 active',
    '4 active',
    '5 active',
  ]);
});

test('a builder that has the label 1.0 keeps it, for new devices too', () => {
  const floats = built(grid(3, 1, 1).map((device) => ({ ...device, region: '1.0' })));
  const listed = parseInventory(toCsv([...inventoryOf(floats), { ...host(4, 1, 1)[0], region: '1.0' }])).devices;
  expect(applyInventory(floats, listed).devices.map(({ region }) => region)).toEqual(Array(4).fill('1.0'));
});

test('a renumbered host gets a warning, with a command that works after the apply', async ({ folder }) => {
  await folder.save(builder);
  folder.write('new.csv', toCsv(devices).replaceAll('10.7.1.1', '10.8.1.1'));
  expect(folder.run('plan x.builder new.csv').stderr).toContain('10.7.1.1 seems to have become 10.8.1.1');
  const [, command] = /`ring-builder (set-info x.builder .*?)`/.exec(folder.run('apply x.builder new.csv').stderr);
  folder.run(command);
  folder.run('apply x.builder new.csv --check');
  expect(folder.json('rebalance x.builder')).toMatchObject({ changed: true, moves: 0 });
});

test('adding a disk under a second port gets a warning', async ({ folder }) => {
  await folder.save(builder);
  expect(folder.run('add-device x.builder r7z1-10.7.1.1:6300/d0 1').stderr).toContain(
    '10.7.1.1:6202/d0 and 10.7.1.1:6300/d0',
  );
});

test('a rack column gets a hint, and gives the labels once the hint is followed', async ({ folder }) => {
  await folder.save(builder);
  folder.write('racks.csv', toCsv(racked(devices)));
  const [, command] = /`ring-builder (set-levels .*?)`/.exec(folder.run('apply x.builder racks.csv').stderr);
  folder.run(command);
  expect(folder.run('apply x.builder racks.csv').stderr).toBe('');
  expect(folder.builder()).toMatchObject({
    levels: RACK_LEVELS,
    devices: devices.map(() => ({ labels: { rack: 'a0' } })),
  });
  folder.write('bare.csv', toCsv([...devices, ...host(5, 1, 1)]));
  expect(folder.refuses('apply x.builder bare.csv')).toContain('1 device has no label for the level rack');
});

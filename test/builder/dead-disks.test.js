import { addDevices, applyInventory, createBuilder, encodeBuilder, parseFile, removeDevices } from 'ring-builder';
import { expect } from 'vitest';
import { built, grid, range, settled, total } from '../support/rings.js';
import { codesIn, test, warningsIn } from '../support/site.js';

const DISK = '10.0.1.1/sda';
const A_WEEK = 7 * 24;

async function fail(site) {
  site.set(DISK, { state: 'failed' });
  await site.settle();
}

test('after "failed", a new serial is a swap, and the old one is held, even after that swap', async ({ site }) => {
  await fail(site);
  site.set(DISK, { state: '' });
  expect(codesIn((await site.sync()).objections)).toEqual(['DEAD_DISK_RETURNS']);
  site.set(DISK, { serial: 'NEW' });
  expect(await site.settle()).toMatchObject({ held: false, differs: false });
  expect([site.has('object', DISK), site.has('archive', DISK)]).toEqual([true, true]);
  site.set(DISK, { serial: 'z1-1-SDA' });
  expect(codesIn((await site.sync({ check: true })).objections)).toEqual(['DEAD_DISK_RETURNS']);
});

test('a disk that comes back after a week may bring deleted objects back', async ({ site }) => {
  const warnsAt = async (hour) => {
    site.hour = hour - 2;
    const report = await site.sync({ check: true });
    return codesIn([...warningsIn(report), ...report.objections]).includes('DELETED_DATA_MAY_RETURN');
  };
  site.set(DISK, { state: 'down' });
  await site.sync();
  const wentDown = site.hour;
  site.set(DISK, { state: '' });
  expect([await warnsAt(wentDown + A_WEEK), await warnsAt(wentDown + A_WEEK + 1)]).toEqual([false, true]);

  // The week runs from when it went down, not from when it was given up.
  site.hour = wentDown + 48;
  await fail(site);
  site.set(DISK, { state: '' });
  expect([await warnsAt(wentDown + A_WEEK), await warnsAt(wentDown + A_WEEK + 1)]).toEqual([false, true]);
  site.set(DISK, { serial: 'NEW' });
  expect(await warnsAt(wentDown + A_WEEK + 1)).toBe(false);
});

test('add-device warns of it too', ({ folder }) => {
  const longAgo = { now: new Date('2020-01-01') };
  const first = settled(addDevices(createBuilder({ partPower: 4 }), grid(4, 1, 2)), longAgo);
  folder.write('x.builder', encodeBuilder(settled(removeDevices(first, '10.1.1.1/d0'), longAgo)));
  expect(folder.run('add-device x.builder r1z1-10.1.1.1:6200/d0 100').stderr).toContain(
    'This takes back 10.1.1.1:6200/d0 after more than a week away',
  );
});

test('no more replicas are remembered than the table has, and the oldest are forgotten', () => {
  const devices = grid(3, 1, 1);
  const withSerial = (serial) => devices.map((device, id) => ({ ...device, serial: id === 0 ? serial : `B${id}` }));
  const swappedOften = range(8).reduce(
    (builder, turn) => settled(applyInventory(builder, withSerial(`A${turn}`))),
    built(devices, { partPower: 4 }),
  );
  const { deadDisks } = parseFile(encodeBuilder(swappedOften)).builder;
  const remembered = deadDisks.map(({ replicas }) => replicas?.length ?? 0);
  expect(remembered).toEqual([0, 0, 0, 0, 16, 16, 16]);
  expect(total(remembered)).toBe(swappedOften.ring.table.cellCount);
});

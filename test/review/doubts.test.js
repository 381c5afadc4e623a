// Edits that look everyday, and that would risk data if they were taken at their word.
import { okToStop } from 'ring-builder';
import { expect } from 'vitest';
import { hoursLater } from '../support/rings.js';
import { codesIn, idsIn, server, test, warningsIn } from '../support/site.js';

const sameDisksIds = ({ objections }) => objections.flatMap((hold) => hold.acceptAsSameDisks ?? []);
const heldFor = async (site) => codesIn((await site.sync({ check: true })).objections);

async function withDayLocks(site) {
  site.replace('minPartHours: 1', 'minPartHours: 24');
  expect(await site.sync()).toMatchObject({ held: false });
}

test('a shorter minPartHours is held while data moves, or if its line has vanished', async ({ site }) => {
  await withDayLocks(site);
  site.replace('minPartHours: 24', 'minPartHours: 12');
  expect(await site.sync()).toMatchObject({ held: false });
  site.add(server(1, 4));
  await site.sync();
  site.replace('minPartHours: 12', 'minPartHours: 6');
  expect(await heldFor(site)).toEqual(['LOCK_SHORTENED']);
  site.hour += 12;
  expect(await heldFor(site)).toEqual([]);
  site.replace(/ +minPartHours.*\n/, '');
  site.accepted = await site.heldIds();
  expect([site.accepted.length, await heldFor(site)]).toEqual([1, []]);
});

test('a disk that is back counts as absent for minPartHours', async ({ site, folder }) => {
  await withDayLocks(site);
  for (const state of ['down', '']) {
    site.set('10.0.1.1/', { state });
    await site.sync();
  }
  const object = folder.builder('object.builder');
  const mayStop = (host, hours) => okToStop({ object }, [host], { now: hoursLater(site.hour + hours) }).ok;
  expect([mayStop('10.0.2.1', 23), mayStop('10.0.1.1', 23), mayStop('10.0.2.1', 24)]).toEqual([false, true, true]);
  expect(folder.json('risk object.builder').absentIds).toEqual([0, 1]);
});

test('a return after a week is held, stops no repair, and goes out as a wiped disk', async ({ site }) => {
  site.set('10.0.1.1/sda', { state: 'down' });
  await site.sync();
  site.hour += 8 * 24;
  site.set('10.0.1.1/sda', { state: '' });
  site.set('10.0.3.1/sda', { state: 'failed' });
  const { objections, rings } = await site.sync();
  expect([codesIn(objections), rings[1]]).toMatchObject([
    ['DELETED_DATA_MAY_RETURN'],
    { repaired: [{}], down: [{ id: 0 }] },
  ]);
  expect(objections[0].message).toContain('"-wiped" at its end');
  site.set('10.0.1.1/sda', ({ serial }) => ({ serial: `${serial}-wiped` }));
  const { held, rings: after } = await site.sync();
  expect([held, after[1].down, after[1].moves > 0]).toEqual([false, [], true]);
});

test('a swap is judged with the swaps in flight, but not with deaths', async ({ site }) => {
  await withDayLocks(site);
  site.set('10.0.3.', ({ device, rack }) => (device === 'sda' && rack === 'r1' ? { state: 'failed' } : {}));
  await site.sync();
  const swap = (host, mark) => site.set(`${host}/sd`, ({ device }) => ({ serial: `${device}${mark}` }));
  swap('10.0.1.1', 'A');
  expect(await site.sync()).toMatchObject({ held: false });
  swap('10.0.2.1', 'B');
  expect(await site.sync()).toMatchObject({ held: false });
  swap('10.0.4.1', 'C');
  expect(await heldFor(site)).toEqual(['SERIALS_CHANGED']);
  site.hour += 24;
  expect(await heldFor(site)).toEqual([]);
});

test.for([
  ['00123456', '123456'],
  ['WX1234', 'WD-WX1234'],
])(
  '%s → %s is a new spelling if the operator says so, and a swap beside it stays one',
  async ([old, fresh], { site, folder }) => {
    site.set('10.0.1.1/sda', { serial: old });
    await site.sync();
    site.hour += 24;
    const { id } = folder.builder('object.builder').devices.find(({ serial }) => serial === old);
    site.set('10.0.1.1/sda', { serial: fresh });
    site.set('10.0.1.1/sdb', { serial: 'BLANK' });
    const report = await site.sync();
    expect([codesIn(report.objections), report.rings[1]]).toMatchObject([
      ['SERIALS_CHANGED'],
      { repaired: [{ device: 'sdb' }], unrepaired: [] },
    ]);
    expect(idsIn(report)).toEqual(await site.heldIds());
    site.accepted = sameDisksIds(report);
    expect(await site.sync()).toMatchObject({ held: false, rings: Array(3).fill({ moves: 0 }) });
    expect(folder.builder('object.builder').devices.find(({ serial }) => serial === fresh).id).toBe(id);
  },
);

test("a plan tells how to say that one host's new serials are a new spelling", async ({ site }) => {
  site.set('10.0.1.1/', ({ device }) => ({ serial: `0x5000-${device}-c` }));
  const { message } = warningsIn(await site.sync({ dryRun: true })).find(({ code }) => code === 'TAKEN_FOR_SWAPS');
  site.accepted = [/`(same-disks-\w+)`/.exec(message)[1]];
  expect([(await site.sync()).held, site.versions()]).toEqual([false, [1, 1, 1]]);
});

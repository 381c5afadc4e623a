import { spawnSync } from 'node:child_process';
import { rmSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { evenly, TB, usageCsv } from '../support/fill.js';
import { test as base } from '../support/harness.js';
import { LIES, trueRows, writeRows } from '../support/lies.js';
import { MeasuredSite, nameOf, server } from '../support/measured-site.js';
import { built, grid, hoursLater } from '../support/rings.js';
import { codesIn, idsIn, warningsIn } from '../support/site.js';

const test = base.extend({
  async start({ folder }, use) {
    await use((options) => MeasuredSite.start(folder, { fill: 0.5, ...options }));
  },
});

const [DRAINED, RECEIVER, BYSTANDER] = ['10.0.1.1/d0', '10.0.1.2/d0', '10.0.2.1/d0'];
const lie = (site, name, ...disks) => writeRows(site, LIES[name](trueRows(site), new Set(disks)));
const heldFor = async (site) => codesIn((await site.sync({ check: true })).objections);
const messageIn = (report, wanted) => warningsIn(report).find(({ code }) => code === wanted)?.message;

test.for(Object.keys(LIES))(
  'a figure that is %s holds a drain that touches its disk, and no repair',
  async (name, { start }) => {
    const site = await start();
    site.set(DRAINED, { state: 'draining' });
    for (const disk of [DRAINED, RECEIVER]) {
      lie(site, name, disk);
      expect(await heldFor(site)).toEqual(['FILL_UNKNOWN']);
    }
    lie(site, name, BYSTANDER);
    const { held, rings } = await site.sync({ check: true });
    const isOfAll = ['all stale', 'no rows'].includes(name);
    expect([held, rings[0].fill.unknown.length]).toEqual(isOfAll ? [true, 18] : [false, 1]);

    site.set(DRAINED, { state: 'failed' });
    lie(site, name, RECEIVER);
    const repair = await site.sync();
    expect([repair.held, repair.rings[0].repaired.length]).toEqual([false, 1]);
    expect(JSON.stringify(warningsIn(repair))).toContain(isOfAll ? 'usage.csv' : '10.0.1.2:6200/d0');
  },
);

test('a cut is held while it is under way, until one consent or a measurement lets it finish', async ({
  start,
  folder,
}) => {
  const site = await start({ rings: { object: 'partPower: 10, budget: { maxMoves: 15 }' } });
  site.set(DRAINED, { weight: 6 });
  expect((await site.sync()).rings[0].moves).toBe(15);
  rmSync(folder.path('usage.csv'));
  const held = await site.sync();
  expect(codesIn(held.objections)).toEqual(['FILL_UNKNOWN']);
  site.measure();
  expect((await site.sync()).rings[0].moves).toBe(15);
  rmSync(folder.path('usage.csv'));
  site.accepted = idsIn(held);
  expect([(await site.sync()).rings[0].moves, (await site.sync()).held]).toEqual([15, false]);
});

test('without figures, growth goes on, and so does a drain onto new disks or beside one that is down', async ({
  start,
  folder,
}) => {
  const site = await start({ rings: { object: 'partPower: 10, budget: { maxMoves: 100 }' } });
  site.add(server(2, 4));
  rmSync(folder.path('usage.csv'));
  for (const moves of [100, 100]) expect((await site.sync()).rings[0].moves).toBe(moves);
  await site.settle();
  site.set(RECEIVER, { state: 'down' });
  site.measure();
  site.add(server(1, 4));
  site.set(DRAINED, { state: 'draining' });
  expect(await heldFor(site)).toEqual([]);
});

test('without strict, a drain that cannot be judged only warns, but old figures that say no still hold it', async ({
  start,
}) => {
  const site = await start({ fill: 0.85 });
  site.replace('strict: true', 'strict: false');
  await site.sync({ confirmed: true });
  site.set(DRAINED, { state: 'draining' });
  lie(site, 'all stale');
  expect(await heldFor(site)).toEqual(['PAST_MAX_FILL']);
  lie(site, 'no rows');
  const report = await site.sync({ check: true });
  expect([report.held, messageIn(report, 'FILL_UNKNOWN')]).toEqual([false, expect.stringContaining('unknown whether')]);
});

test.for(['true', 'false'])(
  'growth that was held stays so without figures, with strict: %s',
  async (strict, { start, folder }) => {
    const site = await start({ fill: 0.85 });
    site.replace('strict: true', `strict: ${strict}`);
    await site.sync({ confirmed: true });
    // It has the size of the others, and twice their weight.
    site.add([{ ...server(2, 4)[0], weight: 20 }]);
    site.measure();
    expect(codesIn((await site.sync()).objections)).toEqual(['PAST_MAX_FILL']);
    rmSync(folder.path('usage.csv'));
    for (const _ of ['once', 'again']) expect(codesIn((await site.sync()).objections)).toEqual(['FILL_UNKNOWN']);
    site.set('10.0.2.4/', { weight: 10 });
    site.measure();
    expect((await site.sync()).held).toBe(false);
    expect(String(folder.read('usage.held'))).toBe('');
  },
);

test('a disk that is almost empty is news, and evenFill sends it nothing', async ({ start }) => {
  const site = await start({ sigma: 0.8, rings: { object: 'partPower: 10' } });
  site.replace('partPower', 'evenFill: 3%, partPower');
  site.measure(site.bytesByDisk().set(RECEIVER, 0.55 * TB));
  const report = await site.sync({ confirmed: true });
  expect(messageIn(report, 'DISK_ALMOST_EMPTY')).toMatch(/10.0.1.2:6200\/d0 \(it holds 550 GB, where .* take [45]/);
  const corrected = site.folder.builder('object.builder').devices.filter(({ correction }) => correction);
  expect([corrected.length > 0, corrected.map(nameOf).includes(RECEIVER)]).toEqual([true, false]);
});

test.for([
  ['unmounted', { used: 0, size: 0 }],
  ['almost empty', { used: 0.55 * TB }],
])('a disk that is %s is absent in ok-to-stop and risk', async ([, figure], { folder }) => {
  const builder = built(grid(3, 2, 2, () => 10));
  await folder.save(builder);
  const [first, ...others] = evenly(builder.devices, 0.5);
  const stop = `ok-to-stop x.builder ${others.at(-1).host} --usage usage.csv`;
  folder.write('usage.csv', usageCsv([first, ...others]));
  folder.run(stop);
  folder.write('usage.csv', usageCsv([{ ...first, ...figure }, ...others]));
  expect(folder.run(stop, { expected: [1] }).stderr).toContain(`${first.host}:6200/${first.device}`);
  expect(folder.json('risk x.builder --usage usage.csv').absentIds).toEqual([0]);
});

test('a copy does not make figures without a time new', async ({ start, folder }) => {
  const site = await start();
  const writeUndated = (disks) => {
    const time = hoursLater(site.hour + 1);
    utimesSync(folder.write('usage.csv', usageCsv(disks)), time, time);
  };
  const disks = site.measure();
  writeUndated(disks);
  expect(warningsIn(await site.sync())).toEqual([]);
  site.hour += 48;
  site.set(DRAINED, { state: 'draining' });
  writeUndated(disks);
  expect(await heldFor(site)).toEqual(['FILL_UNKNOWN']);
  writeUndated(disks.map((disk) => ({ ...disk, used: disk.used + 4096 })));
  expect(await heldFor(site)).toEqual([]);
});

test('a pipe that nobody writes keeps no repair waiting', async ({ start, folder }) => {
  const site = await start();
  rmSync(folder.path('usage.csv'));
  expect(spawnSync('mkfifo', [folder.path('usage.csv')]).status).toBe(0);
  site.set(DRAINED, { state: 'failed' });
  expect((await site.sync()).rings[0].repaired).toHaveLength(1);
});

import { rmSync } from 'node:fs';
import {
  addDevices,
  applyInventory,
  assessFill,
  assessRebuilds,
  configure,
  createBuilder,
  diffRings,
  inventoryOf,
  plan,
  rebalance,
  removeDevices,
  replaceDevices,
  setInfo,
  setRule,
  setWeight,
} from 'ring-builder';
import { describe, expect } from 'vitest';
import {
  codesOf,
  disksOf,
  evenly,
  fillOn,
  measured,
  messageOf,
  partitionSizes,
  scaledTo,
  TB,
  usageCsv,
} from '../support/fill.js';
import { test } from '../support/harness.js';
import { built, grid, host, hoursLater, range, START, settled, toCsv } from '../support/rings.js';

const TEN = { weight: 10 };
const THREE_ZONES = built(grid(3, 3, 2, TEN), { partPower: 10 });
const now = hoursLater(1);
const usageAt = (fill, { devices } = THREE_ZONES) => measured(evenly(devices, fill), now);
const pastMaxFill = (report) => messageOf(report, 'PAST_MAX_FILL');

describe('three zones of six 10 TB disks with 8.5 TB each, less one disk', () => {
  test.for([
    ['drained', setWeight(THREE_ZONES, 'd0', 0), /^This takes 5 disks past the max fill of 90%: .* 102% /],
    ['dead', removeDevices(THREE_ZONES, 'd0'), /^Rebuilding .* takes 5 disks past .* 102% /],
  ])('%s, it fills its zone to 102%', async ([, edited, warning]) => {
    const options = { usage: await usageAt(0.85), now };
    const { builder, report } = rebalance(edited, options);
    const reports = [
      report,
      rebalance(edited, { ...options, maxMoves: 5 }).report,
      plan(edited, { ...options, maxMoves: 50 }).report,
      diffRings(edited.ring, builder.ring, options),
    ];
    for (const found of reports) {
      expect(pastMaxFill(found)).toMatch(warning);
      expect(pastMaxFill(found)).toMatch(/add [78](\.\d)? TB \(weight [78](\.\d)?\) to zone r1z1/);
    }
    for (const { fill } of [...reports, assessFill(edited, options)]) {
      expect(fill.fullestAfter.after).toBeCloseTo(1.02, 2);
      expect(fill.bytesToCopy / TB).toBeCloseTo(8.5, 1);
    }
    expect(report.moves).toBeGreaterThan(169);
    expect(pastMaxFill(plan(edited, { usage: await usageAt(0.74), now }).report)).toBeUndefined();
  });

  test('still say so once the round is published, and nothing has arrived', async () => {
    const builder = rebalance(removeDevices(THREE_ZONES, 'd0'), { now: START }).builder;
    const usage = await usageAt(0.85);
    for (const minPartHours of [24, 0]) {
      const { fill } = assessFill({ ...builder, minPartHours }, { usage, now });
      expect(fill.fullest.now).toBe(0.85);
      expect(fill.fullestAfter.after).toBeCloseTo(1.02, 1);
    }
  });

  test('say so on every command, and on the page', async ({ folder }) => {
    await folder.save(THREE_ZONES);
    folder.write('usage.csv', usageCsv(evenly(THREE_ZONES.devices, 0.85), new Date()));
    folder.write('less.csv', toCsv(THREE_ZONES.devices.slice(1).map(({ labels, ...device }) => device)));
    expect(folder.run('show x.builder --usage usage.csv').stdout).toMatch(/85% on average[\s\S]* Fill [\s\S]* 85%/);
    expect(folder.run('risk x.ring --usage usage.csv').stdout).toMatch(/Device d\d+ \S+ +no +102%/);
    const planned = folder.run('plan x.builder less.csv --usage usage.csv --bandwidth 1Gbit/s --html plan.html');
    expect(planned.stdout).toMatch(
      /Fullest afterwards: 102% \(± [\d.]+\).*\nTo copy: about 8\.\d+ TB[\s\S]*Copying takes at least/,
    );
    expect(String(folder.read('plan.html'))).toMatch(/Fullest afterwards: 102%[\s\S]*part of its size/);
    expect(folder.run('plan x.builder less.csv --usage usage.csv --max-fill 100%').stderr).toMatch(/max fill of 100%/);
    expect(folder.refuses('plan x.builder --usage usage.csv --max-fill 90')).toMatch(/percent sign/);
    expect(folder.refuses('plan x.builder --max-fill 90%')).toMatch(/needs --usage/);
    folder.run('set-weight x.builder d0 0');
    for (const command of ['show x.builder', 'diff x.builder', 'rebalance x.builder', 'diff x.ring']) {
      const { stdout, stderr } = folder.run(`${command} --usage usage.csv`);
      expect(stdout).toMatch(/Fullest afterwards: 102%/);
      if (!command.startsWith('show')) expect(stderr).toMatch(/past the max fill of 90%.*102%/);
    }
  });
});

test.for([
  ['three zones', grid(3, 3, 2, TEN), 'd0', 'zone r1z1', ({ zone }) => zone === '1'],
  ['five zones', grid(5, 2, 2, TEN), 'z1-10.1.1.1', 'the cluster', () => true],
  ['three hosts', grid(1, 3, 6, TEN), 'd0', 'host r1z1-10.1.1.1', ({ host }) => host === '10.1.1.1'],
  ['a light zone', [...grid(2, 4, 3, TEN), ...host(3, 1, 6, TEN)], 'z3/d0', 'zone r1z3', ({ zone }) => zone === '3'],
])(
  'adding what the warning asks for ends it, and half of that does not: %s',
  async ([, devices, selector, place, isThere]) => {
    const start = built(devices, { partPower: 10 });
    const sizes = scaledTo(1, start, range(1024).fill(1));
    const factor = 0.87 / Math.max(...disksOf(start, sizes).map(fillOn));
    const disks = disksOf(
      start,
      sizes.map((size) => size * factor),
    );
    const edited = setWeight(start, selector, 0);
    const [, terabytes, weight, named] = /add ([\d.]+) TB \(weight ([\d.]+)\) to (.*), spread/.exec(
      pastMaxFill(plan(edited, { usage: await measured(disks, now), now }).report),
    );
    expect([named, terabytes]).toEqual([place, weight]);

    const hosts = [
      ...new Map(edited.devices.filter((one) => isThere(one) && one.weight > 0).map((one) => [one.host, one])).values(),
    ];
    const warningAfterAdding = async (amount) => {
      const added = hosts.map(({ zone, host }) => ({ zone, host, device: 'new', weight: amount / hosts.length }));
      const usage = await measured([...disks, ...evenly(added, 0)], now);
      return pastMaxFill(plan(addDevices(edited, added), { usage, now }).report);
    };
    expect(await warningAfterAdding(Number(weight))).toBeUndefined();
    expect(await warningAfterAdding(weight / 2)).toMatch(/past the max fill/);
  },
);

test('the stated error covers what really arrives, and is not needlessly wide', async () => {
  const start = built(grid(5, 3, 3, TEN), { partPower: 11 });
  const misses = [];
  for (const [seed, sigma] of [0.3, 0.6, 0.6, 1, 1].entries()) {
    const sizes = scaledTo(0.6, start, partitionSizes(2048, sigma, seed));
    const usage = await measured(disksOf(start, sizes), now);
    const { builder, report } = plan(setWeight(start, `z${seed + 1}`, 0), { usage, now });
    const real = new Map(disksOf(builder, sizes).map((disk) => [disk.id, fillOn(disk)]));
    misses.push(...report.fill.disks.map(({ id, after, error }) => Math.abs(real.get(id) - after) / error));
  }
  expect(misses.filter((miss) => miss > 1).length).toBeLessThanOrEqual(0.01 * misses.length);
  expect(Math.max(...misses)).toBeGreaterThan(0.5);
});

test('a disk that both receives and sends peaks above where it ends, and smaller rounds lower that', async () => {
  const start = built(grid(3, 2, 2, TEN), { partPower: 8 });
  // Two hosts trade zones, so every disk of theirs trades replicas.
  const swapped = setInfo(setInfo(start, '10.1.1.1', { zone: 2 }), '10.1.2.1', { zone: 1 });
  const options = { usage: await usageAt(0.8, start), now };
  const { report } = plan(swapped, options);
  expect(report.fill.fullestAfter.after).toBeLessThan(0.82);
  expect(report.fill.fullestAtPeak.peak).toBeGreaterThan(0.95);
  expect(pastMaxFill(report)).toMatch(/until it has freed what it sends.*`set-budget`/);
  const paced = plan(configure(swapped, { budget: { maxMovesPerDevice: 4 } }), options).report;
  expect(paced.fill.fullestAtPeak.peak).toBeLessThan(0.9);
  expect(pastMaxFill(paced)).toBeUndefined();
});

test('a plan that is forecast gives the fill of one that is run', async () => {
  const start = built(grid(3, 3, 2, TEN), { partPower: 15 });
  const { report } = plan(setWeight(start, 'd0', 0), { usage: await usageAt(0.85), now, maxMoves: 500 });
  expect(report.rounds.length).toBeGreaterThan(10);
  expect(report.fill.fullestAtPeak.peak).toBeCloseTo(1.02, 3);
  expect(report.fill.bytesToCopy / TB).toBeCloseTo(8.5, 2);
});

test('a disk with no figure is named, and does not lower the estimate', async () => {
  const usage = await measured(evenly(THREE_ZONES.devices.slice(2), 0.85), now);
  const { report } = plan(setWeight(THREE_ZONES, 'd0', 0), { usage, now });
  expect(messageOf(report, 'USAGE_UNKNOWN')).toMatch(/2 disks.*10.1.1.1:6200\/d0 and 10.1.1.1:6200\/d1/);
  expect(report.fill).toMatchObject({ mean: 0.85, unknown: [{ id: 0 }, { id: 1 }] });
  expect(report.fill.fullestAfter.after).toBeCloseTo(1.02, 2);
});

test.for([0.85, 0])('a blank disk fills from nothing, whether its address was measured at %d', async (fill) => {
  const [first, ...others] = THREE_ZONES.devices;
  const usage = await measured([...evenly([first], fill), ...evenly(others, 0.85)], now);
  const { report } = rebalance(replaceDevices(THREE_ZONES, 'd0'), { usage, now });
  expect(report.fill.disks.at(-1)).toMatchObject({ id: 18, now: 0, after: expect.closeTo(0.85, 1) });
  expect(pastMaxFill(report)).toBeUndefined();
});

test('a disk that is too full already is named, and holds up no change that relieves it', async () => {
  const [first, ...others] = THREE_ZONES.devices;
  const usage = await measured([...evenly([first], 0.97), ...evenly(others, 0.6)], now);
  const { report } = plan(setWeight(THREE_ZONES, 'd0', 9.8), { usage, now });
  expect(messageOf(report, 'DISKS_TOO_FULL')).toMatch(/10.1.1.1:6200\/d0 \(97%\)/);
  expect(pastMaxFill(report)).toBeUndefined();
  expect(pastMaxFill(plan(setWeight(THREE_ZONES, 'd0', 10.3), { usage, now }).report)).toMatch(/1 disk past/);
});

test('a diff does not count moves twice when the disks were measured after them', async () => {
  const sizes = scaledTo(0.7, THREE_ZONES, partitionSizes(1024, 0.3));
  const after = settled(setWeight(THREE_ZONES, 'd0', 0));
  const { fill } = diffRings(THREE_ZONES.ring, after.ring, { usage: await measured(disksOf(after, sizes), now), now });
  expect(fill.fullestAfter.after).toBe(fill.fullest.now);
  expect(fill.bytesToCopy / TB).toBeCloseTo(7, 0);
});

test('a diff of rings from two builders goes by address', async () => {
  const other = built(grid(3, 3, 2, TEN).slice(1).reverse(), { partPower: 11 });
  const { fill } = diffRings(THREE_ZONES.ring, other.ring, { usage: await usageAt(0.85), now });
  expect(fill.fullestAfter).toMatchObject({
    host: expect.stringMatching(/^10\.1\.1\./),
    after: expect.closeTo(1.02, 1),
  });
});

test('rounds that were published after the measurement are counted, from the history', async ({ folder }) => {
  const start = rebalance(addDevices(createBuilder({ partPower: 10, minPartHours: 0 }), grid(3, 3, 2, TEN))).builder;
  await folder.save(start);
  folder.write('usage.csv', usageCsv(evenly(start.devices, 0.85), new Date(Date.now() - 60_000)));
  folder.run('set-weight x.builder d0 0');
  for (const _ of range(3)) folder.run('rebalance x.builder --max-moves 40');
  const report = folder.json('plan x.builder --usage usage.csv');
  expect(report.fill.fullestAfter.after).toBeCloseTo(1.02, 2);
  expect(codesOf(report)).not.toContain('USAGE_OLD');
  rmSync(folder.path('x.history', '1.ring'));
  expect(messageOf(folder.json('plan x.builder --usage usage.csv'), 'USAGE_OLD')).toMatch(/before the last moves/);
});

test('a file that is missing, broken or old warns, and the repair is made', async ({ folder }) => {
  await folder.save(THREE_ZONES);
  folder.write('broken.csv', 'host,device,used,size\na,b,c,d');
  folder.write('old.csv', usageCsv(evenly(THREE_ZONES.devices, 0.99), new Date('2020-01-01')));
  for (const [place, code] of ['missing USAGE_UNREADABLE', 'broken USAGE_UNREADABLE', 'old USAGE_OLD'].entries()) {
    folder.run(`remove-device x.builder d${6 * place}`);
    const report = folder.json(`rebalance x.builder --usage ${code.split(' ')[0]}.csv`);
    expect(codesOf(report)).toContain(code.split(' ')[1]);
    expect(report.forcedMoves).toBeGreaterThan(160);
  }
});

describe('a rebuild', () => {
  const fitsBy = (rebuilds) => Object.fromEntries(rebuilds.map(({ level, fits }) => [level, fits]));

  test.for([
    [0.5, { zone: 'yes', host: 'yes', device: 'yes' }],
    [0.63, { zone: 'tight', host: 'tight', device: 'yes' }],
    [0.85, { zone: 'no', host: 'no', device: 'no' }],
  ])('at a fill of %d', async ([fill, expected]) => {
    expect(fitsBy(assessRebuilds(THREE_ZONES, { usage: await usageAt(fill) }))).toEqual(expected);
  });

  test('is judged by the failure that fills the survivors most, as real rebalances show', async () => {
    const start = built(
      [...grid(2, 4, 4, TEN), ...host(3, 1, 8, TEN), ...host(3, 2, 5, TEN), ...host(3, 3, 7, { weight: 16 })],
      { partPower: 11 },
    );
    const sizes = scaledTo(0.4, start, range(2048).fill(1));
    const usage = await measured(disksOf(start, sizes), now);
    const { fullest, domain } = assessRebuilds(start, { usage }).find(({ level }) => level === 'host');
    const hosts = [...new Set(start.devices.map(({ host }) => host))];
    const real = hosts.map((lost) => Math.max(...disksOf(settled(removeDevices(start, lost)), sizes).map(fillOn)));
    // Not the heaviest host, as its zone has room to spare.
    expect(domain).toBe('r1z1-10.1.1.1');
    expect(fullest.after).toBeCloseTo(Math.max(...real), 2);
  });

  test('is not said to fit on disks with no figure, or where the rules leave it no place', async () => {
    const usage = await measured(evenly(THREE_ZONES.devices.slice(1), 0.2), now);
    expect(fitsBy(assessRebuilds(THREE_ZONES, { usage }))).toEqual({
      zone: 'unknown',
      host: 'unknown',
      device: 'unknown',
    });
    const ruled = setRule(THREE_ZONES, { level: 'zone', max: 1 });
    expect(assessRebuilds(ruled, { usage })[0]).toMatchObject({
      level: 'zone',
      fits: 'no',
      obstacle: expect.stringMatching(/zone/),
    });
  });
});

test('a drained disk leaves a Swift ring only once it is measured empty', async () => {
  const start = built(grid(4, 1, 2, TEN), { hash: 'md5', swiftFormat: 1 });
  const drained = settled(applyInventory(start, inventoryOf(start).slice(1)));
  const [first, ...others] = start.devices;
  const after = async (own, measuredAt = now) => {
    const usage = await measured([...own, ...evenly(others, 0.5)], measuredAt);
    const { builder, report } = rebalance(drained, { usage, now });
    return builder.ring.devices.length === others.length ? 'gone' : messageOf(report, 'DRAINED_NOT_EMPTY');
  };
  expect(await after(evenly([first], 0.05))).toMatch(/10.1.1.1:6200\/d0 still holds 500 GB/);
  expect(await after(evenly([first], 0.07))).toMatch(/still holds 700 GB/);
  expect(await after(evenly([first], 0.055))).toMatch(/550 GB, which may be data or its file system's reserve/);
  expect(await after([{ ...first, used: 5e8, size: 5e10 }])).toMatch(/has no figure \(its size is 50 GB/);
  expect(await after([])).toMatch(/has no figure/);
  expect(await after(evenly([first], 0), hoursLater(-1))).toMatch(/measured before the last moves/);
  expect(await after(evenly([first], 0.019))).toBe('gone');
  expect(rebalance(drained, { now }).builder.ring.devices).toHaveLength(others.length);
  const givenUp = rebalance(removeDevices(drained, 'd0'), { usage: await usageAt(0.5, start), now });
  expect([givenUp.builder.ring.devices.length, givenUp.report.moves]).toEqual([others.length, 0]);
});

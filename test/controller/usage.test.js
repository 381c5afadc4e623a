import { rmSync } from 'node:fs';
import { describeCluster, formatMetrics, readBuilder } from 'ring-builder';
import { expect } from 'vitest';
import { overshootOf, TB } from '../support/fill.js';
import { test as base } from '../support/harness.js';
import { MeasuredSite } from '../support/measured-site.js';
import { range } from '../support/rings.js';
import { codesIn, idsIn, warningsIn } from '../support/site.js';

const test = base.extend({
  async start({ folder }, use) {
    await use((options) => MeasuredSite.start(folder, options));
  },
});

const TWO_RINGS = { object: 'partPower: 10', archive: 'partPower: 8' };
const [FIRST, SECOND] = ['10.0.1.1/d0', '10.0.2.1/d0'];

test.for([
  ['one ring', undefined],
  ['two rings on the same disks', TWO_RINGS],
])('%s: a drain that overfills is held, and a dead disk is repaired all the same', async ([, rings], { start }) => {
  const site = await start({ fill: 0.85, rings });
  site.set(FIRST, { state: 'draining' });
  const held = await site.sync();
  expect([held.error.code, idsIn(held).length]).toEqual(['NEEDS_CONFIRMATION', 1]);
  expect(held.objections[0].message).toMatch(
    /5 disks past the max fill of 90%.* 10[23]% .*add [78](\.\d)? TB .*zone r1z1/,
  );
  expect(held.rings.reduce((bytes, { fill }) => bytes + fill.bytesToCopy, 0) / TB).toBeCloseTo(8.5, 0);

  site.set(SECOND, { state: 'failed' });
  expect((await site.sync()).rings.map(({ repaired }) => repaired.length)).toEqual(held.rings.map(() => 1));
  expect(site.ring('object').devices[0].weight).toBe(10);
});

test('a repair that overfills is made with a warning', async ({ start }) => {
  const site = await start({ fill: 0.85 });
  site.set(FIRST, { state: 'failed' });
  const report = await site.sync();
  expect([report.held, report.rings[0].repaired.length]).toEqual([false, 1]);
  expect(warningsIn(report).find(({ code }) => code === 'PAST_MAX_FILL').message).toMatch(/^Rebuilding .* 102% /);
});

test.for(['accept', '--yes'])(
  '%s covers all rounds of one change, and not the same change again',
  async (way, { start }) => {
    const site = await start({ fill: 0.78, rings: { object: 'partPower: 10, budget: { maxMoves: 60 }' } });
    site.set(FIRST, { state: 'draining' });
    const ids = await site.heldIds();
    site.grow(1.002);
    site.measure();
    expect([await site.heldIds(), await site.heldIds({ dryRun: true })]).toEqual([ids, ids]);
    site.accepted = way === 'accept' ? ids : [];
    expect((await site.sync({ confirmed: way === '--yes' })).rings[0].moves).toBe(60);
    site.accepted = [];
    expect((await site.settle()).held).toBe(false);
    expect(site.has('object', FIRST)).toBe(false);

    site.set(FIRST, { state: '' });
    await site.settle();
    site.accepted = ids;
    site.set(FIRST, { state: 'draining' });
    expect(codesIn((await site.sync()).objections)).toEqual(['PAST_MAX_FILL']);
  },
);

test('a drain that fitted when it began is held once the data has outgrown it', async ({ start }) => {
  const site = await start({ fill: 0.72, rings: { object: 'partPower: 10, budget: { maxMoves: 30 }' } });
  site.set(FIRST, { state: 'draining' });
  expect((await site.sync()).held).toBe(false);
  site.grow(1.1);
  expect(codesIn((await site.settle()).objections)).toEqual(['PAST_MAX_FILL']);
});

test('maxFill comes from the flag, the ring or the top of the file, in that order', async ({ start }) => {
  const site = await start({ fill: 0.7 });
  site.set(FIRST, { state: 'draining' });
  const heldFor = async (options) => codesIn((await site.sync({ check: true, ...options })).objections).sort();
  expect(await heldFor()).toEqual([]);
  site.text += 'maxFill: 80%\n';
  expect(await heldFor()).toEqual(['PAST_MAX_FILL', 'SETTING_CHANGED']);
  site.replace('partPower', 'maxFill: 85%, partPower');
  expect(await heldFor()).toEqual(['SETTING_CHANGED']);
  expect(await heldFor({ maxFill: 0.8 })).toEqual(['PAST_MAX_FILL', 'SETTING_CHANGED']);
  site.replace('usage: usage.csv\n', '');
  expect(codesIn((await site.sync({ check: true })).warnings)).toEqual(['USAGE_NOT_GIVEN']);
  const { stdout } = site.run(
    '--dry-run --fail-if-held --usage usage.csv --max-fill 80% --bandwidth 1Gbit/s --markdown',
    1,
  );
  expect(stdout).toMatch(/Held:.*max fill of 80%[\s\S]*Fullest afterwards: 84%[\s\S]*takes at least/);
});

test('the metrics give the fill, and a lost usage file warns and stops no repair', async ({ start, folder }) => {
  const site = await start({ fill: 0.5 });
  site.set(FIRST, { state: 'failed' });
  const gauge = (report, name) =>
    Number(new RegExp(`^ring_builder_${name}.* (.*)`, 'm').exec(formatMetrics(report))?.[1]);
  const known = await site.sync();
  expect(gauge(known, 'fullest_disk_ratio')).toBeCloseTo(0.5, 2);
  expect(gauge(known, 'expected_peak_fill_ratio')).toBeCloseTo(0.6, 1);
  expect(gauge(known, 'bytes_to_copy') / TB).toBeCloseTo(5, 1);

  rmSync(folder.path('usage.csv'));
  site.set(SECOND, { state: 'failed' });
  const unknown = await site.sync();
  expect([unknown.rings[0].repaired.length, codesIn(unknown.warnings)]).toEqual([1, ['USAGE_UNREADABLE']]);
  expect(
    ['fullest_disk_ratio', 'unmeasured_disks', 'usage_timestamp_seconds'].map((name) => gauge(unknown, name)),
  ).toEqual([NaN, 16, 0]);
});

test('a drained disk stays in Swift rings until it is empty, through a repair too', async ({ start }) => {
  const swift = Object.entries(TWO_RINGS).map(([name, keys]) => [name, `${keys}, hash: md5, swiftFormat: 1`]);
  const site = await start({ fill: 0.3, rings: Object.fromEntries(swift) });
  site.leftovers.set(FIRST, TB);
  site.set(FIRST, { state: 'draining' });
  await site.settle();
  site.set(SECOND, { state: 'failed' });
  for (const pause of [true, false]) {
    site.measure();
    await site.sync({ pause });
  }
  site.measure();
  const { message } = warningsIn(await site.sync()).find(({ code }) => code === 'DRAINED_NOT_EMPTY');
  expect(message).toMatch(/10.0.1.1:6200\/d0 still holds 1 TB.*mark it `failed`/);
  site.folder.run('unlock object.builder');
  expect(codesIn(site.folder.json('rebalance object.builder').warnings)).toContain('DRAINED_NOT_EMPTY');
  expect(site.has('object', FIRST)).toBe(true);
  site.leftovers.clear();
  await site.settle();
  expect(Object.keys(TWO_RINGS).map((name) => site.has(name, FIRST))).toEqual([false, false]);
});

test('evenFill evens disks that two rings share, once for each measurement, and nothing undoes it', async ({
  start,
  folder,
}) => {
  const site = await start({ fill: 0.6, sigma: 0.8, rings: TWO_RINGS });
  site.replace('minPartHours: 1', 'minPartHours: 1, evenFill: 3%');
  expect(overshootOf(site.measure())).toBeGreaterThan(0.08);
  expect((await site.sync({ pause: true })).rings.map(({ changed }) => changed)).toEqual([false, false]);
  const first = await site.sync();
  expect(first.rings.map(({ summary }) => String(summary))).toEqual([
    expect.stringMatching(/^\d+ devices corrected for fill$/),
    '',
  ]);
  const again = await site.sync();
  expect([again.differs, warningsIn(again)]).toEqual([false, []]);
  for (const _ of range(5)) {
    site.measure();
    await site.sync();
  }
  expect(overshootOf(site.measure())).toBeLessThanOrEqual(0.03);

  site.replace(', evenFill: 3%', '');
  site.accepted = await site.heldIds();
  expect(site.accepted).toEqual([expect.stringMatching(/^setting-changed-/)]);
  expect((await site.sync()).rings.map(({ moves, remainingMoves }) => moves + remainingMoves)).toEqual([0, 0]);
  expect((await site.sync()).differs).toBe(false);
  const { text, warnings } = await describeCluster({ object: readBuilder(folder.path('object.builder')) });
  expect([warnings, text.match(/\d\.\d{4}/)]).toEqual([[], null]);
});

test('evenFill holds nothing up when there is no room below the max fill', async ({ start }) => {
  const site = await start({ fill: 0.93, sigma: 0.4, rings: { object: 'partPower: 10, evenFill: 3%' } });
  const report = await site.sync();
  expect([report.differs, codesIn(warningsIn(report))]).toEqual([false, ['NO_ROOM_TO_EVEN', 'DISKS_TOO_FULL']]);
  expect((await site.sync({ maxFill: 0.97 })).rings[0].moves).toBeGreaterThan(0);
});

import { rmSync } from 'node:fs';
import {
  addDevices,
  applyInventory,
  clearCorrections,
  configure,
  discardEdits,
  encodeBuilder,
  evenFill,
  inventoryOf,
  markDown,
  parseFile,
  rebalance,
  replaceDevices,
  rollback,
  setWeight,
  statusOf,
  validate,
} from 'ring-builder';
import { expect } from 'vitest';
import {
  codesOf,
  disksOf,
  evenly,
  evenOut,
  fillOn,
  meanFill,
  measured,
  messageOf,
  overshootOf,
  partitionSizes,
  scaledTo,
  usageCsv,
} from '../support/fill.js';
import { test } from '../support/harness.js';
import { built, grid, host, hoursLater, range, rowsOf, settled, total } from '../support/rings.js';

const TEN = { weight: 10 };
/** 128 partitions a disk. */
const START = built(grid(4, 3, 4, TEN), { partPower: 11, minPartHours: 1 });
const sizesFor = (builder, sigma, seed) => scaledTo(0.6, builder, partitionSizes(2 ** builder.partPower, sigma, seed));
const SIZES = sizesFor(START, 0.6);
const FIRST = disksOf(START, SIZES);
const now = hoursLater(24);
const usage = await measured(FIRST, now);
const CORRECTED = evenFill(START, usage, { now });
const MOVED = settled(CORRECTED.builder, { now });
const correctionsOf = ({ devices }) => devices.flatMap(({ id, correction }) => (correction ? [[id, correction]] : []));
const heldBy = (builder) =>
  statusOf(builder)
    .devices.sort((left, right) => left.id - right.id)
    .map(({ replicas }) => replicas);

test.for([
  ['four zones', START, 0.6],
  ['four zones', START, 1],
  ['three zones', built(grid(3, 4, 5, TEN), { partPower: 11 }), 1],
  [
    'mixed sizes',
    built([...grid(5, 2, 2, TEN), ...range(5).flatMap((zone) => host(zone + 1, 3, 3, { weight: 22 }))], {
      partPower: 11,
    }),
    0.8,
  ],
])('%s: reaches 3% within 6 passes and twice the bytes above the line', async ([, start, sigma]) => {
  const { builder, report, passes, before, after, cost } = await evenOut(start, sizesFor(start, sigma));
  expect(before).toBeGreaterThan(0.08);
  expect(after).toBeLessThanOrEqual(0.03);
  expect(report.outcome).toBe('even');
  expect(passes).toBeLessThanOrEqual(6);
  expect(cost).toBeLessThanOrEqual(2);
  expect(validate(builder).valid).toBe(true);
  expect(inventoryOf(builder)).toEqual(inventoryOf(start));
});

test('very large partitions that have moved once are not passed on', async () => {
  const moved = [...MOVED.ring.inFlight.partition];
  const sizes = SIZES.map((size, partition) => (moved.slice(0, 4).includes(partition) ? 1.5e12 : size));
  const { builder, report } = await evenOut(MOVED, sizes, { firstDay: 2 });
  const [before, after] = [MOVED, builder].map(rowsOf);
  expect([report.outcome, moved.map((partition) => after[partition])]).toEqual([
    'even',
    moved.map((partition) => before[partition]),
  ]);
});

test('only disks above the line shed, only the emptiest receive, and the rest keep their count', () => {
  const [before, after] = [START, MOVED].map(heldBy);
  const fillsOf = (sign) => FIRST.filter(({ id }) => Math.sign(after[id] - before[id]) === sign).map(fillOn);
  expect(Math.min(...fillsOf(-1))).toBeGreaterThan(0.6 * 1.03);
  expect(Math.max(...fillsOf(0))).toBeLessThanOrEqual(0.6 * 1.03);
  expect(Math.max(...fillsOf(1))).toBeLessThan(Math.min(...fillsOf(0)));
  expect(MOVED.log.at(-1).moves).toBe(CORRECTED.report.replicasToMove);
});

test('under a budget, the fullest disks are relieved first', () => {
  const { builder } = rebalance(CORRECTED.builder, { now, maxMoves: 8 });
  const [before, after] = [START, builder].map(heldBy);
  const fullest = FIRST.toSorted((left, right) => fillOn(right) - fillOn(left)).slice(0, 4);
  expect(total(fullest.map(({ id }) => before[id] - after[id]))).toBe(8);
  expect(after[fullest[0].id]).toBeLessThan(before[fullest[0].id]);
});

test('at σ = 1.5 it stops, says why, and takes its own advice', async () => {
  const sizes = scaledTo(0.3, START, partitionSizes(2048, 1.5, 10));
  const { builder, report, passes, now } = await evenOut(START, sizes);
  expect(passes).toBeLessThanOrEqual(6);
  const [, allowed] = /Single partitions are so large.* allow (\d+)%/.exec(messageOf(report, 'FILL_WANDERS'));
  const again = await measured(disksOf(builder, sizes), now);
  expect(evenFill(builder, again, { now, within: allowed / 100 }).report.outcome).toBe('even');
});

test('a zone that spread keeps full is named, and is evened within itself', async () => {
  const start = built([...grid(2, 4, 3, TEN), ...range(3).flatMap((number) => host(3, number + 1, 3, TEN))], {
    partPower: 11,
  });
  const sizes = sizesFor(start, 0.6);
  const { builder, report } = await evenOut(start, sizes);
  const [, terabytes] = /keep zone r1z3 at 73.3%, where the mean is 60%.* add (\d+) TB to zone r1z3/.exec(
    messageOf(report, 'FILL_FENCED'),
  );
  const inZone = (disks) => disks.filter(({ host }) => host.startsWith('10.1.3.'));
  expect(overshootOf(inZone(disksOf(builder, sizes)))).toBeLessThanOrEqual(0.03);
  const grown = settled(addDevices(builder, host(3, 4, 2, { weight: terabytes / 2 })));
  expect(meanFill(inZone(disksOf(grown, sizes)))).toBeCloseTo(0.6, 2);
});

test('never acts twice on one measurement, nor on one taken while data moved', async () => {
  const verdict = async (builder, disks, hours) => {
    const { report } = evenFill(builder, await measured(disks, hoursLater(hours)), {
      now: hoursLater(hours + 20),
      within: 0.02,
    });
    return report.warnings[0]?.message ?? report.outcome;
  };
  const arrived = disksOf(MOVED, SIZES);
  const stalled = FIRST.map((disk) => ({ ...disk, used: disk.used * 1.001 }));
  expect(await verdict(CORRECTED.builder, FIRST, 24)).toMatch(/have been acted on/);
  expect(await verdict(MOVED, FIRST, 48)).toMatch(/have been acted on/);
  expect(await verdict(CORRECTED.builder, stalled, 48)).toMatch(/edits await a rebalance/);
  expect(await verdict(rebalance(CORRECTED.builder, { now, maxMoves: 5 }).builder, stalled, 48)).toMatch(/moves left/);
  expect(await verdict(MOVED, arrived, 23)).toMatch(/data may move until 2030-01-02T01:00:00Z/);
  expect(await verdict(MOVED, arrived, 24.5)).toMatch(/data may move until/);
  expect(await verdict(configure(MOVED, { budget: { roundHours: 6 } }), arrived, 29)).toMatch(/until 2030-01-02T06/);
  expect(await verdict(MOVED, stalled, 48)).toMatch(/have not shrunk yet/);
  expect(await verdict(MOVED, arrived, 25)).toBe('corrected');
  const postdated = await measured(arrived, hoursLater(48));
  expect(codesOf(evenFill(MOVED, postdated, { now: hoursLater(24.5), within: 0.02 }).report)).toEqual([
    'USAGE_UNKNOWN',
  ]);

  // The locks are long over, but the new disks are only half filled.
  const grown = settled(addDevices(START, host(1, 4, 2, TEN)), { now });
  const halfway = disksOf(grown, SIZES).map((disk, id) => ({
    ...disk,
    used: (disk.used + (FIRST[id]?.used ?? 0)) / 2,
  }));
  expect(await verdict(grown, halfway, 48)).toMatch(/had not all arrived/);
  expect(await verdict(grown, disksOf(grown, SIZES), 48)).toBe('corrected');
});

test('a disk with no figure, or one that is down, neither sheds nor receives', async () => {
  const [emptiest, next] = FIRST.toSorted((left, right) => fillOn(left) - fillOn(right));
  const start = settled(markDown(START, `d${next.id}`));
  const { builder } = evenFill(
    start,
    await measured(
      FIRST.filter((disk) => disk !== emptiest),
      now,
    ),
    { now },
  );
  const ids = correctionsOf(builder).map(([id]) => id);
  expect(ids.length).toBeGreaterThan(10);
  expect(ids.filter((id) => id === emptiest.id || id === next.id)).toEqual([]);
});

test('a correction leaves a tenth of a weight, and coarse partitions are named as the cause', async () => {
  const start = built(grid(4, 2, 2, TEN), { partPower: 10 });
  const junk = (builder) =>
    disksOf(builder, scaledTo(0.2, start, range(1024).fill(1))).map((disk) => ({
      ...disk,
      used: disk.used + (disk.id === 0 ? 6e12 : 0),
    }));
  let [builder, report] = [start];
  for (const now of [24, 48, 72].map((hours) => hoursLater(hours))) {
    ({ builder, report } = evenFill(builder, await measured(junk(builder), now), { now }));
    builder = settled(builder, { now });
  }
  expect([builder.devices[0].correction, codesOf(report)]).toEqual([expect.closeTo(0.1, 1), ['CORRECTION_AT_LIMIT']]);

  const coarse = built(grid(4, 2, 2, TEN), { partPower: 4 });
  const disks = [...evenly(coarse.devices.slice(0, 1), 0.6), ...evenly(coarse.devices.slice(1), 0.5)];
  expect(codesOf(evenFill(coarse, await measured(disks, now), { now }).report)).toEqual(['FILL_TOO_COARSE']);
});

test('an inventory or a new weight keeps a correction, and a swap resets it', () => {
  const [[id, factor]] = correctionsOf(MOVED);
  expect(applyInventory(MOVED, inventoryOf(START))).toBe(MOVED);
  expect(setWeight(MOVED, `d${id}`, 11).devices[id].correction).toBe(factor);
  const swapped = settled(replaceDevices(MOVED, `d${id}`));
  expect(correctionsOf(swapped)).toEqual(correctionsOf(MOVED).slice(1));
  expect(heldBy(swapped).at(-1)).toBeCloseTo(128, -0.5);
});

test('discard, clear and rollback each go back as far as they should', async () => {
  const discarded = discardEdits(CORRECTED.builder);
  expect(encodeBuilder(discarded)).toEqual(encodeBuilder(START));
  expect(discardEdits(MOVED)).toBe(MOVED);
  expect(correctionsOf(discardEdits(clearCorrections(MOVED)))).toEqual(correctionsOf(MOVED));
  expect(heldBy(settled(clearCorrections(MOVED)))).toEqual(heldBy(START));

  expect(() => rollback(clearCorrections(MOVED), START.ring, { now: hoursLater(48) })).toThrow(/correction/);
  const back = rollback(MOVED, START.ring, { now: hoursLater(48) }).builder;
  expect([correctionsOf(back), rowsOf(back), validate(back).valid]).toEqual([[], rowsOf(START), true]);
  const later = hoursLater(72);
  expect(codesOf(evenFill(back, await measured(FIRST, later), { now: later }).report)).toEqual(['USAGE_SPENT']);
  const forth = rollback(back, MOVED.ring, { now: later }).builder;
  expect([correctionsOf(forth), validate(forth).valid]).toEqual([correctionsOf(MOVED), true]);
});

test('corrections survive the files, which an earlier release then refuses', () => {
  const formatOf = (builder) =>
    Buffer.from(encodeBuilder(builder))
      .toString('latin1')
      .match(/formatVersion(.)/s)[1]
      .charCodeAt(0);
  expect([START, CORRECTED.builder, MOVED, clearCorrections(MOVED)].map(formatOf)).toEqual([formatOf(START), 3, 3, 3]);
  expect(formatOf(START)).toBeLessThan(3);
  const { builder } = parseFile(encodeBuilder(MOVED));
  expect([builder.devices, builder.lastFillPass]).toEqual([MOVED.devices, MOVED.lastFillPass]);
});

test('from the command line: correct, show, publish, validate, recover and clear', async ({ folder }) => {
  await folder.save(START);
  folder.write('usage.csv', usageCsv(FIRST));
  const before = folder.snapshot();
  expect(folder.run('even-fill x.builder usage.csv --dry-run').stdout).toMatch(
    /line is at 61.8%[\s\S]*Nothing was written/,
  );
  expect(folder.json('even-fill x.builder usage.csv --within 50%')).toMatchObject({ outcome: 'even', changed: false });
  expect(folder.snapshot()).toEqual(before);
  folder.write('other.csv', 'host,device,used,size\nelsewhere,sda,1TB,2TB');
  expect(folder.refuses('even-fill x.builder other.csv')).toMatch(/no figure for any disk of this ring/);
  expect(folder.refuses('even-fill x.builder usage.csv --within 3')).toMatch(/percent sign/);
  for (const words of ['', ' usage.csv --clear', ' missing.csv']) folder.refuses(`even-fill x.builder${words}`);

  const { corrections } = folder.json('even-fill x.builder usage.csv');
  expect(corrections.map(({ id, factor }) => [id, factor])).toEqual(correctionsOf(CORRECTED.builder));
  expect(folder.run('show x.builder').stdout).toMatch(
    /Awaiting a rebalance: \d+ corrections[\s\S]* 10 +128 .*corrected -\d/,
  );
  folder.run('rebalance x.builder');
  folder.run('validate x.ring');
  rmSync(folder.path('x.builder'));
  folder.run('recover x.ring');
  expect(correctionsOf(folder.builder())).toEqual(correctionsOf(CORRECTED.builder));
  expect(folder.json('rebalance x.builder').changed).toBe(false);
  expect(codesOf(folder.json('even-fill x.builder usage.csv'))).toContain('USAGE_SPENT');
  expect(folder.json('even-fill x.builder --clear').cleared).toBe(corrections.length);
  expect(folder.json('plan x.builder').moves).toBe(CORRECTED.report.replicasToMove);
});

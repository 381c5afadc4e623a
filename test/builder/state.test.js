// What is wanted, what is published and what is known today each have one form, so no answer depends on the way there.
import * as library from 'ring-builder';
import { expect } from 'vitest';
import { released } from '../support/released.js';
import { built, grid, hoursLater, START } from '../support/rings.js';
import { codesIn, server, test, warningsIn } from '../support/site.js';

const { applyInventory, configure, encodeBuilder, okToStop, parseFile, rebalance, removeDevices, rollback } = library;
const A_YEAR = 365 * 24;

test('after a clock that was a year ahead, the next run warns, and unlock mends every time', async ({
  site,
  folder,
}) => {
  site.replace('minPartHours: 1', 'minPartHours: 1\n  budget: { maxMoves: 2, roundHours: 6 }');
  site.add(server(1, 4));
  site.set('10.0.2.1/sda', { state: 'down' });
  site.hour += A_YEAR;
  await site.sync();
  site.set('10.0.3.1/sda', { state: 'failed' });
  await site.sync();
  site.hour -= A_YEAR;
  expect(codesIn(warningsIn(await site.sync()))).toContain('CLOCK_BEHIND');

  const now = hoursLater(site.hour);
  await library.updateBuilder(folder.path('object.builder'), (builder) => library.unlockPartitions(builder, { now }), {
    now,
  });
  const { ring, ...rest } = folder.builder('object.builder');
  const times = JSON.stringify(rest, (key, value) => (key === 'id' ? undefined : value)).match(/\b\d{10}\b/g);
  expect(Math.max(...times)).toBe(now / 1000);
  site.hour += 6;
  expect((await site.sync()).rings[1]).toMatchObject({ moves: 2, warnings: [{ code: 'DEVICES_DOWN' }] });
});

test.for(['{ roundHours: 5 }', '{ maxMoves: 9, roundHours: 5 }', '{ maxMovesPerDevice: 2, roundHours: 5 }'])(
  'under the budget %s, a run with nothing due gives the answers of the run before it, and of a rebalance',
  async (budget, { site, folder }) => {
    site.replace('minPartHours: 1', `minPartHours: 24\n  budget: ${budget}`);
    site.add([1, 2, 3, 4].flatMap((zone) => [4, 5, 6, 7].flatMap((number) => server(zone, number))));
    const answerOf = ({ remainingMoves, nextRoundAt }) => ({ remainingMoves, nextRoundAt });
    const [first, idle] = [await site.sync(), await site.sync()].map(({ rings }) => rings[1]);
    const { report } = rebalance(folder.builder('object.builder'), { now: hoursLater(site.hour) });
    expect([idle.written, first.remainingMoves > 0]).toEqual([[], true]);
    expect([idle, report].map(answerOf)).toEqual([first, first].map(answerOf));
  },
);

test('a new tolerance is announced once, also without strict', async ({ site }) => {
  site.replace('strict: true', 'strict: false');
  site.replace('minPartHours: 1', 'tolerance: 5%');
  const codes = [await site.sync(), await site.sync()].map((report) => codesIn(warningsIn(report)));
  expect(codes).toEqual([['SETTING_CHANGED'], []]);
});

test('a rollback that brings a dead disk back keeps its serial, so a blank one there is filled', () => {
  const disks = grid(4, 1, 2).map((disk, place) => ({ ...disk, serial: `S${place}` }));
  const first = rebalance(applyInventory(built(grid(4, 1, 2)), disks)).builder;
  const { builder: without } = rebalance(removeDevices(first, 'd0'));
  const { builder: back } = rollback(without, first.ring, { confirmed: true });
  const swapped = applyInventory(back, disks.with(0, { ...disks[0], serial: 'BLANK' }));
  expect(rebalance(swapped).report.moves).toBe(96);
});

test('ok-to-stop heeds a swiftFormat that was set after the last version', () => {
  const start = built(grid(4, 1, 2), { hash: 'md5', minPartHours: 24 });
  const added = grid(4, 2, 1).filter(({ host }) => host.endsWith('.2'));
  const { builder } = rebalance(library.addDevices(start, added), { now: START });
  const mayStop = (object) => okToStop({ object }, [start.devices[0].host], { now: START }).ok;
  expect([mayStop(builder), mayStop(configure(builder, { swiftFormat: 1 }))]).toEqual([true, false]);
});

test('a repair is still known as one after the last release has written its log', async ({ site, folder, needs }) => {
  needs('the git history');
  site.set('10.0.1.1/sda', { state: 'failed' });
  await site.sync({ pause: true });
  const old = released('c9f47f8').library;
  // That release cannot open a builder that remembers its inventory's columns.
  const { inventoryColumns: _, ...builder } = folder.builder('object.builder');
  const rewritten = old.encodeBuilder(old.parseFile(encodeBuilder(builder)).builder);
  expect(parseFile(rewritten).builder.log.map(({ only }) => only)).toEqual([undefined, 'repairs']);
});

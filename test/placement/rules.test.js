import {
  addDevices,
  applyInventory,
  assessRisk,
  configure,
  createBuilder,
  diffRings,
  encodeRing,
  listMoves,
  plan,
  rebalance,
  removeDevices,
  restoreDevices,
  setInfo,
  setWeight,
  statusOf,
  unlockPartitions,
  validate,
} from 'ring-builder';
import { describe, expect, test } from 'vitest';
import { built, errorOf, grid, host, hoursLater, idsOf, range, rowsOf, START, settled } from '../support/rings.js';

const spanOf = (values) => Math.max(...values) - Math.min(...values);
const grown = (builder, number = 9, zone = 1) => addDevices(builder, host(zone, number, 2));

describe('a first build', () => {
  const builder = built(grid(5, 10, 20), { partPower: 18, minPartHours: 24 });

  test('puts every device about equally often at each replica index', () => {
    const counts = range(3000).fill(0);
    for (const row of rowsOf(builder)) for (const [index, id] of row.entries()) counts[3 * id + index]++;
    expect(spanOf(counts)).toBeLessThan(0.05 * (2 ** 18 / 1000));
  });

  test('gives each device most of its 800 possible peers', () => {
    expect(assessRisk(builder.ring).peers.fewest).toBeGreaterThan(600);
  });

  test('locks nothing', () => {
    expect(rebalance(grown(builder, 11), { now: START }).report).toMatchObject({ remainingMoves: 0 });
  });
});

test('the same builder, clock and seed give the same bytes, and another seed another table', () => {
  const builder = grown(built());
  const bytesWith = (options) => Buffer.from(encodeRing(rebalance(builder, options).builder.ring));
  expect(bytesWith({ now: START })).toEqual(bytesWith({ now: hoursLater(5) }));
  expect(bytesWith({ seed: '1' })).not.toEqual(bytesWith({ seed: '2' }));
  expect(rowsOf(built())).toEqual(rowsOf(built()));
});

test('a fractional count gives the lowest-numbered partitions one more replica', () => {
  expect(rowsOf(built(grid(4, 2, 2), { partPower: 3, replicas: 3.3 })).map(({ length }) => length)).toEqual([
    4, 4, 3, 3, 3, 3, 3, 3,
  ]);
});

describe('min-part-hours', () => {
  const doubled = rebalance(
    addDevices(
      built(grid(3, 1, 2), { minPartHours: 1 }),
      grid(3, 2, 2).filter(({ host }) => host.endsWith('.2')),
    ),
    { now: START },
  );

  test('is kept to the second, however often one rebalances', () => {
    expect(doubled.report).toMatchObject({ moves: 256, remainingMoves: 128, nextRoundAt: '2030-01-01T01:00:00Z' });
    for (const minutes of [1, 30, 59.99]) {
      expect(rebalance(doubled.builder, { now: hoursLater(minutes / 60) }).builder).toBe(doubled.builder);
    }
    expect(rebalance(doubled.builder, { now: hoursLater(1) }).report.moves).toBe(128);
  });

  test('lets a plan wait out its last second', () => {
    expect(plan(doubled.builder, { now: hoursLater(1 - 0.5 / 3600) }).report).toMatchObject({
      moves: 128,
      remainingMoves: 0,
    });
  });

  test('keeps the settled copies when a higher replica count is taken back, and warns', () => {
    const single = built(grid(4, 2, 2), { replicas: 1, minPartHours: 1 });
    const double = rebalance(configure(single, { replicas: 2 }), { now: START }).builder;
    const { builder, report } = rebalance(configure(double, { replicas: 1 }), { now: START });
    expect([rowsOf(builder), report.warnings]).toMatchObject([rowsOf(single), [{ code: 'DROPS_DURING_MOVES' }]]);
  });

  test('may be above 255, and can be lifted', () => {
    const builder = configure(doubled.builder, { minPartHours: 256 });
    expect([255, 256].map((hours) => rebalance(builder, { now: hoursLater(hours) }).report.moves)).toEqual([0, 128]);
    expect(rebalance(unlockPartitions(builder), { now: START }).report.moves).toBe(128);
  });

  test('does not hold back a dead disk or a new replica count, and nor does a budget', () => {
    const options = { now: START, maxMoves: 1 };
    const held = statusOf(doubled.builder).devices.find(({ id }) => id === 0).replicas;
    expect(rebalance(removeDevices(doubled.builder, 'd0'), options).report.moves).toBe(held);
    expect(rebalance(configure(doubled.builder, { replicas: 4 }), options).report.moves).toBe(256);
    expect(rowsOf(rebalance(configure(doubled.builder, { replicas: 2 }), options).builder).flat()).toHaveLength(512);
  });

  test('is never cut short by a clock that steps back', () => {
    const first = built(grid(3, 1, 2), { minPartHours: 1 });
    const early = rebalance(
      addDevices(
        first,
        range(3).flatMap((zone) => host(zone + 1, 2, 2)),
      ),
      { now: hoursLater(-5) },
    );
    expect(early.report.warnings).toMatchObject([{ code: 'CLOCK_BEHIND' }]);
    expect([-4, 0.5, 1].map((hours) => rebalance(early.builder, { now: hoursLater(hours) }).report.moves)).toEqual([
      0, 0, 128,
    ]);
  });

  test('still locks every moved partition after hundreds of rounds', () => {
    let builder = addDevices(built(grid(4, 1, 2), { partPower: 10, minPartHours: 1 }), host(5, 1, 2));
    for (const round of range(300)) {
      builder = rebalance(builder, { maxMoves: 1, now: hoursLater(round / 3600) }).builder;
    }
    expect(statusOf(builder, { now: hoursLater(0.99) }).lockedPartitions).toBe(300);
    expect(statusOf(builder, { now: hoursLater(1 + 199.5 / 3600) }).lockedPartitions).toBe(100);
  });
});

describe('budgets', () => {
  const start = built(grid(5, 2, 4), { partPower: 14 });
  const bigger = addDevices(
    start,
    range(5).flatMap((zone) => host(zone + 1, 3, 1)),
  );

  test('a round is shared among senders and among receivers', () => {
    const { byDevice, moves } = diffRings(start.ring, rebalance(bigger, { maxMoves: 400 }).builder.ring);
    expect(moves).toBe(400);
    expect(spanOf(byDevice.filter(({ before }) => before > 0).map(({ lost }) => lost))).toBeLessThanOrEqual(2);
    expect(spanOf(byDevice.filter(({ before }) => before === 0).map(({ gained }) => gained))).toBeLessThanOrEqual(2);
  });

  test('a percentage is of all replicas', () => {
    expect(rebalance(bigger, { maxMoves: '1%' }).report.moves).toBe(491);
  });

  test('a plan says so if its budget allows nothing', () => {
    expect(plan(bigger, { maxMoves: 0, now: START }).report).toMatchObject({
      moves: 0,
      warnings: [{ code: 'BUDGET_TOO_SMALL' }],
    });
  });

  test('among equal optima, moves stay in their zone and take one round', () => {
    const { builder, report } = rebalance(bigger);
    const crossing = [...listMoves(start.ring, builder.ring)].filter(({ from, to }) => from.zone !== to.zone);
    expect(report.remainingMoves).toBe(0);
    expect(crossing.length).toBeLessThanOrEqual(5);
  });

  test('repairs of spread go first', () => {
    const crowded = setInfo(bigger, { host: '10.1.1.1' }, { zone: 2 });
    const { before, after } = rebalance(crowded, { maxMoves: 50 }).report;
    expect(before.misspreadPartitions - after.misspreadPartitions).toBeGreaterThanOrEqual(45);
  });

  test('a ring that a tolerance settled passes validate', () => {
    const halfway = rebalance(bigger, { maxMoves: rebalance(bigger).report.moves - 20 }).builder;
    const { builder, report } = rebalance(halfway, { tolerance: 0.05 });
    expect([validate(halfway).valid, report.moves, validate(builder).valid]).toEqual([false, 0, true]);
  });
});

describe('leaving devices', () => {
  const start = built(grid(3, 2, 1));

  test('one that the inventory lacks leaves the ring once it is empty, and its id is not given out again', () => {
    const draining = rebalance(applyInventory(start, grid(3, 2, 1).slice(0, 5)), { maxMoves: 100 }).builder;
    expect(draining.ring.devices[5]).toMatchObject({ id: 5, weight: 0 });
    const drained = settled(draining);
    expect(drained.ring).toMatchObject({ retiredIds: [5], devices: { length: 5 } });
    expect(idsOf(grown(drained).devices).slice(5)).toEqual([6, 7]);
  });

  test('ids come round again after 65,535, passing over those in use', () => {
    expect(idsOf(grown({ ...start, nextDeviceId: 65534 }).devices).slice(6)).toEqual([6, 65534]);
  });

  test('a removal can be undone until the next rebalance', () => {
    expect(rebalance(restoreDevices(removeDevices(start, 'z1'), 'z1')).report.changed).toBe(false);
    expect(errorOf(() => restoreDevices(rebalance(removeDevices(start, 'd0')).builder, 'd0')).code).toBe('NO_MATCH');
  });

  test('losing every copy of a partition needs consent, and draining loses none', () => {
    const ids = rowsOf(start)[0];
    const lost = rowsOf(start).filter((row) => row.every((id) => ids.includes(id))).length;
    expect(errorOf(() => rebalance(removeDevices(start, { ids })))).toMatchObject({
      code: 'DATA_LOSS',
      message: expect.stringMatching(new RegExp(`^${lost} of 256 .* drain`)),
    });
    expect(rebalance(removeDevices(start, { ids }), { allowDataLoss: true }).report.lostPartitions).toBe(lost);
    expect(plan(setWeight(start, { ids }, 0)).report).toMatchObject({ lostPartitions: 0, rounds: { length: 3 } });
  });
});

describe('warnings give the cause, the cost and the ways out', () => {
  const zonesOf = (...weights) => weights.flatMap((weight, zone) => host(zone + 1, 1, 4, { weight }));
  const messagesFor = (devices, overload) =>
    rebalance(addDevices(createBuilder({ partPower: 10, overload }), devices)).report.warnings.map(
      ({ message }) => message,
    );

  test('a light zone', () => {
    expect(messagesFor(zonesOf(100, 100, 50))).toEqual([
      'Zone r1z3 has 20% of the weight but must hold 33.3% of the replicas to keep copies apart. It fills first, so 60% of the raw capacity is usable. Add weight 200 to zone r1z3, which makes 100% usable, or cap the overload with `set-overload` and let some replicas be closer together.',
    ]);
  });

  test('a heavy zone', () => {
    expect(messagesFor(zonesOf(300, 100, 100, 100))[0]).toMatch(
      /^Zone r1z1 has 50% .* may hold only 33.3% .* 75% of the raw capacity .* Add weight 400 to zone r1z2, 400 to zone r1z3 and 400 to zone r1z4, which makes 100% usable/,
    );
  });

  test('weights that win over spread', () => {
    expect(messagesFor(zonesOf(100, 100, 50), 0)[0]).toMatch(
      /overload of 66.67%\. At 0%, 4(09|10) partitions .* `set-overload` with auto, .* or add weight 200 to zone r1z3/,
    );
  });

  test('none for an even cluster', () => {
    expect(messagesFor(zonesOf(100, 100, 100))).toEqual([]);
  });
});

describe('at the limits', () => {
  const flat = (count, weightOf) =>
    range(count).map((disk) => ({ zone: 1, host: `h${disk}`, device: 'd', weight: weightOf(disk) }));

  test('65,535 devices in one zone, with a host each', () => {
    const builder = built(
      flat(65535, () => 1),
      { partPower: 17 },
    );
    expect(errorOf(() => grown(builder)).code).toBe('TOO_LARGE');
    expect(rebalance(removeDevices(builder, 'd65534')).report).toMatchObject({ moves: 6, after: { settled: true } });
  });

  test('weights that differ by a factor of a million', () => {
    const builder = built(
      flat(3000, (disk) => (disk % 300 === 0 ? 1e6 : 1)),
      { partPower: 16 },
    );
    expect(validate(settled(setWeight(builder, 'd1', 1e6))).valid).toBe(true);
  });

  test('thousands of shares below the float allowance', () => {
    expect(
      validate(
        built(
          flat(3000, (disk) => (disk < 3 ? 1e8 : 1)),
          { partPower: 16, replicas: 2 },
        ),
      ).valid,
    ).toBe(true);
  });

  test('64 replicas', () => {
    expect(validate(settled(grown(built(grid(8, 4, 4), { replicas: 64 })))).valid).toBe(true);
  });
});

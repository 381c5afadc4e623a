import {
  addDevices,
  applyInventory,
  configure,
  diffRings,
  plan,
  rebalance,
  removeDevices,
  setInfo,
  validate,
} from 'ring-builder';
import { expect, test } from 'vitest';
import { built, grid, host, hoursLater, START, total } from '../support/rings.js';

const budget = { maxMoves: 20, roundHours: 6 };
const growing = addDevices(built(grid(4, 2, 2), { budget }), host(5, 1, 4));
const hoursOf = ({ rounds }) => rounds.map(({ at }) => (Date.parse(at) - START) / 3_600_000);

test('for its hours after a round, a budget allows forced moves alone, and those start no wait', () => {
  const first = rebalance(growing, { now: START });
  expect(first.report).toMatchObject({ moves: 20, nextRoundAt: '2030-01-01T06:00:00Z' });
  expect(rebalance(first.builder, { now: hoursLater(5.9) }).builder).toBe(first.builder);
  const forced = rebalance(removeDevices(first.builder, 'd0'), { now: hoursLater(5) });
  expect(forced.report).toMatchObject({ moves: forced.report.causes.deadDevices, nextRoundAt: '2030-01-01T06:00:00Z' });
  expect(rebalance(forced.builder, { now: hoursLater(6) }).report).toMatchObject({ moves: 20, forcedMoves: 0 });
});

test('plan dates its rounds by the budget, or by the bandwidth if that is slower', () => {
  const options = { now: START, dataSize: 768e9, bandwidthPer: 'cluster' };
  expect(hoursOf(plan(growing, { now: START }).report).slice(0, 3)).toEqual([0, 6, 12]);
  expect(hoursOf(plan(growing, { ...options, bandwidth: 20e9 / 3600 }).report).slice(0, 3)).toEqual([0, 6, 12]);
  expect(
    hoursOf(plan(growing, { ...options, bandwidth: 2e9 / 3600 }).report)
      .slice(0, 3)
      .map(Math.round),
  ).toEqual([0, 10, 20]);
});

const large = built(grid(4, 3, 4), { partPower: 15, replicas: 3.25, minPartHours: 24 });

test.for([
  ['a new zone', addDevices(large, grid(5, 3, 4).slice(48)), { maxMoves: '2%', roundHours: 2 }],
  [
    'three times the hosts',
    addDevices(
      large,
      grid(4, 9, 4).filter(({ host }) => host.at(-1) > 3),
    ),
    { maxMoves: '8%' },
  ],
  [
    'a drain and a death',
    removeDevices(applyInventory(large, grid(4, 3, 4).slice(8)), 'd40'),
    { maxMovesPerDevice: 400 },
  ],
  ['a host in another zone', setInfo(large, '10.1.1.1', { zone: 2 }), { maxMoves: 1500, roundHours: 1 }],
])(
  'a large ring is solved once for %s, and the plan keeps the total, the first round and the budget',
  ([, edited, limits]) => {
    const builder = configure(edited, { budget: limits });
    const { builder: end, report } = plan(builder, { now: START });
    const real = rebalance(builder, { now: START }).report;
    expect(report.rounds.length).toBeGreaterThan(3);
    expect(report.rounds[0]).toMatchObject({ moves: real.moves, after: real.after });
    expect([report.moves, diffRings(large.ring, end.ring).moves]).toEqual(
      Array(2).fill(real.moves + real.remainingMoves),
    );
    expect(report.rounds.at(-1)).toMatchObject({
      version: end.ring.version,
      remainingMoves: 0,
      after: validate(end).quality,
    });
    expect(validate(end)).toMatchObject({ valid: true, warnings: [] });
    const hours = hoursOf(report);
    for (const [place, { moves, remainingMoves }] of report.rounds.entries()) {
      expect(moves).toBeLessThanOrEqual(real.budget.maxMoves ?? Infinity);
      expect(remainingMoves).toBe(total(report.rounds.slice(place + 1).map((round) => round.moves)));
      if (place > 0) expect(hours[place] - hours[place - 1]).toBeGreaterThanOrEqual(limits.roundHours ?? 0);
    }
    // A partition that moves twice waits out its lock in between.
    if (diffRings(large.ring, end.ring).partitionsMoved < report.moves) expect(hours.at(-1)).toBeGreaterThanOrEqual(24);
  },
);

import {
  addDevices,
  configure,
  diffRings,
  rebalance,
  removeDevices,
  rollback,
  setWeight,
  stepPartPower,
  validate,
} from 'ring-builder';
import { expect, test } from 'vitest';
import { built, errorOf, grid, host, hoursLater, rowsOf, START, settled } from '../support/rings.js';

const first = built(grid(4, 2, 2), { minPartHours: 1 });
const second = rebalance(addDevices(first, host(1, 3, 2)), { now: START });
const later = { now: hoursLater(1) };
const refusal = (builder, options = later) => errorOf(() => rollback(builder, first.ring, options));

test('a rollback publishes the earlier table as a higher version, and stays there', () => {
  const { builder, report } = rollback(second.builder, first.ring, later);
  expect(report).toMatchObject({ version: 3, restoredVersion: 1, moves: second.report.moves });
  expect(rowsOf(builder)).toEqual(rowsOf(first));
  expect(rebalance(builder, { now: hoursLater(9) }).report.changed).toBe(false);
  expect(diffRings(second.builder.ring, builder.ring).byDevice.find(({ id }) => id === 16).sent).toBeGreaterThan(0);
  expect(errorOf(() => rollback(builder, second.builder.ring, later)).code).toBe('PARTITIONS_LOCKED');
});

test('it respects min-part-hours', () => {
  expect(refusal(second.builder, { now: hoursLater(0.5) })).toMatchObject({
    code: 'PARTITIONS_LOCKED',
    message: expect.stringContaining('2030-01-01T01:00:00Z'),
  });
  expect(rollback(second.builder, first.ring, { now: START, ignoreMinPartHours: true }).report.version).toBe(3);
});

test('it moves one replica of a partition at a time, unless told otherwise', () => {
  const far = settled(addDevices(first, grid(8, 2, 2, { weight: 500 }).slice(16)));
  expect(refusal(far).message).toMatch(/several replicas .* one version at a time/);
  expect(rowsOf(rollback(far, first.ring, { ...later, allAtOnce: true }).builder)).toEqual(rowsOf(first));
});

test('it neither revives a dead device nor discards an edit unasked', () => {
  expect(refusal(settled(removeDevices(first, 'd3'))).message).toMatch(/d3 .* removed as dead/);
  expect(refusal(setWeight(second.builder, 'd0', 1)).message).toMatch(/discards .* 1 device changed/);
  expect(
    rollback(setWeight(second.builder, 'd0', 1), first.ring, { ...later, confirmed: true }).builder.devices[0].weight,
  ).toBe(100);
});

test('it restores the replica count', () => {
  const { builder } = rollback(settled(configure(first, { replicas: 3.5 })), first.ring, later);
  expect([builder.replicas, validate(builder).valid]).toEqual([3, true]);
});

test("it refuses another builder's ring, and to cross a change of part power", () => {
  expect(errorOf(() => rollback(second.builder, built().ring)).code).toBe('INCOMPARABLE');
  expect(
    refusal(['prepare', 'increase', 'finish'].reduce((builder, step) => stepPartPower(builder, step), first)).code,
  ).toBe('WRONG_STATE');
});

test('for Swift, a device that it takes out stays listed, so that the replicator empties it', () => {
  const before = built(grid(4, 2, 2), { hash: 'md5', swiftFormat: 1 });
  const { builder } = rollback(settled(addDevices(before, host(1, 3, 1))), before.ring);
  expect([builder.ring.devices[16].weight, rowsOf(builder)]).toEqual([0, rowsOf(before)]);
  expect(rebalance(builder).builder.ring.devices).toHaveLength(16);
});

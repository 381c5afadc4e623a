import {
  applyInventory,
  describeCluster,
  discardEdits,
  encodeBuilder,
  encodeRing,
  formatInventory,
  inventoryOf,
  markDown,
  markUp,
  parseFile,
  parseInventory,
  rebalance,
  removeDevices,
  replaceDevices,
  rollback,
  setWeight,
} from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, grid, hoursLater, START } from '../support/rings.js';

const DEVICES = grid(4, 2, 2);
const SINCE = START.getTime() / 1000;
const withState = (state) => DEVICES.map((device, id) => (id === 3 ? { ...device, state } : device));
const published = (builder) => rebalance(builder, { now: START }).builder;
const withOneDown = () => published(markDown(built(DEVICES), 'd3', { now: START }));

test('an inventory takes a disk down, keeps the time, and brings it back', () => {
  const down = applyInventory(built(DEVICES), withState('down'), { now: START });
  expect(down.devices[3]).toMatchObject({ state: 'active', weight: 100, downSince: SINCE });
  expect(applyInventory(down, withState('down'), { now: hoursLater(5) })).toBe(down);
  expect(applyInventory(down, DEVICES).devices[3]).not.toHaveProperty('downSince');
});

test('going down does not end a drain', () => {
  const draining = applyInventory(built(DEVICES), withState('draining'));
  const down = applyInventory(draining, withState('down'), { now: START });
  expect(down.devices[3]).toMatchObject({ state: 'retiring', weight: 0, downSince: SINCE });
  expect(applyInventory(down, withState('draining')).devices).toEqual(draining.devices);
});

test('a tree lists disks as down, and of two states the graver counts', () => {
  const text = 'zone: 1\nhosts:\n  h: {weight: 1, disks: "{a..c}", failed: a, down: [a, b], draining: [b, c]}\n';
  expect(parseInventory(text).devices.map(({ state }) => state)).toEqual(['failed', 'down', 'draining']);
});

test('going down and coming back each publish a version with no moves, whose file holds no time', () => {
  const start = built(DEVICES);
  const [early, late] = [START, hoursLater(9)].map((now) => rebalance(markDown(start, 'd3', { now }), { now }));
  expect(early.report).toMatchObject({ changed: true, moves: 0, version: 2 });
  expect(encodeRing(early.builder.ring)).toEqual(encodeRing(late.builder.ring));
  const stored = parseFile(encodeBuilder(early.builder)).builder;
  expect([stored.ring.provenance.downIds, stored.devices[3].downSince]).toEqual([[3], SINCE]);
  expect(rebalance(stored).report.changed).toBe(false);
  const back = published(markUp(stored, 'd3'));
  expect(back.ring.provenance.downIds).toEqual([]);
  expect(back.log.slice(1).map(({ summary }) => summary)).toEqual(['1 device down', '1 device back up']);
});

test.for(['csv', 'yaml', 'json'])('an inventory in %s keeps it', (format) => {
  const builder = withOneDown();
  expect(applyInventory(builder, parseInventory(formatInventory(inventoryOf(builder), format)).devices)).toBe(builder);
});

test('a description keeps it', async () => {
  const { text, warnings } = await describeCluster({ objects: withOneDown() });
  expect(text).toContain('state: down');
  expect(warnings).toEqual([]);
});

test('it outlasts a rollback and a discard, and ends with the disk', () => {
  const builder = withOneDown();
  const first = built(DEVICES).ring;
  expect(rollback(builder, { ...first, id: builder.id }).builder.devices[3].downSince).toBe(SINCE);
  expect(discardEdits(setWeight(builder, 'd3', 5)).devices).toEqual(builder.devices);
  expect(published(removeDevices(builder, 'd3')).ring.provenance.downIds).toEqual([]);
  expect(published(replaceDevices(builder, 'd3')).ring.provenance.downIds).toEqual([]);
});

test('risk counts it as absent, and every report on a builder says for how long', async ({ folder }) => {
  await folder.save(markDown(built(DEVICES), 'd3', { now: hoursLater(-72, new Date()) }));
  for (const command of ['show', 'validate', 'risk', 'plan', 'diff', 'rebalance']) {
    expect(folder.run(`${command} x.builder`).stderr, command).toContain('10.1.1.2:6200/d1 (for 3 days)');
  }
  expect(folder.json('risk x.ring').levels.at(-1).mostLost).toBe(2);
});

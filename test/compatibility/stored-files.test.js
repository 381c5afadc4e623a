import { readFileSync } from 'node:fs';
import { dumpRing, encodeBuilder, encodeRing, parseFile, rebalance, statusOf, stepPartPower } from 'ring-builder';
import { parseRing } from 'ring-reader';
import { expect, test } from 'vitest';
import { idsOf, rowsOf } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

// Files that a release wrote, each beside what that release read from it. They never change.

const fixture = (name) => readFileSync(inRepository(`test/fixtures/${name}`));
const plain = ({ moveTimes, deadDisks, arrival, ...builder }) => ({
  ...builder,
  deadDisks: deadDisks.map((disk) => (disk.replicas ? { ...disk, replicas: [...disk.replicas] } : disk)),
  arrival: arrival && {
    ...arrival,
    awaited: arrival.awaited.map((moves) => ({ ...moves, partitions: [...moves.partitions] })),
  },
  moveTimes: moveTimes && { ...moveTimes, timeOf: [...moveTimes.timeOf] },
});

const FORMAT_1 = ['murmur3', 'swift', 'mid-rollout', 'pending-edits', 'part-power-step', 'ragged-settled'];

const NAMES = [
  ...FORMAT_1.map((name) => `format-1/${name}`),
  'format-2/ruled-in-flight',
  'format-3/synced',
  'format-4/awaiting',
];

test.for(NAMES)('%s opens whole, with the same moves to make', (name) => {
  const expected = JSON.parse(fixture(`${name}.json`));
  const ring = parseRing(fixture(`${name}.ring`), { secret: expected.secret });
  for (const [key, ids] of Object.entries(expected.lookups)) expect(idsOf(ring.lookup(key))).toEqual(ids);

  const opened = parseFile(fixture(`${name}.builder`)).builder;
  for (const builder of [opened, parseFile(encodeBuilder(opened)).builder]) {
    expect(plain(builder)).toMatchObject(expected.builder);
  }
  for (const source of [opened, parseFile(fixture(`${name}.ring`)).builder]) {
    expect(dumpRing(source.ring)).toMatchObject(expected.ring);
    if (expected.provenance) expect(source.ring.provenance).toMatchObject(expected.provenance);
    expect(rowsOf(source)).toEqual(expected.rows);
  }
  expect(Buffer.from(encodeRing(opened.ring))).toEqual(fixture(`${name}.ring`));
  if (expected.status) expect(statusOf(opened, { now: new Date(expected.now) })).toMatchObject(expected.status);

  const free = (expected.stepsLeft ?? []).reduce((builder, step) => stepPartPower(builder, step), opened);
  const { moves, remainingMoves } = rebalance(free, { ignoreMinPartHours: true }).report;
  expect(moves + remainingMoves).toBe(expected.pendingMoves);
});

import { addDevices, encodeBuilder, encodeRing, rebalance } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { buildRelease } from '../support/released.js';
import { built, errorOf, grid, host, idsOf, RACK_LEVELS, racked, range, readerOf, rowsOf } from '../support/rings.js';

// Nodes are upgraded last, so the first release's reader must serve every ring that we write.

const grown = (builder, devices) => rebalance(addDevices(builder, devices)).builder;

const RINGS = {
  plain: built(),
  'fractional, with md5': built(grid(4, 2, 2), { replicas: 3.25, hash: 'md5' }),
  'in mid-rollout': grown(built(grid(4, 2, 2), { minPartHours: 1 }), host(5, 1, 4)),
  'with racks, rules and a code': built(racked(grid(3, 4, 2), 2), {
    levels: RACK_LEVELS,
    erasureCode: '4+2',
    rules: [{ level: 'zone', where: { zone: 1 }, indexes: [0, 1] }],
  }),
};

test('the released reader gives the same lookups and handoffs for our rings', ({ folder, needs }) => {
  needs('the git history');
  const { reader } = buildRelease(folder);
  const answersOf = (ring) =>
    range(200).map((key) => idsOf([...ring.lookup(`key ${key}`), ...ring.handoffs(ring.partitionOf(`key ${key}`))]));
  for (const [name, builder] of Object.entries(RINGS)) {
    const old = reader.parseRing(encodeRing(builder.ring));
    expect(answersOf(old), name).toEqual(answersOf(readerOf(builder)));
    expect(readerOf(builder).devices, name).toMatchObject(old.devices);
  }
});

test('the released builder opens one that uses nothing new, and refuses one that does', ({ folder, needs }) => {
  needs('the git history');
  const { library } = buildRelease(folder);
  const old = grown(built(grid(4, 2, 2), { spread: 'swift', minPartHours: 1 }), host(5, 1, 4));
  expect(rowsOf(library.parseFile(encodeBuilder(old)).builder)).toEqual(rowsOf(old));
  expect(errorOf(() => library.parseFile(encodeBuilder(built()))).code).toBe('NEWER_FORMAT');
});

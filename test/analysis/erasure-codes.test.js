import {
  addDevices,
  assessRisk,
  configure,
  diffRings,
  listMoves,
  rebalance,
  removeDevices,
  rollback,
  setRule,
  validate,
} from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { movesBetween } from '../support/oracle.js';
import { built, errorOf, grid, host, range, rowsOf, settled, total } from '../support/rings.js';

/** 11 fragments in three zones, any of which takes more than the code's three. */
const threeZones = built(grid(3, 2, 3), { erasureCode: '8+3' });

test('risk, validate and the guard count the partitions that a failure leaves unreadable', async ({ folder }) => {
  const unreadable = rowsOf(threeZones).filter((row) => row.filter((id) => id < 6).length > 3).length;
  expect(unreadable).toBeGreaterThan(160);
  const risk = assessRisk(threeZones.ring, { fail: ['z1'] });
  expect(risk.outage).toMatchObject({ loseAll: 0, mostLost: 4, unreadable });
  expect(risk.levels.map(({ mostLost, unreadable }) => [mostLost, unreadable > 0])).toEqual([
    [11, true],
    [4, true],
    [2, false],
    [1, false],
  ]);
  for (const { warnings } of [risk, validate(threeZones)]) expect(warnings[0].code).toBe('FAILURE_LOSES_DATA');

  const removed = removeDevices(threeZones, 'z1');
  expect(validate(removed)).toMatchObject({ valid: false, unreadablePartitions: unreadable });
  await folder.save(removed);
  expect(folder.refuses('rebalance x.builder')).toMatch(`${unreadable} of 256 partitions would be unreadable`);
  expect(folder.json('diff x.builder').lostPartitions).toBe(unreadable);
  expect(folder.json('rebalance x.builder --allow-data-loss').lostPartitions).toBe(unreadable);
});

test('a code fixes the replica count, and can be declared for a ring that lacks it', async ({ folder }) => {
  await folder.save(built(grid(3, 2, 3), { replicas: 6 }));
  expect(folder.json('risk x.ring --erasure-code 5+1').levels[1].unreadable).toBe(256);
  expect(folder.refuses('set-erasure-code x.builder 2+1')).toContain('--duplication 2');
  expect(folder.refuses('set-erasure-code x.builder six')).toContain('such as 8+3');
  folder.run('set-erasure-code x.builder 5+1');
  expect(folder.json('risk x.builder').levels[1].unreadable).toBe(256);
  expect(folder.refuses('set-replicas x.builder 5')).toContain('fixes the replica count at 6');
  expect(folder.json('rebalance x.builder')).toMatchObject({ changed: true, moves: 0 });
  expect(folder.json('risk x.ring').erasureCode).toBe('5+1');
  expect(folder.refuses('create y.builder --part-power 4 --replicas 3 --erasure-code 4+2')).toContain('at 6');
});

test('with duplication, only different fragments count', () => {
  const oneSite = built(grid(3, 1, 3), { erasureCode: '3+1', duplication: 2 });
  const loose = settled(addDevices(oneSite, grid(3, 1, 3, { region: 2 })));
  const lacking = rowsOf(loose).filter(
    (row) => new Set(row.flatMap((id, index) => (id >= 9 ? index % 4 : []))).size < 3,
  );
  expect(lacking.length).toBeGreaterThan(0);
  expect(assessRisk(loose.ring, { fail: ['r1'] }).outage.unreadable).toBe(lacking.length);

  let builder = setRule(loose, { level: 'region', where: { region: 1 }, indexes: [0, 1, 2, 3] });
  for (let report; report?.remainingMoves !== 0; ) {
    const rows = rowsOf(builder);
    ({ builder, report } = rebalance(builder));
    // Two devices trade fragment numbers, which leaves every partition where it is.
    expect(rowsOf(builder).map((row) => row.toSorted())).toEqual(rows.map((row) => row.toSorted()));
    expect(Math.max(...rowsOf(builder).map((row, partition) => movesBetween([rows[partition]], [row], 4)))).toBe(2);
  }
  expect(assessRisk(builder.ring).levels[0].unreadable).toBe(0);
});

test('a changed fragment number is a move in diff and in rollback', () => {
  const first = built(grid(4, 1, 2), { erasureCode: '4+2' });
  const drain = (builder, id) =>
    settled({
      ...builder,
      devices: builder.devices.map((device) => ({ ...device, weight: device.id === id ? 0 : 100 })),
    });
  const last = drain(drain(first, 0), 1);
  const moves = movesBetween(rowsOf(last), rowsOf(first), 6);
  expect(moves).toBeGreaterThan(movesBetween(rowsOf(last), rowsOf(first)));
  expect(diffRings(last.ring, first.ring)).toMatchObject({ moves, reindexedReplicas: 0 });
  expect([...listMoves(last.ring, first.ring)]).toHaveLength(moves);
  expect(errorOf(() => rollback(last, first.ring)).message).toContain('--all-at-once');
  expect(rollback(last, first.ring, { allAtOnce: true }).report.moves).toBe(moves);
});

test('a rollback keeps a code that was declared since', () => {
  const first = built(grid(4, 1, 2), { replicas: 6 });
  const coded = settled(addDevices(configure(first, { erasureCode: '4+2' }), host(5, 1, 1)));
  expect(rollback(coded, first.ring).builder.ring.provenance.erasureCode).toBe('4+2');
});

test.for([
  ['exact', 12, 3, 0],
  ['sampled', 40, 10, 0.1],
  ['sampled among fatal sets', 40, 5, 0.05],
])('the chance of loss is %s', ([, deviceCount, partPower, error]) => {
  const builder = built(grid(deviceCount, 1, 1), { erasureCode: '4+2', partPower });
  const triplesOf = (ids) =>
    ids.flatMap((a) => ids.flatMap((b) => ids.flatMap((c) => (a < b && b < c ? `${a} ${b} ${c}` : []))));
  const chance = new Set(rowsOf(builder).flatMap(triplesOf)).size / total(triplesOf(range(deviceCount)).map(() => 1));
  const { randomFailure } = assessRisk(builder.ring);
  expect(randomFailure).toMatchObject({ deadDevices: 3, isEstimate: error > 0 });
  expect(Math.abs(randomFailure.chanceOfLoss / chance - 1)).toBeLessThanOrEqual(error);
});

import { addDevices, diffRings, setWeight, statusOf } from 'ring-builder';
import { expect, test } from 'vitest';
import { built, grid, host, range, rowsOf, settled } from '../support/rings.js';

/** How far the worst device is from leading its even part of the partitions, counted from the table. */
function worstLead(builder) {
  const rows = rowsOf(builder);
  const deviations = builder.devices.flatMap(({ id }) => {
    const even = rows.filter((row) => row.includes(id)).length / builder.replicas;
    return even > 0 ? Math.abs(rows.filter(([first]) => first === id).length / even - 1) : [];
  });
  return 100 * Math.max(...deviations);
}

const beyond = (old, bigger) => bigger.filter(({ host }) => !old.some((device) => device.host === host));

test.for([
  ['6 nodes become 9', grid(3, 2, 1), grid(3, 3, 1)],
  ['a fifth zone', grid(4, 3, 4), grid(5, 3, 4)],
  ['2 zones become 3', grid(2, 4, 4), grid(3, 4, 4)],
  ['1 zone becomes 3', grid(1, 3, 4), grid(3, 3, 4)],
  ['twice the hosts', grid(4, 2, 4), grid(4, 4, 4)],
  ['a zone grows to a third', grid(4, 4, 4), [...host(1, 8, 4), ...host(1, 9, 4)]],
  ['a second region', grid(3, 2, 4), grid(3, 2, 4, { region: 2 })],
])('first replicas stay within 15 per cent of even: %s', ([, old, bigger]) => {
  for (const replicas of [3, 6]) {
    const before = built(old, { partPower: 12, replicas });
    const after = settled(addDevices(before, beyond(old, bigger)));
    expect(worstLead(after)).toBeLessThan(15);
    expect(statusOf(after).firstReplicaBalance).toBeCloseTo(worstLead(after), 6);
    expect(diffRings(before.ring, after.ring).reindexedReplicas).toBe(0);
  }
});

test('they stay even through budgeted rounds, a drain, and years of growth', () => {
  const start = built(grid(4, 3, 4), { partPower: 12 });
  expect(worstLead(settled(addDevices(start, grid(5, 3, 4).slice(48)), { maxMoves: 200 }))).toBeLessThan(15);
  expect(worstLead(settled(setWeight(addDevices(start, host(1, 9, 4)), '10.1.2.1', 0)))).toBeLessThan(15);
  const grow = (builder, step) => settled(addDevices(builder, host((step % 3) + 1, 10 + step, 1)));
  expect(worstLead(range(30).reduce(grow, built(grid(3, 2, 1), { partPower: 12 })))).toBeLessThan(15);
});

test('a pin keeps first replicas in its domain, evenly', () => {
  const rules = [{ level: 'region', where: { region: 1 }, indexes: [0, 1] }];
  const before = built([...grid(3, 2, 2), ...grid(2, 2, 2, { region: 2 })], { partPower: 12, rules });
  const after = statusOf(settled(addDevices(before, host(4, 1, 4))));
  expect(after.devices.filter(({ firstReplicas }) => firstReplicas > 0).map(({ region }) => region)).toEqual(
    Array(16).fill('1'),
  );
  expect(after.firstReplicaBalance).toBeLessThan(15);
});

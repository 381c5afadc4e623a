import { rmSync } from 'node:fs';
import {
  addDevices,
  configure,
  diffRings,
  importSwift,
  plan,
  rebalance,
  removeDevices,
  setWeight,
  statusOf,
} from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { movesBetween } from '../support/oracle.js';
import { built, grid, host, idsOf, range, rowsOf, START, settled } from '../support/rings.js';
import { ringV1, sample } from '../support/swift-files.js';

// What has gone wrong for Swift's users, each with the right behaviour. The rest stand with their subjects:
//   placement/rules   one move a round, locks to the second and above 255 hours, dead disks under a lock, ids, determinism
//   cli/bad-input     nonsense values, too few devices, create over a builder, a ring given as a builder
//   swift/formats     byte orders, cut-off rings, one device twice
//   store/            file modes, stale and lost builders
//   reader/           handoffs past an empty zone, a ring that the caller's check rejects
//   bench/            slow loads and rebalances

const SWIFT = { hash: 'md5', overload: 0, swiftFormat: 1, minPartHours: 1 };
const start = built(grid(4, 1, 1), SWIFT);

test('a very heavy server never gets two replicas on one disk', () => {
  const builder = built([...host(1, 1, 1, { weight: 1e5 }), ...host(2, 1, 3)], SWIFT);
  expect(rowsOf(builder).filter((row) => new Set(row).size < 3)).toEqual([]);
});

test('progress is saved though the headline figures stay, and the count is the real difference', () => {
  let builder = addDevices(built(host(1, 1, 5), { partPower: 6, replicas: 5, overload: 0, minPartHours: 0 }), [
    ...host(1, 2, 1),
    ...host(2, 1, 6),
  ]);
  for (const _ of range(2)) {
    const next = rebalance(builder);
    expect([next.report.changed, next.report.moves, movesBetween(rowsOf(builder), rowsOf(next.builder))]).toEqual([
      true,
      64,
      64,
    ]);
    builder = next.builder;
  }
});

test('a drain that takes two rounds saves the first, and says what it waits for', async ({ folder }) => {
  await folder.save(setWeight(built(grid(3, 2, 1), SWIFT), { ids: [0, 2] }, 0));
  expect(folder.run('x.builder rebalance').stdout).toMatch(
    /moves remain\. min-part-hours lets the next round run at \d{4}-[\s\S]*to move off[\s\S]*Wrote version 2/,
  );
  expect(folder.run('x.builder rebalance').stdout).toMatch(/^Nothing can move in this round[\s\S]*next round run at/);
  folder.run('x.builder pretend_min_part_hours_passed');
  expect(folder.json('x.builder rebalance')).toMatchObject({ version: 3, after: { replicasToDrain: 0 } });
});

test('pairs are independent, zero is a value, and --weight only chooses', async ({ folder }) => {
  await folder.save(start);
  for (const line of [
    'set_weight d2 3.14 d1 6.28 --yes',
    'set_zone d0 7 d1 8 --yes',
    'set_zone z3 4 z4 3',
    'set_region --id 0 0',
  ])
    folder.run(`x.builder ${line}`);
  expect(folder.builder().devices).toMatchObject([
    { zone: '7', region: '0' },
    { zone: '8', weight: 6.28, region: '1' },
    { zone: '4', weight: 3.14 },
    { zone: '3' },
  ]);
  expect(folder.refuses('x.builder set_weight --id 0 --weight 50')).toMatch(/flags only choose devices/);
});

test('blank and padded names, and nonsense parameters, are refused', async ({ folder }) => {
  await folder.save(start);
  expect(folder.refuses(['x.builder', 'add', 'r1z1-127.0.0.1:6000/sda ', 1])).toMatch(/ends with a space/);
  expect(folder.refuses('x.builder add r1z1-127.0.0.1:6000/ 1')).toMatch(/name is empty/);
  expect(folder.refuses('y.builder create 33 0.9 -4')).toMatch(/from 0 to 26/);
  expect(folder.refuses('x.builder set_min_part_hours -3')).toMatch(/from 0 to/);
});

test('an editing verb given the ring edits the builder, and never writes over the ring', async ({ folder }) => {
  await folder.save(start);
  const ring = folder.read('x.ring.gz');
  folder.run('x.ring.gz set_weight d0 5');
  expect([folder.builder().devices[0].weight, folder.read('x.ring.gz')]).toEqual([5, ring]);
});

test('a new builder can be shown, but publishes no empty ring', ({ folder }) => {
  folder.run('x.builder create 8 3 1');
  expect(folder.run('x.builder').stdout).toMatch(/no ring yet/);
  folder.run('x.builder add z1-10.0.0.1:6200/a 1');
  for (const verb of ['write_ring', 'list_parts d0', 'dispersion']) {
    expect(folder.refuses(`x.builder ${verb}`)).toMatch(/no ring yet/);
  }
  expect(folder.refuses('x.builder rebalance')).toMatch(/at least 3 devices/);
});

test('write_builder copes with holes and a missing version, and nothing moves', ({ folder }) => {
  folder.write('x.ring.gz', ringV1(sample(), { header: { version: undefined } }));
  expect(folder.json('x.ring.gz version').version).toBe(1);
  for (const line of ['x.ring.gz write_builder 2', 'x.builder pretend_min_part_hours_passed']) folder.run(line);
  expect(idsOf(folder.json('x.builder').devices)).toEqual([0, 1, 3, 4]);
  expect(folder.json('x.builder rebalance')).toMatchObject({ changed: false, moves: 0 });
});

test('removing by address never prompts, and can be taken back by add or set_weight', async ({ folder }) => {
  await folder.save(built(grid(4, 1, 2), SWIFT));
  expect(folder.refuses('x.builder remove 10.1.1.1')).toMatch(/--yes/);
  for (const line of ['remove 10.1.1.1 --yes', 'add r1z1-10.1.1.1:6200/d0 100', 'set_weight d1 100']) {
    folder.run(`x.builder ${line}`);
  }
  expect(folder.json('x.builder rebalance').changed).toBe(false);
});

test('devices are listed by topology, and edits wait for one rebalance', () => {
  const staged = addDevices(addDevices(start, host(10, 1, 1)), host(2, 2, 1));
  expect(idsOf(statusOf(staged).devices)).toEqual([0, 1, 5, 2, 3, 4]);
  expect([staged.ring.version, rebalance(staged).report.version]).toEqual([1, 2]);
});

test('a port for each disk does not hide the host', () => {
  const builder = built(
    grid(1, 4, 12).map((device, index) => ({ ...device, port: 6200 + (index % 12) })),
    SWIFT,
  );
  expect(rowsOf(builder).filter((row) => new Set(row.map((id) => Math.floor(id / 12))).size < 3)).toEqual([]);
});

test('overload causes no needless shuffling', () => {
  const before = built(
    [100, 60, 60, 60].flatMap((weight, zone) => host(zone + 1, 1, 2, { weight })),
    { overload: 0.2 },
  );
  const after = settled(setWeight(before, { weight: 60 }, 80));
  expect(diffRings(before.ring, after.ring).byDevice.filter(({ gained, lost }) => gained > 0 && lost > 0)).toEqual([]);
});

test('figures and counts are right for fractional replicas', () => {
  const devices = [...host(1, 1, 4), ...[2, 3, 4].flatMap((zone) => host(zone, 1, 1, { weight: 10 }))];
  const dispersionAt = (replicas) => statusOf(built(devices, { replicas, overload: 0 })).swift.dispersion;
  expect(dispersionAt(3.01)).toBeCloseTo(dispersionAt(3), -0.5);
  expect([3.01, 3.001].map((replicas) => built(devices, { replicas }).log[0].moves)).toEqual([770, 768]);
});

test('a lower replica count and a new address are each published inside the lock period', async ({ folder }) => {
  const locked = rebalance(removeDevices(built(grid(5, 1, 1), SWIFT), 'd4'), { now: START }).builder;
  expect(rowsOf(plan(configure(locked, { replicas: 2 }), { now: START }).builder)[0]).toHaveLength(2);
  expect(rebalance(configure(locked, { replicas: 2 }), { now: START }).report.changed).toBe(true);
  await folder.save(start);
  for (const line of ['set_info d0 10.9.9.9', 'rebalance']) folder.run(`x.builder ${line}`);
  expect(importSwift(folder.read('x.ring.gz')).builder.devices[0]).toMatchObject({
    host: '10.9.9.9',
    replicationHost: '10.9.9.9',
  });
});

test('a harmless second run exits 0, a broken builder exits 2, and a lost ring.gz comes back', async ({ folder }) => {
  await folder.save(start);
  rmSync(folder.path('x.ring.gz'));
  expect([folder.json('x.builder rebalance').changed, folder.has('x.ring.gz')]).toEqual([false, true]);
  folder.write('x.builder', 'rubbish');
  expect(folder.refuses('x.builder rebalance')).toMatch(/not a builder/);
});

import { rmSync } from 'node:fs';
import { applyInventory, exportSwift, readRing, rebalance } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, grid, hoursLater, idsOf, rowsOf, START } from '../support/rings.js';
import { builderPickle, ringV1, sample } from '../support/swift-files.js';

const start = built(grid(4, 1, 2), { hash: 'md5', overload: 0, swiftFormat: 1, minPartHours: 1 });

test("a script in Swift's word order runs as it is, again and again", ({ folder }) => {
  const script = [
    'create 6 3 1',
    'add z1-10.0.0.1:6200/a 1 r1z02-10.0.0.2:6200R10.1.0.2:6300/a_ssd 1',
    'add -r 0 -z 3 -i store.example -p 6200 -d a_b -w 1',
    'rebalance 42',
    'validate',
  ];
  for (const line of script) folder.run(`object.builder ${line}`);
  expect(folder.json('object.builder')).toMatchObject({ hash: 'md5', needsSecret: true, overload: 0, version: 1 });
  expect(readRing(folder.path('object.ring.gz')).devices).toMatchObject([
    { zone: '1' },
    { zone: '2', replicationPort: 6300, meta: 'ssd' },
    { region: '0', device: 'a_b' },
  ]);
  for (const name of ['object.builder', 'object.ring.gz']) rmSync(folder.path(name));
  expect(folder.run('object.builder create 6 3 1').stderr).toMatch(/object.replaced-1/);
  expect(readRing(folder.path('object.replaced-1/object.ring')).version).toBe(1);
});

test("the editing verbs take Swift's search values and flags", async ({ folder }) => {
  await folder.save(start);
  const lines = [
    'set_weight --id 0 --weight 100 50',
    'set_weight z2 25 --yes',
    'set_info d4 10.9.9.9:7000/new_note',
    'set_info -u 5 -P 7001 -M other',
    'set_region -z 4 2 -y',
    'remove -i 10.1.1.1 -d d1',
    'set_replicas 2.5',
    'set_overload 10%',
    'set_min_part_hours 0',
  ];
  for (const line of lines) folder.run(`x.builder ${line}`);
  expect(folder.builder()).toMatchObject({
    replicas: 2.5,
    overload: 0.1,
    minPartHours: 0,
    devices: [
      { weight: 50 },
      { state: 'removed' },
      { weight: 25 },
      { weight: 25 },
      { host: '10.9.9.9', port: 7000, device: 'new', meta: 'note' },
      { port: 7001, meta: 'other' },
      { region: '2' },
      { region: '2' },
    ],
  });
});

test("the reading verbs and commands work on Swift's own files", ({ folder }) => {
  folder.write('x.builder', builderPickle(sample()));
  folder.write('x.ring.gz', ringV1(sample()));
  const before = folder.snapshot();
  expect(idsOf(folder.json('x.builder search z3').devices)).toEqual([3]);
  expect(folder.json(['x.builder', 'search', '']).devices).toHaveLength(4);
  const { partitions } = folder.json('x.builder list_parts d0 d1');
  expect([partitions[0], partitions.at(-1)]).toEqual([
    { partition: 0, matches: 2 },
    { partition: 14, matches: 1 },
  ]);
  expect(folder.run('x.builder dispersion r1z1 -v').stdout).toMatch(/^Dispersion is 0.000000[\s\S]*r1z1-10.0.0.2 +12/);
  for (const name of ['x.builder', 'x.ring.gz']) {
    expect([
      folder.json(`show ${name}`).deviceCount,
      folder.json(`risk ${name}`).replicaSets,
      folder.json(`dump ${name}`).table,
    ]).toEqual([4, 4, sample().rows]);
    expect(idsOf(folder.json(`lookup ${name} --partition 1`).results[0].devices)).toEqual([1, 3, 4]);
  }
  expect(folder.json('diff x.ring.gz x.builder').moves).toBe(0);
  for (const command of ['x.builder set_weight d0 1', 'x.builder rebalance', 'rebalance x.builder']) {
    expect(folder.refuses(command)).toMatch(/`ring-builder import-swift /);
  }
  expect(folder.snapshot()).toEqual(before);
});

test('the part-power verbs publish each step, and nothing moves', async ({ folder }) => {
  await folder.save(start);
  const powers = (verb) => {
    folder.run(`x.builder ${verb}_partition_power`);
    const { table, nextPartPower } = readRing(folder.path('x.ring.gz'));
    return [table.partPower, nextPartPower];
  };
  expect(powers('prepare_increase')).toEqual([8, 9]);
  for (const verb of ['rebalance', 'remove d0', 'add z1-10.9.9.9:1/a 1', 'finish_increase_partition_power']) {
    expect(folder.refuses(`x.builder ${verb}`)).toMatch(/part power/);
  }
  expect(['cancel_increase', 'finish_increase', 'prepare_increase', 'increase', 'finish_increase'].map(powers)).toEqual(
    [
      [8, 8],
      [8, null],
      [8, 9],
      [9, 9],
      [9, null],
    ],
  );
  expect(folder.json('diff x.history/1.ring x.ring').moves).toBe(0);
  await folder.save(start, 'account.builder');
  expect(folder.refuses('account.builder prepare_increase_partition_power')).toMatch(
    /only grow the part power of object rings/,
  );
});

test('write_ring publishes an address without moving anything, in the format asked for', async ({ folder }) => {
  await folder.save(start);
  for (const line of ['set_info d0 10.9.9.9', 'set_weight d1 500', 'write_ring --format-version 2']) {
    folder.run(`x.builder ${line}`);
  }
  const ring = readRing(folder.path('x.ring.gz'));
  expect([ring.devices[0].host, ring.provenance.swiftFormat, rowsOf({ ring })]).toEqual(['10.9.9.9', 2, rowsOf(start)]);
});

test("a ring.gz that Swift's own builder has since advanced is not overwritten", async ({ folder }) => {
  await folder.save(start);
  folder.write('x.ring.gz', exportSwift({ ...start.ring, version: 5 }));
  folder.run('x.builder set_weight d0 50');
  expect(folder.refuses('x.builder rebalance')).toMatch(/x.ring.gz is at version 5/);
  expect(folder.refuses('validate x.builder')).toMatch(/x.ring.gz is at version 5/);
  expect(folder.json('x.ring.gz version').version).toBe(5);
  folder.write('x.ring.gz', ringV1(sample(), { header: { version: 1 } }));
  expect(folder.refuses('x.builder rebalance')).toMatch(/another cluster's/);
});

test("a drained device stays listed until Swift's replicator has had its time", () => {
  const drained = rebalance(applyInventory(start, grid(4, 1, 2).slice(1)), { now: START });
  expect(drained.report).toMatchObject({ remainingMoves: 0, warnings: [{ code: 'DRAINED_DEVICES_LINGER' }] });
  expect(
    [0.5, 1].map((hours) => rebalance(drained.builder, { now: hoursLater(hours) }).builder.ring.devices.length),
  ).toEqual([8, 7]);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { addDevices, exportSwift, importSwift, rebalance, statusOf, stepPartPower, validate } from 'ring-builder';
import { swiftKey } from 'ring-reader';
import { expect } from 'vitest';
import { SHARED, test } from '../support/harness.js';
import { askSwift, runSwift } from '../support/python.js';
import { built, byPartition, grid, host, idsOf, range, readerOf, rowsOf } from '../support/rings.js';
import { mustRun } from '../support/tools.js';
import { expectSeekableV2 } from './v2-layout.js';

// Real files, and the installed Swift as the judge. The addresses in these files are data: nothing connects to them.

const pathOf = (name) => join(SHARED, 'swift-files', name);
const imported = (name) => importSwift(readFileSync(pathOf(name)));
const swiftReads = (path) => askSwift('read_ring', { path });
const swiftBuilder = (folder, ...args) =>
  runSwift(folder, ['swift-ring-builder', ...args], { expected: [0, 1] }).stdout;

const WITH_BUILDERS = ['one-device', 'production-2014', 'production-2021', 'python2-small'];

test.for([
  ...WITH_BUILDERS.map((name) => `${name}/object.ring.gz`),
  'v0-pickle/object.ring.gz',
  'made-with-2.38/v1-3.25-replicas.ring.gz',
])('Swift reads the same from our export as from %s', (name, { folder, needs }) => {
  needs('shared', 'Swift');
  folder.run(['import-swift', pathOf(name), 'x.builder']);
  folder.run('export-swift x.builder out.ring.gz');
  const [ours, original] = [folder.path('out.ring.gz'), pathOf(name)].map(swiftReads);
  expect(ours.table.join('|')).toBe(original.table.join('|'));
  expect(ours.devs.filter(Boolean)).toMatchObject(
    original.devs.filter(Boolean).map(({ parts, parts_wanted, ...device }) => device),
  );
});

test.for(WITH_BUILDERS)(
  "the builder of %s has its ring's table, and we give Swift's balance and dispersion",
  (name, { needs }) => {
    needs('shared', 'Swift');
    const { builder } = imported(`${name}/object.builder`);
    expect(rowsOf(builder).join('|')).toBe(rowsOf(imported(`${name}/object.ring.gz`).builder).join('|'));
    const { balance, dispersion } = askSwift('figures', { path: pathOf(`${name}/object.builder`) });
    expect(statusOf(builder).swift).toEqual({
      balance: expect.closeTo(balance, 9),
      dispersion: expect.closeTo(dispersion, 9),
    });
  },
);

test.for(['v2-2byte', 'v2-4byte'])('our v2 has the layout and contents of the sample %s', (name, { needs }) => {
  needs('shared');
  const original = readFileSync(pathOf(`made-with-2.38/${name}.ring.gz`));
  const [theirs, ours] = [original, exportSwift(importSwift(original).builder.ring, { format: 2 })].map(
    expectSeekableV2,
  );
  const narrowed = theirs.assignments.filter((_, byte) => theirs.metadata.dev_id_bytes === 2 || byte % 4 >= 2);
  expect(ours).toEqual({ ...theirs, metadata: { ...theirs.metadata, dev_id_bytes: 2 }, assignments: narrowed });
});

test('the ring with three replicas on one device is repaired once it has three devices', ({ needs }) => {
  needs('shared');
  const { builder } = imported('one-device/object.builder');
  expect(
    validate(rebalance(addDevices(builder, grid(2, 1, 1, { weight: builder.devices[0].weight }))).builder).valid,
  ).toBe(true);
});

test('production-2021 takes 6,049 moves for one more host, in one round', ({ folder, needs }) => {
  needs('shared');
  const source = pathOf('production-2021/object.builder');
  const [, figures] = / ([\d.]+ balance, [\d.]+ dispersion)/.exec(
    readFileSync(pathOf('production-2021/object.dump'), 'utf8'),
  );
  expect(folder.run(['show', source]).stdout).toContain(figures);
  folder.run(['import-swift', source, 'object.builder']);
  folder.run(['object.builder', 'add', ...range(12).flatMap((disk) => [`r1z1-192.0.2.1:6000/d${disk}`, 8000])]);
  expect(folder.json('object.builder rebalance')).toMatchObject({ moves: 6049, remainingMoves: 0 });
  expect(folder.json(['diff', pathOf('production-2021/object.ring.gz'), 'object.ring.gz']).moves).toBe(6049);
});

test.for([
  ['production-2021', () => imported('production-2021/object.ring.gz').builder, ['shared']],
  [
    'a fractional ring of 2^17 in two regions',
    () => built([...grid(3, 3, 2), ...grid(2, 2, 3, { region: 2 })], { partPower: 17, replicas: 3.25, hash: 'md5' }),
    [],
  ],
])(
  "for 10,000 names on %s, our partition, primaries and handoffs are Swift's",
  ([, make, alsoNeeds], { folder, needs }) => {
    needs('Swift', ...alsoNeeds);
    const builder = make();
    const names = range(10_000).map((index) =>
      [`AUTH_${index}`, `c${'é'.repeat(index % 3)}`, `雪/😀 ${index}`].slice(0, 1 + (index % 5)),
    );
    const ring = readerOf(builder, { secret: { prefix: 'pre', suffix: 'suf' } });
    const ours = names.map((name) => {
      const partition = ring.partitionOf(swiftKey(...name));
      const handoffs = ring.handoffs(partition);
      return [partition, idsOf(ring.devicesOf(partition)), range(12).map(() => handoffs.next().value.id)];
    });
    expect(ours).toEqual(
      askSwift('locate', { path: folder.write('object.ring.gz', exportSwift(builder.ring)), names, handoffs: 12 }),
    );
  },
);

test('lookup agrees with swift-get-nodes', ({ folder, needs }) => {
  needs('Swift');
  folder.write('object.ring.gz', exportSwift(built(grid(4, 2, 2), { hash: 'md5' }).ring));
  folder.write('swift.conf', '[swift-hash]\nswift_hash_path_prefix = 100%%\nswift_hash_path_suffix = sél\n');
  for (const name of [['AUTH_a', 'c', 'é/雪'], ['/AUTH_a/c/d/o/']]) {
    const theirs = runSwift(folder, ['swift-get-nodes', '-d', folder.root, 'object.ring.gz', ...name]).stdout;
    const [{ partition, devices, handoffs }] = folder.json([
      'lookup',
      'object.ring.gz',
      ...name,
      '--swift-conf',
      'swift.conf',
      '--handoffs',
    ]).results;
    expect(Number(/Partition\s+(\d+)/.exec(theirs)[1])).toBe(partition);
    expect(Array.from(theirs.matchAll(/^Server:Port Device\s+(\S+ \S+)/gm), ([, place]) => place)).toEqual(
      [...devices, ...handoffs].map((d) => `${d.host}:${d.port} ${d.device}`),
    );
  }
});

test('a cluster can switch from Swift, grow, and go back with write_builder', ({ folder, needs }) => {
  needs('Swift');
  const words = [...host(1, 1, 4), ...host(2, 1, 4), ...host(3, 1, 2)].flatMap(({ zone, host, device }) => [
    `r1z${zone}-${host}:6200/${device}`,
    100,
  ]);
  for (const args of [
    ['create', 8, 3, 1],
    ['add', ...words],
    ['rebalance', 1],
  ])
    swiftBuilder(folder, 'object.builder', ...args);
  const { dispersion } = askSwift('figures', { path: folder.path('object.builder') });
  expect(folder.json('object.builder dispersion', { expected: [1] }).dispersion).toBeCloseTo(dispersion, 9);
  expect(dispersion).toBeGreaterThan(10);

  const original = folder.read('object.ring.gz');
  mustRun('mv', ['object.builder', 'object.swift-builder'], { cwd: folder.root });
  folder.run('import-swift object.swift-builder object.builder');
  expect(folder.read('object.ring.gz')).toEqual(original);
  folder.run('object.builder add r1z3-10.1.3.2:6200/d0 200');
  folder.run('rebalance object.builder --ignore-min-part-hours');
  const rows = rowsOf(folder.builder('object.builder'));

  mustRun('mv', ['object.builder', 'object.old-builder'], { cwd: folder.root });
  for (const args of [
    ['object.ring.gz', 'write_builder', 1],
    ['object.builder', 'validate'],
    ['object.builder', 'write_ring'],
  ])
    swiftBuilder(folder, ...args);
  expect(byPartition(swiftReads(folder.path('object.ring.gz')).table)).toEqual(rows);
});

test('Swift sees the next part power', ({ folder, needs }) => {
  needs('Swift');
  const { ring } = stepPartPower(built(grid(3, 1, 1), { hash: 'md5' }), 'prepare');
  expect(swiftReads(folder.write('object.ring.gz', exportSwift(ring)))).toMatchObject({
    partPower: 8,
    nextPartPower: 9,
  });
});

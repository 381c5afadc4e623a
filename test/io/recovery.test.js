import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import {
  addDevices,
  applyInventory,
  encodeBuilder,
  encodeRing,
  publishDevices,
  readRing,
  rebalance,
  recoverBuilder,
  removeDevices,
  setInfo,
  setWeight,
  statusOf,
  updateBuilder,
} from 'ring-builder';
import { expect } from 'vitest';
import { forged } from '../support/forgery.js';
import { test } from '../support/harness.js';
import { built, grid, host, range, rowsOf, settled } from '../support/rings.js';

const first = built(grid(4, 2, 2), { minPartHours: 5, overload: 0.2, replicas: 3.1 });

async function withTwoVersions(folder) {
  await folder.save(first);
  return updateBuilder(folder.path('x.builder'), (builder) => rebalance(addDevices(builder, host(1, 3, 2))));
}

test('a stale builder is refused with the way out, which works', async ({ folder }) => {
  const { builder } = await withTwoVersions(folder);
  folder.write('x.builder', encodeBuilder(first));
  for (const command of ['rebalance x.builder', 'set-weight x.builder d0 1', 'plan x.builder']) {
    expect(folder.refuses(command)).toMatch(
      /stale: x.builder is at version 1, but x.ring is at version 2.*`ring-builder recover x.ring`/,
    );
  }
  folder.run('recover x.ring');
  expect(rowsOf(folder.builder())).toEqual(rowsOf(builder));
  expect(folder.builder('x.replaced-1/x.builder').ring.version).toBe(1);
});

test('what reports on a stale builder says that it is stale', async ({ folder }) => {
  await withTwoVersions(folder);
  const commands = [
    ...['show x.builder', 'risk x.builder', 'lookup x.builder key', 'dump x.builder', 'compare x.builder --keys 100'],
    ...['diff x.builder', 'diff x.builder x.ring', 'diff x.ring x.builder', 'diff x.builder --moves'],
  ];
  for (const command of commands) expect(folder.run(command).stderr).not.toMatch(/stale|behind/);
  folder.write('x.builder', encodeBuilder(first));
  for (const command of commands) {
    expect(folder.run(command).stderr).toMatch(/stale: x.builder is at version 1, but x.ring is at version 2/);
  }
});

test('reports answer from a builder whose ring file cannot be read, and say so', async ({ folder }) => {
  await folder.save(first);
  const commands = ['risk x.builder', 'lookup x.builder key', 'dump x.builder', 'diff x.builder'];
  const answers = commands.map((command) => folder.run(command).stdout);
  rmSync(folder.path('x.ring'));
  mkdirSync(folder.path('x.ring'));
  for (const [place, command] of commands.entries()) {
    const { stdout, stderr } = folder.run(command);
    expect(stdout).toBe(answers[place]);
    expect(stderr).toMatch(/Warning: Cannot read x.ring.*unknown whether nodes have/);
  }
  expect(folder.refuses('dump absent.builder')).toMatch(/absent.builder/);
});

test('a second table under one version is refused, even if the ring file is gone', async ({ folder }) => {
  await withTwoVersions(folder);
  const twin = settled(setWeight(first, 'd0', 1));
  await expect(updateBuilder(folder.path('x.builder'), () => twin)).rejects.toMatchObject({ code: 'STALE_BUILDER' });
  folder.write('x.builder', encodeBuilder(twin));
  expect(folder.refuses('rebalance x.builder')).toMatch(/two different versions 2/);
  rmSync(folder.path('x.ring'));
  expect(folder.refuses('rebalance x.builder')).toMatch(/two different versions 2/);
  folder.write('x.builder', encodeBuilder(built()));
  expect(folder.refuses('rebalance x.builder')).toMatch(/another builder/);
});

test('a lost builder is rebuilt with no moves, with its settings, and with the last moves still locked', async ({
  folder,
}) => {
  const { builder, report } = await withTwoVersions(folder);
  const ring = folder.read('x.ring');
  expect(folder.refuses('recover x.ring')).toMatch(/is whole/);
  rmSync(folder.path('x.builder'));
  expect(folder.refuses('create x.builder --part-power 8')).toMatch(/recover x.ring/);
  folder.run('recover x.ring');
  const { id, devices, nextDeviceId, replicas, overload, minPartHours } = builder;
  expect(folder.builder()).toMatchObject({ id, devices, nextDeviceId, replicas, overload, minPartHours });
  expect(statusOf(folder.builder()).lockedPartitions).toBe(report.moves);
  expect(folder.json('rebalance x.builder')).toMatchObject({ changed: false, moves: 0 });
  expect(folder.read('x.ring')).toEqual(ring);
});

test('a drain that was under way goes on after a damaged builder is rebuilt', async ({ folder }) => {
  await folder.save(rebalance(applyInventory(first, grid(4, 2, 2).slice(1)), { maxMoves: 5 }).builder);
  folder.write('x.builder', folder.read('x.builder').subarray(0, 300));
  folder.run('recover x.ring');
  expect(settled(folder.builder()).ring.retiredIds).toEqual([0]);
});

test('the history keeps as many versions as it is told, each with its time and changes', async ({ folder }) => {
  await withTwoVersions(folder);
  for (const step of range(3)) {
    await updateBuilder(folder.path('x.builder'), (builder) => rebalance(setInfo(builder, 'd0', { meta: `${step}` })));
  }
  expect(folder.json('history x.builder').versions[1]).toMatchObject({
    version: 2,
    action: 'rebalance',
    summary: '2 devices added',
    file: 'x.history/2.ring',
    time: expect.stringMatching(/^\d{4}-.*Z$/),
  });
  expect(folder.json('history x.builder --keep 2').versions.map(({ version }) => version)).toEqual([4, 5]);
  expect(readdirSync(folder.path('x.history'))).toEqual(['4.builder', '4.ring', '5.ring']);
  expect(folder.refuses('rollback x.builder 1')).toMatch(/It has versions 4 to 5/);
  expect(folder.json('rollback x.builder')).toMatchObject({ version: 6, restoredVersion: 4, moves: 0 });
});

test("from the first release's rings, recovery keeps the locks of every recent version, or locks everything", async ({
  folder,
}) => {
  const { report } = await withTwoVersions(folder);
  await updateBuilder(folder.path('x.builder'), (builder) => rebalance(setInfo(builder, 'd0', { meta: 'third' })));
  for (const name of ['x.ring', 'x.history/2.ring', 'x.history/3.ring']) {
    const asReleased = (ring) =>
      Object.assign(ring, { inFlight: null, builder: { ...ring.builder, listsAllMoves: null } });
    folder.write(name, forged(folder.read(name), asReleased));
  }
  const lockedAfterLosing = async (name) => {
    for (const lost of new Set(['x.builder', name])) rmSync(folder.path(lost));
    return statusOf((await recoverBuilder(folder.path('x.ring'), folder.path('x.builder'))).builder).lockedPartitions;
  };
  expect([await lockedAfterLosing('x.builder'), await lockedAfterLosing('x.history/1.ring')]).toEqual([
    report.moves,
    256,
  ]);
});

test("recovery from a node's newer ring renews Swift's ring too, and a dead device stays dead", async ({ folder }) => {
  const old = built(grid(4, 2, 2), { hash: 'md5', swiftFormat: 1 });
  await folder.save(old);
  folder.write('x.ring', encodeRing(publishDevices(removeDevices(old, 'd3')).ring));
  folder.run('recover x.ring');
  expect([readRing(folder.path('x.ring.gz')).version, folder.builder().devices[3].state]).toEqual([2, 'removed']);
});

test('a damaged file in the history still shows that the builder is stale', async ({ folder }) => {
  await withTwoVersions(folder);
  folder.write('x.history/3.ring', folder.read('x.ring').subarray(0, 200));
  expect(folder.refuses('set-weight x.builder d0 1')).toMatch(/version 3 was published/);
});

test('recovery names the newest ring, and the history still lists the older ones', async ({ folder }) => {
  await withTwoVersions(folder);
  rmSync(folder.path('x.builder'));
  folder.write('x.ring', encodeRing(first.ring));
  expect(folder.refuses('recover x.ring')).toContain('`ring-builder recover x.history/2.ring`');
  folder.run('recover x.history/2.ring');
  expect(folder.json('history x.builder').versions).toMatchObject([
    { version: 1, action: null },
    { version: 2, action: 'recover' },
  ]);
});

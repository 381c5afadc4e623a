import {
  chmodSync,
  cpSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { dirname } from 'node:path';
import {
  addDevices,
  BuilderError,
  createBuilder,
  encodeBuilder,
  encodeRing,
  readBuilder,
  readRing,
  rebalance,
  saveNewBuilder,
  setWeight,
  updateBuilder,
} from 'ring-builder';
import { expect } from 'vitest';
import { interceptFileOperations } from '../support/fs-faults.js';
import { test } from '../support/harness.js';
import { built, grid, host, rowsOf } from '../support/rings.js';
import { BIN, inRepository } from '../support/tools.js';

const first = built(grid(4, 2, 2), { hash: 'md5', swiftFormat: 1 });
const pending = addDevices(first, host(1, 3, 2));
const TABLES = { 1: rowsOf(first), 2: rowsOf(rebalance(pending).builder) };

/** Saves the pending change, and returns the function that puts it back in work/. */
async function prepare(folder) {
  mkdirSync(folder.path('start'));
  await folder.save(pending, 'start/x.builder');
  return () => {
    rmSync(folder.path('work'), { recursive: true, force: true });
    cpSync(folder.path('start'), folder.path('work'), { recursive: true });
    return folder.path('work/x.builder');
  };
}

/** Every file is whole and no newer than the builder. The next command then brings all into step. */
async function expectMendable(path) {
  const { version } = readBuilder(path).ring;
  const rings = () => ['x.ring', 'x.ring.gz', `x.history/${version}.ring`].map((name) => `${dirname(path)}/${name}`);
  for (const ring of rings().slice(0, 2).map(readRing)) {
    expect(ring.version).toBeLessThanOrEqual(version);
    expect(rowsOf({ ring })).toEqual(TABLES[ring.version]);
  }
  await updateBuilder(path, (builder) => builder);
  for (const ring of rings().map(readRing)) {
    expect([ring.version, rowsOf({ ring })]).toEqual([version, TABLES[version]]);
  }
  expect(readdirSync(dirname(path), { recursive: true }).filter((name) => /\.(tmp|lock)$/.test(name))).toEqual([]);
  return version;
}

async function withFault(failsAt, work) {
  let step = 0;
  const restore = interceptFileOperations((name) => {
    if (failsAt(++step, name)) {
      throw Object.assign(new Error(`ENOSPC: no space left on device, ${name}`), { code: 'ENOSPC', syscall: name });
    }
  });
  const error = await work().then(
    () => undefined,
    (thrown) => thrown,
  );
  restore();
  return { error, steps: step };
}

test.for(['one', 'every later'])(
  'a failure of %s file operation leaves the old state or the new',
  async (which, { folder }) => {
    const reset = await prepare(folder);
    const path = reset();
    const before = folder.snapshot();
    const { steps } = await withFault(
      () => false,
      () => updateBuilder(path, rebalance),
    );
    const versions = new Set();
    for (let failing = 1; failing <= steps; failing++) {
      reset();
      const { error } = await withFault(
        (step) => (which === 'one' ? step === failing : step >= failing),
        () => updateBuilder(path, rebalance),
      );
      // A claim that could not be removed would die with its process, but this one lives on.
      rmSync(`${path}.lock`, { recursive: true, force: true });
      if (error) expect(error).toBeInstanceOf(BuilderError);
      if (error && which === 'one') expect(folder.snapshot()).toEqual(before);
      const version = await expectMendable(path);
      if (!error) expect(version).toBe(2);
      versions.add(version);
    }
    expect([...versions].sort()).toEqual([1, 2]);
  },
);

test('a failure while creating leaves no builder, or a whole one', async ({ folder }) => {
  const outcomes = new Set();
  for (let failing = 1, steps = 1; failing <= steps; failing++) {
    mkdirSync(folder.path(String(failing)));
    const path = folder.path(`${failing}/x.builder`);
    const result = await withFault(
      (step) => step === failing,
      () => saveNewBuilder(path, first),
    );
    steps = Math.max(steps, result.steps + Number(Boolean(result.error)));
    rmSync(`${path}.lock`, { recursive: true, force: true });
    if (result.error) expect([result.error.code, readdirSync(dirname(path))]).toEqual(['IO', []]);
    else {
      expect(rowsOf((await updateBuilder(path, (builder) => builder)).builder)).toEqual(
        rowsOf({ ring: readRing(folder.path(`${failing}/x.ring`)) }),
      );
    }
    outcomes.add(Boolean(result.error));
  }
  expect(outcomes.size).toBe(2);
});

test('a real kill at any step leaves the old state or the new, and a lock that holds nobody up', async ({ folder }) => {
  const reset = await prepare(folder);
  const versions = [];
  for (let step = 1, outcome; outcome !== 0; step++) {
    const path = reset();
    const args = ['--import', inRepository('test/support/fs-faults.js'), BIN, 'rebalance', path];
    outcome = await folder.start(process.execPath, args, { env: { KILL_AT_STEP: step } }).ended;
    expect([0, 'SIGKILL']).toContain(outcome);
    versions.push(await expectMendable(path));
  }
  expect(versions.join('')).toMatch(/^1{5,}2{4,}$/);
});

test('each file is synced before its rename, and its folder after', async ({ folder }) => {
  const path = (await prepare(folder))();
  const steps = [];
  const restore = interceptFileOperations(
    (name) => ['writeFile', 'fsync', 'rename'].includes(name) && steps.push(name),
  );
  await updateBuilder(path, rebalance).finally(restore);
  expect(steps.join(' ')).toMatch(/^(writeFile fsync ){4}(rename fsync ?){5}$/);
});

test('a version that a crash kept from the ring file is published as it was, and kept', async ({ folder }) => {
  await folder.save(pending);
  const old = folder.read('x.ring');
  folder.run('rebalance x.builder');
  const lost = folder.read('x.ring');
  const crash = () => {
    folder.write('x.ring', old);
    rmSync(folder.path('x.history/2.ring'));
  };
  crash();
  expect(folder.run('plan x.builder').stderr).toMatch(/behind its builder/);
  const crashed = folder.snapshot();
  for (const command of ['show', 'history', 'inventory', 'risk'])
    expect(folder.run(`${command} x.builder`).stderr).toMatch(/behind its builder/);
  expect(folder.run('validate x.builder --allow-unsettled', { expected: [1] }).stdout).toMatch(/behind its builder/);
  expect(folder.snapshot()).toEqual(crashed);
  expect(folder.run('discard x.builder').stderr).toMatch(/written again/);
  expect(folder.read('x.ring')).toEqual(lost);
  crash();
  await updateBuilder(folder.path('x.builder'), (builder) => rebalance(setWeight(builder, 'd0', 50)));
  expect([readRing(folder.path('x.ring')).version, folder.read('x.history/2.ring')]).toEqual([3, lost]);
});

test('a command that reads a lone builder writes nothing beside it, and misses nothing', async ({ folder }) => {
  folder.write('x.builder', encodeBuilder(rebalance(pending).builder));
  const before = folder.snapshot();
  for (const command of ['show', 'history', 'inventory', 'risk', 'plan', 'validate --allow-unsettled'])
    expect(folder.run(`${command} x.builder`).stderr).not.toMatch(/x\.ring/);
  folder.run('x.builder');
  expect(folder.snapshot()).toEqual(before);
});

test('modes are kept, a new ring is readable whatever the umask, and symlinks are written through', async ({
  folder,
}) => {
  const umask = process.umask(0o077);
  await folder.save(pending).finally(() => process.umask(umask));
  const modes = () => ['x.builder', 'x.ring', 'x.ring.gz'].map((name) => statSync(folder.path(name)).mode & 0o777);
  expect(modes()).toEqual([0o600, 0o644, 0o644]);
  mkdirSync(folder.path('real'));
  for (const name of ['x.builder', 'x.ring']) {
    chmodSync(folder.path(name), 0o660);
    renameSync(folder.path(name), folder.path('real', name));
    symlinkSync(`real/${name}`, folder.path(name));
  }
  folder.run('rebalance x.builder');
  expect(modes()).toEqual([0o660, 0o660, 0o644]);
  expect(['x.builder', 'x.ring'].map((name) => lstatSync(folder.path(name)).isSymbolicLink())).toEqual([true, true]);
  expect(readFileSync(folder.path('real/x.ring'))).toEqual(
    Buffer.from(encodeRing(folder.builder('real/x.builder').ring)),
  );
  expect(folder.builder().ring.version).toBe(2);
});

test('a failure while creating puts back what an earlier builder left behind', async ({ folder }) => {
  await folder.save(first);
  for (const name of ['x.builder', 'x.ring.gz']) rmSync(folder.path(name));
  const before = folder.snapshot();
  const fresh = createBuilder({ partPower: 4, hash: 'md5', swiftFormat: 1 });
  const { error } = await withFault(
    (_, name) => name === 'fsync',
    () => saveNewBuilder(folder.path('x.builder'), fresh),
  );
  expect([error.code, folder.snapshot()]).toEqual(['IO', before]);
});

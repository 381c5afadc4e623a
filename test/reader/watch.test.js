import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { addDevices, configure, encodeRing, setInfo } from 'ring-builder';
import { watchRing } from 'ring-reader';
import { expect } from 'vitest';
import { eventually, test } from '../support/harness.js';
import { built, host, settled } from '../support/rings.js';
import { inRepository, mustRun } from '../support/tools.js';
import { watching } from '../support/watching.js';

const first = built();
const second = settled(addDevices(first, host(1, 3, 2)));
const [v1, v2, v3] = [first, second, settled(setInfo(second, 'd0', { meta: 'new' }))].map(({ ring }) =>
  encodeRing(ring),
);

test('it follows a rename, then a rewrite in place, and keeps the previous ring', async ({ folder }) => {
  const changes = [];
  const { watcher } = await watching(folder.write('x.ring', v1), {
    onChange: (ring, previous) => changes.push([previous.version, ring.version]),
  });
  expect(watcher.previous).toBeUndefined();
  renameSync(folder.write('next', v2), folder.path('x.ring'));
  await eventually(() => watcher.current.version).toBe(2);
  folder.write('x.ring', v3);
  await eventually(() => changes).toEqual([
    [1, 2],
    [2, 3],
  ]);
  expect([watcher.previous.version, watcher.transition.previous.version]).toEqual([2, 2]);
});

test('it follows a symlink that is swapped as Kubernetes does it', async ({ folder }) => {
  const publish = (name, bytes) => {
    mkdirSync(folder.path(name));
    folder.write(`${name}/x.ring`, bytes);
    symlinkSync(name, folder.path('..data_tmp'));
    renameSync(folder.path('..data_tmp'), folder.path('..data'));
  };
  publish('..one', v1);
  symlinkSync('..data/x.ring', folder.path('x.ring'));
  const { watcher } = await watching(folder.path('x.ring'));
  publish('..two', v2);
  rmSync(folder.path('..one'), { recursive: true });
  await eventually(() => watcher.current.version).toBe(2);
});

test('a bad file is reported once, the ring keeps serving, and a good file is still taken', async ({ folder }) => {
  const check = (ring) => ring.replicas === 3;
  const { watcher, errors } = await watching(folder.write('x.ring', v2), { check, intervalMs: 1e6 });
  const cases = [
    ['DAMAGED', v3.subarray(0, 500)],
    ['NOT_A_RING', ''],
    ['DAMAGED', Buffer.from(v3).fill(7, 600, 601)],
    ['OLDER_VERSION', v1],
    ['VERSION_CONFLICT', encodeRing(settled(setInfo(first, 'd0', { meta: 'twin' })).ring)],
    ['DIFFERENT_RING', encodeRing(built().ring)],
    ['REJECTED', encodeRing(settled(configure(second, { replicas: 3.5 })).ring)],
    ['UNREADABLE', undefined],
  ];
  const serving = watcher.current;
  for (const [code, bytes] of cases) {
    rmSync(folder.path('x.ring'));
    if (bytes !== undefined) folder.write('x.ring', bytes);
    expect([await watcher.reload(), await watcher.reload(), errors.splice(0)]).toEqual([false, false, [code]]);
    expect(watcher.current).toBe(serving);
  }
  folder.write('x.ring', v3);
  expect([await watcher.reload(), watcher.current.version]).toEqual([true, 3]);
});

test('the first load must succeed, and a closed watcher stays as it is', async ({ folder }) => {
  await expect(watchRing(folder.path('x.ring'))).rejects.toMatchObject({ code: 'UNREADABLE' });
  const { watcher } = await watching(folder.write('x.ring', v1));
  watcher.close();
  folder.write('x.ring', v2);
  expect([await watcher.reload(), watcher.current.version]).toEqual([false, 1]);
});

test('it leaks nothing over 1,000 reloads, survives its callbacks, and lets the process end unclosed', ({ folder }) => {
  const program = `
    import { readdirSync, existsSync, writeFileSync } from 'node:fs';
    import { encodeRing, parseFile } from 'ring-builder';
    import { watchRing } from 'ring-reader';
    const [, path, base64] = process.argv;
    const { ring } = parseFile(Buffer.from(base64, 'base64')).builder;
    const watcher = await watchRing(path, { onChange() { throw new Error('clumsy'); } });
    const openFiles = () => (existsSync('/dev/fd') ? readdirSync('/dev/fd').length : 0);
    const seen = [];
    let filesAtFirst;
    for (let version = 2; version <= 1001; version++) {
      writeFileSync(path, encodeRing({ ...ring, version }));
      await watcher.reload();
      seen.push(new WeakRef(watcher.current));
      filesAtFirst ??= openFiles();
    }
    await new Promise(setImmediate);
    gc();
    console.log(watcher.current.version, seen.filter((ref) => ref.deref()).length, openFiles() - filesAtFirst);`;
  const args = [
    '--expose-gc',
    '--no-warnings',
    '--input-type=module',
    '-e',
    program,
    folder.write('x.ring', v1),
    Buffer.from(v1).toString('base64'),
  ];
  expect(mustRun(process.execPath, args, { cwd: inRepository('test'), timeout: 120_000, env: {} }).stdout).toBe(
    '1001 2 0\n',
  );
});

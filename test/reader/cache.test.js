import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { loadRing } from 'ring-reader';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { sending, serve } from '../support/ring-servers.js';
import { range } from '../support/rings.js';
import { inRepository, mustRun, QUICK_ENV } from '../support/tools.js';
import { threeVersions, watching } from '../support/watching.js';

const [v1, v2, v3] = threeVersions();

/** Starts a node in both ways, which must agree. */
async function start(location, cacheFile) {
  const errors = [];
  const { version } = await loadRing(location, { cacheFile, onError: ({ code }) => errors.push(code) });
  const again = await watching(location, { cacheFile, intervalMs: Infinity });
  expect([again.watcher.current.version, again.errors]).toEqual([version, errors]);
  return [version, ...errors];
}

test('a ring is cached before it is served, by a rename, and only once', async ({ folder }) => {
  const server = await serve(sending(v1));
  const cacheFile = folder.path('new/x.ring');
  const cachedAtChange = [];
  const onChange = () => cachedAtChange.push(folder.read('new/x.ring'));
  const { watcher, errors } = await watching(server.url, { cacheFile, onChange });
  const { ino } = statSync(cacheFile);
  await watcher.reload();
  expect([folder.read('new/x.ring'), statSync(cacheFile).ino]).toEqual([v1, ino]);
  server.answer = sending(v2);
  await watcher.reload();
  expect(statSync(cacheFile).ino).not.toBe(ino);
  expect([cachedAtChange, errors, readdirSync(folder.path('new'))]).toEqual([[v2], [], ['x.ring']]);
});

test.for([
  ['UNREADABLE', (response) => response.destroy()],
  ['NOT_A_RING', sending('<h1>Sorry</h1>')],
  ['DAMAGED', sending(v3.subarray(0, 300))],
  ['OLDER_VERSION', sending(v1)],
  ['DIFFERENT_RING', sending(threeVersions()[2])],
])('after %s a node starts from its cache, and later moves on', async ([code, answer], { folder }) => {
  const server = await serve(answer);
  const cacheFile = folder.write('cache', v2);
  expect([await start(server.url, cacheFile), folder.read('cache')]).toEqual([[2, code], v2]);
  server.answer = sending(v3);
  expect([await start(server.url, cacheFile), folder.read('cache')]).toEqual([[3], v3]);
});

test('a damaged cache is reported, and replaced by a good ring', async ({ folder }) => {
  const options = { cacheFile: folder.write('cache', v3.subarray(0, 300)) };
  await expect(watching(folder.path('x.ring'), options)).rejects.toMatchObject({ code: 'UNREADABLE' });
  const { watcher, errors } = await watching(folder.write('x.ring', v1), options);
  expect([watcher.current.version, errors, folder.read('cache')]).toEqual([1, ['DAMAGED'], v1]);
});

test('a cache that cannot be written is reported once, and tried again', async ({ folder }) => {
  const options = { cacheFile: folder.path('cache'), intervalMs: Infinity };
  const { watcher, errors } = await watching(folder.write('x.ring', v1), options);
  rmSync(options.cacheFile);
  mkdirSync(options.cacheFile);
  folder.write('x.ring', v2);
  expect([await watcher.reload(), await watcher.reload(), errors]).toEqual([true, false, ['CACHE_UNWRITABLE']]);
  expect(readdirSync(folder.root).sort()).toEqual(['cache', 'x.ring']);
  rmSync(options.cacheFile, { recursive: true });
  await watcher.reload();
  expect(folder.read('cache')).toEqual(v2);
});

test('a ring that the check refuses is neither cached nor started from, and none older is taken', async ({
  folder,
}) => {
  const options = { cacheFile: folder.write('cache', v2), check: ({ version }) => version !== 3 };
  const { watcher, errors } = await watching(folder.write('x.ring', v3), options);
  expect([watcher.current.version, errors, folder.read('cache')]).toEqual([2, ['REJECTED'], v2]);
  watcher.close();
  folder.write('cache', v3);
  await expect(watching(folder.write('x.ring', v1), options)).rejects.toMatchObject({ code: 'OLDER_VERSION' });
});

test('a process that lags does not set a shared cache back', async ({ folder }) => {
  const cacheFile = folder.path('cache');
  const { watcher } = await watching(folder.write('slow.ring', v1), { cacheFile, intervalMs: Infinity });
  await loadRing(folder.write('fast.ring', v3), { cacheFile });
  folder.write('slow.ring', v2);
  expect([await watcher.reload(), folder.read('cache')]).toEqual([true, v3]);
});

test.for(['x.ring', 'absent.ring'])(
  'what a process left in mid-write is gone after a start from %s',
  async (source, { folder }) => {
    const program = `
    import fs from 'node:fs/promises';
    fs.rename = () => process.exit();
    (await import('node:module')).syncBuiltinESMExports();
    await (await import('ring-reader')).loadRing(process.argv[1], { cacheFile: process.argv[2] });`;
    const cacheFile = folder.path('cache');
    if (source === 'absent.ring') folder.write('cache', v1);
    const args = ['--input-type=module', '-e', program, folder.write('x.ring', v2), cacheFile];
    mustRun(process.execPath, args, { cwd: inRepository('test'), env: QUICK_ENV });
    const [leftover] = readdirSync(folder.root).filter((name) => name.endsWith('.tmp'));
    const others = ['cache.mine.tmp', leftover.replace('cache', 'cache.2'), leftover.replace('cache', 'other')];
    for (const name of others) folder.write(name, '');
    await loadRing(folder.path(source), { cacheFile, onError() {} });
    expect(readdirSync(folder.root).sort()).toEqual(['cache', ...others, 'x.ring'].sort());
  },
);

test('watchers that share a cache never fail each other', async ({ folder }) => {
  const options = { cacheFile: folder.path('cache'), intervalMs: Infinity };
  const path = folder.write('x.ring', v1);
  const nodes = await Promise.all(range(16).map(() => watching(path, options)));
  for (const bytes of [v2, v3]) {
    folder.write('x.ring', bytes);
    await Promise.all(nodes.map(({ watcher }) => watcher.reload()));
    expect([folder.read('cache'), readdirSync(folder.root).sort()]).toEqual([bytes, ['cache', 'x.ring']]);
  }
  expect(nodes.flatMap(({ errors }) => errors)).toEqual([]);
});

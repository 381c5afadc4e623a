// Reloads on demand: what a node or a client does when it hears of a newer version.
import { mkdirSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { eventually, test } from '../support/harness.js';
import { sending, serve } from '../support/ring-servers.js';
import { range } from '../support/rings.js';
import { threeVersions, watching } from '../support/watching.js';

const [v1, v2, v3] = threeVersions();
const PATIENT = { timeoutMs: 60_000 };

async function watchingServer() {
  const server = await serve(sending(v1));
  const { watcher } = await watching(server.url, { intervalMs: Infinity });
  server.requests.length = 0;
  return { server, watcher };
}

test('200 reloads at once share a download', async () => {
  const { server, watcher } = await watchingServer();
  server.answer = sending(v2);
  const changed = await Promise.all(range(200).map(() => watcher.reload()));
  expect([new Set(changed), watcher.current.version, server.requests.length]).toEqual([new Set([true]), 2, 1]);
});

test('a reload sees what was published before the call, even while an earlier download is under way', async () => {
  const { server, watcher } = await watchingServer();
  let slow;
  server.answer = (response) => {
    slow = response;
  };
  watcher.reload();
  await eventually(() => slow).toBeDefined();
  server.answer = sending(v3);
  const seen = range(200).map(() => watcher.reload().then(() => watcher.current.version));
  slow.end(v2);
  expect([new Set(await Promise.all(seen)), server.requests.length]).toEqual([new Set([3]), 2]);
});

test('atLeast asks for nothing if the ring will do, and otherwise shares a download', async () => {
  const { server, watcher } = await watchingServer();
  expect([await watcher.atLeast(0), await watcher.atLeast(1)]).toEqual([watcher.current, watcher.current]);
  server.answer = sending(v3);
  const rings = await Promise.all(range(200).map((place) => watcher.atLeast(2 + (place % 2), PATIENT)));
  expect([new Set(rings.map(({ version }) => version)), server.requests.length]).toEqual([new Set([3]), 1]);
});

test('atLeast waits for a version that is late, and an older one does not end the wait', async () => {
  const { server, watcher } = await watchingServer();
  const answers = [sending('', {}, 500), sending(v2), sending(v3)];
  server.answer = (response) => answers.shift()(response);
  const rings = await Promise.all(range(50).map(() => watcher.atLeast(3, PATIENT)));
  expect([new Set(rings.map(({ version }) => version)), server.requests.length]).toEqual([new Set([3]), 3]);
});

test('atLeast fails in bounded time, and says why', async ({ folder }) => {
  const { watcher } = await watching(folder.write('x.ring', v1), { intervalMs: Infinity });
  const failure = () => watcher.atLeast(2, { timeoutMs: 20 }).catch(({ code, message }) => `${code} ${message}`);
  expect(await failure()).toMatch(/^VERSION_UNAVAILABLE Version 2 .* still at 1\. .*x\.ring has no newer one\.$/);
  folder.write('x.ring', v2.subarray(0, 300));
  await watcher.reload();
  expect(await failure()).toMatch(/^VERSION_UNAVAILABLE .*x\.ring: The file is damaged/);
  for (const call of [watcher.atLeast('2'), watcher.atLeast(), watcher.atLeast(2, { timeoutMs: 0 })])
    await expect(call).rejects.toMatchObject({ code: 'BAD_ARGUMENT' });
});

test('a download that hangs does not hold atLeast, and close ends every wait', async () => {
  const { server, watcher } = await watchingServer();
  server.answer = () => {};
  await expect(watcher.atLeast(2, { timeoutMs: 20 })).rejects.toMatchObject({ code: 'VERSION_UNAVAILABLE' });
  const waiting = watcher.atLeast(2, { timeoutMs: Infinity });
  watcher.close();
  await Promise.all([waiting, watcher.atLeast(2)].map((call) => expect(call).rejects.toThrow('watcher is closed')));
});

test('atLeast leaves alone a server that has asked for a pause', async () => {
  const { server, watcher } = await watchingServer();
  server.answer = sending('', { 'retry-after': '600' }, 503);
  await watcher.reload();
  await expect(watcher.atLeast(2, { timeoutMs: 100 })).rejects.toThrow('status 503');
  expect(server.requests).toHaveLength(1);
});

test('and asks it again once the pause is over', async () => {
  const { server, watcher } = await watchingServer();
  server.answer = sending('', { 'retry-after': '1' }, 503);
  await watcher.reload();
  server.answer = sending(v2);
  expect((await watcher.atLeast(2, PATIENT)).version).toBe(2);
});

test('listeners hear of each ring until they unsubscribe', async ({ folder }) => {
  const { watcher } = await watching(folder.write('x.ring', v1), { intervalMs: Infinity });
  const heard = [];
  const unsubscribe = watcher.subscribe((ring, previous) => heard.push([previous.version, ring.version]));
  for (const bytes of [v2, v3]) {
    folder.write('x.ring', bytes);
    await watcher.reload();
    unsubscribe();
  }
  expect(heard).toEqual([[1, 2]]);
});

test('isCached follows the cache, which is retried without a new download', async ({ folder }) => {
  const path = folder.write('x.ring', v1);
  expect((await watching(path)).watcher.isCached).toBe(false);
  const cacheFile = folder.path('cache');
  const { watcher } = await watching(path, { cacheFile, intervalMs: 10 });
  expect(watcher.isCached).toBe(true);
  rmSync(cacheFile);
  mkdirSync(cacheFile);
  folder.write('x.ring', v2);
  await watcher.atLeast(2, PATIENT);
  expect(watcher.isCached).toBe(false);
  rmSync(path);
  rmSync(cacheFile, { recursive: true });
  await eventually(() => watcher.isCached).toBe(true);
  expect(folder.read('cache')).toEqual(v2);
});

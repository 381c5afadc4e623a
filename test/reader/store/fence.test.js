import { encodeRing } from 'ring-builder';
import { parseRing } from 'ring-reader';
import { Fence, StaleRing } from 'ring-reader/store';
import { expect, vi } from 'vitest';
import { test } from '../../support/harness.js';
import { elapse, ManualWatcher, NEVER, useFakeClock } from '../../support/memory-store.js';
import { built, errorOf } from '../../support/rings.js';
import { watching } from '../../support/watching.js';

// The node has the devices 0 and 1.
const ADDRESS = { host: '10.1.1.1', port: 6200 };
const { ring } = built();
const files = [1, 2, 3].map((version) => encodeRing({ ...ring, version }));
const rings = files.map((bytes) => parseRing(bytes));
const stamp = (version, deviceId = 0) => ({ ringId: ring.id, version, deviceId });

function node(options) {
  useFakeClock();
  const site = { published: 1, log: [] };
  const watcher = new ManualWatcher(() => rings[site.published - 1]);
  const fence = new Fence(watcher, ADDRESS, options);
  /** Logs the start and the end of an answer that takes so long. */
  site.ask = (version, { ms = 0, deviceId } = {}) => {
    const work = async ({ id }, used) => {
      site.log.push(`d${id} starts v${used.version}`);
      await new Promise((resolve) => setTimeout(resolve, ms));
      site.log.push(`d${id} ends v${used.version}`);
    };
    fence.answer(stamp(version, deviceId), work).catch(({ code, message }) => site.log.push(code ?? message));
    return elapse(1);
  };
  return Object.assign(site, { watcher, fence });
}

test('it loads a newer ring, refuses an older sender, and still does after a restart', async ({ folder }) => {
  const path = folder.write('x.ring', files[0]);
  const start = async () => {
    const { watcher } = await watching(path, { cacheFile: folder.path('cache'), intervalMs: Infinity });
    return new Fence(watcher, ADDRESS, { timeoutMs: 60_000 });
  };
  const answer = (fence, version) => fence.answer(stamp(version, 1), ({ device }, used) => [device, used.version]);
  const fence = await start();
  folder.write('x.ring', files[1]);
  expect([await answer(fence, 1), await answer(fence, 2)]).toEqual([
    ['d1', 1],
    ['d1', 2],
  ]);
  folder.write('x.ring', files[0]);
  for (const running of [fence, await start()])
    expect(await answer(running, 1).catch((error) => error instanceof StaleRing && error.version)).toBe(2);
});

test('it needs a cache, and refuses what is not meant for it', async ({ folder }) => {
  const path = folder.write('x.ring', files[0]);
  const { watcher: uncached } = await watching(path);
  expect(errorOf(() => new Fence(uncached, ADDRESS)).message).toContain('Give watchRing a cacheFile');
  const { watcher } = await watching(path, { cacheFile: folder.path('cache') });
  for (const args of [[watcher.current, ADDRESS], [watcher], [watcher, { ...ADDRESS, port: '6200' }]])
    expect(errorOf(() => new Fence(...args)).code).toBe('BAD_ARGUMENT');
  const [fence, work] = [new Fence(watcher, ADDRESS, { timeoutMs: 20 }), vi.fn()];
  for (const [code, request] of [
    ['VERSION_UNAVAILABLE', stamp(2)],
    ['WRONG_DEVICE', stamp(1, 5)],
    ['DIFFERENT_RING', { ...stamp(1), ringId: undefined }],
    ['BAD_ARGUMENT', stamp('1')],
    ['BAD_ARGUMENT', stamp(1, '0')],
    ['BAD_ARGUMENT', undefined],
  ])
    await expect(fence.answer(request, work)).rejects.toMatchObject({ code });
  expect(work).not.toHaveBeenCalled();
});

test('answers under one version overlap, and those under the next wait for them and for `prepare`', async () => {
  const site = node({ prepare: ({ id }, { version }) => site.log.push(`d${id} is prepared for v${version}`) });
  await site.ask(1, { ms: 50 });
  await site.ask(1, { ms: 20 });
  site.published = 2;
  await site.ask(2);
  await site.ask(1);
  await elapse();
  expect(site.log).toEqual([
    ...['d0 is prepared for v1', 'd0 starts v1', 'd0 starts v1', 'STALE_RING', 'd0 ends v1', 'd0 ends v1'],
    ...['d0 is prepared for v2', 'd0 starts v2', 'd0 ends v2'],
  ]);
});

test('a request that waits is refused if a still newer ring comes', async () => {
  const site = node();
  await site.ask(1, { ms: 50 });
  for (site.published of [2, 3]) await site.ask(site.published);
  await elapse();
  expect(site.log).toEqual(['d0 starts v1', 'd0 ends v1', 'STALE_RING', 'd0 starts v3', 'd0 ends v3']);
});

test('an answer that hangs keeps the new ring from its own disk only, and its waiters time out', async () => {
  const site = node({ timeoutMs: 100 });
  await site.ask(1, { ms: 1000 });
  site.published = 2;
  await site.ask(2);
  await site.ask(2, { deviceId: 1 });
  await elapse(1000);
  await site.ask(2);
  expect(site.log).toEqual([
    ...['d0 starts v1', 'd1 starts v2', 'd1 ends v2', 'TIMED_OUT'],
    ...['d0 ends v1', 'd0 starts v2', 'd0 ends v2'],
  ]);
});

test('an answer that throws passes its error on, and lets the new ring in', async () => {
  const site = node();
  await expect(site.fence.answer(stamp(1), () => JSON.parse(''))).rejects.toThrow(SyntaxError);
  site.published = 2;
  await site.ask(2);
  expect(site.log).toEqual(['d0 starts v2', 'd0 ends v2']);
});

test('`prepare` is called again after it threw, but never while it still runs', async () => {
  const prepare = vi.fn().mockRejectedValueOnce(new Error('unmounted')).mockResolvedValueOnce().mockReturnValue(NEVER);
  const site = node({ prepare, timeoutMs: 100 });
  for (site.published of [1, 1, 1, 2, 2, 3]) await site.ask(site.published).then(() => elapse(200));
  const answer = ['d0 starts v1', 'd0 ends v1'];
  expect(site.log).toEqual(['unmounted', ...answer, ...answer, 'TIMED_OUT', 'TIMED_OUT', 'TIMED_OUT']);
  expect(prepare).toHaveBeenCalledTimes(3);
});

import { publishDevices, rebalance, removeDevices, setInfo, setWeight } from 'ring-builder';
import { askQuorum, StaleRing } from 'ring-reader/store';
import { beforeEach, expect, test, vi } from 'vitest';
import { elapse, ManualWatcher, NEVER, useFakeClock } from '../../support/memory-store.js';
import { built, errorOf, readerOf, START } from '../../support/rings.js';

const disks = [...'abcde'].map((host, place) => ({ zone: host, host, device: 'd0', weight: place < 3 ? 100 : 0 }));
const first = built(disks, { partPower: 0, minPartHours: 1 });
const round = (builder) => rebalance(builder, { now: START }).builder;
// a hands its replica to d.
const moving = round(setWeight(setWeight(first, { host: 'd' }, 100), { host: 'a' }, 0));
const [v1, v2, v3] = [first, moving, publishDevices(setInfo(moving, 'd0', { meta: 'x' }), { now: START })].map(
  (builder) => readerOf(builder),
);

const refused = () => Promise.reject(new Error('Connection refused'));
const hung = () => NEVER;
const after = (ms, answer) => () => new Promise((resolve) => setTimeout(resolve, ms, answer));
const ahead = (version) => (host, ring) => {
  if (ring.version < version) throw new StaleRing(version);
  return `${host}${ring.version}`;
};

beforeEach(useFakeClock);

/** Hosts without a behaviour answer at once, with their name and the version. */
function start(
  behaviours,
  { ring = v1, published = ring, watcher = new ManualWatcher(() => published, ring), ...options } = {},
) {
  const call = { asked: [], watcher };
  const ask = ({ host }, used) => {
    call.asked.push(`${host}${used.version}`);
    return (behaviours[host] ?? ahead(0))(host, used);
  };
  askQuorum(watcher, 'key', ask, options).then(
    (answers) => Object.assign(call, { answers }),
    (error) => Object.assign(call, { error }),
  );
  return elapse(0).then(() => call);
}

test('it asks every owner and source, and resolves with the first answers that are a quorum', async () => {
  const call = await start({ b: after(50, 'late'), d: after(10, 'new') }, { ring: v2 });
  expect([call.asked.sort(), call.answers]).toEqual([['a2', 'b2', 'c2', 'd2'], undefined]);
  await elapse(100);
  expect(call.answers.sort()).toEqual(['a2', 'c2', 'new']);
  expect(vi.getTimerCount()).toBe(0);
});

test.for([
  ['is lost', hung],
  ['is refused', refused],
  ['throws at once', () => JSON.parse('')],
  ['throws what is no error', () => Promise.reject(null)],
])('one answer that %s holds nothing up', async ([, b]) => {
  expect((await start({ b })).answers.sort()).toEqual(['a1', 'c1']);
});

test('it rejects as soon as no quorum is possible, and names each failure', async () => {
  const { error } = await start({ a: refused, b: hung, c: refused, d: hung }, { ring: v2 });
  expect(error).toMatchObject({ name: 'RingError', code: 'NO_QUORUM', cause: { errors: { length: 2 } } });
  expect(error.message).toMatch(/^Partition 0 has no quorum under version 2\. /);
  for (const name of ['d0 (a:6200/d0)', 'd2 (c:6200/d0)'])
    expect(error.message).toContain(`${name}: Connection refused.`);
});

test('a failure that is no Error is shown too', async () => {
  const odd = () => Promise.reject(Object.assign(Object.create(null), { status: 507 }));
  expect((await start({ a: odd, b: odd })).error.message).toContain('status: 507');
});

test('it asks nobody where deaths have left no quorum', async () => {
  const spares = setWeight(setWeight(first, { host: 'd' }, 100), { host: 'e' }, 100);
  const ring = readerOf(round(removeDevices(removeDevices(spares, 'd0'), 'd1')));
  expect(await start({}, { ring })).toMatchObject({ asked: [], error: { code: 'NO_QUORUM' } });
});

test('answers that never come end in a timeout', async () => {
  const call = await start({ a: hung, b: hung }, { timeoutMs: 500 });
  await elapse(499);
  expect(call.error).toBeUndefined();
  await elapse(1);
  expect(call.error).toMatchObject({ code: 'NO_QUORUM', message: expect.stringContaining('No answer in 500 ms.') });
});

test('after a refusal it loads the ring and starts again, with none of the old answers', async () => {
  const call = await start({ a: hung, b: ahead(2), d: hung }, { published: v2 });
  expect([call.answers.sort(), call.watcher.current]).toEqual([['b2', 'c2'], v2]);
});

test('it follows one new ring after another', async () => {
  const published = [v2, v3];
  const watcher = new ManualWatcher(() => published.shift(), v1);
  const stepAhead = (host, ring) => ahead(Math.min(ring.version + 1, 3))(host, ring);
  const { answers } = await start({ a: hung, b: stepAhead, d: hung }, { watcher });
  expect(answers.sort()).toEqual(['b3', 'c3']);
});

test('it starts again if the watcher has found a newer ring meanwhile', async () => {
  const goneInV1 = (host, ring) => (ring === v1 ? after(10)().then(refused) : host);
  const call = await start({ a: goneInV1, b: goneInV1 }, { published: v2 });
  call.watcher.reload();
  await elapse();
  expect(call.answers).toContain('c2');
});

test('a refusal whose ring cannot be had is one failure', async () => {
  const stuck = { current: v1, atLeast: hung };
  expect((await start({ a: ahead(2), b: after(0, 'b') }, { watcher: stuck })).answers).toEqual(['c1', 'b']);
  expect((await start({ a: ahead(9), b: ahead(9) })).error.message).toContain('Version 9 is not published.');
});

test('a refusal of a version that is not newer starts no loop', async () => {
  const confused = () => Promise.reject(new StaleRing(1));
  expect(await start({ a: confused, b: confused })).toMatchObject({
    asked: { length: 3 },
    error: { code: 'NO_QUORUM' },
  });
});

test('bad arguments are refused', async () => {
  const watcher = new ManualWatcher(() => v1);
  for (const args of [
    [v1, 'key', hung],
    [watcher, 7, hung],
    [watcher, 'key'],
    [watcher, 'key', hung, { timeoutMs: -1 }],
  ])
    await expect(askQuorum(...args)).rejects.toMatchObject({ code: 'BAD_ARGUMENT' });
  expect(errorOf(() => new StaleRing('2')).message).toContain('string 2');
});

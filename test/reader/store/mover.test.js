import { addDevices, publishDevices, rebalance, removeDevices, setInfo, stepPartPower } from 'ring-builder';
import { Mover } from 'ring-reader/store';
import { expect, test, vi } from 'vitest';
import { elapse, MemoryStore } from '../../support/memory-store.js';
import { built, errorOf, grid, host, range, readerOf, START } from '../../support/rings.js';

const round = (builder) => rebalance(builder, { now: START }).builder;
const first = built(grid(4, 1, 2), { partPower: 5, minPartHours: 1 });
const grown = round(addDevices(first, host(5, 1, 2)));
const NEW = '10.1.5.1';
const ARRIVING = [8, 9].flatMap((id) => readerOf(grown).partitionsOf(id));
const KEYS = range(200).map(String);

/** A full store that has just been given a new host. `arrange` runs before that. */
async function growing(arrange = () => {}, options = {}) {
  const store = new MemoryStore(first, options);
  await Promise.all(KEYS.map((key) => store.write(key)));
  await elapse();
  store.steps.length = 0;
  const arranged = arrange(store);
  store.publish(grown);
  await store.reload();
  return { store, arranged, node: store.nodes.get(NEW) };
}

const fetchedIn = ({ steps }) =>
  new Set(steps.flatMap(({ kind, route, argument }) => (kind === 'send' && route === 'list' ? argument : [])));
const reportsOf = ({ reports }) =>
  reports.flatMap(({ host, device, version }) => (host === NEW ? `${device} v${version}` : [])).sort();

/** After the end of the change, each key is on its owners and on no other disk. */
async function expectAtRest(store) {
  expect(store.hasArrived()).toBe(true);
  store.endIfArrived();
  await store.reload();
  const holdersOf = (key) =>
    store.ring.devices.filter(({ host, device }) => store.nodes.get(host).disk(device).has(key));
  expect(KEYS.map((key) => new Set(holdersOf(key)))).toEqual(KEYS.map((key) => new Set(store.ring.lookup(key))));
}

test('it fetches, reports each disk, and drops only after the end', async () => {
  const { store } = await growing();
  expect(fetchedIn(store)).toEqual(new Set(ARRIVING));
  expect(reportsOf(store)).toEqual(['d0 v2', 'd1 v2']);
  expect(store.reports).toContainEqual({ ring: first.id, host: NEW, port: 6200, device: 'd0', version: 2 });
  expect(store.steps.filter(({ kind }) => kind === 'drop')).toEqual([]);
  await expectAtRest(store);
  expect([...store.nodes.values()].flatMap(({ errors }) => errors)).toEqual([]);
});

test.for([1, 3])('it fetches at most %i partitions at once', async (concurrency) => {
  const { store, arranged: release } = await growing((all) => all.delay({ kind: 'reply' }), { concurrency });
  expect(fetchedIn(store).size).toBe(concurrency);
  release();
  await elapse();
  await expectAtRest(store);
});

test.for(['fail', 'hang'])('it needs no source that would %s', async (fate) => {
  await expectAtRest((await growing((store) => store[fate]({ at: '10.1.1.1', route: 'list' }))).store);
});

test.for(['fail', 'hang'].flatMap((fate) => ['send', 'reply', 'report'].map((kind) => [kind, fate])))(
  'each %s may %s for a while: it says so, reports nothing, and tries again',
  async ([kind, fate]) => {
    const { store, node, arranged: lift } = await growing((all) => all[fate]({ kind }), { timeoutMs: 1000 });
    await elapse(20_000);
    expect([reportsOf(store), node.errors[0].code]).toEqual([[], 'MOVE_FAILED']);
    expect(node.errors[0].message).toMatch(fate === 'fail' ? /for d[89] .*It failed/ : /for d[89] .*more than 1000 ms/);
    lift();
    await elapse(60_000);
    await expectAtRest(store);
  },
);

test('a save that fails holds up its own partition only, with growing pauses', async () => {
  const ring = readerOf(grown);
  const bad = KEYS.find((key) => ring.lookup(key).some(({ id }) => id === 8));
  const failBad = ({ argument: [key] }) => key === bad && Promise.reject(new Error('No space left'));
  const { store, node, arranged: lift } = await growing((all) => all.on({ kind: 'save' }, failBad));
  expect(reportsOf(store)).toEqual(['d1 v2']);
  store.steps.length = 0;
  await elapse(15_000);
  expect([fetchedIn(store), node.errors.length]).toEqual([new Set([ring.partitionOf(bad)]), 5]);
  lift();
  await elapse(60_000);
  await expectAtRest(store);
});

test.for([
  ['partitions', 'fail'],
  ['partitions', 'delay'],
  ['drop', 'fail'],
  ['drop', 'delay'],
])('%s may %s past the time limit, and the drops are made later', async ([kind, fate]) => {
  const { store } = await growing();
  const lift = store[fate]({ kind });
  store.endIfArrived();
  await store.reload();
  await elapse(600_000);
  expect(store.nodes.get('10.1.1.1').errors[0]).toMatchObject({ code: 'MOVE_FAILED' });
  lift();
  await elapse(600_000);
  await expectAtRest(store);
});

test('a new ring in mid-work ends the downloads, and only the fetches that are left are made', async () => {
  const stuck = ARRIVING.slice(0, 2);
  const { store, arranged: lift } = await growing((all) => all.hang({ kind: 'send', argument: stuck }));
  lift();
  store.steps.length = 0;
  store.publish(publishDevices(setInfo(grown, 'd0', { meta: 'new' }), { now: START }));
  await store.reload();
  expect([fetchedIn(store), store.nodes.get(NEW).errors]).toEqual([new Set(stuck), []]);
  await expectAtRest(store);
});

test('a source that is ahead brings the mover its ring, even across a new part power', async () => {
  const { store, arranged: release } = await growing((all) => all.delay({ kind: 'send' }));
  for (const step of ['prepare', 'increase']) store.publish(stepPartPower(store.builder, step, { now: START }));
  await store.reload(...[1, 2, 3, 4].map((zone) => `10.1.${zone}.1`));
  release();
  await elapse();
  expect(reportsOf(store)).toEqual(['d0 v4', 'd1 v4']);
  await expectAtRest(store);
});

test('after a restart in mid-work it fetches again, and then reports', async () => {
  const { store, node, arranged: lift } = await growing((all) => all.hang({ kind: 'save' }));
  lift();
  expect(reportsOf(store)).toEqual([]);
  node.restart();
  await elapse();
  await expectAtRest(store);
});

test('where deaths have left no quorum, it takes all that the others have', async () => {
  const { store } = await growing();
  store.endIfArrived();
  store.fail({ at: ['10.1.1.1', '10.1.2.1'] });
  store.publish(round(removeDevices(removeDevices(store.builder, 'z1'), 'z2')));
  await store.reload();
  const { inFlight } = store.ring;
  expect(range(32).some((partition) => !inFlight.isQuorum(partition, range(10)))).toBe(true);
  await expectAtRest(store);
});

test('a disk that the ring no longer lists keeps its data, and reports nothing', async () => {
  const { store } = await growing();
  const held = store.nodes.get(NEW).disk('d0').size;
  store.publish(round(removeDevices(grown, 'd8')));
  await store.reload();
  expect([store.nodes.get(NEW).disk('d0').size, reportsOf(store)]).toEqual([held, ['d0 v2', 'd1 v2', 'd1 v3']]);
});

test('a disk that fails `prepare` neither reports nor drops', async () => {
  const { store } = await growing();
  const node = store.nodes.get('10.1.1.1');
  node.isBlank = true;
  store.steps.length = 0;
  store.endIfArrived();
  await store.reload();
  expect(store.steps.filter(({ at }) => at === node.host)).toEqual([]);
  expect(node.errors[0].message).toBe('Could not use d0 (10.1.1.1:6200/d0) under version 3: The disk is blank.');
});

test('it reports again at each interval, as a report may be lost', async () => {
  const { store } = await growing();
  store.reports.length = 0;
  await elapse(60_000);
  expect(reportsOf(store)).toEqual(['d0 v2', 'd1 v2']);
});

test('a stream may take any time while its items keep coming, and one that breaks off does not count', async () => {
  let isBroken = true;
  async function* fetch() {
    for (const place of range(5)) yield await new Promise((resolve) => setTimeout(resolve, 600, [`item ${place}`, 1]));
    if (isBroken) throw new Error('Connection reset');
  }
  const { store } = await growing(undefined, { fetch, timeoutMs: 1000, concurrency: 32 });
  await elapse(5000);
  expect([reportsOf(store), store.nodes.get(NEW).errors[0].message]).toEqual([[], expect.stringContaining('reset')]);
  isBroken = false;
  await elapse(10_000);
  expect(store.hasArrived()).toBe(true);
});

test.for([
  ['a fetch that gives no items', { fetch: async () => '' }, 'a list or a stream of items'],
  ['partitions as text', { partitions: () => ['3'] }, 'as a partition, but got string 3'],
])('%s is a failure that says so', async ([, callbacks, message]) => {
  expect((await growing(undefined, callbacks)).node.errors[0].message).toContain(message);
});

test('stop aborts the downloads, waits for the disk, and leaves nothing running', async () => {
  const signals = [];
  const fetch = (...args) => signals.push(args[3]) && range(3).map((place) => [`item ${place}`, 1]);
  const { store, node, arranged: release } = await growing((all) => all.delay({ kind: 'save' }), { fetch });
  const stopped = vi.fn();
  Promise.all([...store.nodes.values()].map(({ mover }) => mover.stop())).then(stopped);
  await elapse();
  expect([new Set(signals.map(({ aborted }) => aborted)), stopped.mock.calls]).toEqual([new Set([true]), []]);
  store.steps.length = 0;
  release();
  await elapse();
  expect([stopped.mock.calls.length, store.steps, node.errors, vi.getTimerCount()]).toEqual([1, [], [], 0]);
  expect(await node.mover.repair()).toBe(false);
});

test('a repair brings an owner the writes that it missed, and says whether it got all', async () => {
  const store = new MemoryStore(first);
  const node = store.nodes.get('10.1.1.1');
  const lift = store.fail({ kind: 'send', at: node.host });
  await Promise.all(KEYS.map((key) => store.write(key)));
  lift();
  const restore = store.fail({ kind: 'save' });
  expect(await node.mover.repair()).toBe(false);
  restore();
  expect(await node.mover.repair()).toBe(true);
  await expectAtRest(store);
});

test('bad options are refused', () => {
  const { fence } = new MemoryStore(first).nodes.get('10.1.1.1');
  const callbacks = { fetch() {}, save() {}, partitions() {}, drop() {}, report() {} };
  for (const [args, message] of [
    [[fence.watcher, callbacks], 'Fence'],
    [[fence, { ...callbacks, report: undefined }], 'a function as report'],
    [[fence, { ...callbacks, concurrency: 0 }], 'concurrency'],
    [[fence, { ...callbacks, retryMs: Number.NaN }], 'retryMs'],
  ])
    expect(errorOf(() => new Mover(...args)).message).toContain(message);
});

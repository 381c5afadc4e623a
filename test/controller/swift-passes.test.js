import { expect, test } from 'vitest';
import { watchServers } from '../../packages/ring-builder/src/builder/swift-passes.ts';
import { loadReports } from '../../packages/ring-builder/src/input/reports/load-reports.ts';
import { reconText } from '../support/recon-text.js';

const HOSTS = ['a', 'b', 'c'];
const DEVICES = HOSTS.flatMap((host, place) =>
  ['sda', 'sdb'].map((device, disk) => ({
    id: 2 * place + disk,
    host,
    port: 1,
    replicationHost: `${host}-back`,
    device,
  })),
);
const RINGS = { 'account.ring.gz': 'x', 'object.ring.gz': 'new', 'object-1.ring.gz': 'y' };

/** Each run is ten minutes after the last. Unless told otherwise, every server has the ring and has just ended a pass. */
function watching({ awayIds = [], isCoded = false, replicas = 3, ...more } = {}) {
  const ring = {
    ...{ name: 'object', devices: DEVICES, awayIds: new Set(awayIds), md5s: ['new'], isCoded, replicas, others: [] },
    ...{ held: DEVICES.map(() => 9), countsFailures: !isCoded && replicas > 1, ...more },
  };
  let [watches, now] = [[], 1e9];
  return async (...runs) => {
    for (const run of runs) {
      now += 600;
      const facts = typeof run === 'function' ? run(now) : run;
      const servers = HOSTS.map((host) => [
        `${host}:1`,
        { rings: RINGS, mounted: { sda: true, sdb: true }, endedAt: now - 5, ...facts[host] },
      ]);
      const bytes = Buffer.from(reconText(now, Object.fromEntries(servers)));
      watches = watchServers(watches, ring, DEVICES, (await loadReports([{ name: '', bytes }])).servers, now);
    }
    return watches.map(({ passesLeft, obstacle, faultyIds }) =>
      passesLeft ? [obstacle, ...faultyIds].join(' ') : 'done',
    );
  };
}

const WELL = {};
const [WAITING, DONE] = ['no-pass', 'done'].map((state) => HOSTS.map(() => state));

test('a server is done with the second pass that ends after all were seen to have the ring', async () => {
  const run = watching();
  const late = { c: { rings: { ...RINGS, 'object.ring.gz': 'old' } } };
  expect(await run(late, late, late, late)).toEqual(['no-pass', 'no-pass', 'other-ring']);
  expect(await run(WELL, WELL)).toEqual(WAITING);
  expect(await run(WELL)).toEqual(DONE);
});

test.for([
  ['has never made a pass', () => null, 'no-pass'],
  ['has stopped', () => 1e9, 'no-pass'],
  ['has stopped, with a clock that is ahead', () => 1e9 + 1300, 'no-pass'],
  ['has a clock that is far ahead', (now) => now + 3600, 'clock'],
])('a server that %s is waited for alone', async ([, endAt, obstacle]) => {
  const run = (now) => ({ b: { endedAt: endAt(now) } });
  expect(await watching()(run, run, run, run, run)).toEqual(['done', obstacle, 'done']);
});

test('a pass that ends before the daemon must have loaded the ring does not count', async () => {
  const early = (now) => ({ b: { endedAt: now - 590 } });
  expect(await watching()(WELL, early, WELL)).toEqual(['done', 'no-pass', 'done']);
});

test("the slowest worker's pass must end after the first was seen", async () => {
  const ofAnotherWorker = (now) => ({ b: { endedAt: now - 601 } });
  expect(await watching()(WELL, WELL, ofAnotherWorker)).toEqual(['done', 'no-pass', 'done']);
});

test("another policy's ring cuts a pass short, and an account ring does not", async () => {
  const changed = {
    a: { rings: { ...RINGS, 'object-1.ring.gz': 'z' } },
    b: { rings: { ...RINGS, 'account.ring.gz': 'z' } },
  };
  const run = watching();
  expect(await run(WELL, WELL, changed, changed)).toEqual(['no-pass', 'done', 'done']);
  expect(await run(changed)).toEqual(DONE);
});

test('failures void a pass, unless they are with a disk that is down, or of another ring', async () => {
  const failing = { a: { failures: { 'c-back': { sda: 9, sdz: 1 } } }, b: { failures: { 'c-back': { sdb: 1 } } } };
  const run = watching({ awayIds: [4] });
  expect(await run(WELL, WELL, failing, failing)).toEqual(['done', 'failures 5', 'done']);
  expect(await run(WELL)).toEqual(DONE);
});

test('a disk that is down and unmounted does not void the passes of its host, but further failures do', async () => {
  const withEvery = (more) => ({
    c: {
      failures: Object.fromEntries(HOSTS.map((host) => [`${host}-back`, { sda: 1, sdb: host === 'a' ? more : 1 }])),
    },
  });
  expect(await watching({ awayIds: [4] })(WELL, WELL, withEvery(1))).toEqual(DONE);
  expect((await watching({ awayIds: [4] })(WELL, WELL, withEvery(2)))[2]).toBe('failures 1');
  expect((await watching()(WELL, WELL, withEvery(1)))[2]).toBe('own-fault');
});

test.for([
  ['does not answer', { rings: undefined }, 'silent'],
  ['does not list a disk', { mounted: { sda: true } }, 'unlisted 5'],
  ['has a disk unmounted', { mounted: { sda: true, sdb: false } }, 'unmounted 5'],
])('while a server %s, no pass counts whose failures Swift would hide', async ([, c, obstacle]) => {
  expect(await watching()(WELL, WELL, { c })).toEqual(['done', 'done', obstacle]);
  for (const run of [watching({ isCoded: true }), watching({ replicas: 1 })]) {
    expect(await run(WELL, WELL, { c })).toEqual(['no-pass', 'no-pass', obstacle]);
    expect(await run(WELL, WELL)).toEqual(WAITING);
    expect(await run(WELL)).toEqual(DONE);
  }
});

test("a replicator's pass says nothing of fragments", async () => {
  const run = { b: { reconstructedAt: null } };
  expect(await watching({ isCoded: true })(run, run, run)).toEqual(['done', 'no-pass', 'done']);
});

test('a failure for which a pass names no disk voids it', async () => {
  const failing = { a: { stats: { failure: 1 } } };
  expect(await watching()(WELL, WELL, failing)).toEqual(['failures', 'done', 'done']);
});

test('a pass that attempted nothing proves nothing, unless its server is drained and the owners vouch', async () => {
  const idle = { c: { stats: { attempted: 0 } } };
  const held = [9, 9, 9, 9, 0, 0];
  expect(await watching()(WELL, WELL, idle, idle)).toEqual(['done', 'done', 'idle-pass']);
  expect(await watching({ held })(WELL, WELL, idle)).toEqual(DONE);
  expect((await watching({ held, replicas: 1 })(WELL, WELL, idle))[2]).toBe('idle-pass');
});

test('a hand-over that fails without being counted still shows', async () => {
  const alone = { 'object.ring.gz': 'new' };
  const handing = (remove) => ({ c: { rings: alone, stats: { attempted: 7, rsync: 21, remove } } });
  const drained = watching({ held: [9, 9, 9, 9, 0, 0] });
  expect((await drained(handing(0), handing(0), handing(6)))[2]).toBe('copying');
  expect(await drained(handing(7))).toEqual(DONE);
  expect((await watching({ countsFailures: false })(handing(0), handing(0), handing(0)))[2]).toBe('copying');
});

test("the reconstructor's pass counts only if all of its workers began after the first was seen", async () => {
  const run = watching({ isCoded: true });
  expect(await run(WELL, WELL, { b: { minutes: 11 } })).toEqual(['done', 'no-pass', 'done']);
  expect(await run({ b: { minutes: 19 } })).toEqual(DONE);
});

test('a new ring for the other daemon cuts no pass short', async () => {
  const others = [{ name: 'object-1', devices: DEVICES, awayIds: new Set(), isCoded: true }];
  const changed = { a: { rings: { ...RINGS, 'object-1.ring.gz': 'z' } } };
  expect(await watching({ others })(WELL, WELL, changed)).toEqual(DONE);
});

test("another policy's disk that is down and unmounted voids no pass", async () => {
  const others = [{ name: 'object-1', devices: DEVICES.slice(2), awayIds: new Set([5]), isCoded: false }];
  const failing = { c: { failures: { 'b-back': { sda: 1, sdb: 1 }, 'c-back': { sda: 1, sdb: 1 } } } };
  expect(await watching({ others })(WELL, WELL, failing)).toEqual(DONE);
  expect((await watching()(WELL, WELL, failing))[2]).toBe('failures 2 3 4 5');
});

test('the ring under the name of another policy is not the ring', async () => {
  const swapped = { c: { rings: { 'object.ring.gz': 'y', 'object-1.ring.gz': 'new' } } };
  expect((await watching()(swapped))[2]).toBe('other-ring');
});

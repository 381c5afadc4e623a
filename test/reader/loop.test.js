import { setTimeout as sleep } from 'node:timers/promises';
import { publishCluster, readRing, syncCluster } from 'ring-builder';
import { loadRing } from 'ring-reader';
import { expect } from 'vitest';
import { ExampleStore } from '../support/example-store.js';
import { test } from '../support/harness.js';
import { range } from '../support/rings.js';

const CLUSTER = `strict: true
inventory: disks.csv
published: published
reports: reports
rings:
  object: { partPower: 4, minPartHours: 0, budget: { maxMoves: 5 } }
`;
const COLUMNS = ['zone', 'host', 'port', 'device', 'weight', 'state'];

/** A timer that runs `sync` and `publish`, with a judge of each version that they make. */
class Timer {
  /** By node: its disks' state in the inventory. */
  states = new Map(range(5).map((node) => [node, '']));
  canPublish = true;
  /** By "id partition": the fetches that the newest ring lists, each with its disk and the version that made it. */
  #fetches = new Map();
  #downIds = [];

  constructor(folder, store) {
    this.folder = folder;
    this.store = store;
    this.path = folder.write('cluster.yaml', CLUSTER);
  }

  async run(options) {
    const disks = [...this.states].flatMap(([node, state]) =>
      this.store.disksOf(node).map((disk) => ({ ...disk, state })),
    );
    this.folder.write('disks.csv', [COLUMNS, ...disks.map((disk) => COLUMNS.map((column) => disk[column]))].join('\n'));
    const { held, rings } = await syncCluster(this.path, options);
    expect(held).toBe(false);
    await this.#judge();
    if (this.canPublish) await publishCluster(this.path);
    else await expect(publishCluster(this.path, { folder: this.folder.path('disks.csv/unmounted') })).rejects.toThrow();
    return rings[0];
  }

  /**
   * No move ends before its receiver has reported it. No round starts before then either, unless that disk is down, or
   * the round replaces a dead one.
   */
  async #judge() {
    const [earlier, wasDown] = [this.ring?.devices ?? [], this.#downIds];
    this.#downIds = readRing(this.folder.path('object.ring')).provenance.downIds;
    this.ring = await loadRing(this.folder.path('object.ring'));
    const { devices, inFlight, version } = this.ring;
    const listed = new Map(
      devices.flatMap((disk) =>
        inFlight.workFor(disk.id).fetch.map(({ partition }) => {
          const key = `${disk.id} ${partition}`;
          return [key, this.#fetches.get(key) ?? { disk, version }];
        }),
      ),
    );
    const isRound = [...listed.keys()].some((key) => !this.#fetches.has(key));
    const isRepair = earlier.some(({ id }) => !this.ring.device(id) && !this.ring.retiredIds.includes(id));
    const mustHaveArrived = (key, disk) => !listed.has(key) || (isRound && !isRepair && !wasDown.includes(disk.id));
    const due = [...this.#fetches].filter(([key, { disk }]) => this.ring.device(disk.id) && mustHaveArrived(key, disk));
    expect(due.filter(([, fetch]) => this.store.reportOf(fetch.disk) < fetch.version)).toEqual([]);
    this.#fetches = listed;
  }

  async runUntil(isDone) {
    for (let ring = await this.run(); !isDone(ring); ring = await this.run()) await sleep(250);
    await this.store.serve(10);
  }

  settle = () => this.runUntil(({ remainingMoves }) => remainingMoves === 0 && this.#fetches.size === 0);

  /** Runs a few times under load, and gives the last report. */
  async expectNoNewVersion() {
    const { version } = this.ring;
    for (const _ of range(3)) await this.store.serve(10).then(() => this.run());
    expect(this.ring.version).toBe(version);
    return this.run();
  }
}

test('the example store goes through growth, a drain, an outage and a death on sync and publish alone', async ({
  folderInMemory: folder,
}) => {
  const store = await ExampleStore.create(folder, 6);
  const timer = new Timer(folder, store);
  await timer.run({ create: true });
  await Promise.all(range(5).map((node) => store.start(node, '--first-start')));
  await store.startTraffic();

  // Growth. At first its ring does not get out, and then the new node does not fetch.
  await store.start(5);
  store.pause(5);
  timer.states.set(5, '');
  timer.canPublish = false;
  // On one host, each node needs a port of its own, which is no everyday change.
  expect((await timer.run({ confirmed: true })).remainingMoves).toBeGreaterThan(0);
  expect(await timer.expectNoNewVersion()).toMatchObject({ version: 2, publishedVersion: 1 });
  timer.canPublish = true;
  const { publishedVersion, waitingFor } = await timer.expectNoNewVersion();
  expect([publishedVersion, waitingFor]).toMatchObject([2, [{ host: '127.0.0.1', version: 2 }]]);
  store.resume(5);
  await timer.settle();

  // A drain, with an outage in its midst. The drained node is switched off as soon as the ring lets it go.
  timer.states.set(0, 'draining');
  await timer.run();
  await store.kill(3);
  timer.states.set(3, 'down');
  for (const _ of range(3)) await store.serve(10).then(() => timer.run());
  await store.start(3);
  timer.states.set(3, '');
  await timer.runUntil(() => timer.ring.devicesAt({ host: '127.0.0.1', port: store.ports[0] }).length === 0);
  await store.kill(0);
  await timer.settle();

  await store.kill(1);
  await store.serve();
  timer.states.set(1, 'failed');
  await timer.settle();

  expect(timer.ring.devices).toHaveLength(8);
  await store.expectAllInPlace();
});

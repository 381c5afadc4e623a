// A year of a store whose disks copy slowly and report late, or never, judged by where the data really is.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { publishCluster, readRing, syncCluster } from 'ring-builder';
import { parseRing } from 'ring-reader';
import { expect } from 'vitest';
import { Random } from '../../packages/ring-builder/src/placement/random.ts';
import { test } from '../support/harness.js';
import { hoursLater, idsOf, range } from '../support/rings.js';
import { csvOf, DISKS, server } from '../support/site.js';

const HOURS = 365 * 24;
const HOURS_BETWEEN_RUNS = 12;
const PARTITIONS = range(64);
/** An operator gives a disk up that has been waited for this long. */
const PATIENCE_HOURS = 8 * 24;

const CLUSTER = `strict: true
inventory: disks.csv
published: live
reports: reports
rings:
  object: { partPower: 6, port: 6200, minPartHours: 0, levels: [region, zone, rack, host], budget: { maxMoves: 10 }, select: { class: hdd } }
`;

const nameOf = ({ host, device }) => `${host}-${device}`;

/** The nodes. Each copy takes up to a day, and each report up to another. */
class Store {
  /** By "id partition": the hour from which that device has the data. */
  #copies = new Map();
  #letters = [];
  #lastSent = new Map();
  /** The disks that copy, but whose reports never come. */
  mute = new Set();

  constructor(folder, pick) {
    Object.assign(this, { folder, pick });
    const ring = this.ringIn('.');
    for (const partition of PARTITIONS)
      for (const { id } of ring.devicesOf(partition)) this.#copies.set(`${id} ${partition}`, 0);
  }

  ringIn = (place) => parseRing(readFileSync(this.folder.path(place, 'object.ring')));
  has = (id, partition, hour) => this.#copies.get(`${id} ${partition}`) <= hour;

  /** The owners that lack their data, as [id, partition]. */
  gapsIn(ring, hour) {
    return PARTITIONS.flatMap((partition) =>
      idsOf(ring.devicesOf(partition)).flatMap((id) => (this.has(id, partition, hour) ? [] : [[id, partition]])),
    );
  }

  work(hour) {
    const ring = this.ringIn('live');
    for (const key of this.#copies.keys()) {
      const [id, partition] = key.split(' ').map(Number);
      if (!idsOf(ring.devicesOf(partition)).includes(id)) this.#copies.delete(key);
    }
    for (const device of ring.devices) {
      const { id } = device;
      const fetches = ring.inFlight.workFor(id).fetch;
      for (const { partition } of fetches)
        if (!this.#copies.has(`${id} ${partition}`)) this.#copies.set(`${id} ${partition}`, hour + 1 + this.pick(24));
      const isDone = fetches.every(({ partition }) => this.has(id, partition, hour));
      if (!isDone || this.mute.has(nameOf(device))) continue;
      // A report is sent again each day, as it may have been lost.
      const last = this.#lastSent.get(id);
      if (last?.version === ring.version && hour < last.hour + 24) continue;
      this.#lastSent.set(id, { version: ring.version, hour });
      this.#letters.push({ device, version: ring.version, due: hour + this.pick(24) });
    }
    for (const { device, version } of this.#letters.filter(({ due }) => due <= hour)) {
      const row = `object,${device.host},${device.device},${version}\n`;
      const text = `ring,host,device,version\n${row}`;
      this.folder.write(
        `reports/${nameOf(device)}.csv`,
        this.pick(10) === 0 ? text.slice(0, this.pick(text.length)) : text,
      );
    }
    this.#letters = this.#letters.filter(({ due }) => due > hour);
  }
}

test('a year with reports that come late or never: nothing counts as arrived too soon, and no repair waits', async ({
  folderInMemory: folder,
}) => {
  const random = new Random(process.env.SEED ?? '1');
  const pick = (count) => random.below(count);
  let disks = DISKS;
  const path = folder.write('cluster.yaml', CLUSTER);
  for (const name of ['live', 'reports']) mkdirSync(folder.path(name));
  folder.write('disks.csv', csvOf(disks));
  await syncCluster(path, { create: true, now: hoursLater(0) });
  await publishCluster(path);
  const store = new Store(folder, pick);
  const seen = { rounds: 0, repairs: 0, retired: 0, waits: 0, unpublished: 0, givenUp: 0, ends: 0 };

  const mark = (name, fields) => {
    disks = disks.map((disk) => (nameOf(disk) === name ? { ...disk, ...fields } : disk));
  };
  const anyDisk = () => {
    const serving = disks.filter((disk) => disk.class === 'hdd' && !disk.state);
    return nameOf(serving[pick(serving.length)]);
  };
  let [added, copiesFailUntil] = [0, 0];
  const grow = () => {
    const fresh = server(1 + (added % 4), 4 + (added++ >> 2));
    disks = [...disks, ...fresh];
    return fresh;
  };
  const EVENTS = [
    grow,
    () => store.mute.add(nameOf(grow()[1])),
    () => mark(anyDisk(), { state: 'draining' }),
    () => mark(anyDisk(), { state: 'failed' }),
    (hour) => mark(anyDisk(), { serial: `S${hour}` }),
  ];

  /** Returns whether the ring is at rest. */
  const run = async (hour) => {
    folder.write('disks.csv', csvOf(disks));
    const [old, wasOut] = [store.ringIn('.'), store.ringIn('live').version];
    const gapsBefore = store.gapsIn(old, hour);
    const report = (await syncCluster(path, { now: hoursLater(hour) })).rings[0];
    const ring = store.ringIn('.');
    const about = `hour ${hour}, version ${ring.version}`;

    const gaps = store.gapsIn(ring, hour);
    const isListed = ([id, partition]) => ring.inFlight.workFor(id).fetch.some((work) => work.partition === partition);
    expect(
      gaps.filter((gap) => !isListed(gap)),
      about,
    ).toEqual([]);
    expect(report.replicasInFlight, about).toBeGreaterThanOrEqual(gaps.length);
    const failed = disks.filter(({ state }) => state === 'failed').map(nameOf);
    expect(
      ring.devices.map(nameOf).filter((name) => failed.includes(name)),
      about,
    ).toEqual([]);
    const dead = idsOf(report.repaired);
    const losers = PARTITIONS.flatMap((partition) =>
      idsOf(old.devicesOf(partition)).filter((id) => !idsOf(ring.devicesOf(partition)).includes(id)),
    );
    if (losers.some((id) => !dead.includes(id))) {
      expect([gapsBefore, wasOut], about).toEqual([[], old.version]);
      seen.rounds++;
    }
    const sources = gaps.flatMap(([, partition]) => idsOf(ring.inFlight.devicesOf(partition)));
    expect(
      sources.filter((id) => !idsOf(ring.devices).includes(id)),
      about,
    ).toEqual([]);

    for (const { host, devices, since } of report.waitingFor) {
      if (hoursLater(hour - PATIENCE_HOURS) < new Date(since)) continue;
      for (const name of devices.map((device) => nameOf({ host, device }))) {
        expect(store.mute, about).toContain(name);
        mark(name, { state: 'failed' });
        seen.givenUp++;
      }
    }
    seen.repairs += dead.length;
    seen.retired += report.retired.length;
    seen.waits += report.waitingFor.length > 0;
    seen.unpublished += report.paused;
    const listsNone = readRing(folder.path('object.ring')).inFlight === undefined;
    seen.ends += report.changed && listsNone;
    if (hour >= copiesFailUntil) await publishCluster(path);
    return !report.differs && listsNone;
  };

  let isAtRest = true;
  for (let hour = HOURS_BETWEEN_RUNS; hour <= HOURS; hour += HOURS_BETWEEN_RUNS) {
    // The last weeks are quiet, so that the year must end at rest.
    const hasEvent = hour < HOURS - 45 * 24 && pick(24) === 0;
    if (hasEvent) EVENTS[pick(EVENTS.length)](hour);
    if (hasEvent && pick(3) === 0) copiesFailUntil = hour + pick(48);
    if (isAtRest && !hasEvent) continue;
    if (pick(10) === 0) rmSync(folder.path('reports', `${anyDisk()}.csv`), { force: true });
    store.work(hour);
    isAtRest = await run(hour);
  }
  expect(isAtRest).toBe(true);
  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(1);
});

import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  addDevices,
  applyInventory,
  configure,
  diffRings,
  encodeRing,
  inventoryOf,
  listMoves,
  publishDevices,
  rebalance,
  removeDevices,
  replaceDevices,
  rollback,
  setInfo,
  stepPartPower,
  unlockPartitions,
} from 'ring-builder';
import { parseRing, Transition } from 'ring-reader';
import { expect, test } from 'vitest';
import { applyChange, change, check, cluster, firstBuildOf } from '../support/arbitrary.js';
import { forged } from '../support/forgery.js';
import { built, errorOf, grid, host, hoursLater, idsOf, range, readerOf, rowsOf, START } from '../support/rings.js';

const start = built(grid(4, 3, 4), { partPower: 12, minPartHours: 24 });
const grown = rebalance(addDevices(start, host(1, 4, 1)), { now: START }).builder;

test('after one round, a ring alone says what a transition from the last one does', () => {
  check(100, cluster, change, (shape, edits) => {
    const before = firstBuildOf(shape, 1);
    const edited = applyChange(before, edits);
    const after = rebalance(edited, { now: START, allowDataLoss: true }).builder;
    fc.pre(after.replicas === before.replicas && diffRings(before.ring, after.ring).lostPartitions === 0);
    const { inFlight } = readerOf(after);
    const transition = new Transition(readerOf(before), readerOf(after));
    // The last ring cannot know of a move that a disk made just as it left.
    const placeOf = (id) => edited.devices.find((device) => device.id === id);
    const moved = (device) => ({ ...device, region: placeOf(device.id).region, zone: placeOf(device.id).zone });
    const sorted = (devices) => devices.toSorted((left, right) => left.id - right.id);
    // Only the ring also names the other new owners, which have nothing but the latest writes.
    const rows = rowsOf(before);
    const workOf = ({ fetch, drop }, asKnown = (device) => device) => ({
      fetch: fetch.map(({ partition, from }) => [
        partition,
        sorted(from.filter(({ id }) => rows[partition].includes(id)).map(asKnown)),
      ]),
      drop,
    });
    for (const { id } of readerOf(after).devices.concat(after.ring.retiredIds.map((id) => ({ id })))) {
      expect(workOf(inFlight.workFor(id))).toEqual(workOf(transition.workFor(id), moved));
    }
    for (const key of range(30).map(String)) {
      expect(inFlight.writeTo(key)).toEqual(transition.writeTo(key).map(moved));
      expect(sorted(inFlight.readFrom(key))).toEqual(sorted(transition.readFrom(key).map(moved)));
    }
  });
});

test('a dead disk does not make the ring forget the expansion', () => {
  const fetched = readerOf(grown)
    .inFlight.workFor(48)
    .fetch.map(({ partition }) => partition);
  const repaired = rebalance(removeDevices(grown, 'd20'), { now: hoursLater(1), maxMoves: 0 }).builder;
  const work = readerOf(repaired).inFlight.workFor(48).fetch;
  expect(work.map(({ partition }) => partition)).toEqual(expect.arrayContaining(fetched));

  const rows = rowsOf(grown);
  const twice = fetched.filter((partition) => rows[partition].includes(20));
  expect(twice.length).toBeGreaterThan(0);
  expect(diffRings(grown.ring, repaired.ring)).toMatchObject({
    partitionsWithSeveralMoves: twice.length,
    inFlight: { partitionsWithSeveral: twice.length },
  });
  const firstRows = rowsOf(start);
  for (const { partition, copyFrom } of listMoves(grown.ring, repaired.ring)) {
    expect(idsOf(copyFrom).sort()).toEqual(firstRows[partition].filter((id) => id !== 20).sort());
  }
});

test('the record costs under two bytes a move and a bit a partition, and ends with the locks', () => {
  const sizeOf = ({ ring }) => encodeRing(ring).length;
  const touch = (builder, now) => publishDevices(setInfo(builder, 'd0', { port: 6201 }), { now });
  const [during, later, unlocked] = [
    touch(grown, hoursLater(23)),
    touch(grown, hoursLater(24)),
    touch(unlockPartitions(grown), START),
  ];
  const moves = readerOf(during).inFlight.workFor(48).fetch.length;
  expect(moves).toBe(diffRings(start.ring, grown.ring).moves);
  expect(sizeOf(during) - sizeOf(later)).toBeLessThan(2 * moves + 4096 / 8);
  for (const { ring } of [start, later, unlocked])
    expect(Buffer.from(encodeRing(ring)).includes('inFlight')).toBe(false);
});

test('a larger part power splits the moves in flight', () => {
  const doubled = ['prepare', 'increase', 'finish'].reduce(
    (builder, step) => stepPartPower(builder, step, { now: START }),
    grown,
  );
  const partitionsOf = (builder) =>
    readerOf(builder)
      .inFlight.workFor(48)
      .fetch.map(({ partition }) => partition);
  expect(partitionsOf(doubled)).toEqual(partitionsOf(grown).flatMap((partition) => [2 * partition, 2 * partition + 1]));
});

test('an id that is not a number is refused', () => {
  expect(errorOf(() => readerOf(grown).inFlight.workFor('48')).code).toBe('BAD_ARGUMENT');
});

test.for(
  Object.entries({
    'more marks than entries': ({ inFlight }) => inFlight.partitions.fill(0xff),
    'fewer marks than entries': ({ inFlight }) => inFlight.partitions.fill(0),
    'an impossible index and source': ({ inFlight }) => inFlight.moves.fill(0xff),
    'a huge count': ({ inFlight }) => Object.assign(inFlight, { count: 2 ** 40 }),
    'a departed device that is listed': ({ inFlight, devices }) => Object.assign(inFlight, { departed: devices }),
  }),
)('a record with %s is damaged', ([, spoil]) => {
  expect(errorOf(() => parseRing(forged(encodeRing(grown.ring), spoil))).code).toBe('DAMAGED');
});

const KEYS = range(999).map(String);

/** Nodes that know only the newest ring, and disks that hold sets of writes. Write 0 is the data from before. */
class Cluster {
  static first = built(grid(4, 2, 1), { partPower: 4, minPartHours: 10 });
  builder = Cluster.first;
  rings = [this.builder.ring];
  hours = 0;
  /** By partition: every write, and by device id, those that it has. */
  writes = range(16).map(() => [0]);
  stored = rowsOf(this.builder).map((row) => new Map(row.map((id) => [id, new Set([0])])));
  dead = new Set();
  keys = range(16).map((partition) => KEYS.find((key) => this.ring.partitionOf(key) === partition));

  get ring() {
    if (this.parsed?.version !== this.builder.ring.version) this.parsed = readerOf(this.builder);
    return this.parsed;
  }

  add(partition, id, writes) {
    if (this.dead.has(id)) return;
    const held = this.stored[partition].get(id) ?? new Set();
    for (const write of writes) held.add(write);
    this.stored[partition].set(id, held);
  }

  writesOn(partition, devices) {
    const writes = new Set();
    for (const { id } of devices) for (const write of this.stored[partition].get(id) ?? []) writes.add(write);
    return writes;
  }

  write(ring) {
    for (const [partition, key] of this.keys.entries()) {
      const write = this.writes[partition].push(this.writes[partition].length) - 1;
      for (const { id } of ring.inFlight.writeTo(key)) this.add(partition, id, [write]);
    }
  }

  replicate(ids) {
    for (const id of ids) {
      for (const { partition, from } of this.ring.inFlight.workFor(id).fetch)
        this.add(partition, id, this.writesOn(partition, from));
    }
  }

  catchUp() {
    const ids = range(this.builder.nextDeviceId);
    this.replicate(ids);
    for (const id of ids)
      for (const { partition } of this.ring.inFlight.workFor(id).drop) this.stored[partition].delete(id);
    for (const [partition, row] of rowsOf(this.builder).entries()) {
      for (const id of row) assert.equal(this.writesOn(partition, [{ id }]).size, this.writes[partition].length);
    }
  }

  publish(operation, dying) {
    const old = { ring: this.ring, published: this.builder.ring };
    let next;
    try {
      next = operation(hoursLater(this.hours));
    } catch (error) {
      if (!/^(DATA_LOSS|TOO_FEW_DEVICES|NEEDS_CONFIRMATION)$/.test(error.code)) throw error;
      return;
    }
    // The builder must say when a death may cost data. Any other death has to be harmless.
    if (next.report.warnings.some(({ code }) => code === 'ONLY_COPIES_IN_FLIGHT')) return;
    if (dying !== undefined) this.dead.add(dying);
    for (const holders of this.stored) holders.delete(dying);
    this.builder = next.builder;
    if (next.builder.ring === old.published) return;
    this.rings.push(next.builder.ring);
    for (const { partition, copyFrom } of listMoves(old.published, next.builder.ring)) {
      assert.equal(this.writesOn(partition, copyFrom).has(0), true);
    }
    // A client that is late with the new ring.
    this.write(old.ring);
  }

  step({ kind, pick, ...options }) {
    const { builder } = this;
    const { id, device } = builder.devices[pick % builder.devices.length];
    const round = (edited, dying) => this.publish((now) => rebalance(edited, { ...options, now }), dying);
    const others = inventoryOf(builder).filter((_, place) => place !== pick % builder.devices.length);
    return {
      grow: () => round(addDevices(builder, host(1 + (pick % 5), 10 + builder.nextDeviceId, 1))),
      drain: () => others.length > 5 && round(applyInventory(builder, others, { allowLargeDrain: true })),
      kill: () => round(removeDevices(builder, { id }), id),
      replace: () => round(replaceDevices(builder, { id }, { weight: 100, device }), id),
      'add a replica': () => round(configure(builder, { replicas: Math.min(4, builder.replicas + 0.5) })),
      'go on': () => round(builder),
      'roll back': () =>
        this.rings.at(-2)?.table.cellCount === builder.ring.table.cellCount &&
        this.publish((now) => rollback(builder, this.rings.at(-2), { now, ignoreMinPartHours: true })),
      'one node copies': () => this.replicate([id]),
      wait: () => {
        this.catchUp();
        this.hours += 10;
      },
      unlock: () => {
        this.catchUp();
        this.builder = unlockPartitions(builder);
      },
    }[kind]();
  }
}

test('through any history of growth, drains, deaths and rollbacks, every write can be read and reaches its owners', () => {
  const kinds = [
    'grow',
    'grow',
    'drain',
    'kill',
    'replace',
    'add a replica',
    'go on',
    'roll back',
    'one node copies',
    'wait',
    'unlock',
  ];
  const step = fc.record({
    kind: fc.constantFrom(...kinds),
    pick: fc.nat(999),
    maxMoves: fc.constantFrom(3, 100),
    ignoreMinPartHours: fc.constantFrom(false, false, true),
  });
  check(200, fc.array(step, { minLength: 5, maxLength: 20, size: 'max' }), (steps) => {
    const cluster = new Cluster();
    for (const next of steps) {
      cluster.step(next);
      cluster.write(cluster.ring);
      for (const [partition, key] of cluster.keys.entries()) {
        const devices = cluster.ring.inFlight.readFrom(key);
        assert.deepEqual(
          devices.filter(({ id }) => cluster.dead.has(id)),
          [],
        );
        assert.equal(cluster.writesOn(partition, devices).size, cluster.writes[partition].length);
      }
    }
    cluster.catchUp();
  });
});

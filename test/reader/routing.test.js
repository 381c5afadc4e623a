import { addDevices, applyInventory, encodeRing, removeDevices, setWeight, stepPartPower } from 'ring-builder';
import { NO_DEVICE, nearestFirst, Picker, parseRing, Transition } from 'ring-reader';
import { describe, expect, test } from 'vitest';
import { forged } from '../support/forgery.js';
import { built, errorOf, grid, host, idsOf, range, readerOf, rowsOf, settled, total } from '../support/rings.js';

const KEYS = range(300).map((index) => `key ${index}`);

describe('handoffs', () => {
  const regions = built(range(4).flatMap((region) => grid(2, 2, 2, { region })));

  test('go to unused regions, then zones, hosts and devices, and name each device once', () => {
    const ring = readerOf(regions);
    for (const partition of range(256)) {
      const all = [...ring.devicesOf(partition), ...ring.handoffs(partition)];
      const distinct = (count, keyOf) => new Set(all.slice(0, count).map(keyOf)).size;
      expect([
        distinct(4, (d) => d.region),
        distinct(8, (d) => d.region + d.zone),
        distinct(16, (d) => d.host),
        distinct(99, (d) => d.id),
        all.length,
      ]).toEqual([4, 8, 16, 32, 32]);
    }
  });

  test('are weighted, and mostly stable across versions', () => {
    const before = built([...grid(5, 4, 1), ...grid(5, 8, 1, { weight: 300 }).filter((_, index) => index % 8 >= 4)], {
      partPower: 12,
    });
    const [old, now] = [before, settled(addDevices(before, host(1, 9, 1)))].map((builder) => {
      const ring = readerOf(builder);
      return range(4096).map((partition) => ring.handoffs(partition).next().value);
    });
    expect(old.filter(({ weight }) => weight === 300).length / 4096).toBeCloseTo(0.75, 1);
    expect(old.filter(({ id }, partition) => now[partition].id === id).length / 4096).toBeGreaterThan(0.9);
  });

  test('include a device that the walk steps over, and none without replicas', () => {
    const devices = [
      ...grid(3, 1, 2, { weight: 1e5 }),
      ...host(1, 2, 1, { weight: 1 }),
      ...host(4, 1, 1, { weight: 0 }),
    ];
    const ring = readerOf(built(devices, { partPower: 18 }));
    expect(ring.partitionsOf(6).length).toBeLessThanOrEqual(2);
    for (const partition of range(8)) {
      expect(idsOf([...ring.devicesOf(partition), ...ring.handoffs(partition)]).sort()).toEqual(range(7));
    }
  });
});

describe('a transition', () => {
  const first = built(grid(4, 2, 1));
  const second = settled(removeDevices(applyInventory(first, [...grid(4, 2, 1).slice(1), ...host(2, 3, 1)]), 'd7'));
  const [old, now] = [readerOf(first), readerOf(second)];
  const transition = new Transition(old, now);

  test('writes to the new owners, and reads from them and then the old ones that live', () => {
    for (const key of KEYS) {
      const owners = idsOf(now.lookup(key));
      expect(idsOf(transition.writeTo(key))).toEqual(owners);
      expect(idsOf(transition.readFrom(key))).toEqual([
        ...owners,
        ...idsOf(old.lookup(key)).filter((id) => id !== 7 && !owners.includes(id)),
      ]);
    }
  });

  test('tells each device what it holds, fetches and drops', () => {
    const [before, after] = [rowsOf(first), rowsOf(second)];
    for (const id of range(9)) {
      const { fetch, drop } = transition.workFor(id);
      const only = (rows, others) =>
        range(256).filter((partition) => rows[partition].includes(id) && !others?.[partition].includes(id));
      expect(now.partitionsOf(id)).toEqual(only(after));
      expect(fetch.map(({ partition }) => partition)).toEqual(only(after, before));
      expect(drop.map(({ partition }) => partition)).toEqual(only(before, after));
      for (const { partition, from } of fetch) {
        expect(idsOf(from).sort()).toEqual(before[partition].filter((other) => other !== 7).sort());
      }
    }
  });

  test('has no work across a growth of the part power, and refuses unrelated rings', () => {
    expect(
      new Transition(old, readerOf(stepPartPower(stepPartPower(first, 'prepare'), 'increase'))).workFor(3),
    ).toEqual({ fetch: [], drop: [] });
    expect(errorOf(() => new Transition(old, readerOf(built()))).code).toBe('DIFFERENT_RING');
  });
});

test('a device id must be a whole number, though it need not be in the ring', () => {
  const ring = readerOf(built());
  const [transition, picker] = [new Transition(ring, ring), new Picker(ring)];
  const calls = [(id) => transition.workFor(id), (id) => ring.partitionsOf(id), (id) => picker.loadOf(id)];
  for (const call of calls) {
    for (const id of ['3', 3n, 1.5, Number.NaN, undefined]) expect(errorOf(() => call(id)).code).toBe('BAD_ARGUMENT');
    expect(errorOf(() => call('3')).message).toContain('string 3');
  }
  for (const id of [-1, 999, NO_DEVICE])
    expect(calls.map((call) => call(id))).toEqual([{ fetch: [], drop: [] }, [], 0]);
  expect(ring.device('3')).toBeUndefined();
});

test('nearestFirst orders by zone, then region', () => {
  const { devices } = readerOf(built([...grid(2, 1, 1, { region: 0 }), ...grid(2, 1, 1, { region: 1 })]));
  expect(idsOf(nearestFirst(devices, { region: 1, zone: 2 }))).toEqual([3, 2, 0, 1]);
  expect(idsOf(nearestFirst(devices.toReversed(), { region: 0 }))).toEqual([1, 0, 3, 2]);
});

describe('the picker', () => {
  const builder = settled(setWeight(built(grid(4, 2, 1)), 'd0', 200));
  const ring = readerOf(builder);

  test("walks a hot key's replicas and then its handoffs, and keeps every device under its cap", () => {
    const picker = new Picker(ring, { factor: 1.5 });
    const leases = range(900).map((inFlight) => {
      const lease = picker.acquire('hot');
      expect(picker.loadOf(lease.device.id)).toBeLessThanOrEqual(
        Math.ceil((Math.ceil(1.5 * (inFlight + 1)) * lease.device.weight) / 900),
      );
      return lease;
    });
    const order = idsOf([...ring.lookup('hot'), ...ring.handoffs(ring.partitionOf('hot'))]);
    const used = [...new Set(leases.map(({ device }) => device.id))];
    expect(used).toEqual(order.slice(0, used.length));
    for (const lease of [...leases, ...leases]) lease.release();
    expect([picker.inFlight, total(order.map((id) => picker.loadOf(id)))]).toEqual([0, 0]);
  });

  test('marks the leases that are handoffs', () => {
    const picker = new Picker(ring);
    const leases = range(50).map(() => picker.acquire('hot'));
    const marked = (handoff) =>
      new Set(leases.filter((lease) => lease.handoff === handoff).map(({ device }) => device));
    expect(marked(false)).toEqual(new Set(ring.lookup('hot')));
    expect(marked(true).size).toBeGreaterThan(0);
    expect(ring.lookup('hot').filter((device) => marked(true).has(device))).toEqual([]);
  });

  test.for([
    { weights: [200, 100, 100], loads: [200, 100, 100] },
    { weights: [0, 100, 300], loads: [0, 100, 300] },
    { weights: [0, 0, 0], loads: [100, 100, 100] },
  ])('without handoffs, shares a hot key among replicas that weigh $weights', ({ weights, loads }) => {
    const ids = idsOf(ring.lookup('hot'));
    const reweighed = forged(encodeRing(builder.ring), ({ devices }) => {
      devices.weight = devices.id.map((id) => weights[ids.indexOf(id)] ?? 1000);
    });
    const picker = new Picker(parseRing(reweighed), { handoffs: false });
    const leases = range(total(loads)).map(() => picker.acquire('hot'));
    expect(ids.map((id) => picker.loadOf(id))).toEqual(loads);
    expect(leases.filter(({ handoff }) => handoff)).toEqual([]);
  });

  test('prefers a near replica, and follows a watcher', () => {
    const source = { current: ring };
    const { region, zone, id } = ring.lookup('key')[2];
    const picker = new Picker(source, { near: { region, zone } });
    expect(picker.acquire('key').device.id).toBe(id);
    source.current = readerOf(settled(removeDevices(builder, { id })));
    expect(source.current.lookup('key')).toContain(picker.acquire('key').device);
    expect(picker.inFlight).toBe(2);
  });
});

describe('a picker that is told to skip devices', () => {
  const ring = readerOf(built(grid(4, 2, 2)));
  const inZone1 = ({ zone }) => zone === '1';

  test.for([true, false])('offers each device once, in order, and then none [handoffs: %s]', (handoffs) => {
    const picker = new Picker(ring, { handoffs });
    const tried = [];
    const next = () => picker.acquire('key', { skip: (device) => tried.includes(device) });
    for (let lease = next(); lease; lease = next()) {
      expect(lease.handoff).toBe(tried.push(lease.device) > 3);
      lease.release();
    }
    expect(tried).toEqual([...ring.lookup('key'), ...(handoffs ? ring.handoffs(ring.partitionOf('key')) : [])]);
    expect(picker.inFlight).toBe(0);
  });

  test('shares a hot key among the other replicas', () => {
    const picker = new Picker(ring, { handoffs: false });
    const replicas = ring.lookup('key');
    for (const _ of range(100)) picker.acquire('key', { skip: (device) => device === replicas[0] });
    expect(replicas.map(({ id }) => picker.loadOf(id))).toEqual([0, 50, 50]);
  });

  test('keeps the others within their bound, though the skipped ones have all the room', () => {
    const picker = new Picker(ring, { factor: 1.1 });
    for (const _ of range(1200)) picker.acquire('key', { skip: inZone1 });
    expect(ring.devices.filter(inZone1).map(({ id }) => picker.loadOf(id))).toEqual([0, 0, 0, 0]);
    expect(Math.max(...ring.devices.map(({ id }) => picker.loadOf(id)))).toBeLessThanOrEqual(110);
  });
});

import fc from 'fast-check';
import {
  addDevices,
  applyInventory,
  endMoves,
  exportSwift,
  importSwift,
  inventoryOf,
  markDown,
  okToStop,
  planBatches,
  rebalance,
  setInfo,
  setWeight,
  stepPartPower,
} from 'ring-builder';
import { expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { built, grid, host, hoursLater, idsOf, RACK_LEVELS, racked, range, START, toCsv } from '../support/rings.js';
import {
  builderOf,
  codeOf,
  differentFragments,
  holdersOf,
  LOCK_HOURS,
  replicasLeft,
  troubledRing,
} from './troubled-rings.js';

function countShort(builder, isStopped, { keep, haveArrived } = {}) {
  const [data, parity] = codeOf(builder) ?? [];
  const hasQuorums = builder.swiftFormat === null && builder.replicas > 2;
  const ofCopies = (replicas) => (hasQuorums ? Math.floor(replicas / 2) + 1 : Math.ceil(replicas / 2));
  const needed = (replicas) => keep ?? (data ? data + Math.min(1, parity - 1) : ofCopies(replicas));
  return replicasLeft(builder, idsOf(holdersOf(builder).filter(isStopped)), { haveArrived }).filter(
    ({ replicas, left }) => differentFragments(builder, left) < needed(replicas),
  ).length;
}

const onHosts = (hosts) => (device) => hosts.includes(device.host);

/** Rings on the same hosts, in the same zones. */
const troubledCluster = fc
  .array(troubledRing, { minLength: 1, maxLength: 2 })
  .map((shapes) => shapes.map((shape) => ({ ...shape, zoneCount: shapes[0].zoneCount })));
const anyKeep = fc.constantFrom(undefined, undefined, undefined, 1, 2);

test('ok-to-stop and its batches agree with brute force', () => {
  const seen = new Set();
  check(120, troubledCluster, anyKeep, fc.array(fc.nat(99), { minLength: 1, maxLength: 3 }), (shapes, keep, picks) => {
    const rings = shapes.map(builderOf);
    const options = { keep, now: hoursLater(2) };
    const isSafe = (hosts) => rings.every((builder) => countShort(builder, onHosts(hosts), options) === 0);
    const devices = rings.flatMap(holdersOf);
    const hosts = [...new Set(devices.map((device) => device.host))];

    const chosen = picks.map((pick) => hosts[pick % hosts.length]);
    const report = okToStop({ ...rings }, chosen, options);
    expect(report.ok).toBe(isSafe(chosen));
    for (const [place, builder] of rings.entries()) {
      const shortPartitions = countShort(builder, onHosts(chosen), options);
      const lasting = countShort(builder, onHosts(chosen), { keep, haveArrived: true });
      const { waitUntil, ...verdict } = report.rings[place];
      expect(verdict).toMatchObject({
        shortPartitions,
        alreadyShort: countShort(builder, () => false, options),
        awaitingMoves: shortPartitions - lasting,
      });
      // The hosts that it names are enough to do all of the harm.
      expect(countShort(builder, onHosts(verdict.hosts), options)).toBe(shortPartitions);
      if (verdict.lowerKeep !== null) {
        const shortWith = (lower) => countShort(builder, onHosts(chosen), { keep: lower });
        expect([shortWith(verdict.lowerKeep), shortWith(verdict.lowerKeep + 1) > 0]).toEqual([0, true]);
        seen.add('keep');
      }
      if (!waitUntil) continue;
      const shortAt = (time) => {
        const now = new Date(time);
        const advised = rings.with(place, verdict.awaitsEnd ? endMoves(builder, { now }) : builder);
        // A device that has left with the end of its moves can no longer be named.
        const named = chosen.filter((one) => advised.flatMap(holdersOf).some(({ host }) => host === one));
        const { rings: verdicts } =
          named.length > 0
            ? okToStop({ ...advised }, named, { keep, now })
            : planBatches({ ...advised }, [], { keep, now });
        return verdicts[place][named.length > 0 ? 'shortPartitions' : 'alreadyShort'];
      };
      expect(shortAt(Date.parse(waitUntil))).toBe(lasting);
      expect(shortAt(Date.parse(waitUntil) - 1000)).toBeGreaterThan(lasting);
      seen.add('wait');
    }

    const { ok, batches, unstoppable } = planBatches({ ...rings }, [], options);
    expect(unstoppable.toSorted()).toEqual(hosts.filter((one) => !isSafe([one])).sort());
    expect(ok).toBe(unstoppable.length === 0);
    expect([...batches.flatMap((batch) => batch.hosts), ...unstoppable].sort()).toEqual(hosts.toSorted());
    for (const batch of batches) expect(isSafe(batch.hosts)).toBe(true);
    const zones = [...new Set(devices.map(({ zone }) => zone))];
    if (zones.every((zone) => isSafe(devices.filter((device) => device.zone === zone).map((device) => device.host)))) {
      expect(batches.length).toBeLessThanOrEqual(zones.length);
      seen.add('zones');
    }
    seen.add(report.ok ? 'yes' : 'no').add(ok ? 'all' : 'some');
  });
  expect([...seen].sort()).toEqual(['all', 'keep', 'no', 'some', 'wait', 'yes', 'zones']);
});

test.for([
  ['3 replicas in 5 zones', grid(5, 4, 2), {}, 5],
  ['5 replicas in 6 zones, two at a time', grid(6, 3, 2), { replicas: 5 }, 3],
  ['8+3 in 12 racks, two at a time', racked(grid(3, 8, 1), 2), { erasureCode: '8+3', levels: RACK_LEVELS }, 6],
  ['3 replicas in 2 zones, by rack', racked(grid(2, 6, 2), 3), { levels: RACK_LEVELS }, 4],
])('%s take the fewest batches', ([, devices, options, count]) => {
  expect(planBatches({ x: built(devices, { partPower: 10, ...options }) }).batches).toHaveLength(count);
});

const draining = (options) =>
  rebalance(setWeight(built(grid(3, 2, 2), { minPartHours: LOCK_HOURS, ...options }), 'd0', 0), { now: START }).builder;
const FOR_SWIFT = { hash: 'md5', swiftFormat: 1 };

test('a replica in flight is absent for Swift, and elsewhere needs both of its ends', () => {
  const okWith = (options, selector) => okToStop({ x: draining(options) }, [selector], { now: START }).ok;
  expect([okWith({}, 'z2'), okWith(FOR_SWIFT, 'z2'), okWith(FOR_SWIFT, 'z1')]).toEqual([true, false, true]);
  expect(okToStop({ x: draining() }, ['d0', 'z2'], { now: START }).ok).toBe(false);
  // Clients go on asking the source until a ring no longer lists the move.
  const now = hoursLater(LOCK_HOURS);
  expect(okToStop({ x: draining() }, ['d0', 'z2'], { now })).toMatchObject({ ok: false, rings: [{ awaitsEnd: true }] });
  expect(okToStop({ x: endMoves(draining(), { now }) }, ['d0', 'z2'], { now }).ok).toBe(true);
  expect(okToStop({ x: draining(FOR_SWIFT) }, ['d0', 'z2'], { now }).ok).toBe(true);
});

test('a yes that leaves no quorum, as with two replicas, says so', () => {
  const codesFor = (replicas, keep) =>
    okToStop({ x: built(grid(4, 1, 2), { replicas }) }, ['z1'], { keep }).warnings.map(({ code }) => code);
  expect([codesFor(2), codesFor(3), codesFor(4), codesFor(4, 2)]).toEqual([['QUORUM_LOST'], [], [], ['QUORUM_LOST']]);
});

test('a host that has been drained out of the ring may be stopped once its data has arrived', () => {
  const first = built(grid(3, 2, 2), { replicas: 1, minPartHours: LOCK_HOURS });
  const x = rebalance(applyInventory(first, inventoryOf(first).slice(2)), { now: START }).builder;
  const okAt = (hours) => okToStop({ x }, ['10.1.1.1'], { now: hoursLater(hours) }).ok;
  expect([okAt(0), okAt(LOCK_HOURS)]).toEqual([false, true]);
  expect(planBatches({ x }, [], { now: hoursLater(LOCK_HOURS) }).hosts).not.toContain('10.1.1.1');
});

test('no time is given while a change of part power halts the moves', () => {
  const x = stepPartPower(draining(FOR_SWIFT), 'prepare', { now: START });
  expect(okToStop({ x }, ['z2'], { now: hoursLater(99) })).toMatchObject({ ok: false, rings: [{ waitUntil: null }] });
});

test('a partition that is locked counts as a replica short, where it is unknown which one moved', () => {
  const { ring, ...rest } = draining(FOR_SWIFT);
  const x = {
    ...rest,
    ring: { ...ring, inFlight: undefined, provenance: { ...ring.provenance, listsAllMoves: false } },
  };
  expect(okToStop({ x }, ['z2'], { now: START }).rings).toMatchObject([
    { shortPartitions: 64, waitUntil: '2030-01-01T10:00:00Z' },
  ]);
});

test('a disk that the builder has moved to another host is absent until that is published', () => {
  const x = setInfo(built(grid(3, 2, 2)), 'd0', { host: '10.1.1.2', device: 'd9' });
  expect(okToStop({ x }, ['z2'])).toMatchObject({ ok: false, rings: [{ absentHosts: ['10.1.1.1'] }] });
  expect(okToStop({ x: rebalance(x).builder }, ['z2']).ok).toBe(true);
});

test('a yes says what it cannot know', () => {
  const codesFor = (x, options) => okToStop({ x }, ['d0'], { now: START, ...options }).warnings.map(({ code }) => code);
  const coded = built(grid(6, 1, 2), { erasureCode: '4+2', ...FOR_SWIFT });
  expect(codesFor(coded)).toEqual([]);
  expect(codesFor(coded, { keep: 3 })).toEqual(['KEEPS_TOO_FEW']);
  expect(codesFor(importSwift(exportSwift(coded.ring)).builder)).toContain('CODE_UNKNOWN');
  expect(codesFor(draining({ minPartHours: 0 }))).toEqual(['MOVES_TAKEN_AS_ARRIVED']);
  expect(codesFor(draining({ hash: 'md5' }))).toEqual(['MAY_SERVE_SWIFT']);
  const sites = built([...grid(1, 4, 2), ...grid(1, 4, 2, { region: 2 })], {
    erasureCode: '4+2',
    duplication: 2,
    ...FOR_SWIFT,
  });
  expect(okToStop({ sites }, ['r1'], { keep: 1 }).warnings.map(({ code }) => code)).toContain('WRITES_FAIL');
});

test('the command says yes or no for a builder or a ring, and gives its reasons', async ({ folder }) => {
  const first = built(grid(3, 2, 2), { minPartHours: 24, ...FOR_SWIFT });
  await folder.save(first, 'calm.builder');
  await folder.save(markDown(first, '10.1.3.1'), 'down.builder');
  await folder.save(rebalance(addDevices(first, host(1, 3, 2))).builder);
  const no = (command) => folder.run(`ok-to-stop ${command}`, { expected: [1] }).stdout;

  expect(folder.run('ok-to-stop calm.ring z1').stdout).toMatch(/^Yes: .*10.1.1.1 and 10.1.1.2/);
  expect(no('calm.builder 10.1.1.1 10.1.2.1')).toMatch(
    /calm.builder: \d+ partitions would keep fewer than 2 replicas.\n.*: 10.1.1.1 and 10.1.2.1\n/,
  );
  folder.run('ok-to-stop calm.builder z1 z2 --keep 1');
  expect(no('down.builder z1')).toContain('dead or down disks: 10.1.3.1');
  expect(no('x.builder z2')).toMatch(/All of them will have enough once .* That is at \d{4}-/);
  expect(no('x.ring z2')).toContain('may have arrived long ago');
  expect(no('x.builder --batches')).toMatch(
    /even alone: 10.1.2.1 10.1.2.2 10.1.3.1 10.1.3.2\n.*\n1: 10.1.1.1 10.1.1.2 10.1.1.3\n$/s,
  );
  expect(folder.run('ok-to-stop calm.ring.gz z1').stderr).toContain('does not list its moves in flight');
  no('calm.ring.gz z1 z2 --erasure-code 2+1');
  expect(folder.json('ok-to-stop calm.builder --batches z1 10.1.2.1').batches).toEqual([
    { hosts: ['10.1.1.1', '10.1.1.2'] },
    { hosts: ['10.1.2.1'] },
  ]);

  folder.write('bad.builder', 'nonsense');
  for (const [command, cause] of [
    ['calm.builder', /Give a selector/],
    ['calm.builder z9', /No device matches/],
    ['calm.builder z1 --keep 0', /count to keep/],
    ['calm.builder z1 --dir .', /for a cluster file/],
    ['bad.builder z1', /not a builder or a ring/],
  ])
    expect(folder.refuses(`ok-to-stop ${command}`)).toMatch(cause);
});

test('a cluster file is judged in all rings, with what it says of disks before any sync', ({ folder }) => {
  const devices = racked(grid(3, 2, 2));
  const writeInventory = (states = {}) => {
    const [header, ...rows] = toCsv(devices).trim().split('\n');
    const lines = rows.map((row, place) => `${row},${place % 2 ? 'ssd' : 'hdd'},${states[place] ?? ''}`);
    folder.write('disks.csv', [`${header},class,state`, ...lines].join('\n'));
  };
  writeInventory();
  folder.write(
    'cluster.yaml',
    `inventory: disks.csv
rings:
  account: { partPower: 6, port: 6200, select: { class: ssd } }
  object: { partPower: 6, port: 6200, select: { class: hdd }, replicas: 5, levels: [region, zone, rack, host] }`,
  );
  expect(folder.refuses('ok-to-stop cluster.yaml z1 --dir rings')).toContain('does not exist');
  folder.run('sync cluster.yaml --create --dir rings');
  const ask = (words) => folder.json(`ok-to-stop cluster.yaml ${words} --dir rings`, { expected: [0, 1] });
  const shortIn = (words) =>
    ask(words)
      .rings.filter(({ shortPartitions }) => shortPartitions > 0)
      .map(({ name }) => name);

  expect(ask('--batches').batches).toEqual(
    range(3).map((zone) => ({ hosts: [`10.1.${zone + 1}.1`, `10.1.${zone + 1}.2`] })),
  );
  expect(shortIn('10.1.1.1 10.1.2.1')).toEqual(['account']);
  // Only the other ring has racks.
  expect(shortIn('rack=a0')).toEqual(['account', 'object']);
  expect(folder.refuses('ok-to-stop cluster.yaml d0 --dir rings')).toContain('another disk in each ring');
  for (const state of ['failed', 'down']) {
    writeInventory({ 1: state });
    const before = folder.snapshot();
    expect(shortIn('10.1.2.1')).toEqual(['account']);
    expect(folder.snapshot()).toEqual(before);
  }
});

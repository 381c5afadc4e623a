import fc from 'fast-check';
import {
  addDevices,
  applyInventory,
  encodeBuilder,
  encodeRing,
  inventoryOf,
  parseFile,
  plan,
  rebalance,
  removeDevices,
  statusOf,
  stepPartPower,
} from 'ring-builder';
import { expect, test } from 'vitest';
import { applyChange, change, check, cluster, firstBuildOf } from '../support/arbitrary.js';
import { faultsOf, fewestMoves, movesBetween } from '../support/oracle.js';
import { built, grid, host, hoursLater, rowsOf, START, settled } from '../support/rings.js';
import { builderOf, cellCountOf, oracleFor, ruledCluster } from '../support/ruled-clusters.js';

const HOST = '10.1.1.1';
const stored = (builder) => parseFile(encodeBuilder(builder)).builder;
const without = (builder, selector) => stored(settled(removeDevices(builder, selector), { allowDataLoss: true }));
const applied = (builder, devices) => applyInventory(builder, devices, { now: START, allowLargeDrain: true });

/** The replicas on the disks that pass a test, each as "disk partition index". */
function replicasOn(builder, isMeant, nameOf = ({ host, device }) => `${host}/${device}`) {
  const names = new Map(builder.devices.filter(isMeant).map((device) => [device.id, nameOf(device)]));
  return rowsOf(builder).flatMap((row, partition) =>
    row.flatMap((id, index) => (names.has(id) ? `${names.get(id)} ${partition} ${index}` : [])),
  );
}

function partRegained(first, last, isMeant, nameOf) {
  const [old, now] = [replicasOn(first, isMeant, nameOf), new Set(replicasOn(last, isMeant, nameOf))];
  return old.filter((replica) => now.has(replica)).length / old.length;
}

/** Rounds a day apart, with the builder written and read in between. */
function rollOut(builder, options, day = 2) {
  const { builder: next, report } = rebalance(builder, { ...options, now: hoursLater(24 * day) });
  const rest = report.remainingMoves > 0 ? rollOut(stored(next), options, day + 1) : { builder: next, moves: 0 };
  return { builder: rest.builder, moves: report.moves + rest.moves };
}

const RAGGED = [...grid(4, 3, 3), ...host(1, 4, 5, { weight: 170 }), ...host(3, 4, 2, { weight: 60 })];
const RINGS = {
  '3 replicas in 5 zones': [grid(5, 4, 4), { partPower: 11 }],
  '3 replicas in 3 zones': [grid(3, 4, 4), { partPower: 11 }],
  'a host for each zone': [grid(3, 1, 6), { partPower: 9 }],
  'more disks than a disk has replicas': [grid(5, 10, 4), { partPower: 11 }],
  'uneven zones and 3.25 replicas': [RAGGED, { partPower: 10, replicas: 3.25 }],
  '4+2 in 3 zones': [grid(3, 3, 4), { partPower: 9, erasureCode: '4+2' }],
  '8+3 on 4 hosts': [grid(2, 2, 8), { partPower: 8, erasureCode: '8+3' }],
};
const OUTAGES = {
  'a disk': ({ host, device }) => host === HOST && device === 'd1',
  'a host': ({ host }) => host === HOST,
};

test.for(Object.keys(RINGS).flatMap((ring) => Object.keys(OUTAGES).map((outage) => [outage, ring])))(
  '%s gets its partitions and indexes back, in one round or in many, with no extra move: %s',
  ([outage, ring]) => {
    const [devices, settings] = RINGS[ring];
    const first = built(devices, { ...settings, minPartHours: 1 });
    const dead = first.devices
      .filter(OUTAGES[outage])
      .reduce((builder, { id }) => removeDevices(builder, { id }), first);
    const back = applied(stored(settled(dead)), devices);
    const fewest = plan({ ...back, deadDisks: [] }).report.moves;
    for (const options of [{}, { maxMoves: Math.ceil(fewest / 3) }]) {
      const { builder, moves } = rollOut(back, options);
      expect(moves).toBe(fewest);
      expect(partRegained(first, builder, OUTAGES[outage])).toBeGreaterThanOrEqual(0.9);
      expect(builder.deadDisks).toEqual([]);
    }
  },
);

/** Gives a host up, makes another change, and brings back whichever of its disks are still missing. */
function expectFewestOnReturn(first, pick, edited) {
  const { host } = first.devices[pick % first.devices.length];
  const changed = edited(removeDevices(first, { host }));
  fc.pre(statusOf(changed).capacity !== null);
  const dead = settled(changed, { allowDataLoss: true });
  const listed = new Set(dead.devices.map((device) => `${device.host}/${device.device}`));
  const isMissing = (device) => device.host === host && !listed.has(`${host}/${device.device}`);
  const back = addDevices(dead, inventoryOf(first).filter(isMissing));
  fc.pre(statusOf(back).capacity !== null);
  const rules = oracleFor(back);
  const { builder, report } = plan(back);
  const fewest = fewestMoves(rules, rowsOf(back), cellCountOf(back));
  expect([report.moves, movesBetween(rowsOf(back), rowsOf(builder))]).toEqual([fewest, fewest]);
  expect(faultsOf(rules, rowsOf(builder))).toEqual([]);
}

test("whatever else has changed, a return takes the oracle's fewest moves", () => {
  check(40, cluster, fc.nat(1000), fc.option(change), (shape, pick, edits) => {
    expectFewestOnReturn(firstBuildOf(shape), pick, (builder) => applyChange(builder, edits ?? []));
  });
});

test('so too under rules, pins and codes', () => {
  check(20, ruledCluster(8), fc.nat(1000), (shape, pick) => {
    fc.pre(statusOf(builderOf(shape)).capacity !== null);
    expectFewestOnReturn(settled(builderOf(shape)), pick, (builder) => builder);
  });
});

test('the forecast of a large ring gives it back as the real rounds do', () => {
  const devices = grid(4, 3, 3);
  const first = built(devices, { partPower: 15 });
  const { builder, report } = plan(applied(without(first, { host: HOST }), devices), { maxMoves: 1000 });
  expect(report.rounds.length).toBeGreaterThan(5);
  expect(partRegained(first, builder, OUTAGES['a host'])).toBeGreaterThan(0.99);
});

const DEVICES = grid(4, 3, 3).map((device, id) => ({ ...device, serial: `SN${id}` }));
const FIRST = built(DEVICES, { partPower: 10 });
const isSerial =
  (wanted) =>
  ({ serial }) =>
    serial === wanted;
const withFirstDisk = (changes) => DEVICES.with(0, { ...DEVICES[0], ...changes });
const firstWithSerials = settled(applied(FIRST, DEVICES));

test('its serial tells it at any address, also after another disk took its own, and stays out of the ring', () => {
  const swapped = stored(settled(applied(without(firstWithSerials, 'd0'), withFirstDisk({ serial: 'NEW' }))));
  expect(partRegained(firstWithSerials, swapped, ({ host, device }) => host === HOST && device === 'd0')).toBeLessThan(
    0.3,
  );
  expect(swapped.ring.provenance.deadDisks).toEqual([]);
  const gone = without(swapped, { host: HOST, device: 'd0' });
  expect(Buffer.from(encodeRing(gone.ring)).includes('NEW')).toBe(false);
  const back = settled(applied(gone, withFirstDisk({ device: 'spare', serial: 'sn0' })));
  expect(
    partRegained(
      firstWithSerials,
      back,
      ({ serial }) => serial.toUpperCase() === 'SN0',
      () => 'it',
    ),
  ).toBeGreaterThan(0.9);
  expect(back.deadDisks.map(({ serial }) => serial)).toEqual(['NEW']);
});

test('a disk that dies again halfway back still gets all of it', () => {
  const halfway = rebalance(applied(without(firstWithSerials, 'd0'), DEVICES), { maxMoves: 30 }).builder;
  const back = settled(applied(without(halfway, { host: HOST, device: 'd0' }), DEVICES));
  expect(partRegained(firstWithSerials, back, isSerial('SN0'))).toBeGreaterThan(0.9);
});

test('what it held is split with the partitions', () => {
  const doubled = (builder) =>
    ['prepare', 'increase', 'finish'].reduce((next, step) => stepPartPower(next, step), builder);
  const back = settled(applied(stored(doubled(without(firstWithSerials, 'd0'))), DEVICES));
  expect(partRegained(doubled(firstWithSerials), back, isSerial('SN0'))).toBeGreaterThan(0.9);
});

import fc from 'fast-check';
import {
  addDevices,
  configure,
  createBuilder,
  markDown,
  parseFile,
  plan,
  rebalance,
  removeDevices,
  replaceDevices,
  setInfo,
  setWeight,
  statusOf,
} from 'ring-builder';
import { expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { canRelayAtMost, faultsOf, fewestMoves, movesBetween, worstRelays } from '../support/oracle.js';
import { overworkedDisks, receivedBetween } from '../support/received.js';
import { released } from '../support/released.js';
import { built, grid, host, raggedZones, rowsOf, START, settled } from '../support/rings.js';
import { cellCountOf, oracleFor } from '../support/ruled-clusters.js';

// Relays need zones of unequal size, and enough partitions for a disk to hold many.
const hostOfDisks = fc.record({ disks: fc.integer({ min: 1, max: 4 }), weight: fc.constantFrom(100, 100, 50, 300) });
const raggedCluster = fc.record({
  zones: fc.array(fc.array(hostOfDisks, { minLength: 1, maxLength: 3 }), { minLength: 3, maxLength: 5 }),
  regions: fc.constantFrom(1, 1, 2),
  data: fc.constantFrom({ replicas: 3 }, { replicas: 3.25 }, { erasureCode: '4+2' }, { erasureCode: '3+2' }),
  overload: fc.constantFrom('auto', 'auto', 0.1),
  rules: fc.constantFrom(
    [],
    [{ level: 'host', max: 2 }],
    [{ level: 'zone', where: { zone: 1 }, min: 1 }],
    [{ level: 'zone', where: { zone: 1 }, indexes: [0] }],
  ),
});

const EDITS = {
  death: (builder, disk) => removeDevices(builder, { host: disk.host }),
  drain: (builder, disk) => setWeight(builder, { host: disk.host }, 0),
  growth: (builder, { zone, region }) => addDevices(builder, host(zone, 9, 4, { region, weight: 200 })),
  relocation: (builder, disk) => setInfo(builder, { host: disk.host }, { zone: 1 + (disk.zone % 3) }),
};

function builderOf({ zones, regions, data, ...settings }) {
  const devices = zones.flatMap((hosts, zone) =>
    hosts.flatMap(({ disks, weight }, number) =>
      host(zone + 1, number, disks, { weight, region: 1 + (zone % regions) }),
    ),
  );
  return addDevices(createBuilder({ partPower: 6, minPartHours: 0, ...data, ...settings }), devices);
}

test("no table of the fewest moves gives the worst device fewer relays, by the oracle's network", () => {
  let casesWithRelays = 0;
  check(120, raggedCluster, fc.constantFrom(...Object.keys(EDITS)), fc.nat(1000), (shape, edit, pick) => {
    fc.pre(statusOf(builderOf(shape)).capacity !== null);
    const first = settled(builderOf(shape));
    const changed = EDITS[edit](first, first.devices[pick % first.devices.length]);
    // A pinned fragment that is made anew on its own device is a move that the oracle cannot count.
    fc.pre(statusOf(changed).capacity !== null && !(edit === 'relocation' && shape.rules[0]?.indexes));
    const { builder, report } = plan(changed, { now: START });
    const [rules, oldRows, cellCount] = [oracleFor(changed), rowsOf(first), cellCountOf(changed)];
    const worst = worstRelays(rules, oldRows, rowsOf(builder));
    if (worst === 0) return;
    casesWithRelays++;
    expect(faultsOf(rules, rowsOf(builder))).toEqual([]);
    expect(movesBetween(oldRows, rowsOf(builder))).toBe(fewestMoves(rules, oldRows, cellCount));
    expect(canRelayAtMost(worst + 1e-6, rules, oldRows, cellCount)).toBe(true);
    // Each round is solved anew, and knows nothing of the relays before it.
    const tooFew = report.rounds.length === 1 ? worst - 1e-6 : (worst - 3) / 1.25;
    if (tooFew >= 0) expect(canRelayAtMost(tooFew, rules, oldRows, cellCount)).toBe(false);
  });
  expect(casesWithRelays).toBeGreaterThan(15);
});

const RINGS = {
  'copies in two regions': built(raggedZones([5, 4, 5, 4], 12, 2), { partPower: 13 }),
  'copies in one': built(raggedZones([5, 4, 5, 4], 12), { partPower: 13 }),
  '4+2': built(grid(4, 4, 12), { partPower: 12, erasureCode: '4+2' }),
};
const LOST = { host: '10.1.2.1' };
const DOWN = '10.1.1.2';
const WAYS = {
  'a death': (ring) => settled(removeDevices(ring, LOST)),
  'a drain': (ring) => settled(setWeight(ring, LOST, 0)),
  'a drain in budgeted rounds': (ring) => settled(setWeight(ring, LOST, 0), { maxMoves: '1%' }),
  'a repair by forced moves alone': (ring) => rebalance(removeDevices(ring, LOST), { maxMoves: 0 }).builder,
  'a repair around a host that is down': (ring) =>
    rebalance(markDown(removeDevices(ring, LOST), { host: DOWN })).builder,
};

test.for(Object.keys(WAYS).flatMap((way) => Object.keys(RINGS).map((ring) => [way, ring])))(
  'equal disks share %s: %s',
  ([way, ring]) => {
    const after = WAYS[way](RINGS[ring]);
    const isDown = (disk) => way.includes('down') && disk.host === DOWN;
    expect(overworkedDisks(RINGS[ring], after, (disk) => !isDown(disk))).toEqual([]);
  },
);

const RING = RINGS['copies in one'];

test('they share a higher replica count too', () => {
  expect(overworkedDisks(RING, settled(configure(RING, { replicas: 3.25 })))).toEqual([]);
});

test('a disk of three times the share takes three times the relays', () => {
  const devices = raggedZones([6, 4, 5, 4], 8).map((disk, place) => ({ ...disk, weight: place % 2 ? 100 : 300 }));
  const before = built(devices, { partPower: 14 });
  const dead = removeDevices(before, LOST);
  const received = receivedBetween(before, settled(dead));
  const relays = statusOf(dead)
    .devices.filter(({ zone }) => zone === '4')
    .map(({ id, wanted, replicas }) => received.get(id) - Math.ceil(wanted - replicas));
  const [large, small] = [0, 1].map((kind) => Math.max(...relays.filter((_, place) => place % 2 === kind)));
  expect(small).toBeGreaterThan(1);
  expect(Math.floor(large / 3)).toBe(small);
});

test("a new host's disks share a repair that goes ahead of their other moves", () => {
  const { builder, report } = rebalance(removeDevices(addDevices(RING, host(1, 9, 12)), 'd3'), { maxMoves: 0 });
  const isNew = (disk) => disk.host === '10.1.1.9';
  const received = receivedBetween(RING, builder);
  expect(Math.min(...builder.devices.filter(isNew).map(({ id }) => received.get(id)))).toBeGreaterThan(0);
  expect(report.remainingMoves).toBeGreaterThan(report.moves);
  expect(overworkedDisks(RING, builder, isNew)).toEqual([]);
});

test('but a replacement still gets all that its dead disk had', () => {
  const { builder, report } = rebalance(replaceDevices(addDevices(RING, host(1, 9, 12)), 'd3'), { maxMoves: 0 });
  const heir = builder.devices.at(-1);
  expect(receivedBetween(RING, builder).get(heir.id)).toBeGreaterThan(0.9 * report.moves);
});

test('a change of several rounds gives its receivers their part of each', () => {
  const before = built(grid(4, 2, 6), { partPower: 12, erasureCode: '4+2' });
  const isNew = (disk) => !before.devices.some((old) => old.host === disk.host);
  let builder = addDevices(before, grid(4, 6, 6).filter(isNew));
  for (let round = 0; round < 3; round++) {
    const next = rebalance(builder, { now: START });
    expect(next.report.moves).toBe(4096);
    expect(overworkedDisks(builder, next.builder, isNew)).toEqual([]);
    builder = next.builder;
  }
});

test('a ring that an older release left, settled or halfway, has the same number of moves left', ({ needs }) => {
  needs('the git history');
  const { library } = released('c9f47f8');
  const blank = library.createBuilder({ partPower: 12, minPartHours: 0 });
  const first = library.rebalance(library.addDevices(blank, raggedZones([5, 4, 5, 4], 6))).builder;
  for (const options of [{}, { maxMoves: 0 }]) {
    const old = library.rebalance(library.removeDevices(first, LOST), options);
    const { report } = rebalance(parseFile(library.encodeBuilder(old.builder)).builder);
    expect(report.moves + report.remainingMoves).toBe(old.report.remainingMoves);
    expect(report.changed).toBe(options.maxMoves === 0);
  }
});

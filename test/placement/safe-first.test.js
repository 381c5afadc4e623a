import assert from 'node:assert/strict';
import fc from 'fast-check';
import { addDevices, configure, markDown, plan, rebalance, removeDevices, setInfo, setWeight } from 'ring-builder';
import { expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { fewestMoves, movesBetween } from '../support/oracle.js';
import { built, grid, host, hoursLater, range, rowsOf, START, toCsv, total } from '../support/rings.js';
import {
  applyRuledChange,
  builderOf,
  cellCountOf,
  oracleFor,
  ruledChange,
  ruledCluster,
} from '../support/ruled-clusters.js';

const countIn = (domain, row) => row.filter((id) => domain.ids.includes(id)).length;

/** The fewest replicas that must leave a domain for it, and all inside it, to be within their ceilings. */
const excessIn = (domain, row) =>
  Math.max(0, countIn(domain, row) - domain.ceil, total(domain.children.map((child) => excessIn(child, row))));

const excessesOf = ({ root }, builder) =>
  rowsOf(builder).map((row) => total(root.children.map((child) => excessIn(child, row))));

/** Runs rounds until no partition is above a ceiling, and returns how many that took. */
function roundsUntilSafe(start, options = {}) {
  const rules = oracleFor(start);
  let rounds = 0;
  for (let builder = start; total(excessesOf(rules, builder)) > 0; rounds++) {
    ({ builder } = rebalance(builder, { ...options, now: START, ignoreMinPartHours: true }));
  }
  return rounds;
}

function boundFor(builder, maxMoves = Infinity) {
  const excesses = excessesOf(oracleFor(builder), builder);
  return Math.max(...excesses, Math.ceil(total(excesses) / maxMoves));
}

const threeHosts = built(grid(1, 3, 6), { erasureCode: '10+4', partPower: 6 });
const fourHosts = addDevices(threeHosts, host(1, 4, 6));

test.for([
  ['10+4 gets a fourth host', fourHosts],
  ['10+4 gets four more hosts', addDevices(threeHosts, grid(1, 7, 6).slice(18))],
  ['4+2 in one zone gets two more', addDevices(built(grid(1, 3, 3), { erasureCode: '4+2' }), grid(3, 3, 3).slice(9))],
  ['copies on one host get two zones', addDevices(built(host(1, 1, 4)), grid(3, 2, 2).slice(4))],
  ['a host turns out to be in another zone', setInfo(built(grid(4, 3, 3)), '10.1.1.1', { zone: 2 })],
  [
    'weights stop winning',
    configure(built([...grid(3, 1, 3), ...host(1, 2, 9)], { overload: 0 }), { overload: 'auto' }),
  ],
])('the ring is within its ceilings at the earliest round when %s', ([, builder]) => {
  expect(boundFor(builder)).toBeGreaterThan(0);
  expect(roundsUntilSafe(builder)).toBe(boundFor(builder));
  for (const maxMoves of [30, 100]) {
    expect(roundsUntilSafe(builder, { maxMoves })).toBeLessThanOrEqual(boundFor(builder, maxMoves) + 1);
  }
});

/** One host's disks, by their weights. */
const disks = (region, zone, number, ...weights) =>
  host(zone, number, weights.length, { region }).map((disk, place) => ({ ...disk, weight: weights[place] }));

const ragged = (hosts, options) => built(hosts.flat(), { partPower: 7, replicas: 3.25, ...options });
const withRule = (builder, rule) => configure(builder, { rules: [rule] });

// Each rule leaves some disks that have weight without a share, though it sets no max for them.
test.for([
  [
    'a min',
    withRule(
      setWeight(ragged([disks(1, 1, 1, 100), disks(1, 1, 2, 100, 134, 66)], { replicas: 2, overload: 0 }), 'd1', 1000),
      { level: 'host', where: { host: '10.1.1.2' }, min: 2 },
    ),
  ],
  [
    'a pin',
    withRule(
      ragged([
        disks(1, 1, 1, 73, 100, 100),
        disks(1, 2, 1, 100, 338),
        disks(1, 2, 2, 100, 1, 275),
        disks(2, 1, 1, 384),
      ]),
      { level: 'host', where: { host: '10.1.2.2' }, indexes: [0, 1, 2] },
    ),
  ],
])('replicas that %s leaves no place for are excess, and move first', ([, start]) => {
  const rules = oracleFor(start);
  const { builder } = rebalance(start, { maxMoves: 30 });
  expect(total(excessesOf(rules, start)) - total(excessesOf(rules, builder))).toBe(30);
  expect(roundsUntilSafe(start, { maxMoves: 30 })).toBeLessThanOrEqual(boundFor(start, 30) + 1);
});

test('a host that moves into a pinned region costs no extra round', () => {
  const hosts = [disks(1, 1, 1, 100, 320), disks(2, 1, 1, 237), disks(2, 2, 1, 334, 1), disks(1, 3, 1, 1000, 26, 43)];
  const before = ragged([...hosts, disks(1, 2, 2, 1, 75, 64)], {
    overload: 0.2,
    rules: [{ level: 'region', where: { region: 2 }, indexes: [0, 2] }],
  });
  const start = setInfo(before, '10.1.3.1', { region: 2 });
  expect(boundFor(start)).toBe(1);
  expect(roundsUntilSafe(start)).toBe(1);
});

test('a round spends its budget on making room only when no other repair is left', () => {
  const hosts = [
    disks(0, 0, 1, 100, 337, 1000),
    disks(0, 2, 1, 100, 100),
    disks(0, 0, 2, 397),
    disks(1, 2, 1, 222),
    disks(0, 2, 2, 59, 196, 365),
    disks(0, 1, 1, 1),
  ];
  const before = ragged(hosts, { overload: 0.2, rules: [{ level: 'region', min: 1 }] });
  const start = addDevices(setWeight(before, 'd1', 50), disks(0, 2, 3, 335, 50, 100));
  // Disk 5 is full, and every table of the fewest moves sends it at least 11 of the 28 replicas in excess.
  expect(total(excessesOf(oracleFor(start), start))).toBe(28);
  expect(boundFor(start, 4)).toBe(7);
  expect(roundsUntilSafe(start, { maxMoves: 4 })).toBe(9);
});

/**
 * Four equal hosts in perfect balance: disks 0 and 1 share one, and disks 2 to 4 have one each. A quarter of the
 * partitions are on disks 0 to 2, so each must gain disk 3 or 4, and those are full.
 */
function withFullReceivers(partPower) {
  const devices = [...host(1, 1, 2, { weight: 50 }), ...[2, 3, 4].flatMap((number) => host(1, number, 1))];
  const builder = built(devices, { partPower });
  const rows = [[0, 1, 2], [0, 1, 2], [0, 3, 4], [1, 3, 4], ...Array(4).fill([2, 3, 4])];
  const cells = Uint16Array.from(range(2 ** partPower).flatMap((partition) => rows[partition % rows.length]));
  return { ...builder, ring: { ...builder.ring, table: { ...builder.ring.table, cells } } };
}

test.for([4, 8, 16])('where full disks must make room, a budget of %i takes the fewest rounds possible', (maxMoves) => {
  const start = withFullReceivers(8);
  expect(boundFor(start, maxMoves)).toBe(64 / maxMoves);
  // The two disks take 64 replicas, and may grow by one each in a round. For every other one they must send one away.
  const fewest = Math.ceil((2 * 64) / (maxMoves + 2));
  expect(roundsUntilSafe(start, { maxMoves })).toBe(fewest);
  expect(plan(start, { maxMoves }).report.safeAfterRound).toBe(fewest);
});

test.for([
  [{ maxMoves: 1024 }, 16],
  [{ maxMovesPerDevice: 1024 }, 9],
])('a large plan under %o lets full disks make room, as the real rounds do', ([budget, realRounds]) => {
  expect(plan(withFullReceivers(15), budget).report.safeAfterRound).toBe(realRounds);
});

test('without a budget, full disks make room in the same round', () => {
  expect(roundsUntilSafe(withFullReceivers(8))).toBe(1);
});

/** The oracle's view of a builder that has settled and then changed, or nothing if its rules clash at either time. */
function changedRing(shape, edits, hours) {
  try {
    const start = applyRuledChange(rebalance(builderOf(shape, hours), { now: START }).builder, edits);
    rebalance(start, { allowDataLoss: true });
    return { start, rules: oracleFor(start) };
  } catch (error) {
    if (/^(RULES_CLASH|TOO_FEW_DEVICES)$/.test(error.code)) return {};
    throw error;
  }
}

const hasMisplacedFragments = ({ domains }, builder) =>
  builder.erasureCode !== null &&
  domains.some(
    ({ ids, indexes }) =>
      indexes && rowsOf(builder).some((row) => row.some((id, index) => indexes.includes(index) !== ids.includes(id))),
  );

const growth = ruledChange.filter((edits) => edits.every(({ kind }) => !/drain|remove/.test(kind)));

test('on ragged clusters with rules, the rounds reach the bound, plus one at most, by the fewest moves', () => {
  let crowdedRuns = 0;
  check(200, ruledCluster(), growth, fc.constantFrom(undefined, 3, 10), (shape, edits, maxMoves) => {
    const { start, rules } = changedRing(shape, edits, 0);
    if (!start || hasMisplacedFragments(rules, start) || boundFor(start) === 0) return;
    crowdedRuns++;
    expect(roundsUntilSafe(start, { maxMoves })).toBeLessThanOrEqual(boundFor(start, maxMoves) + 1);
    const end = plan(start, { maxMoves }).builder;
    expect(movesBetween(rowsOf(start), rowsOf(end))).toBe(fewestMoves(rules, rowsOf(start), cellCountOf(start)));
  });
  expect(crowdedRuns).toBeGreaterThan(20);
});

/** The overfull domains of the highest level that has any, and of those, the ones with the most replicas. */
function mostCrowded({ domains }, row) {
  const depthOf = ({ path }) => Object.keys(path).length;
  const overfull = domains.filter((domain) => countIn(domain, row) > domain.ceil);
  const highest = overfull.filter((domain) => overfull.every((other) => depthOf(other) >= depthOf(domain)));
  return highest.filter((domain) => highest.every((other) => countIn(other, row) <= countIn(domain, row)));
}

test('beside outages and moves in flight, a crowded partition always moves out of its most crowded domain', () => {
  let judged = 0;
  check(150, ruledCluster(), growth, growth, fc.option(fc.nat(1000)), (shape, earlier, edits, down) => {
    const { start: first } = changedRing({ ...shape, partPower: 4 }, earlier, 1);
    if (!first) return;
    let builder = applyRuledChange(rebalance(first, { now: START, maxMoves: 5 }).builder, edits);
    if (down !== null) builder = markDown(builder, { id: down % builder.devices.length }, { now: START });
    const rules = oracleFor(builder);
    if (!rules || hasMisplacedFragments(rules, builder) || rules.domains.some(({ share }) => share < 1e-9)) return;
    for (const round of range(3)) {
      const before = rowsOf(builder);
      try {
        ({ builder } = rebalance(builder, { now: hoursLater(0.5 + round) }));
      } catch (error) {
        return assert.equal(error.code, 'RULES_CLASH');
      }
      for (const [partition, row] of rowsOf(builder).entries()) {
        const crowded = mostCrowded(rules, before[partition]);
        if (crowded.length === 0 || movesBetween([before[partition]], [row]) === 0) continue;
        judged++;
        assert.ok(crowded.some((domain) => countIn(domain, row) < countIn(domain, before[partition])));
      }
    }
  });
  expect(judged).toBeGreaterThan(50);
});

test('under a budget, the most crowded partitions move first', () => {
  const start = addDevices(built([...host(1, 1, 5), ...host(1, 2, 1)], { overload: 0 }), grid(1, 6, 5).slice(10));
  const rules = oracleFor(start);
  const [before, after] = [start, rebalance(start, { maxMoves: 50 }).builder].map((builder) =>
    excessesOf(rules, builder),
  );
  expect(new Set(before)).toEqual(new Set([1, 2]));
  expect(before.filter((excess, partition) => after[partition] < excess)).toEqual(Array(50).fill(2));
});

test('plan says after which round the ring is safe', ({ folder }) => {
  const safeAfter = (builder, options) => plan(builder, options).report.safeAfterRound;
  expect(safeAfter(fourHosts)).toBe(2);
  expect(safeAfter(fourHosts, { maxMoves: 16 })).toBe(8);
  expect(safeAfter(fourHosts, { maxMoves: 0 })).toBe(null);
  expect(safeAfter(markDown(fourHosts, 'd0'))).toBe(null);
  expect(safeAfter(addDevices(built(), host(1, 3, 2)))).toBe(0);
  expect(safeAfter(removeDevices(built(), 'd0'))).toBe(1);

  // A ring of this size is solved once, and its later rounds are foretold.
  const large = addDevices(built(grid(1, 3, 6), { erasureCode: '10+4', partPower: 13 }), grid(1, 5, 6).slice(18));
  expect(safeAfter(large, { maxMoves: 4096 })).toBe(10);

  folder.run('create x.builder --part-power 6 --erasure-code 10+4');
  folder.run(['apply', 'x.builder', folder.write('disks.csv', toCsv(grid(1, 2, 8)))]);
  folder.run('rebalance x.builder');
  const planFor = (hosts) =>
    folder.run(['plan', 'x.builder', folder.write('disks.csv', toCsv(grid(1, hosts, 8)))]).stdout;
  expect(planFor(4)).toContain('is safe after round 6,');
  // On three hosts, the loss of one still loses data.
  expect(planFor(3)).toContain('is as safe as it gets after round 4,');
});

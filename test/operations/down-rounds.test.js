import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  addDevices,
  configure,
  createBuilder,
  markDown,
  markUp,
  plan,
  rebalance,
  removeDevices,
  replaceDevices,
  rollback,
  setInfo,
  setRule,
  setWeight,
  statusOf,
  validate,
} from 'ring-builder';
import { expect, test } from 'vitest';
import { applyChange, change, check, cluster, firstBuildOf } from '../support/arbitrary.js';
import { faultsOf, fewestMoves, movesBetween, ruleErrors } from '../support/oracle.js';
import { built, errorOf, grid, host, hoursLater, idsOf, rowsOf, START, settled, total } from '../support/rings.js';
import {
  applyRuledChange,
  builderOf,
  cellCountOf,
  oracleFor,
  ruledChange,
  ruledCluster,
} from '../support/ruled-clusters.js';

const outage = fc.array(fc.record({ pick: fc.nat(1000), by: fc.constantFrom('id', 'id', 'host') }), {
  minLength: 1,
  maxLength: 2,
});
const budget = fc.record({ maxMoves: fc.integer({ min: 2, max: 20 }) }, { requiredKeys: [] });

const takeDown = (builder, selector) => markDown(builder, selector, { now: START });
const withOutage = (start, parts) =>
  parts.reduce(
    (builder, { pick, by }) => takeDown(builder, { [by]: builder.devices[pick % builder.devices.length][by] }),
    start,
  );
const allUp = (builder) => builder.devices.reduce((next, { id }) => markUp(next, { id }), builder);
const deadOf = ({ devices }) => idsOf(devices.filter(({ state }) => state === 'removed'));
const downOf = ({ devices }) => idsOf(devices.filter(({ state, downSince }) => downSince && state !== 'removed'));
const countOn = (builder, ids) =>
  rowsOf(builder)
    .flat()
    .filter((id) => ids.includes(id)).length;
const messageOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code)?.message;

/** Judges a round from its two tables, by trying every device that is up wherever one that is down got a replica. */
function expectDownHeeded(builder, next, rules) {
  const [down, dead, before] = [downOf(builder), deadOf(builder), rowsOf(builder)];
  const up = rules.root.ids.filter((id) => !down.includes(id));
  for (const [partition, row] of rowsOf(next).entries()) {
    const old = before[partition];
    const isForced = row.length !== old.length || old.some((id) => dead.includes(id));
    assert.equal(new Set(row).size, row.length);
    assert.deepEqual(
      row.filter((id) => dead.includes(id)),
      [],
    );
    if (!isForced && [...old, ...row].some((id) => down.includes(id))) assert.deepEqual(row.toSorted(), old.toSorted());
    if (row.length >= old.length)
      assert.deepEqual(
        old.filter((id) => down.includes(id) && !row.includes(id)),
        [],
      );
    if (total(ruleErrors(rules, old)) === 0 && !old.some((id) => !rules.root.ids.includes(id) && !dead.includes(id))) {
      assert.equal(total(ruleErrors(rules, row)), 0);
    }
    for (const absent of row.filter((id) => down.includes(id) && !old.includes(id))) {
      const isLawful = (id) => !row.includes(id) && total(ruleErrors(rules, row.with(row.indexOf(absent), id))) === 0;
      if (row.every((id) => rules.root.ids.includes(id))) assert.deepEqual(up.filter(isLawful), []);
    }
  }
}

/** Every round that an outage allows, and then the rest. */
function rollOut(start, options) {
  const rules = oracleFor(start);
  const fewest = fewestMoves(rules, rowsOf(start), cellCountOf(start));
  const planned = plan(start, { ...options, now: START }).report;
  const reports = [];
  let builder = start;
  for (let now = START; now; ) {
    expect(reports.length).toBeLessThan(300);
    const { builder: next, report } = rebalance(builder, { ...options, now, allowDataLoss: true });
    expectDownHeeded(builder, next, rules);
    expect(report.moves).toBe(movesBetween(rowsOf(builder), rowsOf(next)));
    expect(total(Object.values(report.causes))).toBe(report.moves + report.remainingMoves);
    reports.push(report);
    [builder, now] = [next, report.nextRoundAt && new Date(report.nextRoundAt)];
  }
  const { remainingMoves, waitingMoves } = reports.at(-1);
  const moves = total(reports.map((report) => report.moves));
  expect(waitingMoves).toBe(remainingMoves);
  expect(planned).toMatchObject({ moves, remainingMoves, waitingMoves });
  expect(remainingMoves).toBe(fewestMoves(rules, rowsOf(builder), cellCountOf(start)));
  expect(moves + remainingMoves).toBe(reports[0].moves + reports[0].remainingMoves);

  const end = plan(allUp(builder), { now: hoursLater(1000) });
  expect(end.report).toMatchObject({ moves: remainingMoves, remainingMoves: 0 });
  expect(faultsOf(rules, rowsOf(end.builder))).toEqual([]);
  // Only a forced move can have to leave the shortest way, and it costs one more at most.
  const { forcedMoves, droppedReplicas } = reports[0];
  expect(moves + remainingMoves - fewest).toBeLessThanOrEqual(forcedMoves + droppedReplicas);
}

test('through any change, down devices keep their replicas and get none, and the moves stay the fewest', () => {
  check(
    50,
    cluster,
    change,
    outage,
    budget,
    fc.nat(1),
    fc.boolean(),
    (shape, edits, parts, options, hours, spreadFloors) => {
      rollOut(withOutage(applyChange(firstBuildOf({ ...shape, spreadFloors }, hours), edits), parts), options);
    },
  );
});

test('so too under rules, pins and codes, where a repair goes to a down device only if no other is lawful', () => {
  check(40, ruledCluster(8), ruledChange, fc.nat(1000), outage, (shape, edits, victim, parts) => {
    fc.pre(statusOf(builderOf(shape)).capacity !== null);
    const first = rebalance(builderOf(shape), { now: START }).builder;
    const kept = edits.filter(({ kind }) => kind !== 'rule' && kind !== 'relocate');
    const changed = removeDevices(applyRuledChange(first, kept), { id: victim % first.devices.length });
    fc.pre(statusOf(changed).capacity !== null && changed.rules.length === first.rules.length);
    rollOut(withOutage(changed, parts), {});
  });
});

const HOST = 'host=10.1.1.1';
const HOST_IDS = [0, 1, 2];
const STANDARD = built(grid(4, 3, 3), { partPower: 10, minPartHours: 1 });

test('a repair costs one more move only for each replica that a down device is left short of its share', () => {
  const { builder, report } = rebalance(removeDevices(takeDown(STANDARD, HOST), 'd20'), { now: hoursLater(50) });
  const short = Math.floor((3 * 3072) / 35) - countOn(STANDARD, HOST_IDS);
  expect(report).toMatchObject({
    moves: countOn(STANDARD, [20]),
    remainingMoves: short,
    waitingMoves: short,
    nextRoundAt: null,
  });
  expect(report.after.misspreadPartitions).toBe(0);
  expect(countOn(builder, HOST_IDS)).toBe(countOn(STANDARD, HOST_IDS));
  expect(messageOf(report, 'DEVICES_DOWN')).toContain(
    `3 devices are down: host 10.1.1.1 (for 2.1 days). ${short} moves wait for them.`,
  );
});

test('a swap beside a down host costs nothing more, and growth leaves only what that host must give', () => {
  const down = takeDown(STANDARD, HOST);
  expect(rebalance(replaceDevices(down, 'd20')).report).toMatchObject({
    moves: countOn(STANDARD, [20]),
    remainingMoves: 0,
  });
  const { report } = plan(addDevices(down, host(2, 4, 3)), { now: START });
  const most = Math.ceil((3 * 1024) / 39);
  expect(report.waitingMoves).toBe(total(HOST_IDS.map((id) => countOn(STANDARD, [id]) - most)));
  expect(report.moves + report.waitingMoves).toBe(plan(addDevices(STANDARD, host(2, 4, 3))).report.moves);
});

test('a drain of a down disk waits for it, and reports say so', () => {
  const draining = takeDown(setWeight(STANDARD, 'd0', 0), 'd0');
  const { builder, report } = rebalance(draining, { now: START });
  expect(report).toMatchObject({ moves: 0, waitingMoves: countOn(STANDARD, [0]), nextRoundAt: null });
  const now = hoursLater(8 * 24);
  expect(statusOf(builder, { now }).down).toEqual([
    { id: 0, address: '10.1.1.1:6200/d0', since: '2030-01-01T00:00:00Z' },
  ]);
  const checked = validate(builder, { now });
  expect(checked.problems[0].message).toContain('may wait for the devices that are down');
  expect(messageOf(checked, 'DEVICES_DOWN')).toMatch(/for 8 days.*deleted objects/);
});

test('a repair breaks spread before it waits, but never a rule; then its lock runs from the return', () => {
  const start = built(grid(3, 1, 2), { minPartHours: 1 });
  const broken = (builder) => rebalance(removeDevices(takeDown(builder, 'd0'), 'd1'), { now: START });
  const free = broken(start);
  expect(countOn(free.builder, [0])).toBe(128);
  expect(free.report).toMatchObject({ moves: 128, waitingMoves: 128, after: { crowdedPartitions: 128 } });
  expect(messageOf(free.report, 'MOVES_STALLED')).toBeUndefined();

  const ruled = broken(setRule(start, { level: 'zone', max: 1 }));
  expect(countOn(ruled.builder, [0])).toBe(256);
  expect(messageOf(ruled.report, 'MOVES_STALLED')).toContain('128 partitions');
  expect(statusOf(ruled.builder, { now: hoursLater(30) }).inFlight.replicas).toBe(128);
  const back = rebalance(addDevices(markUp(ruled.builder, 'd0'), host(2, 2, 4)), { now: hoursLater(30) });
  const stalled = rowsOf(start).flatMap((row, partition) => (row.includes(1) ? partition : []));
  expect(stalled.map((partition) => rowsOf(back.builder)[partition])).toEqual(
    stalled.map((partition) => rowsOf(ruled.builder)[partition]),
  );
  expect(statusOf(back.builder, { now: hoursLater(30.9) }).inFlight.replicas).toBe(128 + back.report.moves);
  expect(statusOf(back.builder, { now: hoursLater(31.1) }).inFlight.replicas).toBe(0);
});

test('a repair takes a device that the rules leave no share before one that is down', () => {
  const rules = [{ level: 'zone', where: { region: 1, zone: 1 }, indexes: [0, 1] }];
  const start = built([...host(1, 1, 2, { region: 2 }), ...grid(2, 1, 2)], { rules });
  expect(countOn(start, [4, 5])).toBe(0);
  const { builder, report } = rebalance(removeDevices(takeDown(start, 'd0'), 'd1'), { now: START });
  expect([0, 4, 5].map((id) => countOn(builder, [id]))).toEqual([128, 64, 64]);
  expect(report).toMatchObject({ moves: 128, waitingMoves: 128 });
});

test('a first build gives a down host nothing yet', () => {
  const { builder, report } = rebalance(takeDown(addDevices(createBuilder({ partPower: 10 }), grid(4, 3, 3)), HOST));
  expect(countOn(builder, HOST_IDS)).toBe(0);
  expect(report).toMatchObject({
    remainingMoves: 256,
    waitingMoves: 256,
    nextRoundAt: null,
    after: { misspreadPartitions: 0 },
  });
  const others = statusOf(builder)
    .devices.slice(3)
    .map(({ replicas }) => replicas);
  expect(Math.max(...others) - Math.min(...others)).toBeLessThanOrEqual(4);
});

test('a lower replica count leaves every partition a copy that is up', () => {
  const { builder, report } = rebalance(
    configure(takeDown(takeDown(STANDARD, 'z1'), HOST.replace('1.1.1', '1.2.1')), { replicas: 2 }),
  );
  const down = downOf(builder);
  expect(rowsOf(builder).filter((row) => row.every((id) => down.includes(id)))).toEqual([]);
  expect(messageOf(report, 'DROPS_WHILE_DOWN')).toBeDefined();
});

test('a device that cannot pass replicas on is not filled meanwhile', () => {
  const start = built([...grid(3, 2, 2), ...host(4, 1, 2)], { partPower: 9 });
  const swapped = setInfo(setInfo(start, 'host=10.1.1.1', { zone: 2 }), 'host=10.1.2.1', { zone: 1 });
  const { builder, report } = plan(takeDown(swapped, 'host=10.1.4.1'), { now: START });
  expect([report.moves, report.waitingMoves].map(Math.sign)).toEqual([1, 1]);
  expect(Math.max(...statusOf(builder).devices.map(({ replicas, wanted }) => replicas - wanted))).toBeLessThan(2);
});

test('the forecast of a large ring ends where the moves that wait begin', () => {
  const large = addDevices(takeDown(built(grid(4, 3, 3), { partPower: 15 }), HOST), host(2, 4, 3));
  const [paced, atOnce] = [{ maxMoves: 1000 }, {}].map((options) => plan(large, options));
  expect(paced.report.rounds.length).toBeGreaterThan(5);
  expect(paced.report).toMatchObject({ moves: atOnce.report.moves, waitingMoves: atOnce.report.remainingMoves });
  expect(messageOf(paced.report, 'BUDGET_TOO_SMALL')).toBeUndefined();
  expect(countOn(paced.builder, HOST_IDS)).toBe(countOn(large, HOST_IDS));
});

test('a rollback that would move beside a down device needs consent', () => {
  const down = rebalance(takeDown(settled(setWeight(STANDARD, 'd0', 50)), 'd0'), { now: START }).builder;
  const now = hoursLater(2);
  expect(errorOf(() => rollback(down, STANDARD.ring, { now })).message).toContain('a device that is down');
  expect(rollback(down, STANDARD.ring, { now, confirmed: true }).report.warnings.map(({ code }) => code)).toContain(
    'MOVES_STALLED',
  );
});

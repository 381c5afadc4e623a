import assert from 'node:assert/strict';
import fc from 'fast-check';
import { diffRings, endMoves, listMoves, plan, rebalance } from 'ring-builder';
import { expect, test } from 'vitest';
import { applyChange, change, check, cluster, firstBuildOf } from '../support/arbitrary.js';
import { faultsOf, fewestMoves, movesBetween, rulesFor, spreadErrors, undoesDrain } from '../support/oracle.js';
import { hoursLater, rowsOf, START, total } from '../support/rings.js';

const budget = fc.record(
  {
    maxMoves: fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constant('10%')),
    maxMovesPerDevice: fc.integer({ min: 1, max: 6 }),
    tolerance: fc.constantFrom(0.02, 0.1, 0.3),
    seed: fc.constantFrom('a', 'b'),
  },
  { requiredKeys: [] },
);

const NO_SOURCE = 0xffff;

const cellCountOf = ({ replicas, partPower }) => Math.floor(replicas * 2 ** partPower);

function rulesOf(builder, tolerance) {
  const devices = builder.devices.filter(({ state }) => state !== 'removed');
  return rulesFor({
    devices,
    partitionCount: 2 ** builder.partPower,
    cellCount: cellCountOf(builder),
    overload: builder.overload,
    spread: builder.spread,
    spreadFloors: builder.spreadFloors,
    tolerance,
  });
}

/** Judges one round from its two tables. `movedAt` is the test's own record of when each partition moved. */
function expectLawfulRound(builder, next, options, movedAt) {
  const [before, after] = [startingRows(builder, options.now), rowsOf(next)];
  const rules = rulesOf(builder, options.tolerance);
  const dead = builder.devices.filter(({ state }) => state === 'removed').map(({ id }) => id);
  const swaps = [];
  const forcedGains = [];
  for (const [partition, row] of after.entries()) {
    const old = before[partition];
    const gained = row.filter((id) => !old.includes(id));
    const lost = old.filter((id) => !row.includes(id));
    const deadCount = old.filter((id) => dead.includes(id)).length;
    assert.equal(new Set(row).size, row.length);
    assert.deepEqual(
      row.filter((id) => dead.includes(id)),
      [],
    );
    assert.deepEqual(
      row.filter((id, index) => old.includes(id) && old[index] !== id && old.indexOf(id) < row.length),
      [],
    );
    if (deadCount > 0 || row.length !== old.length) {
      assert.ok(gained.length <= deadCount + Math.max(0, row.length - old.length));
      forcedGains.push(...gained);
    } else if (gained.length > 0) {
      assert.equal(gained.length, 1);
      assert.equal(options.now >= hoursLater(builder.minPartHours, movedAt[partition] ?? new Date(0)), true);
      const errorsBefore = spreadErrors(rules, old);
      assert.deepEqual(
        spreadErrors(rules, row).filter((error, domain) => error > errorsBefore[domain]),
        [],
      );
      swaps.push([lost[0], gained[0]]);
    }
    if (gained.length > 0) movedAt[partition] = options.now;
  }
  const maxMoves =
    options.maxMoves === '10%' ? Math.max(1, Math.floor(cellCountOf(builder) / 10)) : (options.maxMoves ?? Infinity);
  assert.ok(swaps.length <= Math.max(0, maxMoves - forcedGains.length));
  const [swapped, cellsBefore, cellsAfter] = [swaps, before, after].map((rows) => rows.flat());
  for (const { id } of builder.devices) {
    const count = (ids) => ids.filter((other) => other === id).length;
    const quota = rules.domains.findLast(({ ids }) => ids.includes(id))?.high ?? 0;
    assert.ok(count(swapped) <= (options.maxMovesPerDevice ?? Infinity));
    assert.ok(count(cellsAfter) - count(forcedGains) <= Math.max(count(cellsBefore), quota) + 1);
  }
}

/** The rows that the fewest moves start from. A lower replica count first gives up new replicas that are still empty. */
function startingRows(start, now) {
  const rows = rowsOf(start);
  if (cellCountOf(start) >= start.ring.table.cellCount) return rows;
  const { inFlight } = endMoves(start, { now }).ring;
  if (!inFlight || start.devices.some(({ state }) => state === 'removed')) return rows;
  const cellAt = (partition, index) => index * rows.length + partition;
  const sourcesByCell = new Map();
  for (const [move, partition] of inFlight.partition.entries()) {
    const cell = cellAt(partition, inFlight.index[move]);
    sourcesByCell.set(cell, [...(sourcesByCell.get(cell) ?? []), inFlight.source[move]]);
  }
  const isFull = (cell) => sourcesByCell.get(cell)?.some((id) => id !== NO_SOURCE) ?? true;
  const fullCells = rows.map((row, partition) => row.map((_, index) => cellAt(partition, index)).filter(isFull));
  if (fullCells.some(({ length }) => length === 0)) return rows;
  const kept = Math.max(cellCountOf(start), ...fullCells.flat().map((cell) => cell + 1));
  return rows.map((row, partition) => row.filter((_, index) => cellAt(partition, index) < kept));
}

/** Runs rounds at their earliest times until the ring settles, and holds them to the oracle. */
function rollOut(start, givenOptions, clock) {
  fc.pre(!undoesDrain(start));
  const rules = rulesOf(start, givenOptions.tolerance);
  const firstRows = startingRows(start, clock.now);
  const fewest = fewestMoves(rules, firstRows, cellCountOf(start));
  const rounds = [];
  let builder = start;
  for (let left = fewest, idle = 0; ; ) {
    const options = { ...givenOptions, now: clock.now, allowDataLoss: true };
    const { builder: next, report } = rebalance(builder, options);
    expectLawfulRound(builder, next, options, clock.movedAt);
    expect(report.moves).toBe(movesBetween(startingRows(builder, clock.now), rowsOf(next)));
    left -= report.moves;
    expect(report.remainingMoves).toBe(left);
    if (report.changed) {
      rounds.push({ moves: report.moves, after: report.after, at: clock.now.toISOString().replace('.000', '') });
    }
    builder = next;
    if (left === 0) break;
    idle = report.moves > 0 ? 0 : idle + 1;
    expect(idle).toBeLessThan(5);
    clock.now = new Date(report.nextRoundAt);
  }
  expect(faultsOf(rules, rowsOf(builder))).toEqual([]);
  expect(rowsOf(builder).flat()).toHaveLength(cellCountOf(start));
  expect(movesBetween(firstRows, rowsOf(builder))).toBe(fewest);
  return { builder, rounds, fewest };
}

test('a first build has spread and balance, and a second rebalance changes nothing', () => {
  check(400, cluster, (shape) => {
    const builder = firstBuildOf(shape);
    expect(faultsOf(rulesOf(builder), rowsOf(builder))).toEqual([]);
    expect(rebalance(builder).builder).toBe(builder);
  });
});

test("the rounds of every change add up to the oracle's optimum", () => {
  check(
    250,
    cluster,
    fc.array(change, { minLength: 1, maxLength: 3 }),
    fc.constantFrom(0, 1),
    (shape, changes, hours) => {
      const clock = { now: START, movedAt: [] };
      changes.reduce(
        (builder, edits) => rollOut(applyChange(builder, edits), {}, clock).builder,
        firstBuildOf(shape, hours),
      );
    },
  );
});

test('budgeted rounds keep the rules, add up to the optimum, and are those that plan foretold', () => {
  const shapes = fc.tuple(cluster, fc.boolean()).map(([shape, spreadFloors]) => ({ ...shape, spreadFloors }));
  check(150, shapes, change, change, budget, fc.constantFrom(0, 1), (shape, earlier, edits, options, hours) => {
    // One round of an earlier change leaves locks and an unsettled table to start from.
    const first = firstBuildOf(shape, hours);
    const unsettled = rebalance(applyChange(first, earlier), { now: START, allowDataLoss: true }).builder;
    const [firstRows, rows] = [rowsOf(first), rowsOf(unsettled)];
    const movedAt = rows.map((row, partition) => (movesBetween([firstRows[partition]], [row]) > 0 ? START : undefined));
    const start = applyChange(unsettled, edits);
    const now = hoursLater(0.5);

    const planned = plan(start, { ...options, now });
    const { builder, rounds, fewest } = rollOut(start, options, { now, movedAt });
    expect(planned.report.rounds).toMatchObject(rounds);
    expect(rowsOf(planned.builder)).toEqual(rowsOf(builder));
    expect(planned.report.moves).toBe(fewest);
    expect(total(Object.values(planned.report.causes))).toBe(fewest);
    expect(Math.min(...Object.values(planned.report.causes))).toBeGreaterThanOrEqual(0);
  });
});

test('applying the listed moves to the old table gives the new one', () => {
  check(200, cluster, change, (shape, edits) => {
    const before = firstBuildOf(shape);
    const after = plan(applyChange(before, edits)).builder;
    const [oldRows, rows] = [rowsOf(before), rowsOf(before)];
    const moves = [...listMoves(before.ring, after.ring, { everyCell: true })];
    for (const { partition, replica, from, to } of moves) {
      if (from) assert.ok(oldRows[partition].includes(from.id));
      if (to) rows[partition][replica] = to.id;
    }
    const dropsIn = (partition) => moves.filter((move) => move.kind === 'drop' && move.partition === partition).length;
    expect(rows.map((row, partition) => row.slice(0, row.length - dropsIn(partition)))).toEqual(rowsOf(after));
    expect([...listMoves(before.ring, after.ring)]).toHaveLength(movesBetween(rowsOf(before), rowsOf(after)));
    expect(diffRings(before.ring, after.ring).moves).toBe(movesBetween(rowsOf(before), rowsOf(after)));
  });
});

import assert from 'node:assert/strict';
import fc from 'fast-check';
import { addDevices, diffRings, rebalance, removeDevices, setWeight, statusOf, validate } from 'ring-builder';
import { expect, test } from 'vitest';
import { check } from '../support/arbitrary.js';
import { faultsOf, fewestMoves, labelOf, movesBetween, ruleErrors, undoesDrain } from '../support/oracle.js';
import { built, errorOf, hoursLater, rowsOf, START, total } from '../support/rings.js';
import {
  applyRuledChange,
  builderOf,
  cellCountOf,
  oracleFor,
  ruledChange,
  ruledCluster,
} from '../support/ruled-clusters.js';

/** Whether the oracle's tree gives each pinned index one home. */
function pinsAgree({ domains }, { rules }) {
  const pins = rules.flatMap(({ level, where, indexes }) => {
    const domain = domains.find(
      (found) => found.level === level && JSON.stringify(found.path) === JSON.stringify(where),
    );
    return indexes ? { depth: Object.keys(where).length, ids: domain.ids, indexes } : [];
  });
  return pins.every((inner) =>
    pins.every(
      (outer) =>
        outer.depth > inner.depth ||
        inner.indexes.every((index) => outer.indexes.includes(index) === outer.ids.includes(inner.ids[0])),
    ),
  );
}

/** The oracle's rules, or null once the product has been seen to refuse the builder too. */
function rulesOrRefusal(builder) {
  const rules = oracleFor(builder);
  if (rules && pinsAgree(rules, builder)) return rules;
  expect(errorOf(() => rebalance(builder, { allowDataLoss: true })).code).toMatch(/^(RULES_CLASH|TOO_FEW_DEVICES)$/);
  return null;
}

const fragmentsOf = ({ erasureCode, replicas, duplication }) => (erasureCode ? replicas / duplication : 1);

/** The old rows with a gap for each fragment that a pin wants elsewhere, which cannot stay for nothing. */
function keepable(rules, builder) {
  const isInPlace = (id, index) =>
    rules.domains.every(({ ids, indexes }) => !indexes || indexes.includes(index) === ids.includes(id));
  return rowsOf(builder).map((row) => row.map((id, index) => (!builder.erasureCode || isInPlace(id, index) ? id : -1)));
}

function expectNoRuleWorse(rules, builder, next, { inPlace }) {
  const dead = builder.devices.filter(({ state }) => state === 'removed').map(({ id }) => id);
  // A replica that is being drained is in its domain until it has left.
  const members = (domain) =>
    builder.devices.filter((device) =>
      Object.entries(domain.path).every(([level, label]) => labelOf(device, level) === label),
    );
  const real = {
    domains: rules.domains.map((domain) => ({
      ...domain,
      ids: members(domain).map(({ id }) => id),
      max: domain.max < domain.ids.length ? domain.max : Infinity,
    })),
  };
  const before = rowsOf(builder);
  for (const [partition, row] of rowsOf(next).entries()) {
    const old = before[partition];
    assert.equal(new Set(row).size, row.length);
    const errorsBefore = ruleErrors(real, old);
    // Dead devices may take a broken rule further; a rule that held holds on.
    if (old.some((id) => dead.includes(id)) && total(errorsBefore) > 0) continue;
    assert.deepEqual(
      ruleErrors(real, row).filter((error, place) => error > errorsBefore[place]),
      [],
    );
    if (inPlace && !old.some((id) => dead.includes(id))) {
      assert.ok(movesBetween([old], [row], fragmentsOf(builder)) <= 1);
    }
  }
}

function rollOut(start, rules, options) {
  const fewest = fewestMoves(rules, keepable(rules, start), cellCountOf(start));
  const inPlace = String(keepable(rules, start)) === String(rowsOf(start));
  // A day later, no move is left to cancel.
  let [builder, now, moves] = [
    start,
    undoesDrain(start) ? hoursLater(24, new Date(1000 * start.lastSeenAt)) : START,
    0,
  ];
  for (let round = 0; ; round++) {
    expect(round).toBeLessThan(400);
    const { builder: next, report } = rebalance(builder, { ...(inPlace && options), now, allowDataLoss: true });
    expectNoRuleWorse(rules, builder, next, { inPlace });
    const real = movesBetween(rowsOf(builder), rowsOf(next), fragmentsOf(start));
    expect([report.moves, diffRings(builder.ring, next.ring).moves]).toEqual([real, real]);
    [builder, moves] = [next, moves + report.moves];
    if (report.remainingMoves === 0) break;
    now = new Date(report.nextRoundAt);
  }
  expect(faultsOf(rules, rowsOf(builder))).toEqual([]);
  expect(validate(builder).problems).toEqual([]);
  // With duplication, a misplaced fragment may also take its twin's index for nothing, which the oracle does not know.
  if (inPlace || start.duplication === 1) expect(moves).toBe(fewest);
  else expect(moves).toBeLessThanOrEqual(fewest);
  return builder;
}

test('a first build obeys every rule, and rules are refused exactly where the oracle finds them to clash', () => {
  check(500, ruledCluster(), (shape) => {
    const blank = builderOf(shape);
    const rules = rulesOrRefusal(blank);
    if (!rules) return;
    const { builder } = rebalance(blank);
    expect(faultsOf(rules, rowsOf(builder))).toEqual([]);
    expect(rebalance(builder).builder).toBe(builder);
  });
});

test("no round makes a rule worse, and the rounds settle by the oracle's fewest moves", () => {
  const options = fc.record(
    { maxMoves: fc.integer({ min: 2, max: 20 }), maxMovesPerDevice: fc.integer({ min: 1, max: 6 }) },
    { requiredKeys: [] },
  );
  check(
    350,
    ruledCluster(),
    fc.array(ruledChange, { minLength: 1, maxLength: 3 }),
    options,
    fc.nat(1),
    fc.constantFrom(true, true, false),
    (shape, changes, budget, hours, spreadFloors) => {
      const blank = builderOf({ ...shape, spreadFloors }, hours);
      fc.pre(rulesOrRefusal(blank) !== null);
      let { builder } = rebalance(blank, { now: START });
      for (const edits of changes) {
        const changed = applyRuledChange(builder, edits);
        const rules = rulesOrRefusal(changed);
        if (!rules) continue;
        const isFaulty = faultsOf(rules, rowsOf(changed)).length > 0;
        expect(statusOf(changed).quality.settled).toBe(!isFaulty);
        builder = rollOut(changed, rules, budget);
      }
    },
  );
});

test('a dead replica is rebuilt where a rule needs it, though a drained one could go there too', () => {
  const device = (region, zone, name, weight = 1) => ({ region, zone, host: `h${name}`, device: name, weight });
  const rules = [{ level: 'zone', where: { region: '1', zone: 'needed' }, min: 1 }];
  const start = built([device(1, 'needed', 'dies'), device(1, 'old', 'drains'), device(2, 'far', 'stays')], {
    partPower: 2,
    rules,
  });
  const grown = addDevices(start, [device(1, 'needed', 'near'), device(2, 'far', 'away')]);
  const edited = removeDevices(setWeight(grown, { device: 'drains' }, 0), { device: 'dies' });
  const { builder } = rebalance(edited, { now: START });
  const namesIn = (row) => row.map((id) => builder.devices.find((known) => known.id === id).device).sort();
  expect(rowsOf(builder).map(namesIn)).toEqual(Array(4).fill(['drains', 'near', 'stays']));
});

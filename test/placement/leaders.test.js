import fc from 'fast-check';
import {
  addDevices,
  configure,
  createBuilder,
  diffRings,
  discardEdits,
  encodeBuilder,
  encodeRing,
  endMoves,
  markDown,
  markUp,
  parseFile,
  plan,
  publishDevices,
  rebalance,
  removeDevices,
  rollback,
  setInfo,
  statusOf,
  stepPartPower,
  validate,
} from 'ring-builder';
import { expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { assertLawfulLeaders, leaderChangesBetween, leadersOf } from '../support/leaders.js';
import { RELEASES, released } from '../support/released.js';
import {
  built,
  errorOf,
  grid,
  host,
  hoursLater,
  idsOf,
  range,
  readerOf,
  rowsOf,
  START,
  settled,
  toCsv,
  total,
} from '../support/rings.js';
import { applyRuledChange, builderOf, ruledChange, ruledCluster } from '../support/ruled-clusters.js';

const setsOf = (builder) => rowsOf(builder).map((row) => row.toSorted());
const ledBy = (builder) => statusOf(builder).devices.map(({ firstReplicas }) => firstReplicas);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

/** One node grows to three, with a replica more each time, so that the first leads every partition. */
const lopsided = [2, 3].reduce(
  (builder, count) => settled(configure(addDevices(builder, host(count, 1, 1)), { replicas: count })),
  built(host(1, 1, 1), { replicas: 1, partPower: 6 }),
);

test('show advises even leaders, which then take the fewest changes and no move', () => {
  expect(ledBy(lopsided)).toEqual([64, 0, 0]);
  expect(codesOf(statusOf(lopsided, { now: START }))).toEqual(['LEADERS_UNEVEN']);
  expect(codesOf(statusOf(built(), { now: START }))).toEqual([]);
  const { builder, report } = rebalance(configure(lopsided, { leaders: 'even', budget: { maxMoves: 1 } }), {
    now: START,
  });
  expect(report).toMatchObject({ changed: true, moves: 0, leaderChanges: 42, nextRoundAt: null });
  expect(ledBy(builder)).toEqual([22, 21, 21]);
  expect(setsOf(builder)).toEqual(setsOf(lopsided));
  expect([builder.moveTimes, builder.lastRound]).toEqual([lopsided.moveTimes, lopsided.lastRound]);
  expect(codesOf(statusOf(builder, { now: START }))).toEqual([]);
  expect(diffRings(lopsided.ring, builder.ring)).toMatchObject({ moves: 0, leaderChanges: 42, warnings: [] });
  expect(rebalance(builder).builder).toBe(builder);
});

const PREFERENCES = ['even', 'even', { prefer: { region: 0 } }, { prefer: { zone: [0, 1], rack: 0 } }];
const REFUSALS = /^(RULES_CLASH|TOO_FEW_DEVICES|WRONG_STATE|NO_MATCH|BAD_INPUT)$/;

const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ kind: fc.constant('edit'), edits: ruledChange }) },
  {
    weight: 4,
    arbitrary: fc.record({
      kind: fc.constantFrom('wait', 'end', 'down', 'up', 'roll back', 'part power'),
      pick: fc.nat(99),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      kind: fc.constant('set'),
      settings: fc.record({ leaders: fc.constantFrom(...PREFERENCES), replicas: fc.constantFrom(2, 3, 3.5) }),
    }),
  },
);

function take({ kind, edits, pick, settings }, builder, versions, now) {
  const round = (edited) => rebalance(edited, { now, allowDataLoss: true, maxMoves: 12 }).builder;
  const { id } = builder.devices[(pick ?? 0) % builder.devices.length];
  const { nextPartPower } = builder.ring;
  const consent = { now, confirmed: true, allAtOnce: true, ignoreMinPartHours: true, allowDataLoss: true };
  return {
    edit: () => round(applyRuledChange(builder, edits)),
    set: () => round(configure(builder, settings)),
    wait: () => round(builder),
    end: () => endMoves(builder, { now }),
    down: () => publishDevices(markDown(builder, { id }, { now }), { now }),
    up: () => round(builder.devices.reduce((next, device) => markUp(next, { id: device.id }), builder)),
    'roll back': () => rollback(builder, versions[pick % versions.length], consent).builder,
    'part power': () => {
      const name = nextPartPower === null ? 'prepare' : nextPartPower > builder.partPower ? 'increase' : 'finish';
      return stepPartPower(builder, name, { now });
    },
  }[kind]();
}

/** By partition: each owner's id, with those of its sources. */
function slotsOf(builder) {
  const { partition = [], index, source } = builder.ring.inFlight ?? {};
  const slots = rowsOf(builder).map((row) => row.map((id) => [id]));
  for (const [move, moved] of partition.entries()) slots[moved][index[move]].push(source[move]);
  return slots.map((row) => row.map(String).sort());
}

test("through any history, each version has lawful leaders, by the oracle's fewest changes", () => {
  const shapes = ruledCluster(8).filter(({ data }) => !data.erasureCode);
  const seen = { versions: 0, changes: 0, tradesInFlight: 0 };
  check(
    80,
    shapes,
    fc.constantFrom(...PREFERENCES),
    fc.array(step, { minLength: 6, maxLength: 12 }),
    (shape, leaders, steps) => {
      const blank = builderOf({ ...shape, leaders, partPower: 1 + (shape.partPower % 5) }, 1);
      fc.pre(statusOf(blank).capacity !== null);
      let { builder } = rebalance(blank, { now: START });
      assertLawfulLeaders(builder);
      const versions = [builder.ring];
      for (const [place, next] of steps.entries()) {
        const [before, now] = [builder, hoursLater(0.6 * (place + 1))];
        try {
          builder = take(next, before, versions, now);
        } catch (error) {
          if (!REFUSALS.test(error.code)) throw error;
        }
        if (builder.ring === before.ring) continue;
        versions.push(builder.ring);
        assertLawfulLeaders(builder);
        const { made, fewest } = leaderChangesBetween(before, builder);
        expect(made).toBe(fewest);
        if (builder.log.at(-1).action === 'rebalance' && (next.kind === 'edit' || next.kind === 'wait')) {
          // The same round without the setting has the same devices in the same slots, and the same locks.
          const plain = take(next, configure(before, { leaders: null }), versions, now);
          expect(slotsOf(builder)).toEqual(slotsOf(plain));
          expect(builder.moveTimes).toEqual(plain.moveTimes);
          expect(validate(builder).quality?.ruleBreakingPartitions).toBe(
            validate(plain).quality?.ruleBreakingPartitions,
          );
          seen.tradesInFlight += Number(String(builder.ring.inFlight?.index) !== String(plain.ring.inFlight?.index));
        }
        seen.versions++;
        seen.changes += made;
      }
    },
  );
  expect(seen.versions).toBeGreaterThan(200);
  expect(seen.changes).toBeGreaterThan(500);
  expect(seen.tradesInFlight).toBeGreaterThan(30);
});

test('long chains of changes are the fewest too', () => {
  // Each device shares partitions with its neighbours alone, and the leaders begin at one end.
  const start = built(grid(24, 1, 1), { replicas: 2, partPower: 8 });
  const cells = Uint16Array.from(range(256).flatMap((partition) => [0, 1].map((next) => (partition % 23) + next)));
  const chain = { ...start, ring: { ...start.ring, table: { ...start.ring.table, cells } } };
  const next = publishDevices(setInfo(configure(chain, { leaders: 'even' }), 'd0', { meta: 'new' }));
  assertLawfulLeaders(next);
  const { made, fewest } = leaderChangesBetween(chain, next);
  expect([made, made > 50]).toEqual([fewest, true]);
});

const TWO_SITES = ['east', 'west'].flatMap((region) => grid(2, 2, 2, { region }));
const regionsOfLeaders = (builder) => new Set(leadersOf(builder).map((id) => builder.devices[id].region));

test('a preferred site leads without a move, hands over while it is down, and yields to a pin', () => {
  const start = built(TWO_SITES);
  const { builder, report } = rebalance(configure(start, { leaders: { prefer: { region: 'East' } } }));
  expect([report.moves, regionsOfLeaders(builder)]).toEqual([0, new Set(['east'])]);
  const away = rebalance(markDown(builder, { region: 'east' })).builder;
  expect(regionsOfLeaders(away)).toEqual(new Set(['west']));
  expect(regionsOfLeaders(rebalance(markUp(away, { region: 'east' })).builder)).toEqual(new Set(['east']));
  const pinned = settled(configure(builder, { rules: [{ level: 'region', where: { region: 'west' }, indexes: [0] }] }));
  expect(regionsOfLeaders(rebalance(pinned).builder)).toEqual(new Set(['west']));
  expect(codesOf(statusOf(configure(start, { leaders: { prefer: { region: 'eest' } } })))).toContain(
    'LEADERS_MATCH_NOTHING',
  );
});

const EVEN = built(grid(4, 2, 2), { leaders: 'even', minPartHours: 1 });
const GROWING = addDevices(EVEN, host(5, 1, 4));

test('new replicas lead once they have arrived, in a last round that plan foretells', () => {
  const first = rebalance(GROWING, { now: START });
  expect(first.report).toMatchObject({ remainingMoves: 0, nextRoundAt: '2030-01-01T01:00:00Z' });
  expect(ledBy(first.builder).slice(-4)).toEqual([0, 0, 0, 0]);
  expect(rebalance(first.builder, { now: hoursLater(0.9) }).builder).toBe(first.builder);
  const last = rebalance(first.builder, { now: hoursLater(1) });
  expect(last.report).toMatchObject({ changed: true, moves: 0, nextRoundAt: null });
  expect(Math.min(...ledBy(last.builder))).toBe(12);
  expect(last.builder.log.at(-1).only).toBe('arrivals');

  const planned = plan(GROWING, { now: START });
  const rounds = [first, last].map(({ report: { moves, leaderChanges } }) => ({ moves, leaderChanges }));
  expect(planned.report).toMatchObject({ rounds, leaderChanges: total(rounds.map((round) => round.leaderChanges)) });
  expect(rowsOf(planned.builder)).toEqual(rowsOf(last.builder));
  expect(rowsOf(plan(GROWING, { now: START, ignoreMinPartHours: true }).builder)).toEqual(rowsOf(last.builder));
});

test('a plan whose rounds are foretold ends with even leaders too', () => {
  const large = addDevices(built(grid(4, 2, 2), { leaders: 'even', minPartHours: 1, partPower: 15 }), host(5, 1, 4));
  const { builder, report } = plan(large, { now: START, maxMoves: 2000 });
  expect(report.rounds.at(-1)).toMatchObject({ moves: 0, version: builder.ring.version });
  expect(builder.ring.inFlight).toBeUndefined();
  expect(statusOf(builder).firstReplicaBalance).toBeLessThan(0.1);
});

test('a partition that moved in a way that the ring does not list keeps its leader until its lock ends', () => {
  const moved = rebalance(addDevices(built(grid(4, 2, 2), { minPartHours: 1 }), host(5, 1, 4)), { now: START }).builder;
  const unlisted = { ...moved, ring: { ...moved.ring, inFlight: undefined }, leaders: { prefer: { zone: '5' } } };
  const early = rebalance(unlisted, { now: START });
  const isNew = (id) => id >= 16;
  expect(leadersOf(early.builder).filter(isNew)).toEqual(leadersOf(moved).filter(isNew));
  const isAway = (id) => id >= 12;
  const outage = markDown(markDown(unlisted, { zone: 4 }, { now: START }), { zone: 5 }, { now: START });
  expect(leadersOf(rebalance(outage, { now: START }).builder).filter(isAway)).toEqual([]);
  const late = rebalance(early.builder, { now: new Date(early.report.nextRoundAt) });
  expect(leadersOf(late.builder).filter(isNew)).toHaveLength(rowsOf(moved).filter((row) => row.some(isNew)).length);
  expect(late.report.nextRoundAt).toBe(null);
});

test('a host that returns gets its partitions back, though their indexes have traded', () => {
  const start = built(grid(4, 3, 2), { leaders: 'even' });
  const without = rebalance(settled(removeDevices(start, '10.1.1.1'))).builder;
  const back = settled(addDevices(without, host(1, 1, 2)));
  const heldBy = (builder, ids) =>
    range(256).filter((partition) => rowsOf(builder)[partition].some((id) => ids.includes(id)));
  const [had, has] = [heldBy(start, [0, 1]), heldBy(back, [24, 25])];
  expect(has.filter((partition) => had.includes(partition)).length).toBeGreaterThan(0.9 * had.length);
});

test('a rollback takes the setting back with the old order, and discard drops it', () => {
  const pending = configure(lopsided, { leaders: 'even' });
  expect(discardEdits(pending).leaders).toBe(null);
  const { builder, report } = rollback(rebalance(pending).builder, lopsided.ring);
  expect(report).toMatchObject({ moves: 0, leaderChanges: 42 });
  expect([builder.leaders, rowsOf(builder)]).toEqual([null, rowsOf(lopsided)]);
});

test('a coded ring refuses the setting, and no rollback brings it back', () => {
  const refusal = { code: 'BAD_INPUT', message: expect.stringContaining('has no leaders') };
  expect(errorOf(() => createBuilder({ partPower: 4, erasureCode: '2+1', leaders: 'even' }))).toMatchObject(refusal);
  expect(errorOf(() => configure(EVEN, { erasureCode: '2+1' }))).toMatchObject(refusal);
  const coded = rebalance(configure(EVEN, { erasureCode: '2+1', leaders: null })).builder;
  expect(parseFile(encodeBuilder(rollback(coded, EVEN.ring).builder)).builder.leaders).toBe(null);
  const undeclared = configure(built(grid(6, 1, 1), { replicas: 6 }), { leaders: 'even' });
  expect(codesOf(plan(undeclared).report)).toContain('REPLICAS_REINDEXED');
});

test.for([
  'odd',
  {},
  { prefer: {} },
  { prefer: { zone: [] } },
  { prefer: { zone: '' } },
  { prefer: ['zone'] },
  { zone: 1 },
])('the setting cannot be %j', (leaders) => expect(errorOf(() => configure(EVEN, { leaders })).code).toBe('BAD_INPUT'));

test.for(RELEASES)('%s reads a ring with both settings, and refuses its builder', (commit, { needs }) => {
  needs('the git history');
  const { builder } = rebalance(configure(GROWING, { spreadFloors: false }), { now: START });
  const { reader, library } = released(commit);
  const [old, own] = [reader.parseRing(encodeRing(builder.ring)), readerOf(builder)];
  const answersOf = (ring) =>
    range(200).map((key) => {
      const asked = idsOf(old.inFlight ? ring.inFlight.readFrom(`key ${key}`) : ring.lookup(`key ${key}`));
      const isQuorumWithout = (...away) =>
        ring.inFlight.isQuorum(
          ring.partitionOf(`key ${key}`),
          asked.filter((id) => !away.includes(id)),
        );
      return [
        asked,
        old.inFlight?.isQuorum && asked.flatMap((one) => asked.map((other) => isQuorumWithout(one, other))),
      ];
    });
  expect(answersOf(old)).toEqual(answersOf(own));
  for (const newer of [EVEN, configure(built(), { spreadFloors: false })])
    expect(errorOf(() => library.parseFile(encodeBuilder(newer))).code).toBe('NEWER_FORMAT');
});

test('the commands set the leaders, and count their changes apart from moves', ({ folder }) => {
  folder.run('create x.builder --part-power 6');
  folder.run(['apply', 'x.builder', folder.write('disks.csv', toCsv(TWO_SITES))]);
  folder.run('rebalance x.builder');
  folder.run('set-info x.builder region=west --label class=ssd --yes');
  expect(folder.json('set-leaders x.builder class=ssd').leaders).toEqual({ prefer: { class: 'ssd' } });
  const { leaderChanges } = folder.json('plan x.builder --html plan.html');
  const line = `${leaderChanges} partitions change their leader`;
  expect(leaderChanges).toBeGreaterThan(20);
  expect(String(folder.read('plan.html'))).toContain(line);
  for (const command of ['plan x.builder', 'rebalance x.builder', 'diff x.history/1.ring x.ring'])
    expect(folder.run(command).stdout).toContain(line);
  expect(folder.run('show x.builder').stdout).toMatch(
    /Leaders: prefer class=ssd\n.*Share +Leaders.*west-1-1:6200 +d0 .* 8\n/s,
  );
  expect(folder.refuses('set-leaders x.builder east')).toContain('must be even, none, or fields to prefer');
  expect(folder.json('set-leaders x.builder none').leaders).toBe(null);
});

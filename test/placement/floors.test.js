import fc from 'fast-check';
import {
  addDevices,
  assessRisk,
  configure,
  dumpRing,
  exportSwift,
  importSwift,
  markDown,
  markUp,
  plan,
  rebalance,
  removeDevices,
  setWeight,
  validate,
} from 'ring-builder';
import { expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import {
  canRelayAtMost,
  faultsOf,
  fewestMoves,
  leastShortfall,
  movesBetween,
  shortfallOf,
  worstRelays,
} from '../support/oracle.js';
import { built, grid, host, raggedZones, rowsOf, START, settled, toCsv } from '../support/rings.js';
import { cellCountOf, oracleFor } from '../support/ruled-clusters.js';

const CODED = { erasureCode: '4+2', spreadFloors: false };
const FOUR_ZONES = raggedZones([5, 4, 5, 4], 3);

test.for([
  ['4+2 in four zones loses a host', FOUR_ZONES, '4+2', { host: '10.1.4.4' }],
  ['4+2 in five zones loses a disk', grid(5, 3, 3), '4+2', { id: 0 }],
  ['10+4 in four zones loses a host', grid(4, 6, 3), '10+4', { host: '10.1.1.1' }],
])('without floors, only the dead replicas move when %s', ([, devices, erasureCode, dead]) => {
  const start = built(devices, { erasureCode, spreadFloors: false });
  const { moves, causes } = plan(removeDevices(start, dead)).report;
  expect(moves).toBe(causes.deadDevices);
  expect(plan(configure(removeDevices(start, dead), { spreadFloors: true })).report.moves).toBeGreaterThan(moves);
});

test('a first build keeps the floors, and turning them off moves nothing', () => {
  const [kept, waived] = [true, false].map((spreadFloors) => built(FOUR_ZONES, { ...CODED, spreadFloors }));
  expect(rowsOf(waived)).toEqual(rowsOf(kept));
  const { builder, report } = rebalance(configure(kept, { spreadFloors: false }));
  expect(report).toMatchObject({ changed: true, moves: 0 });
  expect([kept, builder].map(({ ring }) => dumpRing(ring).spreadFloors)).toEqual([true, false]);
});

const EDITS = {
  'host dies': (builder, { host }) => removeDevices(builder, { host }),
  'disk dies': (builder, { id }) => removeDevices(builder, { id }),
  'host comes': (builder, { zone }) => addDevices(builder, host(Number(zone), 100 + builder.nextDeviceId, 2)),
  'host shrinks': (builder, { host }) => setWeight(builder, { host }, 50),
};

test('among the tables of the fewest moves and least relays, the solver stays close to the floors', () => {
  const totals = { ours: 0, least: 0 };
  const zones = fc.array(fc.integer({ min: 3, max: 4 }), { minLength: 4, maxLength: 5 });
  const edits = fc.array(fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.nat(99)), { minLength: 2, maxLength: 3 });
  check(15, zones, fc.constantFrom('4+2', '6+3'), edits, (hostCounts, erasureCode, steps) => {
    let builder = built(raggedZones(hostCounts, 2), { ...CODED, erasureCode, partPower: 5 });
    for (const [kind, pick] of steps) {
      const edited = EDITS[kind](builder, builder.devices[pick % builder.devices.length]);
      const [rules, before, cellCount] = [oracleFor(edited), rowsOf(builder), cellCountOf(edited)];
      builder = settled(edited);
      const after = rowsOf(builder);
      expect(faultsOf(rules, after)).toEqual([]);
      expect(movesBetween(before, after)).toBe(fewestMoves(rules, before, cellCount));
      const worst = worstRelays(rules, before, after);
      if (worst > 0 && builder.ring.version === edited.ring.version + 1)
        expect(canRelayAtMost(worst - 1e-6, rules, before, cellCount)).toBe(false);
      totals.ours += shortfallOf(rules, after);
      totals.least += leastShortfall(rules, before, cellCount);
    }
  });
  expect(totals.least).toBeGreaterThan(0);
  expect(totals.ours).toBeGreaterThanOrEqual(totals.least);
  expect(totals.ours).toBeLessThanOrEqual(1.25 * totals.least + 2);
});

const drifted = settled(removeDevices(built(FOUR_ZONES, CODED), { host: '10.1.4.4' }));

test('growth gives the floors back where that is free', () => {
  const grown = addDevices(drifted, host(4, 9, 3));
  const rules = oracleFor(grown);
  expect(shortfallOf(rules, rowsOf(drifted))).toBeGreaterThan(10);
  expect(shortfallOf(rules, rowsOf(settled(grown)))).toBe(0);
});

test('a repair beside an outage ends by the ceilings, once the disks are back', () => {
  const down = markDown(removeDevices(drifted, { host: '10.1.1.1' }), { host: '10.1.2.1' }, { now: START });
  const end = settled(markUp(rebalance(down, { now: START }).builder, { host: '10.1.2.1' }));
  expect(faultsOf(oracleFor(end), rowsOf(end))).toEqual([]);
  expect(validate(end).problems).toEqual([]);
});

test('plan says what the floors cost, by the figures that risk gives once its advice is followed', ({ folder }) => {
  folder.run('create x.builder --part-power 8 --erasure-code 4+2');
  folder.run(['apply', 'x.builder', folder.write('disks.csv', toCsv(FOUR_ZONES))]);
  folder.run('rebalance x.builder');
  folder.run('remove-device x.builder host=10.1.4.4 --yes');
  const asJson = (line) => JSON.parse(folder.run(`${line} --json`).stdout);
  const { moves, floorSavings, warnings } = asJson('plan x.builder');
  const { cost, savedMoves } = floorSavings;
  const clause = `with zone ${cost.domainTitle} away, ${cost.moreWithoutQuorum} more partitions could not be written`;
  const { message } = warnings.find(({ code }) => code === 'FLOORS_COST_MOVES');
  expect(message).toContain(clause);

  folder.run(/run `(.*?)`/.exec(message)[1]);
  expect(asJson('plan x.builder').floorSavings).toBe(null);
  expect(asJson('rebalance x.builder')).toMatchObject({ moves: moves - savedMoves, remainingMoves: 0 });
  expect(asJson('risk x.ring').floorCost).toEqual(cost);
  expect(folder.run('risk x.ring').stdout).toContain(clause);
});

test('plan says nothing of floors that cost a tenth of the moves or less', () => {
  const start = built(FOUR_ZONES, { erasureCode: '4+2' });
  expect(plan(addDevices(start, host(2, 9, 3))).report.floorSavings).toBe(null);
  expect(plan(start).report.floorSavings).toBe(null);
});

test('the cost in risk is how many fewer partitions lose their quorum with that zone once the floors are back', () => {
  const inZone4 = new Set(drifted.devices.filter(({ zone }) => zone === '4').map(({ id }) => id));
  const shortWithoutIt = (builder) =>
    rowsOf(builder).filter((row) => row.filter((id) => !inZone4.has(id)).length < 5).length;
  const restored = settled(configure(drifted, { spreadFloors: true }));
  expect(assessRisk(drifted.ring).floorCost).toMatchObject({
    domain: 'r1z4',
    moreWithoutQuorum: shortWithoutIt(drifted) - shortWithoutIt(restored),
  });
  expect(assessRisk(restored.ring).floorCost).toBe(null);
  expect(assessRisk(built(FOUR_ZONES, CODED).ring).floorCost.moreWithoutQuorum).toBe(0);
});

test('an import turns the floors off just for a table that lacks them, says so, and moves nothing', () => {
  const swiftLike = { ...CODED, hash: 'md5', spread: 'swift', overload: 0 };
  const whole = built(FOUR_ZONES, swiftLike);
  const imported = (builder) => importSwift(exportSwift(builder.ring), { erasureCode: '4+2' }).report;
  const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
  const [kept, lacking] = [whole, settled(removeDevices(whole, { host: '10.1.4.4' }))].map(imported);
  expect(kept).toMatchObject({ spreadFloors: true, rebalanceMoves: 0 });
  expect(codesOf(kept)).not.toContain('FLOORS_OFF');
  expect(lacking).toMatchObject({ spreadFloors: false, rebalanceMoves: 0 });
  expect(codesOf(lacking)).toContain('FLOORS_OFF');
});

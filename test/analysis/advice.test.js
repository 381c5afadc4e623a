import {
  addDevices,
  assessRisk,
  configure,
  createBuilder,
  setRule,
  setWeight,
  statusOf,
  stepPartPower,
  validate,
} from 'ring-builder';
import { expect } from 'vitest';
import { domainTitle } from '../../packages/ring-builder/src/model/domain-names.ts';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { built, grid, host, RACK_LEVELS, range, settled, total } from '../support/rings.js';
import { builderOf, ruledCluster } from '../support/ruled-clusters.js';

// Advice is a promise. Each test reads it from a message, follows it, and sees it work.

const warningOf = (builder, wanted) => statusOf(builder).warnings.find(({ code }) => code === wanted)?.message;
const usablePercent = (builder) => 100 * statusOf(builder).capacity.usableFraction;
const numberIn = (text) => Number(text.replaceAll(',', ''));
const blank = (devices, options) => addDevices(createBuilder({ partPower: 8, ...options }), devices);

/** Gives the domains that a message names bigger disks. */
function withAdvisedWeight(builder, message) {
  const advice = /[Aa]dd weight (.*?)(?:, which makes|\.$)/.exec(message)[1];
  const isIn = (device, name) => {
    const [, level, title] = /^(\w+) (.*)/.exec(name);
    return domainTitle(device, level, builder.levels) === title;
  };
  const namesIn = (list) => list.split(/, | and /);
  const [, whole, allBut, list] = /^(\S+), spread evenly over (all but )?(.*)/.exec(advice) ?? [];
  const additions = whole
    ? [[whole, (device) => namesIn(list).some((name) => isIn(device, name)) !== Boolean(allBut)]]
    : namesIn(advice)
        .map((part) => part.split(' to '))
        .map(([weight, name]) => [weight, (device) => isIn(device, name)]);
  return additions.reduce((grown, [weight, isMeant]) => {
    const meant = grown.devices.filter(isMeant);
    const factor = 1 + numberIn(weight) / total(meant.map((device) => device.weight));
    return meant.reduce((next, device) => setWeight(next, { id: device.id }, device.weight * factor), grown);
  }, builder);
}

function expectPromisedCapacity(builder, grown) {
  const promised = Number(/which makes (\S+)% usable/.exec(warningOf(builder, 'SPREAD_COSTS_CAPACITY'))[1]);
  expect(usablePercent(grown)).toBeGreaterThan(usablePercent(builder));
  // The weights in a message are rounded.
  expect(Math.abs(usablePercent(grown) - promised)).toBeLessThan(0.2);
}

test('added weight makes as much usable as was promised, on ragged clusters with rules', () => {
  const seen = new Set();
  check(150, ruledCluster(), (shape) => {
    const builder = builderOf(shape);
    const message = warningOf(builder, 'SPREAD_COSTS_CAPACITY');
    if (!message) return;
    if (shape.overload === 'auto' && shape.drafts.length === 0) expect(message).toMatch(/Add weight|cap the overload/);
    if (message.includes('cap the overload')) {
      expect(usablePercent(configure(builder, { overload: 0 }))).toBeGreaterThan(usablePercent(builder));
      seen.add('overload');
    }
    if (!message.includes('dd weight')) return;
    expectPromisedCapacity(builder, withAdvisedWeight(builder, message));
    seen.add('weight');
  });
  expect([...seen].sort()).toEqual(['overload', 'weight']);
});

test('weight is not sent to a rack that is just as oversized', () => {
  const rack = (name, weight) => host(1, name, 2, { weight }).map((device) => ({ ...device, labels: { rack: name } }));
  const devices = range(8).flatMap((name) => rack(name, name < 2 ? 300 : 100));
  const builder = blank(devices, { erasureCode: '4+2', levels: RACK_LEVELS });
  const message = warningOf(builder, 'SPREAD_COSTS_CAPACITY');
  expect(message).toMatch(
    /Add weight 1,200, spread evenly over all but rack \S*0\S* .*and rack \S*1.*makes 100% usable/,
  );
  expectPromisedCapacity(builder, withAdvisedWeight(builder, message));
  // New racks do as well as bigger disks.
  expectPromisedCapacity(
    builder,
    addDevices(
      builder,
      range(6).flatMap((name) => rack(8 + name, 100)),
    ),
  );
});

const zonesOf = (...weights) => weights.flatMap((weight, zone) => host(zone + 1, 1, 4, { weight }));

test.for(['safest', 'swift'])('two zones that are equally light are both named, with spread %s', (spread) => {
  const builder = blank(zonesOf(100, 50, 50), { spread });
  expect(warningOf(builder, 'SPREAD_COSTS_CAPACITY')).toContain('Add weight 200 to zone r1z2 and 200 to zone r1z3,');
  expectPromisedCapacity(builder, addDevices(builder, [...host(2, 2, 2), ...host(3, 2, 2)]));
});

test.for([0, 0.1])('both ways to full spread lead there, from an overload of %s', (overload) => {
  const builder = built(zonesOf(100, 90, 50), { overload });
  const message = warningOf(builder, 'WEIGHTS_COST_SPREAD');
  const auto = configure(builder, { overload: 'auto' });
  expect(usablePercent(auto)).toBeCloseTo(Number(/leaves (\S+)%/.exec(message)[1]), 1);
  for (const mended of [auto, withAdvisedWeight(builder, message)])
    expect(assessRisk(settled(mended).ring).levels[1]).toMatchObject({ level: 'zone', mostLost: 1 });
});

test('a domain that a rule shuts out is given room, not weight', () => {
  const where = { zone: 4 };
  const builder = setRule(blank(grid(4, 1, 2)), { level: 'zone', where, max: 0 });
  expect(warningOf(builder, 'SPREAD_COSTS_CAPACITY')).toMatch(/Make room for zone r1z4 with `set-rule`\.$/);
  expect(usablePercent(setRule(builder, { level: 'zone', where, max: 1 }))).toBe(100);
});

test('the spread safest gains what was promised', () => {
  const builder = blank([...host(1, 1, 12), ...range(5).flatMap((number) => host(2, number, 2))], { spread: 'swift' });
  const promised = /(\S+)% of the raw capacity would be usable/.exec(warningOf(builder, 'SAFEST_IS_BETTER'))[1];
  const safest = settled(configure(builder, { spread: 'safest' }));
  expect(usablePercent(safest)).toBeCloseTo(Number(promised), 1);
  expect(assessRisk(safest.ring).levels[2]).toMatchObject({ level: 'host', mostLost: 1 });
});

test('a larger part power gives a tiny share a replica', () => {
  const builder = built([...grid(3, 1, 2), ...host(1, 2, 1, { weight: 10 })], { partPower: 4 });
  expect(warningOf(builder, 'TINY_SHARES')).toContain('`part-power`');
  const grown = ['prepare', 'increase', 'finish'].reduce((next, step) => stepPartPower(next, step), builder);
  expect(warningOf(grown, 'TINY_SHARES')).toBeUndefined();
});

test('a shortage of devices offers a lower count only where one can be set', () => {
  const [copies, coded] = [{ replicas: 6 }, { erasureCode: '4+2' }].map((data) => blank(grid(2, 1, 2), data));
  expect(warningOf(copies, 'TOO_FEW_DEVICES')).toMatch(/Add 2 devices, or lower the count with `set-replicas`\.$/);
  expect(warningOf(coded, 'TOO_FEW_DEVICES')).toMatch(/Add 2 devices\.$/);
  for (const mended of [configure(copies, { replicas: 4 }), addDevices(coded, host(3, 1, 2))])
    expect(validate(mended).valid).toBe(true);
});

const inZone = (zone, bounds) => ({ level: 'zone', where: { zone }, ...bounds });
const adding = (devices) => (builder) => addDevices(builder, devices);
const changing = (settings) => (builder) => configure(builder, settings);

test.for([
  ['Add devices in another zone, or change', [{ level: 'zone', max: 1 }], adding(host(3, 1, 1))],
  ['Add devices there, or change', [inZone(3, { min: 1 })], adding(host(3, 1, 1))],
  ['Add devices to it, or change', [inZone(1, { min: 3 })], adding(host(1, 2, 1))],
  [
    'Add devices to it in another host, or change',
    [inZone(1, { min: 2 }), { level: 'host', max: 1 }],
    adding(host(1, 2, 1)),
  ],
  ['Change', [inZone(1, { min: 2 }), { level: 'zone', max: 1 }], changing({ rules: [inZone(1, { min: 2 })] })],
  ['Raise it, or change', [{ level: 'zone', min: 2 }], changing({ replicas: 4 })],
  ['Change', [{ level: 'zone', min: 2 }], changing({ rules: [] }), { erasureCode: '2+1' }],
])('rules that clash: %s the rules', ([advice, rules, follow, options]) => {
  const builder = configure(blank(grid(2, 1, 2), options), { rules });
  expect(warningOf(builder, 'RULES_CLASH').split('. ').at(-1)).toBe(`${advice} the rules with \`set-rule\`.`);
  expect(validate(follow(builder)).valid).toBe(true);
});

test('a code that one failure breaks is mended by more zones, or by pins', () => {
  const fatalIn = (builder) => warningOf(settled(builder), 'FAILURE_LOSES_DATA');
  const twoZones = blank(grid(2, 3, 2), { erasureCode: '4+2' });
  expect(fatalIn(twoZones)).toContain('Spread the ring over more domains');
  expect(fatalIn(addDevices(twoZones, grid(3, 3, 2).slice(12)))).toBeUndefined();

  const sites = addDevices(built(grid(3, 2, 2), { erasureCode: '4+2', duplication: 2 }), grid(3, 2, 2, { region: 2 }));
  expect(fatalIn(sites)).toContain('Pin a whole set of fragments to each site');
  const pin = (region) => ({
    level: 'region',
    where: { region },
    indexes: range(6).map((index) => 6 * region - 6 + index),
  });
  expect(fatalIn(configure(sites, { rules: [pin(1), pin(2)] }))).toBeUndefined();
});

test('a weight in another unit is noticed when a disk is replaced', async ({ folder }) => {
  await folder.save(built(grid(3, 2, 2, { weight: 4000 })));
  expect(folder.run('replace-device x.builder d0 --weight 8TB').stderr).toMatch(/\(8\) is far from .* typically 4,000/);
  expect(folder.run('replace-device x.builder d1 --weight 8000').stderr).not.toContain('far from');
});

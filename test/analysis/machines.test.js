import { addDevices, assessRisk, configure, createBuilder, setInfo, setRule, statusOf, validate } from 'ring-builder';
import { expect } from 'vitest';
import { splitHostsOf } from '../../packages/ring-builder/src/analysis/failures/split-hosts.ts';
import { test } from '../support/harness.js';
import { built, grid, host, idsOf, RACK_LEVELS, racked, range, rowsOf, settled } from '../support/rings.js';

const ONE_A_HOST = { level: 'host', max: 1 };
const codesOf = (warnings) => warnings.map(({ code }) => code);
const messageOf = (warnings, wanted) => warnings.find(({ code }) => code === wanted).message;

/** Two of the first host's disks are in the wrong rack. */
const mistyped = (devices) =>
  devices.map((device, place) => (place < 2 ? { ...device, labels: { rack: 'a9' } } : device));
const byClass = (devices) =>
  devices.map((device, place) => ({ ...device, labels: { class: place % 2 ? 'ssd' : 'hdd' } }));

test.for([
  ['rack', mistyped(racked(grid(1, 4, 4))), RACK_LEVELS],
  ['class', byClass(grid(1, 4, 4)), ['region', 'zone', 'class', 'host']],
])('a machine that a %s splits is judged by its address', ([level, devices, levels]) => {
  const builder = built(devices, { levels, rules: [ONE_A_HOST] });
  const doubled = rowsOf(builder).filter((row) => new Set(row.map((id) => devices[id].host)).size < 3).length;
  expect(doubled).toBeGreaterThan(0);

  expect(splitHostsOf(builder)[0]).toMatchObject({ host: '10.1.1.1', level, brokenRules: [ONE_A_HOST] });
  expect(assessRisk(builder.ring).levels.find((risk) => risk.level === 'host')).toMatchObject({
    mostLost: 2,
    domainCount: 4,
  });
  const { valid, problems, warnings } = validate(builder, { allowUnsettled: true });
  expect(valid).toBe(false);
  expect(messageOf(problems, 'HOST_BREAKS_RULE')).toContain(`broken in ${doubled} partitions`);
  expect(messageOf(warnings, 'HOST_IN_TWO_ZONES')).toContain(`in more than one ${level}`);
  expect(statusOf(builder).quality.ruleBreakingPartitions).toBe(doubled);
});

test('both ways out of a split work', () => {
  const rules = [ONE_A_HOST];
  const slip = built(mistyped(racked(grid(1, 4, 4))), { levels: RACK_LEVELS, rules });
  const classes = built(byClass(grid(1, 4, 4)), { levels: ['region', 'zone', 'class', 'host'], rules });
  const [, levels] = /`set-levels BUILDER (.*?)`/.exec(messageOf(validate(classes).warnings, 'HOST_IN_TWO_ZONES'));
  for (const mended of [
    setInfo(slip, '10.1.1.1', { labels: { rack: 'a0' } }),
    configure(classes, { levels: levels.split(',') }),
  ])
    expect(validate(settled(mended))).toMatchObject({ valid: true, warnings: [] });
});

test('the level that splits a host is named, not the one above the hosts', () => {
  const devices = racked(grid(3, 2, 2)).map((device, place) => (place === 0 ? { ...device, zone: 2 } : device));
  expect(splitHostsOf(built(devices, { levels: RACK_LEVELS }))).toMatchObject([{ level: 'zone', brokenRules: [] }]);
});

test('a split breaks no rule where the zone around it holds one replica', () => {
  const builder = built(mistyped(racked(grid(3, 2, 4))), { levels: RACK_LEVELS, rules: [ONE_A_HOST] });
  expect(splitHostsOf(builder)).toMatchObject([{ level: 'rack', brokenRules: [] }]);
  expect(validate(builder).valid).toBe(true);
});

test('many zones on one address only warn, unless there is a rule for hosts', () => {
  const devices = range(4).map((zone) => ({
    zone,
    host: '127.0.0.1',
    port: 6200 + zone,
    device: `d${zone}`,
    weight: 1,
  }));
  const { valid, warnings } = validate(built(devices));
  expect([valid, codesOf(warnings)]).toEqual([true, ['HOST_IN_TWO_ZONES']]);
  expect(validate(built(devices, { rules: [ONE_A_HOST] })).valid).toBe(false);
});

test('a label under several parents is shown failing as one', async ({ folder }) => {
  const devices = range(9).flatMap((number) =>
    host(1, number, 2).map((device) => ({
      ...device,
      labels: { rack: Math.floor(number / 3), power: 'ABC'[number % 3] },
    })),
  );
  const levels = ['region', 'zone', 'rack', 'power', 'host'];
  await folder.save(addDevices(createBuilder({ partPower: 8, levels }), devices));
  expect(folder.run('set-rule x.builder power --max 1').stderr).toContain(
    'counts power A, B and C as separate in each rack',
  );
  expect(folder.run('set-rule x.builder rack --max 1').stderr).toBe('');

  const builder = settled(setRule(folder.builder(), ONE_A_HOST));
  const lostWith = (power) => {
    const ids = idsOf(builder.devices.filter(({ labels }) => labels.power === power));
    return rowsOf(builder).filter((row) => row.every((id) => ids.includes(id))).length;
  };
  const [together] = assessRisk(builder.ring).sharedLabels;
  expect(together).toMatchObject({ level: 'power', mostLost: 3, unreadable: Math.max(...[...'ABC'].map(lostWith)) });
  expect(assessRisk(builder.ring, { fail: [together.worstDomain] }).outage.unreadable).toBe(together.unreadable);
  await folder.save(builder, 'y.builder');
  expect(folder.run('risk y.ring').stdout).toMatch(/\nPower [ABC] of every rack +3 /);
});

test('new racks make no copies too close while the worst failures stay as they are', () => {
  const racksIn = (zone, numbers) =>
    numbers.flatMap((rack) =>
      range(2).flatMap((number) =>
        host(zone, 10 * rack + number, 1).map((device) => ({ ...device, labels: { rack } })),
      ),
    );
  const before = built(
    range(3).flatMap((zone) => racksIn(zone, [0, 1])),
    { erasureCode: '6+3', levels: RACK_LEVELS },
  );
  const grown = addDevices(before, racksIn(0, [2]));
  const worstOf = ({ ring }) => assessRisk(ring).levels.map(({ mostLost }) => mostLost);
  expect(worstOf(settled(grown))).toEqual(worstOf(before));
  expect(statusOf(grown).quality).toMatchObject({ misspreadPartitions: 256, crowdedPartitions: 0 });

  // Once a rule forbids two in a rack, or no rack needs to hold two, they are.
  const ruled = setRule(grown, { level: 'rack', where: { zone: 0 }, max: 1 });
  const allGrown = addDevices(grown, [...racksIn(1, [2]), ...racksIn(2, [2])]);
  for (const builder of [ruled, allGrown]) expect(statusOf(builder).quality.crowdedPartitions).toBe(256);
  // So are two on one host, in a rack that may hold two.
  const merged = setInfo(grown, '10.1.1.1', { host: '10.1.1.0', device: 'd1' });
  const doubled = rowsOf(merged).filter((row) => row.includes(4) && row.includes(5)).length;
  expect(doubled).toBeGreaterThan(0);
  expect(statusOf(addDevices(merged, racksIn(1, [2]))).quality.crowdedPartitions).toBe(doubled);
});

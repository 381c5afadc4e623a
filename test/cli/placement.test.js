import { rmSync } from 'node:fs';
import { addDevices, configure, encodeBuilder, rebalance, setRule } from 'ring-builder';
import { loadRing } from 'ring-reader';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, errorOf, grid, host, RACK_LEVELS, racked, rowsOf } from '../support/rings.js';

const mostLost = (folder) =>
  Object.fromEntries(folder.json('risk x.ring').levels.map((risk) => [risk.level, risk.mostLost]));
const twoSites = [...grid(3, 1, 2, { region: 'eu' }), ...grid(3, 1, 2, { region: 'us' })];

test.for([
  [
    'zone',
    [...host(1, 1, 2), ...host(2, 1, 2), ...host(1, 1, 2, { region: 2 }), ...host(1, 2, 2, { region: 2 })],
    '75%',
  ],
  ['host', [...host(1, 1, 12), ...grid(2, 5, 2).slice(10)], '68.2%'],
])(
  "where Swift's shares put two replicas in one %s, show and plan offer safest",
  async ([level, devices, usable], { folder }) => {
    await folder.save(built(devices, { spread: 'swift' }));
    expect(folder.json('rebalance x.builder').changed).toBe(false);
    expect(mostLost(folder)[level]).toBe(2);
    for (const command of ['show', 'plan']) {
      expect(folder.run(`${command} x.builder`).stderr).toMatch(
        new RegExp(`worst ${level} failure would cost a partition 1 replica instead of 2 and ${usable} .*set-spread`),
      );
    }
    folder.run('set-spread x.builder safest');
    folder.run('rebalance x.builder');
    expect(mostLost(folder)[level]).toBe(1);
    expect(folder.run('show x.builder').stderr).not.toContain('set-spread');
  },
);

test("create chooses safest, and Swift's word order keeps swift, which takes no rules", ({ folder }) => {
  expect(folder.json('create x.builder --part-power 4').spread).toBe('safest');
  expect(folder.json('object.builder create 4 3 1').spread).toBe('swift');
  for (const edit of ['set-rule object.builder zone --max 1', 'set-levels object.builder region,zone,rack,host']) {
    expect(folder.refuses(edit)).toContain('set-spread');
  }
});

test('racks are added to a running cluster, and reach every report, the reader, recover and rollback', async ({
  folder,
}) => {
  await folder.save(built(grid(1, 6, 2)));
  expect(folder.run('set-levels x.builder region,zone,rack,host').stderr).toContain(
    '12 devices have no label for the level rack',
  );
  expect(folder.refuses('rebalance x.builder')).toMatch(
    /12 devices have no label.*10\.1\.1\.1:6200\/d0.*--label rack=NAME/,
  );
  expect(folder.refuses('add-device x.builder z1-10.9.9.9/a 1')).toContain('1 device has no label');
  for (const number of [1, 2, 3, 4, 5, 6])
    folder.run(`set-info x.builder 10.1.1.${number} --label rack=a${number % 3} --yes`);
  expect(folder.refuses('set-info x.builder d0 --label rack=A1')).toContain('look like one rack');
  expect(folder.refuses('set-info x.builder d0 --label rack=')).toContain('no label');
  folder.run('set-rule x.builder rack --max 1');
  expect(folder.json('diff x.builder').byLevel[0].domains.map(({ name }) => name)).toContain('region=1,zone=1,rack=a0');
  while (folder.json('rebalance x.builder').remainingMoves > 0);

  expect(mostLost(folder)).toEqual({ region: 3, zone: 3, rack: 1, host: 1, device: 1 });
  expect(folder.run('show x.ring').stdout).toMatch(
    /1 zone, 3 racks, 6 hosts.*Rule: each rack holds at most 1.*Zone +Rack/s,
  );
  expect(folder.json('show x.ring rack=a1').devices).toHaveLength(4);
  expect(
    (await loadRing(folder.path('x.ring')))
      .lookup('key')
      .map(({ labels }) => labels.rack)
      .sort(),
  ).toEqual(['a0', 'a1', 'a2']);
  const placed = { spread: 'safest', levels: RACK_LEVELS, rules: [{ level: 'rack', max: 1 }] };
  expect(folder.json('dump x.ring')).toMatchObject(placed);

  const { devices } = folder.builder();
  rmSync(folder.path('x.builder'));
  folder.run('recover x.ring');
  expect(folder.builder()).toMatchObject({ ...placed, devices });
  expect(folder.refuses('set-levels x.builder region,zone,host')).toContain('clear the rule first');
  folder.run('set-rule x.builder rack --clear');
  expect(folder.json('rebalance x.builder')).toMatchObject({ changed: true, moves: 0 });
  folder.run('rollback x.builder');
  expect(folder.builder()).toMatchObject(placed);
});

test('pins on a ring of whole copies trade indexes, and validate fails until they hold', async ({ folder }) => {
  await folder.save(built(twoSites));
  folder.run('set-rule x.builder region --where region=eu --min 2 --max 2 --indexes 0-1');
  expect(folder.run('show x.builder').stdout).toMatch(/Rules: +broken in/);
  folder.run('rebalance x.builder --max-moves 10');
  expect(folder.json('validate x.ring', { expected: [1] }).problems[0].code).toBe('RULES_BROKEN');
  expect(folder.json('rebalance x.builder')).toMatchObject({ moves: 118, remainingMoves: 0 });
  expect(new Set(rowsOf(folder.builder()).map((row) => row.map((id) => twoSites[id].region).join()))).toEqual(
    new Set(['eu,eu,us']),
  );
  folder.run('validate x.ring');
});

test.for([
  [
    'region --max 1',
    /room for 2 of a partition's 3 replicas .*"each region holds at most 1" in region eu and region us/,
  ],
  ['zone --min 1', /ask for 6 replicas .*but the replica count is 3/],
  ['region --where region=asia --min 1', /"region asia holds at least 1" cannot be met, as no such region has weight/],
  ['zone --where region=eu,zone=1 --min 3', /Zone eu\/1 must hold 3 replicas.*room for 2 \(2 devices with weight\)/],
  ['region --indexes 0', /covers region eu and region us, but indexes need one domain/],
  ['region --where region=eu --indexes 2-3', /the last replica that every partition has is 2/],
  ['region --where region=eu --min 1 --indexes 0-1', /needs an exact count/],
  ['region --where zone=1 --max 1', /can choose by region, but not by "zone"/],
  ['rack --max 1', /the levels are region, zone and host/],
  ['zone --min 2 --max 1', /min, 2, is above its max, 1/],
  ['zone', /Give --min, --max or --indexes/],
])('set-rule %s is refused', async ([words, message], { folder }) => {
  await folder.save(built(twoSites));
  expect(folder.refuses(`set-rule x.builder ${words}`)).toMatch(message);
});

test('an edit that makes the rules clash warns, and the rebalance refuses', async ({ folder }) => {
  await folder.save(built(grid(3, 1, 2), { rules: [{ level: 'zone', max: 1 }] }));
  expect(folder.run('remove-device x.builder z3 --yes').stderr).toContain('room for 2');
  expect(folder.json('rebalance x.builder', { expected: [2] }).error.code).toBe('RULES_CLASH');
});

test.for([
  'zone,region,host',
  'region,zone',
  'region,zone,Rack,host',
  'region,zone,port,host',
  'region,zone,a,a,host',
  'region,zone,a,b,c,d,e,f,host',
])('the levels %s are refused', (levels) => {
  expect(errorOf(() => configure(built(), { levels: levels.split(',') })).code).toBe('BAD_INPUT');
});

test('a region that the rules shut out gets a warning', () => {
  const { report } = rebalance(setRule(built(twoSites), { level: 'region', where: { region: 'us' }, max: 0 }));
  expect(report.warnings[0].message).toMatch(
    /Region us has 50% of the weight but may hold only 0%.*50% of the raw capacity is usable/,
  );
});

test('only a builder that uses something new has format 2', () => {
  const formatOf = (builder) =>
    /formatVersion(.)/s.exec(Buffer.from(encodeBuilder(builder)).toString('latin1'))[1].charCodeAt(0);
  const old = built(grid(4, 2, 2), { spread: 'swift' });
  expect(formatOf(rebalance(addDevices(old, host(5, 1, 1))).builder)).toBe(1);
  const newer = [built(), configure(old, { erasureCode: '2+1' }), addDevices(old, racked(host(5, 1, 1)))];
  expect(newer.map(formatOf)).toEqual([2, 2, 2]);
});

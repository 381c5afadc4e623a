import { syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { hoursLater } from '../support/rings.js';
import { codesIn, csvOf, DISKS, idsIn, server, test, warningsIn } from '../support/site.js';

const withoutSerials = (site) => site.set('', { serial: '' });

test.for([
  ['a host in a new rack', (site) => site.add(server(1, 4, '20TB'))],
  ['a death', (site) => site.set('10.0.1.1/sda', { state: 'failed' })],
  ['a drain', (site) => site.set('10.0.1.1/', { state: 'draining' })],
  ['a host that is down', (site) => site.set('10.0.1.1/', { state: 'down' })],
  ['a swap for a larger disk', (site) => site.set('10.0.1.1/sda', { serial: 'NEW', weight: '20TB' })],
  ['twice the weight', (site) => site.set('10.0.1.1/sda', { weight: '16TB' })],
  ['half the weight', (site) => site.set('10.0.1.1/sda', { weight: '4TB' })],
  ['the pace', (site) => site.replace('minPartHours: 1', 'minPartHours: 2\n  budget: { maxMoves: 9% }')],
])('%s goes ahead by itself', async ([, edit], { site }) => {
  edit(site);
  expect(await site.sync()).toMatchObject({ differs: true, held: false, finished: true });
  expect(await site.settle()).toMatchObject({ differs: false });
});

const SLIPS = [
  ['ADDRESS_CHANGED', 'a port', (site) => site.replace('port: 6200', 'port: 6020')],
  ['ADDRESS_CHANGED', 'a host', (site) => site.set('10.0.1.1/', { host: '10.0.9.1' })],
  ['WEIGHT_IMPLAUSIBLE', '80TB', (site) => site.set('10.0.1.1/sda', { weight: '80TB' }), 'is risky'],
  ['WEIGHT_IMPLAUSIBLE', 'a new disk of 800GB', (site) => site.add([{ ...server(1, 4)[1], weight: '800GB' }])],
  ['WEIGHT_JUMPS', 'a weight', (site) => site.set('10.0.1.1/sda', { weight: '3TB' })],
  ['NO_WEIGHT', 'a new disk of weight 0', (site) => site.add([{ ...server(1, 4)[1], weight: '0TB' }])],
  ['ROWS_VANISHED', 'a lost last rack', (site) => site.drop('10.0.4.3/')],
  ['ROWS_VANISHED', 'a class', (site) => site.set('10.0.1.1/sda', { class: 'hhd' })],
  ['DEVICE_CHANGED', 'a rack', (site) => site.set('10.0.1.1/', { rack: 'r2' })],
  ['NEW_DOMAIN', 'a new zone', (site) => site.add([server(5, 1)[0]])],
  [
    'HOST_IN_TWO_ZONES',
    'a new disk in the wrong rack',
    (site) => site.add([{ ...DISKS[0], device: 'nvme1', serial: 'X', rack: 'r2' }]),
  ],
  ['STATE_UNKNOWN', 'FAULTED', (site) => site.set('10.0.1.1/sda', { state: 'FAULTED' })],
  ['SETTING_CHANGED', 'a setting', (site) => site.replace('minPartHours: 1', 'minPartHours: 1\n  keepVersions: 2')],
  ['SETTING_CHANGED', 'an overload', (site) => site.replace('minPartHours: 1', 'minPartHours: 1\n  overload: 10%')],
  ['SETTING_CHANGED', 'a tolerance', (site) => site.replace('minPartHours: 1', 'minPartHours: 1\n  tolerance: 1%')],
  ['SETTING_CHANGED', 'a lost rule', (site) => site.replace(/ +rules.*\n/, '')],
  ['NOT_IN_FILE', 'a lost ring', (site) => site.replace(/ +archive.*\n/, '')],
];

test.for(SLIPS)('%s holds %s, until its one id is accepted', async ([code, , edit], { site }) => {
  edit(site);
  const held = await site.sync();
  expect([held.error.code, site.versions()]).toEqual(['NEEDS_CONFIRMATION', [1, 1, 1]]);
  expect(codesIn(held.objections)).toContain(code);
  site.accepted = idsIn(held);
  expect(site.accepted).toEqual([expect.stringMatching(/^[a-z-]+-[\da-f]{10}$/)]);
  expect(held.error.message).toContain(site.accepted[0]);
  expect(await site.settle()).toMatchObject({ held: false, differs: false });
});

test.for(SLIPS.filter((slip) => !slip[3]))('without strict, %s warns of %s', async ([code, , edit], { site }) => {
  site.replace('strict: true', 'strict: false');
  edit(site);
  const report = await site.sync();
  expect(report.held).toBe(false);
  expect(codesIn(warningsIn(report))).toContain(code);
});

test('a row that is cut short is held', async ({ site, folder }) => {
  const path = site.write();
  folder.write('disks.csv', csvOf(DISKS).replace(/,Z4-3-sdb,\n$/, ''));
  expect(codesIn((await syncCluster(path, { check: true })).objections)).toEqual(['ROW_CUT_SHORT']);
});

test('a drain may be undone, and the row of a draining disk may go', async ({ site }) => {
  site.replace('minPartHours: 1', 'minPartHours: 1\n  budget: { maxMoves: 3 }');
  site.set('10.0.1.1/sda', { state: 'draining' });
  await site.sync();
  site.set('10.0.1.1/sda', { state: '' });
  expect(await site.sync({ check: true })).toMatchObject({ differs: true, held: false });
  site.drop('10.0.1.1/sda');
  expect(await site.settle()).toMatchObject({ held: false });
});

test('going back to what the nodes have is not held', async ({ site, folder }) => {
  folder.run('set-info object.builder d0 --port 7000');
  folder.run('set-weight object.builder d1 30');
  expect(await site.sync()).toMatchObject({ held: false, rings: [{}, { changed: false }, {}] });
});

test.for([
  ['LARGE_DRAIN', (site) => site.set('', ({ device }) => ({ device: `x${device}`, serial: '' }))],
  ['HOST_BREAKS_RULE', (site) => site.set('10.0.1.1/sda', { zone: 2 })],
])('%s stops a file without strict too', async ([code, edit], { site }) => {
  site.replace('strict: true', 'strict: false');
  edit(site);
  expect(codesIn((await site.sync()).objections)).toContain(code);
  expect(site.versions()).toEqual([1, 1, 1]);
});

test('without serials, a moved host is told from a successor, also if a disk died on the way', async ({ site }) => {
  const isGuessed = async (edit) => {
    site.disks = DISKS;
    withoutSerials(site);
    edit();
    return codesIn((await site.sync({ check: true })).objections).includes('HOST_RENUMBERED');
  };
  const successor = (weight) =>
    server(1, 4, weight)
      .map((disk) => ({ ...disk, serial: '' }))
      .slice(1);
  const move = () => site.set('10.0.1.1/', { host: '10.0.9.1' });
  const succeed = (weight, leave) => () => [leave(), site.add(successor(weight))];
  const drain = () => site.set('10.0.1.1/sd', { state: 'draining' });
  expect([
    await isGuessed(move),
    await isGuessed(() => [site.drop('10.0.1.1/nvme0'), site.set('10.0.1.1/sdb', { state: 'failed' }), move()]),
    await isGuessed(succeed('20TB', drain)),
    await isGuessed(succeed('8TB', drain)),
    await isGuessed(succeed('20TB', () => site.drop('10.0.1.1/sd'))),
  ]).toEqual([true, true, false, false, false]);
});

test('describe --strict prints a file, with serials, that holds nothing', async ({ site, folder }) => {
  const { stdout } = folder.run('describe --strict account.builder object.builder archive.builder');
  expect(stdout).toMatch(/^strict: true\n.*serial: Z1-1-sda/s);
  const report = await syncCluster(folder.write('described.yaml', stdout), { now: hoursLater(site.hour) });
  expect([report, warningsIn(report)]).toMatchObject([{ differs: false, held: false }, []]);
  expect(site.versions()).toEqual([1, 1, 1]);
});

test('an edit by hand warns of a weight far from the others', ({ site: _, folder }) => {
  expect(folder.run('replace-device object.builder d0 --weight 4000').stderr).toContain('(4,000) is far from');
  expect(folder.run('replace-device archive.builder d0 --weight 20TB').stderr).not.toContain('far from');
});

test('a file that loses the word strict keeps the guard, until it says false', async ({ site }) => {
  site.replace('strict: true\n', '');
  site.replace('port: 6202', 'port: 2602');
  expect(await site.sync()).toMatchObject({ held: true });
  site.replace(/^/, 'strict: false\n');
  expect((await site.sync()).rings[0].summary).toEqual(['strict true → false', '12 disks: port 6202 → 2602']);
  site.replace('strict: false\n', '');
  site.replace('port: 2602', 'port: 6202');
  expect(await site.sync()).toMatchObject({ held: false });
});

test('a column that is not read is held once, as it may be the state under a mistyped title', async ({
  site,
  folder,
}) => {
  const sync = () => {
    const path = site.write();
    folder.write('disks.csv', csvOf(DISKS).replace('state', 'stae'));
    return syncCluster(path).catch((error) => error.report);
  };
  const report = await sync();
  expect(report.objections).toMatchObject([{ code: 'COLUMN_UNUSED', rings: ['account', 'object', 'archive'] }]);
  site.accepted = idsIn(report);
  expect(await sync()).toMatchObject({ held: false });
  site.accepted = [];
  expect(await sync()).toMatchObject({ held: false });
});

test('a swap at weight 0 is held, and repaired at the old weight', async ({ site }) => {
  site.set('10.0.1.1/sda', { serial: 'NEW', weight: '0TB' });
  expect(codesIn((await site.sync()).objections)).toContain('NO_WEIGHT');
  expect(site.ring('object').devices.at(-1)).toMatchObject({ host: '10.0.1.1', device: 'sda', weight: 8 });
});

test('the run in which a drained disk leaves a ring says whether it may be pulled', ({ site }) => {
  site.set('10.0.1.1/sda', { state: 'draining' });
  expect(site.run().stdout).toMatch(/^object: .*1 device draining.*\n.*\nDo not pull 10.0.1.1\/sda/m);
  expect(site.run().stdout).not.toContain('pull');
});

test('a swap that goes out beside a hold is called a swap, and a death a repair', ({ site }) => {
  site.replace('port: 6202', 'port: 2602');
  site.set('10.0.1.1/sda', { serial: 'NEW' });
  expect(site.run('', 3).stdout).toMatch(/^object: wrote version 2, \d+ moves to fill 1 swapped disk\./m);
  site.set('10.0.1.2/sda', { state: 'failed' });
  expect(site.run('', 3).stdout).toMatch(/^object: wrote version 3, \d+ moves to repair 1 dead disk\./m);
});

test('a cut in safety names what has changed', async ({ site }) => {
  site.replace('3+2', '4+1');
  const { objections } = await site.sync({ check: true });
  expect(objections.find(({ code }) => code === 'SAFETY_CUT').message).toContain(
    'the worst host failure leaves a partition 4 replicas, and reading it takes 4 instead of 3',
  );
});

test("a new name for the rack of a ring's only disk there is held, until the rack's other rows have it too", async ({
  site,
}) => {
  site.set('10.0.1.1/nvme0', { rack: 'b7' });
  for (const rings of [undefined, ['account']]) expect((await site.sync({ check: true, rings })).held).toBe(true);
  site.set('10.0.1.1/', { rack: 'b7' });
  expect((await site.sync()).held).toBe(false);
});

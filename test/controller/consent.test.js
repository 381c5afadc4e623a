import { mkdirSync, rmSync } from 'node:fs';
import { syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { codesIn, csvOf, DISKS, idsIn, server, test, warningsIn } from '../support/site.js';

const toPort = (site, port) => site.replace(/port: 6[0-3]\d0/g, `port: ${port}`);
const portsOf = (site) => ['object', 'archive'].map((name) => site.ring(name).devices[0].port);

test('one id lets a change through in all rings, and no other change', async ({ site }) => {
  toPort(site, 6020);
  const { objections } = await site.sync();
  expect(objections).toMatchObject([{ message: '24 disks: port 6200 → 6020.', rings: ['object', 'archive'] }]);
  site.accepted = [objections[0].accept];
  toPort(site, 6030);
  expect((await site.sync()).held).toBe(true);
  toPort(site, 6020);
  site.set('10.0.1.1/sda', { weight: '3TB' });
  expect(codesIn((await site.sync()).objections)).toEqual(['WEIGHT_JUMPS']);
  expect(portsOf(site)).toEqual([6200, 6200]);
  site.set('10.0.1.1/sda', { weight: '8TB' });
  await site.sync();
  expect(portsOf(site)).toEqual([6020, 6020]);
});

test('a spent id is harmless, and does not work again, even after a recovery', async ({ site, folder }) => {
  const ids = [];
  for (const port of [6020, 6200, 6020]) {
    toPort(site, port);
    for (const name of ['object', 'archive']) {
      rmSync(folder.path(`${name}.builder`));
      folder.run(`recover ${name}.ring`);
    }
    ids.push(...idsIn(await site.sync()));
    site.accepted = ids;
    expect(await site.settle()).toMatchObject({ held: false });
  }
  expect([new Set(ids).size, portsOf(site)]).toEqual([3, [6020, 6020]]);
});

test('an unknown state that was accepted is held again when it comes back', async ({ site }) => {
  site.set('10.0.1.1/sda', { state: 'spare' });
  site.accepted = await site.heldIds();
  await site.sync();
  site.set('10.0.1.1/sda', { state: '' });
  await site.sync();
  site.set('10.0.1.1/sda', { state: 'spare' });
  expect((await site.sync()).held).toBe(true);
});

test('an id outlasts a death, a repair and a run for one ring', async ({ site }) => {
  toPort(site, 6020);
  for (const zone of [1, 2]) site.set(`10.0.${zone}.`, { state: 'draining' });
  const ids = await site.heldIds();
  expect(ids).toHaveLength(2);
  site.set('10.0.3.1/sda', { state: 'failed' });
  expect(idsIn(await site.sync())).toEqual(ids);
  site.accepted = ids;
  expect(await site.sync({ rings: ['object'] })).toMatchObject({ held: false, rings: [{ name: 'object' }] });
  expect(portsOf(site)).toEqual([6020, 6200]);
  expect((await site.sync()).held).toBe(false);
  expect(portsOf(site)).toEqual([6020, 6020]);
});

test('consent to a cut does not cover another cut of the same size', async ({ site }) => {
  const drain = (zones, state) => zones.map((zone) => site.set(`10.0.${zone}.`, { state }));
  drain([1, 2], 'draining');
  site.accepted = await site.heldIds();
  drain([2], '');
  drain([3], 'draining');
  expect((await site.sync()).held).toBe(true);
});

test('data loss has no id', async ({ site }) => {
  for (const zone of [1, 2, 3]) site.set(`10.0.${zone}.1/sd`, { state: 'failed' });
  // The first run rebuilds what can be read.
  await site.sync({ confirmed: true });
  const { objections, error } = await site.sync({ confirmed: true });
  expect(objections).toContainEqual(
    expect.objectContaining({ code: 'DATA_LOSS', flag: '--allow-data-loss', accept: null }),
  );
  expect(error.code).toBe('DATA_LOSS');
});

test('a new ring is made by its id, but never a second time', async ({ site, folder }) => {
  site.text += '  extra: { partPower: 4, select: { class: ssd }, port: 6300 }\n';
  site.accepted = await site.heldIds();
  expect((await site.sync()).rings[3]).toMatchObject({ created: true, version: 1 });
  for (const ending of ['builder', 'ring', 'history']) rmSync(folder.path(`extra.${ending}`), { recursive: true });
  expect(codesIn((await site.sync()).objections)).toEqual(['NO_BUILDER']);
});

test('a standing warning can be accepted until it gets worse', async ({ site }) => {
  const standing = async () =>
    warningsIn(await site.sync({ dryRun: true })).filter(({ code }) => code === 'SPREAD_COSTS_CAPACITY');
  site.add([4, 5, 6].flatMap((number) => server(1, number, '16TB')));
  await site.sync({ confirmed: true });
  site.accepted = (await standing()).map(({ accept }) => accept);
  expect(site.accepted).not.toEqual([]);
  expect(await standing()).toEqual([]);
  site.set('10.0.1.6/sd', { weight: '10TB' });
  expect(await standing()).toEqual([]);
  site.set('10.0.1.6/sd', { weight: '24TB' });
  expect(await standing()).not.toEqual([]);
});

test('so can a code that does not survive a zone', async ({ site }) => {
  const standing = async () =>
    warningsIn(await site.sync({ dryRun: true })).filter(({ code }) => code === 'FAILURE_LOSES_DATA');
  for (const zone of [3, 4]) site.set(`10.0.${zone}.`, { zone: zone - 2 });
  const [{ accept }] = await standing();
  site.accepted = [accept];
  expect(await standing()).toEqual([]);
  site.set('', { rack: 'r1' });
  expect(await standing()).not.toEqual([]);
});

test('every report leads with what is held and its id, and --fail-if-held exits 1', ({ site, folder }) => {
  site.run('--dry-run --fail-if-held');
  toPort(site, 6020);
  const { error, objections, rings } = JSON.parse(site.run('--json', 2).stdout);
  const [{ accept }] = objections;
  expect(rings[1].objections).toMatchObject([{ accept, flag: '--yes' }]);
  const reports = [
    error.message,
    site.run('--check', 1).stdout,
    site.run('--dry-run --fail-if-held --html plan.html', 1).stdout,
    site.run('--dry-run --markdown').stdout,
    String(folder.read('plan.html')).replace(/^.*?<h1>/s, ''),
  ];
  for (const report of reports) {
    expect(report.slice(0, 300)).toMatch(
      new RegExp(`Rings object and archive: 24 disks: port 6200 → 6020\\..*${accept}`, 's'),
    );
    expect(report.split(`Rings object and archive: 24 disks`)).toHaveLength(2);
  }
  expect(site.run('--ring objects', 2).stderr).toContain('no ring "objects"');
});

test('Markdown fits a comment, however much there is to say', ({ site }) => {
  for (let ring = 0; ring < 30; ring++)
    site.text += `  more-${ring}: { partPower: 2, port: ${7000 + ring}, select: { class: ssd } }\n`;
  site.run('--create');
  site.set('', ({ rack }) => ({ rack: `${'_'.repeat(240)}${rack}` }));
  site.set('10.0.1.1/nvme0', { state: 'FAULTED' });
  const { stdout } = site.run('--dry-run --markdown');
  expect(stdout.length).toBeLessThan(65_536);
  expect(stdout).toMatch(/^## Ring plan\n\n- \*\*Held.*more lines/s);
});

test("a plan splits the cluster's data among its rings", async ({ site }) => {
  site.add(server(1, 4));
  const { rings } = await site.sync({ dryRun: true, dataSize: 204e12 });
  // 12 TB of SSDs, and 192 TB of hard disks that two rings share.
  const replicas = { account: 3 * 32, object: 3 * 128, archive: 5 * 64 };
  const terabytes = rings.map(({ name, diff }) => Math.round((diff.estimate.bytesPerReplica * replicas[name]) / 1e12));
  expect(terabytes).toEqual([12, 96, 96]);
});

test.for([
  ["a host's new address", '10.0.1.1/', { host: '10.0.1.9' }, idsIn],
  [
    'a new spelling',
    '',
    ({ serial }) => ({ serial: `x${serial}` }),
    ({ objections }) => objections.flatMap((held) => held.acceptAsSameDisks ?? []),
  ],
])('the id of %s outlasts the death of one of its disks', async ([, prefix, fields, idsOf], { site }) => {
  site.set(prefix, fields);
  site.accepted = idsOf(await site.sync());
  site.set('', ({ serial }) => (serial.endsWith('Z1-1-sda') ? { state: 'failed' } : {}));
  expect(await site.sync()).toMatchObject({ held: false });
});

const extra = (fields) => ({ ...DISKS[0], device: `nvme-${fields.serial}`, ...fields });

test('consent to a split host does not cover a third place', async ({ site }) => {
  site.add([extra({ serial: 'A', rack: 'r2' })]);
  site.accepted = await site.heldIds();
  await site.settle();
  site.add([extra({ serial: 'B', zone: 3 })]);
  expect(codesIn((await site.sync()).objections)).toContain('HOST_IN_TWO_ZONES');
});

test('consent to a new region does not cover a mistyped zone', async ({ site, folder }) => {
  const sync = (disks) => {
    const path = site.write();
    const regionOf = (line) => (line.startsWith('zone') ? 'region' : line.startsWith('5,') ? '2' : '1');
    folder.write(
      'disks.csv',
      csvOf([...DISKS, ...disks]).replace(/^.+/gm, (line) => `${regionOf(line)},${line}`),
    );
    return syncCluster(path, { check: true });
  };
  const region = [1, 2, 3].map((number) => ({ ...server(5, number)[0], weight: '2TB' }));
  site.accepted = idsIn(await sync(region));
  expect(await sync(region)).toMatchObject({ held: false });
  expect((await sync([...region, server(11, 1)[0]])).objections).toContainEqual(
    expect.objectContaining({ message: expect.stringContaining('new zone r1z11') }),
  );
});

test.for([
  ['published: www', ''],
  ['published: www', 'published: .'],
  ['usage: usage.csv', 'usage: usgae.csv'],
  ['usage: usage.csv', 'usage: usage.csv\nmaxFill: 99%'],
])('%j may be added, and then is held if it becomes %j', async ([key, slip], { site, folder }) => {
  mkdirSync(folder.path('www'));
  site.replace(/^/, `${key}\n`);
  expect(await site.sync()).toMatchObject({ held: false });
  site.replace(key, slip);
  const report = await site.sync();
  expect(report.objections).toMatchObject([{ code: 'SETTING_CHANGED' }]);
  site.accepted = idsIn(report);
  await site.sync();
  site.accepted = [];
  expect(await site.sync()).toMatchObject({ held: false });
});

import { cpSync } from 'node:fs';
import { formatMetrics } from 'ring-builder';
import { expect } from 'vitest';
import { hoursLater, range, rowsOf } from '../support/rings.js';
import { codesIn, idsIn, Site, server, test, warningsIn } from '../support/site.js';

const slip = (site) => site.replace('port: 6202', 'port: 2602');
const rowsIn = (site, name) => rowsOf({ ring: site.ring(name) });

test.for([
  ['a held change', slip],
  ['a ring that cannot be placed', (site) => site.replace('level: host, max: 1', 'level: region, max: 2')],
  ["a part power that is not the builder's", (site) => site.replace('partPower: 7', 'partPower: 9')],
  ["a slip in a ring's name", (site) => site.replace('archive:', 'archve:')],
  ['a ring that the file has lost', (site) => site.replace(/ +archive.*\n/, '')],
])('beside %s, dead disks are replaced in every ring, and nothing else goes out', async ([, edit], { site }) => {
  const before = ['account', 'object', 'archive'].map((name) => site.ring(name));
  edit(site);
  site.add(server(2, 4));
  site.set('10.0.3.1/sda', { weight: '12TB' });
  site.set('10.0.1.1/', { state: 'failed' });
  expect(await site.sync()).toMatchObject({ held: true, finished: false });
  for (const [place, name] of ['account', 'object', 'archive'].entries()) {
    const living = before[place].devices.filter(({ host }) => host !== '10.0.1.1');
    expect(site.ring(name).devices).toEqual(living);
    const kept = rowsOf({ ring: before[place] }).map((row) =>
      row.filter((id) => living.some((device) => device.id === id)),
    );
    expect(rowsIn(site, name)).toEqual(kept.map((row) => expect.arrayContaining(row)));
  }
  expect((await site.sync()).error).toBeDefined();
  expect(site.versions()).toEqual([2, 2, 2]);
});

test('such a run exits 3, the next exits 2, and both say so in the metrics', ({ site, folder }) => {
  slip(site);
  site.set('10.0.1.1/sda', { state: 'failed' });
  expect(site.run('--metrics rings.prom', 3).stdout).toMatch(
    /^Held: .*object: wrote version 2, 16 moves to repair 1 dead disk/s,
  );
  site.run('--metrics rings.prom', 2);
  expect(String(folder.read('rings.prom'))).toMatch(/^ring_builder_held 1$.*ring_version{ring="object"} 2/ms);
});

test('a repair whose ring file a crash left behind is finished while the rest is held', async ({ site, folder }) => {
  cpSync(folder.path('object.ring'), folder.path('old'));
  slip(site);
  site.set('10.0.1.1/sda', { state: 'failed' });
  await site.sync();
  cpSync(folder.path('old'), folder.path('object.ring'));
  await site.sync();
  expect(site.has('object', '10.0.1.1/sda')).toBe(false);
});

test('deaths that need consent wait, in their own rings only', async ({ site }) => {
  for (const zone of [1, 2]) site.set(`10.0.${zone}.`, (disk) => (disk.class === 'ssd' ? { state: 'failed' } : {}));
  site.set('10.0.3.1/sda', { state: 'failed' });
  const report = await site.sync();
  expect(report.rings.map(({ repaired, unrepaired }) => [repaired.length, unrepaired.length])).toEqual([
    [0, 6],
    [1, 0],
    [1, 0],
  ]);
  site.accepted = idsIn(report);
  site.replace('port: 6200', 'port: 6020');
  expect((await site.sync()).rings[0]).toMatchObject({ changed: true, unrepaired: [] });
});

test('a dead disk that cannot be repaired yet shows everywhere', ({ site, folder }) => {
  folder.run('part-power object.builder prepare');
  site.set('10.0.1.1/sda', { state: 'failed' });
  site.run('--metrics rings.prom');
  expect(String(folder.read('rings.prom'))).toMatch(
    /unrepaired_disks{ring="object"} 1\n.*unrepaired_disks{ring="archive"} 0/,
  );
  expect(site.run('--check', 1).stdout).toContain('object: differs: 1 dead disk that cannot be repaired yet');
  for (const report of [site.run('--dry-run --markdown --html plan.html').stdout, String(folder.read('plan.html'))])
    expect(report).toMatch(
      /1 dead disk stays in the ring \(10.0.1.1:6200\/sda\), as .*until .*part-power.* has finished/,
    );
});

test('so does a state that is not known, without strict', ({ site, folder }) => {
  site.replace('strict: true', 'strict: false');
  site.set('10.0.1.1/sda', { state: 'FAULTED' });
  site.run('--metrics rings.prom');
  expect(String(folder.read('rings.prom'))).toContain('unknown_state_disks{ring="object"} 1');
  expect(site.run('--check').stdout).toContain('object: as the file says, but with 1 disk in an unknown state');
  expect(site.run('--dry-run --markdown').stdout).toContain('FAULTED');
});

test.for([
  ['goes out', () => {}],
  ['is a repair', slip],
])('a swap %s in one step, in every ring', async ([, edit], { site }) => {
  const before = ['object', 'archive'].map((name) => rowsIn(site, name));
  edit(site);
  site.set('10.0.1.1/sda', { serial: 'NEW' });
  await site.sync();
  expect(['object', 'archive'].map((name) => rowsIn(site, name))).toEqual(
    before.map((rows) => rows.map((row) => row.map((id) => (id === 0 ? 24 : id)))),
  );
  await site.sync();
  expect(site.versions()).toEqual([1, 2, 2]);
});

test('a swap with a slip in its weight is repaired at the old weight, and keeps its id', async ({ site }) => {
  site.set('10.0.1.1/sda', { serial: 'NEW', weight: '800GB' });
  const ids = idsIn(await site.sync());
  expect(site.ring('object').devices.at(-1)).toMatchObject({ id: 24, weight: 8 });
  expect(await site.heldIds()).toEqual(ids);
});

test('a swap that was made by hand is a repair too', async ({ site, folder }) => {
  site.set('', { serial: '' });
  slip(site);
  folder.run('replace-device object.builder d0');
  expect((await site.sync()).rings[1]).toMatchObject({ changed: true, moves: 16 });
  expect(site.ring('object').devices.at(-1)).toMatchObject({ id: 24, device: 'sda', host: '10.0.1.1' });
});

test('a move to another chassis copies nothing', async ({ site }) => {
  site.set('10.0.1.1/', { host: '10.0.1.9' });
  site.accepted = await site.heldIds();
  expect((await site.sync()).rings).toMatchObject(Array(3).fill({ changed: true, moves: 0, remainingMoves: 0 }));
});

test('a batch of new serials is held, is no repair, and can be called a new spelling', async ({ site, folder }) => {
  site.set('', (disk) => (disk.class === 'hdd' || disk.host === '10.0.1.1' ? { serial: `wwn-${disk.serial}` } : {}));
  const { objections } = await site.sync();
  expect(site.versions()).toEqual([1, 1, 1]);
  site.accepted = [objections.find(({ code }) => code === 'SERIALS_CHANGED').acceptAsSameDisks];
  await site.sync({ rings: ['object'] });
  expect(await site.settle()).toMatchObject({ held: false });
  expect([site.versions(), folder.builder('account.builder').devices[0].serial]).toEqual([[1, 1, 1], 'wwn-Z1-1-nvme0']);
});

test('a pause makes only repairs, and keeps what is in flight locked', async ({ site, folder }) => {
  site.replace('minPartHours: 1', 'minPartHours: 3\n  budget: { maxMoves: 5 }');
  site.add(server(1, 4));
  await site.sync();
  for (let run = 0; run < 3; run++) {
    const { rings, finished } = await site.sync({ pause: true });
    expect([finished, rings[1]]).toMatchObject([
      true,
      { changed: false, replicasInFlight: 5, remainingMoves: expect.toSatisfy((moves) => moves > 0) },
    ]);
  }
  site.set('10.0.2.1/sda', { state: 'failed' });
  expect((await site.sync({ pause: true })).rings[1]).toMatchObject({ changed: true, repaired: [{ device: 'sda' }] });
  site.run('--pause --metrics rings.prom');
  expect(String(folder.read('rings.prom'))).toContain('paused{ring="object"} 1');
  expect(codesIn(warningsIn(await site.settle()))).toEqual([]);
});

test('after failed, a new serial needs no consent, and the old one does', async ({ site }) => {
  site.set('10.0.1.1/sda', { state: 'failed' });
  await site.sync();
  site.set('10.0.1.1/sda', { state: '' });
  expect(codesIn((await site.sync()).objections)).toEqual(['DEAD_DISK_RETURNS']);
  site.set('10.0.1.1/sda', { serial: 'NEW' });
  expect(await site.settle()).toMatchObject({ held: false });
  expect(site.has('archive', '10.0.1.1/sda')).toBe(true);
});

test('every run says for how long a host has been down, also one with nothing due', async ({ site }) => {
  site.set('10.0.1.1/', { state: 'down' });
  await site.sync();
  const since = hoursLater(site.hour).getTime() / 1000;
  site.hour += 46;
  const report = await site.sync();
  expect(report).toMatchObject({ differs: false, held: false });
  expect(report.rings[1].warnings).toMatchObject([
    { code: 'DEVICES_DOWN', message: expect.stringContaining('host 10.0.1.1 (for 2 days)') },
  ]);
  expect(formatMetrics(report)).toContain(`down_since_timestamp_seconds{ring="object"} ${since}\n`);
  site.set('10.0.1.1/', { state: '' });
  expect(formatMetrics(await site.sync())).toContain('down_since_timestamp_seconds{ring="object"} 0\n');
});

test('a ring that the file has lost takes its swaps, until the loss is accepted', async ({ site }) => {
  site.replace(/ +archive.*\n/, '');
  site.set('10.0.1.1/sda', { serial: 'NEW' });
  const report = await site.sync();
  expect([codesIn(report.objections), site.versions()]).toEqual([['NOT_IN_FILE'], [1, 2, 2]]);
  site.accepted = idsIn(report);
  site.set('10.0.2.1/sda', { state: 'failed' });
  expect([(await site.sync()).held, site.versions()]).toEqual([false, [1, 3, 2]]);
});

test('a repair of some dead disks never hides that all of them together lose data', async ({ site }) => {
  site.replace(/ +archive.*\n/, '');
  const { devices } = site.ring('object');
  const [row] = rowsIn(site, 'object');
  const [first, second, third] = row.map((id) => `${devices[id].host}/${devices[id].device}`);
  for (const address of [first, second]) site.set(address, { state: 'failed' });
  site.set(third, { serial: 'NEW' });
  for (const _ of range(2)) expect(codesIn((await site.sync({ confirmed: true })).objections)).toEqual(['DATA_LOSS']);
  expect([site.ring('object').version, rowsIn(site, 'object')[0]]).toEqual([2, row]);
});

test('without serials, a death on a renumbered host shows, and the advice outlasts a repair', async ({ folder }) => {
  const site = new Site(folder);
  site.set('', { serial: '' });
  await site.sync({ create: true });
  site.set('10.0.3.2/', { host: '10.0.3.9' });
  site.set('10.0.3.9/sda', { state: 'failed' });
  const { rings, objections } = await site.sync();
  expect(rings[1].unrepaired).toMatchObject([{ host: '10.0.3.2', device: 'sda' }]);
  folder.run('ok-to-stop cluster.yaml z1', { expected: [1] });

  const advice = objections.flatMap(({ message }) => /(?<=`ring-builder )set-info [^`]+/.exec(message) ?? []);
  for (const command of advice) folder.run(command);
  expect((await site.sync({ pause: true })).rings[1].repaired).toHaveLength(1);
  expect(await site.sync()).toMatchObject({ held: false });
  expect(site.has('object', '10.0.3.9/sdb')).toBe(true);
});

test("an old row that comes back is held, and as failed it does not kill the disk's successor", async ({ site }) => {
  site.set('10.0.1.1/sda', { serial: 'NEW' });
  await site.sync();
  site.set('10.0.1.1/sda', { serial: 'Z1-1-sda' });
  expect((await site.sync()).error.message).toContain('the serial of the disk that took its place, "NEW"');
  site.set('10.0.1.1/sda', { state: 'failed' });
  expect(codesIn((await site.sync()).objections)).toEqual(['ROWS_VANISHED']);
  expect(site.versions()).toEqual([1, 2, 2]);
});

import { describeCluster, syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { assertLawfulLeaders, leadersOf } from '../support/leaders.js';
import { hoursLater } from '../support/rings.js';
import { codesIn, idsIn, server, test } from '../support/site.js';

const objectOf = (site) => site.folder.builder('object.builder');
const reportOn = ({ rings }) => rings.find(({ name }) => name === 'object');
const setLeaders = (site, value) =>
  site.replace(/(\n {4}leaders: .*)?(?=\n {4}port: 6200)/, value ? `\n    leaders: ${value}` : '');

function leadingDisks(site, field) {
  const builder = objectOf(site);
  return new Set(leadersOf(builder).map((id) => builder.devices.find((device) => device.id === id)[field]));
}

test('under strict, leaders is an everyday change, and so is taking it out', async ({ site }) => {
  setLeaders(site, '{ prefer: { zone: [1, 2] } }');
  const report = await site.sync();
  expect(report.held).toBe(false);
  expect(reportOn(report)).toMatchObject({ changed: true, moves: 0, settings: ['leaders'] });
  expect(leadingDisks(site, 'zone')).toEqual(new Set(['1', '2']));
  assertLawfulLeaders(objectOf(site));
  expect((await site.sync()).differs).toBe(false);

  const before = leadersOf(objectOf(site));
  setLeaders(site, '');
  expect((await site.sync()).held).toBe(false);
  expect([objectOf(site).leaders, leadersOf(objectOf(site))]).toEqual([null, before]);
});

test('a timer evens the leaders once new replicas have arrived, and then rests', async ({ site }) => {
  setLeaders(site, 'even');
  site.add(server(2, 4));
  expect(reportOn(await site.sync()).moves).toBeGreaterThan(0);
  expect(leadingDisks(site, 'host')).not.toContain('10.0.2.4');
  expect(reportOn(await site.sync({ now: hoursLater(site.hour + 0.5) })).changed).toBe(false);
  await site.settle();
  expect(leadingDisks(site, 'host')).toContain('10.0.2.4');
  assertLawfulLeaders(objectOf(site));
  expect(reportOn(await site.sync())).toMatchObject({ changed: false, nextRoundAt: null });
});

test('a repair beside a hold has lawful leaders, and a new preference keeps the id of the hold', async ({ site }) => {
  setLeaders(site, 'even');
  await site.sync();
  site.set('10.0.3', { state: 'draining' });
  site.set('10.0.4', { state: 'draining' });
  const ids = await site.heldIds();
  setLeaders(site, '{ prefer: { zone: 1 } }');
  expect(await site.heldIds()).toEqual(ids);

  site.set('10.0.1.1/sda', { state: 'failed' });
  const report = await site.sync();
  expect(report.held).toBe(true);
  expect(idsIn(report).length).toBeGreaterThan(0);
  expect(reportOn(report).repaired).toHaveLength(1);
  expect(objectOf(site).ring.provenance.leaders).toBe('even');
  assertLawfulLeaders(objectOf(site));
});

test('a preference may name any column of the inventory, and follows its cells', async ({ site, folder }) => {
  site.set('10.0.1', ({ device }) => ({ class: device === 'nvme0' ? 'ssd' : 'hdd fast' }));
  setLeaders(site, '{ prefer: { class: fast } }');
  expect((await site.sync()).held).toBe(false);
  expect(objectOf(site).leaders.disks).toHaveLength(6);
  assertLawfulLeaders(objectOf(site));

  site.set('10.0.2.1/sda', { class: 'hdd fast' });
  expect(reportOn(await site.sync())).toMatchObject({ changed: true, moves: 0, objections: [] });
  expect(objectOf(site).leaders.disks).toContain('10.0.2.1 sda');
  assertLawfulLeaders(objectOf(site));
  expect(await describeCluster({ object: objectOf(site) })).toMatchObject({ warnings: [] });

  setLeaders(site, '{ prefer: { class: quick } }');
  expect(codesIn(reportOn(await site.sync()).warnings)).toContain('LEADERS_MATCH_NOTHING');
  setLeaders(site, '{ prefer: { clas: fast } }');
  site.write();
  await expect(syncCluster(folder.path('cluster.yaml'))).rejects.toThrow(
    /prefers leaders by "clas".*Did you mean "class"/,
  );
});

test('a coded ring refuses leaders from the defaults, and can turn them off', async ({ site }) => {
  site.replace('defaults:', 'defaults:\n  leaders: even');
  expect((await site.sync()).error.message).toMatch(/line \d+.*has no leaders.*the key `leaders`/s);
  site.replace('erasureCode: 3+2', 'erasureCode: 3+2, leaders: none');
  expect((await site.sync()).held).toBe(false);
});

test('under strict, spreadFloors needs consent, and a file that leaves it out keeps it', async ({ site, folder }) => {
  site.replace('erasureCode: 3+2', 'erasureCode: 3+2, spreadFloors: false');
  site.accepted = await site.heldIds();
  expect(site.accepted).toHaveLength(1);
  await site.sync();
  site.replace(', spreadFloors: false', '');
  expect((await site.sync()).differs).toBe(false);
  expect(folder.builder('archive.builder').spreadFloors).toBe(false);
});

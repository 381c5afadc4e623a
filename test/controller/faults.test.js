// A fault costs only what it touches: whatever can be repaired is, and what waits is said first.
import { mkdirSync } from 'node:fs';
import { formatMetrics, syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { hoursLater, range, rowsOf } from '../support/rings.js';
import { codesIn, csvOf, idsIn, Site, server, test } from '../support/site.js';

const rowsIn = (site, name) => rowsOf({ ring: site.ring(name) });
const addressOf = ({ host, device }) => `${host}/${device}`;

/** One ring on `zones` zones of `hosts` hosts of `disks` disks. */
async function smallSite(folder, zones, hosts, disks) {
  const site = new Site(folder);
  site.text = 'strict: true\ninventory: disks.csv\nrings:\n  object: { partPower: 8, port: 6200, minPartHours: 24 }\n';
  site.disks = range(zones * hosts * disks).map((place) => {
    const [zone, host] = [1 + Math.floor(place / (hosts * disks)), 1 + (Math.floor(place / disks) % hosts)];
    return {
      zone,
      host: `10.0.${zone}.${host}`,
      device: `d${place % disks}`,
      weight: '8TB',
      serial: `Z${place}`,
      state: '',
    };
  });
  await site.sync({ create: true });
  return site;
}

test.for([
  ['a weight that cannot be read', 'disks.csv', (text) => text.replace('8TB,hdd,Z4-3-sdb', '8TBB,hdd,Z4-3-sdb')],
  ['a doubled row', 'disks.csv', (text) => text.replace(/.*Z4-3-sdb.*\n/, '$&$&')],
  ['a conflict', 'disks.csv', (text) => text.replace(/.*Z4-3-sdb.*\n/, '<<<<<<< ours\n$&=======\n>>>>>>> theirs\n')],
  ['a mistyped key', 'cluster.yaml', (text) => text.replace('minPartHours', 'minPartHour')],
  ['a mistyped selection', 'cluster.yaml', (text) => text.replace('class: ssd', 'class: sdd')],
  ['a mistyped key at the top', 'cluster.yaml', (text) => text.replace('accept', 'acept')],
])('%s holds the run, and a death is still repaired', async ([, file, spoil], { site, folder }) => {
  site.set('10.0.1.1/sda', { state: 'failed' });
  site.set('10.0.2.1/sda', { weight: '10TB' });
  const path = site.write();
  folder.write(file, spoil(String(folder.read(file))));
  const before = site.ring('object').devices;
  const sync = () => syncCluster(path, { now: hoursLater(4) });
  expect(await sync()).toMatchObject({ held: true, finished: false });
  expect(site.ring('object').devices).toEqual(before.slice(1));
  await expect(sync()).rejects.toMatchObject({ code: 'BAD_INVENTORY', problems: expect.any(Array) });
  expect(site.versions()).toEqual([1, 2, 2]);
});

test('a death on a row that cannot be trusted changes nothing, and is said first', ({ site, folder }) => {
  site.set('10.0.1.1/sda', { state: 'failed' });
  site.write();
  folder.write('disks.csv', csvOf([...site.disks, { ...site.disks[1], state: '' }]));
  expect(folder.refuses('sync cluster.yaml')).toMatch(/^Error: A dead disk may wait, as line 3 of disks.csv/);
});

test("one disk's death is never held for its capacity, but a slip in many rows is", async ({ folder }) => {
  const site = await smallSite(folder, 3, 1, 3);
  site.set('', ({ device }) => (device === 'd2' ? {} : { state: 'failed' }));
  expect(codesIn((await site.sync({ check: true })).objections)).toContain('CAPACITY_CUT');
  site.set('', { state: '' });
  for (const address of ['10.0.1.1/d0', '10.0.1.1/d1']) {
    site.set(address, { state: 'failed' });
    expect(await site.sync()).toMatchObject({ held: false, rings: [{ repaired: [{}] }] });
  }
});

test('beside a lost zone, another death is repaired, onto living disks, and the id works', async ({ folder }) => {
  const site = await smallSite(folder, 3, 2, 3);
  site.set('10.0.3.', { state: 'failed' });
  site.set('10.0.1.1/d0', { state: 'failed' });
  const before = rowsIn(site, 'object');
  const report = await site.sync();
  expect(report.rings[0]).toMatchObject({ repaired: [{ id: 0 }], unrepaired: { length: 6 } });
  const receivers = rowsIn(site, 'object').flatMap((row, partition) =>
    row.filter((id) => !before[partition].includes(id)),
  );
  expect(Math.max(...receivers)).toBeLessThan(12);

  // Run after run must not repair a little more of the zone.
  const { error } = await site.sync();
  expect(error.message).toMatch(/^Ring object: 6 dead disks stay in the ring .* needs consent. This is less safe/);
  site.accepted = idsIn(report);
  expect(await site.sync()).toMatchObject({ held: false, rings: [{ repaired: { length: 6 } }] });
});

test.for([
  ['a disk returns', (site, address) => site.set(address, { state: '' }), {}],
  ['data may be lost', () => {}, { allowDataLoss: true }],
])('unreadable partitions stay where they are until %s', async ([, edit, options], { folder }) => {
  const site = await smallSite(folder, 4, 2, 3);
  const before = rowsIn(site, 'object');
  const [dead, { devices }] = [before[0], site.ring('object')];
  const lost = range(256).filter((partition) => before[partition].every((id) => dead.includes(id)));
  for (const id of dead) site.set(addressOf(devices[id]), { state: 'failed' });
  const report = await site.sync();
  const onDead = () =>
    rowsIn(site, 'object').flatMap((row, partition) => (row.some((id) => dead.includes(id)) ? partition : []));
  expect([report.rings[0].unreadablePartitions, onDead(), rowsIn(site, 'object')[0]]).toEqual([lost, lost, dead]);
  expect(formatMetrics(report)).toContain('unrepaired_disks{ring="object"} 3');
  expect((await site.sync()).error).toMatchObject({
    code: 'DATA_LOSS',
    message: expect.stringContaining('dead disks (0'),
  });
  expect(folder.builder('object.builder').log.at(-1)).toMatchObject({ version: 2, only: 'repairs' });

  edit(site, addressOf(devices[dead[0]]));
  expect(await site.sync(options)).toMatchObject({ held: false, rings: [{ unrepaired: [] }] });
  const { lostPartitions } = folder.builder('object.builder').log.at(-1);
  expect(lostPartitions).toBe(options.allowDataLoss && lost.length);
  expect(rowsIn(site, 'object')[0].includes(dead[0])).toBe(!options.allowDataLoss);
});

test('a ring that the file has lost keeps its outages through a repair', async ({ site, folder }) => {
  site.replace('minPartHours: 1', 'budget: { maxMoves: 2 }');
  for (const state of ['draining', 'down']) {
    site.set('10.0.1.1/sda', { state });
    await site.sync();
  }
  site.replace(/ +archive.*\n/, '');
  site.set('10.0.2.1/sda', { state: 'failed' });
  site.set('10.0.2.1/sdb', { state: 'down' });
  await site.sync();
  expect(folder.json('show archive.builder').down.map(({ address }) => address)).toEqual([
    '10.0.1.1:6200/sda',
    '10.0.2.1:6200/sdb',
  ]);
});

test.for([
  ['rings:', 'ring:'],
  ['published:', 'publshed:'],
  ['inventory:', 'Inventory:'],
])('a death is repaired and published where "%s" is mistyped', ([key, slip], { site, folder }) => {
  site.text += 'published: live\n';
  mkdirSync(folder.path('live'));
  site.write();
  folder.run('publish cluster.yaml');
  site.replace(key, slip);
  site.set('10.0.1.1/sda', { state: 'failed' });
  expect(site.run('', 3).stdout).toMatch(/object: wrote version 2, \d+ moves to repair 1 dead disk/);
  expect(folder.run('publish cluster.yaml').stdout).toContain('object: published version 2');
});

test('metrics that cannot be written stop all but a repair', ({ site }) => {
  site.add(server(1, 4));
  expect(site.run('--metrics none/rings.prom', 2).stderr).toMatch(/^Error: Cannot write none\/rings.prom[^\n]*\n$/);
  site.set('10.0.1.1/sda', { state: 'failed' });
  site.run('--metrics none/rings.prom', 3);
  expect(site.ring('object').devices).toHaveLength(23);
});

test('a dead disk that waits is said first, also if the builder or the whole file cannot be read', ({
  site,
  folder,
}) => {
  site.set('10.0.1.1/sda', { state: 'failed' });
  folder.write('archive.builder', folder.read('archive.builder').subarray(0, 200));
  expect(site.run('--metrics rings.prom', 3).stdout).toMatch(/^Ring archive: 1 dead disk stays in the ring/);
  expect(String(folder.read('rings.prom'))).toContain('unrepaired_disks{ring="archive"} 1');
  site.replace('rings:', 'rings: [');
  expect(site.run('', 2).stderr).toMatch(/^Error: No dead disk can be repaired until this is fixed/);
});

test('a dead source that has left the ring counts as repaired only once no ring names it', async ({ site, folder }) => {
  site.set('10.0.1.1/sda', { state: 'draining' });
  await site.sync();
  site.set('10.0.1.1/sda', { state: 'failed' });
  folder.write('archive.builder', 'damaged');
  const [, object, archive] = (await site.sync()).rings;
  expect([object, archive].map(({ repaired, unrepaired }) => [repaired.length, unrepaired.length])).toEqual([
    [1, 0],
    [0, 1],
  ]);
});

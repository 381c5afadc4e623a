import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished } from 'vitest';
import { codesIn, idsIn, server, test, warningsIn } from '../support/site.js';

const NAMES = ['account', 'object', 'archive'];

function rollOut(folder, ending = 'ring') {
  mkdirSync(folder.path('live'), { recursive: true });
  for (const name of NAMES) cpSync(folder.path(`${name}.${ending}`), folder.path(`live/${name}.${ending}`));
}

/** Publishes a version 2 of the rings on hard disks, and takes object's files back as a revert in git would. */
async function revert(site, endings = ['builder', 'ring']) {
  const { folder } = site;
  const old = endings.map((ending) => folder.read(`object.${ending}`));
  site.set('10.0.1.1/sda', { weight: '12TB' });
  await site.sync();
  rollOut(folder, endings.at(-1));
  for (const [place, ending] of endings.entries()) folder.write(`object.${ending}`, old[place]);
  rmSync(folder.path('object.history'), { recursive: true });
}

const adviceIn = ({ message }) => /`ring-builder (recover [^`]+)`/.exec(message)[1];

test('a builder that is behind writes nothing, while the others are repaired, until it is recovered', async ({
  site,
  folder,
}) => {
  site.text += 'published: live\n';
  rollOut(folder);
  await revert(site);
  expect(site.run('--check', 1).stdout).toMatch(
    /The builder is behind.*`ring-builder recover live\/object.ring object.builder`/,
  );
  site.run('--dry-run --fail-if-held', 1);
  site.set('10.0.2.1/sda', { state: 'failed' });
  const { rings } = await site.sync({ confirmed: true });
  expect(rings).toMatchObject([
    {},
    { written: [], unrepaired: [{}], fault: { code: 'STALE_BUILDER' } },
    { changed: true },
  ]);
  folder.run(adviceIn(rings[1].fault));
  expect((await site.sync()).rings[1]).toMatchObject({ version: 3, fault: null, repaired: [{}] });
});

test('a builder that has made another version 2 has diverged, and its advice works', async ({ site, folder }) => {
  await revert(site);
  site.set('10.0.1.1/sda', { weight: '6TB' });
  await site.sync();
  site.text += 'published: live\n';
  const { fault } = (await site.sync()).rings[1];
  expect(fault.message).toMatch(/has diverged.*move .*object.builder, .*object.ring and .*object.history away/);
  for (const ending of ['builder', 'ring', 'history']) rmSync(folder.path(`object.${ending}`), { recursive: true });
  expect((await site.sync({ create: true })).rings[1].fault.message).toContain('object.builder is missing');
  folder.run(adviceIn(fault));
  expect(await site.settle()).toMatchObject({ held: false });
});

test('a URL is asked, and one that fails or lags is told without its password', async ({ site, folder }) => {
  let isBroken = false;
  const web = createServer(({ url }, response) => {
    const name = url.replace(/^\/rings\//, 'live/');
    response
      .writeHead(isBroken ? 503 : folder.has(name) ? 200 : 404)
      .end(folder.has(name) ? readFileSync(folder.path(name)) : '');
  }).listen(0, '127.0.0.1');
  onTestFinished(() => web.close().closeAllConnections());
  await once(web, 'listening');
  site.text += `published: http://me:secret@127.0.0.1:${web.address().port}/rings/\n`;
  expect(codesIn(warningsIn(await site.sync()))).toEqual(['NOT_ROLLED_OUT']);
  rollOut(folder);
  expect(warningsIn(await site.sync())).toEqual([]);
  await revert(site);
  expect((await site.sync()).error.message).toMatch(/behind.*download it as live.ring/);
  isBroken = true;
  const report = await site.sync();
  expect(report.error.message).toContain('status 503');
  expect(JSON.stringify(report)).not.toContain('secret');
});

test("Swift's rings are compared too", async ({ site, folder }) => {
  for (const name of NAMES)
    for (const ending of ['builder', 'ring', 'history']) rmSync(folder.path(`${name}.${ending}`), { recursive: true });
  site.replace('minPartHours: 1', 'minPartHours: 1\n  hash: md5\n  swiftFormat: 1');
  await site.sync({ create: true });
  rollOut(folder, 'ring.gz');
  site.text += 'published: live\n';
  expect(await site.sync()).toMatchObject({ held: false });
  await revert(site, ['builder', 'ring', 'ring.gz']);
  expect((await site.sync()).rings.map(({ fault }) => fault?.code)).toEqual([undefined, 'STALE_BUILDER', undefined]);
});

test('a path through a file is named in an error, and as a report stops no repair', ({ site, folder }) => {
  const named = /Cannot (reach|read) disks.csv\/x/;
  for (const command of ['sync', 'sync --check', 'show'])
    expect(folder.refuses(`${command} cluster.yaml --dir disks.csv/x`), command).toMatch(named);
  expect(folder.refuses('publish cluster.yaml disks.csv/x')).toMatch(named);

  site.set('10.0.1.1/sda', { state: 'failed' });
  expect(site.run('--metrics disks.csv/x', 3).stdout).toMatch(named);
  expect(site.has('object', '10.0.1.1/sda')).toBe(false);

  site.text += 'published: disks.csv/x\n';
  expect(site.run('', 2).stderr).toMatch(named);
  expect(folder.refuses('ok-to-stop cluster.yaml z1')).toMatch(named);
});

test('a folder that is not there holds every ring', async ({ site }) => {
  site.text += 'published: lvie\n';
  expect((await site.sync()).error.message).toMatch(/There is no folder .*lvie/);
});

test.for(['with', 'without'])(
  'a file that undoes a rollback is held, %s the history, also after a repair',
  async (history, { site, folder }) => {
    site.add(server(1, 4).slice(1));
    await site.sync();
    folder.run('rollback object.builder --ignore-min-part-hours');
    if (history === 'without') rmSync(folder.path('object.history'), { recursive: true });
    site.set('10.0.2.1/sda', { state: 'failed' });
    for (const changed of [true, false]) {
      const report = await site.sync();
      expect([codesIn(report.objections), report.rings[1].changed]).toEqual([['ROLLBACK_UNDONE'], changed]);
    }
    site.accepted = idsIn(await site.sync());
    expect(await site.settle()).toMatchObject({ held: false });
  },
);

test('another change after a rollback does not undo it', async ({ site, folder }) => {
  site.set('10.0.1.1/sda', { weight: '12TB' });
  await site.sync();
  folder.run('rollback object.builder --ignore-min-part-hours');
  site.set('10.0.1.1/sda', { weight: '8TB' });
  site.add(server(1, 4));
  expect(await site.sync()).toMatchObject({ held: false });
});

test.for([
  ['`overload`', (site) => site.add([4, 5, 6].flatMap((number) => server(1, number, '20TB')))],
  ['`rules`', (site) => site.replace('level: host, max: 1', 'level: region, max: 2')],
  ['`replicas`', (site) => site.replace('port: 6202', 'port: 6202, replicas: 20')],
  ['`levels: region,zone,rack,host`', (site) => site.replace(/ +levels.*\n/, '')],
  ['`erasureCode`', (site) => site.replace('port: 6202', 'port: 6202, replicas: 2')],
])('advice names %s, and no command that the next run would undo', async ([key, edit], { site }) => {
  edit(site);
  const said = JSON.stringify(await site.sync({ dryRun: true }));
  expect(said).toContain(key);
  expect(said).not.toMatch(/`(ring-builder )?(set-|add-device|remove-device|rebalance)/);
});

test('a recovered builder keeps the serials of the one it replaces, or says that it has none', async ({
  site,
  folder,
}) => {
  site.text += 'published: live\n';
  rollOut(folder);
  await revert(site);
  site.set('10.0.2.1/sda', { serial: 'NEW' });
  folder.run('recover live/object.ring object.builder');
  expect((await site.sync()).rings[1]).toMatchObject({ publishedVersion: 2, repaired: [{ host: '10.0.2.1' }] });
  rmSync(folder.path('object.builder'));
  folder.run('recover object.ring');
  expect(codesIn(warningsIn(await site.sync()))).toContain('SERIALS_RELEARNT');
});

test('a copy that was cut off is held with a way out, and one that cannot be checked is told', async ({
  site,
  folder,
}) => {
  site.text += 'published: live\n';
  rollOut(folder);
  folder.write('live/object.ring', folder.read('object.ring').subarray(0, 100));
  expect((await site.sync()).error.message).toContain('`publish` its ring again');
  rollOut(folder);
  site.set('10.0.1.1/sda', { weight: '12TB' });
  expect(await site.sync()).toMatchObject({ held: false });
  rmSync(folder.path('object.history'), { recursive: true });
  const doubts = warningsIn(await site.sync({ check: true })).filter(({ message }) => message.includes('not certain'));
  expect(doubts).toMatchObject([{ code: 'NOT_ROLLED_OUT' }]);
});

import { cpSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { exportSwift, publishCluster, readRing } from 'ring-builder';
import { expect, onTestFinished } from 'vitest';
import { interceptFileOperations } from '../support/fs-faults.js';
import { built, grid } from '../support/rings.js';
import { test as base, Site } from '../support/site.js';

const FILES = ['account.ring', 'archive.ring', 'object.ring', 'object.ring.gz'];

/** The object ring serves Swift, and version 1 of every ring is out. */
const test = base.extend({
  async site({ folder }, use) {
    const site = new Site(folder);
    site.replace('partPower: 7', 'partPower: 7\n    hash: md5\n    swiftFormat: 1');
    site.text += 'published: live\n';
    mkdirSync(folder.path('live'));
    await site.sync({ create: true });
    folder.run('publish cluster.yaml');
    await use(site);
  },
});

const liveVersions = (folder) =>
  ['account', 'object', 'archive'].map((name) => readRing(folder.path(`live/${name}.ring`)).version);

function expectToBeOut(folder, place = 'live') {
  expect(readdirSync(folder.path(place)).sort()).toEqual(FILES);
  for (const file of FILES) expect(folder.read(`${place}/${file}`), file).toEqual(folder.read(file));
}

test('it replaces the rings that are newer, leaves the others untouched, and is safe to repeat', async ({
  site,
  folder,
}) => {
  const stamps = () =>
    FILES.map((file) => statSync(folder.path('live', file))).map(({ ino, mtimeMs }) => `${ino} ${mtimeMs}`);
  const first = stamps();
  site.set('10.0.1.1/sda', { state: 'failed' });
  await site.sync();
  expect(folder.run('publish cluster.yaml').stdout).toBe(
    'account: version 1 is published already.\nobject: published version 2 in live.\narchive: published version 2 in live.\n',
  );
  expectToBeOut(folder);
  const second = stamps();
  expect(second.map((stamp, place) => stamp === first[place])).toEqual([true, false, false, false]);
  expect(statSync(folder.path('live/object.ring.gz')).mode & 0o777).toBe(0o644);
  expect(folder.json('publish cluster.yaml').rings.flatMap(({ written }) => written)).toEqual([]);
  expect(stamps()).toEqual(second);
});

test('a repair goes out while a ring is lost from the file, and while the files have mistakes', async ({
  site,
  folder,
}) => {
  site.replace(/ {2}archive.*\n/, '');
  site.set('10.0.1.1/sda', { state: 'failed' });
  expect(await site.sync()).toMatchObject({ held: true });
  site.replace('partPower: 5', 'partPowr: 5');
  site.write();
  rmSync(folder.path('disks.csv'));
  folder.run('publish cluster.yaml');
  expect(liveVersions(folder)).toEqual([1, 2, 2]);

  // Once nodes no longer have that ring, it does not come back.
  rmSync(folder.path('live/archive.ring'));
  folder.run('publish cluster.yaml');
  expect(folder.has('live/archive.ring')).toBe(false);
});

test('it puts back neither an older ring nor a fork, but publishes the rings beside them', async ({ site, folder }) => {
  const files = ['object.builder', 'object.ring', 'object.ring.gz'];
  const old = files.map(folder.read);
  site.set('10.0.1.1/sda', { weight: '12TB' });
  await site.sync();
  folder.run('publish cluster.yaml');
  const live = ['ring', 'ring.gz'].map((ending) => folder.read(`live/object.${ending}`));
  for (const [place, file] of files.entries()) folder.write(file, old[place]);
  rmSync(folder.path('object.history'), { recursive: true });
  expect(folder.refuses('publish cluster.yaml')).toMatch(/Ring object is not published. The builder is behind/);

  folder.run('remove-device object.builder 10.0.2.1/sda');
  folder.run('rebalance object.builder');
  expect(folder.refuses('publish cluster.yaml')).toContain('The builder has diverged');
  for (const name of ['object', 'account']) {
    folder.run(`remove-device ${name}.builder d1`);
    folder.run(`rebalance ${name}.builder`);
  }
  expect(folder.json('publish cluster.yaml', { expected: [3] }).rings).toMatchObject([
    { written: ['live/account.ring'], refusal: null },
    { written: [], refusal: { code: 'STALE_BUILDER' } },
    { written: [], refusal: null },
  ]);
  expect(['ring', 'ring.gz'].map((ending) => folder.read(`live/object.${ending}`))).toEqual(live);
});

test("another cluster's Swift ring is refused, even if its version has left the history", async ({ site, folder }) => {
  for (const host of ['10.0.1.1', '10.0.2.1']) {
    site.set(`${host}/sda`, { state: 'failed' });
    await site.sync();
  }
  folder.run('publish cluster.yaml');
  rmSync(folder.path('object.history'), { recursive: true });
  folder.write('live/object.ring.gz', exportSwift(built(grid(3, 1, 1), { hash: 'md5' }).ring));
  expect(folder.refuses('publish cluster.yaml')).toContain("another cluster's");
});

test('a damaged copy is replaced, and a file of another kind is not', ({ site, folder }) => {
  folder.write('live/object.ring.gz', folder.read('object.ring.gz').subarray(0, 200));
  folder.write('live/account.ring', '');
  expect(site.run('', 2).stderr).toContain('`publish` its ring again');
  expect(folder.run('publish cluster.yaml').stderr).toMatch(/account.ring was damaged.*object.ring.gz was damaged/s);
  expectToBeOut(folder);
  folder.write('live/account.ring', 'Notes on the account ring');
  expect(folder.refuses('publish cluster.yaml')).toContain('Ring account is not published');
  expect(site.run('', 2).stderr).toContain('move that file away, and `publish`');
  rmSync(folder.path('live/account.ring'));
  folder.run('publish cluster.yaml');
  site.run();
});

test('where "published" is a URL, it takes the folder that is served there', ({ site, folder }) => {
  site.replace('published: live', 'published: http://127.0.0.1:1/rings');
  site.write();
  expect(folder.refuses('publish cluster.yaml')).toContain('ring-builder publish cluster.yaml FOLDER');
  expect(folder.refuses('publish cluster.yaml www')).toContain('There is no folder www');
  mkdirSync(folder.path('www'));
  folder.run('publish cluster.yaml www');
  expectToBeOut(folder, 'www');
});

test('it says what is missing: the key, or the builders', ({ site, folder }) => {
  mkdirSync(folder.path('elsewhere'));
  expect(folder.refuses('publish cluster.yaml --dir elsewhere')).toContain('has no builder for any ring');
  cpSync(folder.path('account.builder'), folder.path('elsewhere/account.builder'));
  expect(folder.run('publish cluster.yaml --dir elsewhere').stderr).toContain('object.builder does not exist');
  site.replace('published: live\n', '');
  site.write();
  expect(folder.refuses('publish cluster.yaml')).toContain('has no "published"');
});

test('a write that fails leaves that ring as it was, and the next run makes it good', async ({ site, folder }) => {
  site.set('10.0.1.1/sda', { state: 'failed' });
  await site.sync();
  const restore = interceptFileOperations((name, [path]) => {
    if (name === 'open' && String(path).includes('live/.object.ring.gz.'))
      throw Object.assign(new Error('ENOSPC: no space left on device, open'), { code: 'ENOSPC', syscall: 'open' });
  });
  onTestFinished(restore);
  const { rings } = await publishCluster(folder.path('cluster.yaml'));
  restore();
  expect(rings[1]).toMatchObject({ written: [], refusal: { message: expect.stringContaining('no space left') } });
  expect(liveVersions(folder)).toEqual([1, 1, 2]);
  folder.run('publish cluster.yaml');
  expectToBeOut(folder);
});

test('a ring that serves Swift is not published until its ring.gz is', async ({ site, folder }) => {
  rmSync(folder.path('live/object.ring.gz'));
  expect((await site.sync()).rings[1]).toMatchObject({ publishedVersion: 0, paused: true });
  expect(folder.refuses('ok-to-stop cluster.yaml 10.0.1.1')).toContain('There is no live/object.ring.gz');
  mkdirSync(folder.path('typo'));
  expect(folder.run('publish cluster.yaml typo').stderr).toContain('nodes load from live, not typo');
  folder.run('publish cluster.yaml');
  expect((await site.sync()).rings[1]).toMatchObject({ publishedVersion: 1, paused: false });
});

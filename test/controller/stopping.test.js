import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { reconText } from '../support/recon-text.js';
import { csvOf, idsIn, server, test } from '../support/site.js';

// `ok-to-stop` on the files that `sync` keeps.

function ask(site, words) {
  site.write();
  return site.folder.json(`ok-to-stop cluster.yaml ${words}`, { expected: [0, 1] });
}

const ringsThatSayNo = (report) => report.rings.flatMap(({ name, shortPartitions }) => (shortPartitions ? name : []));

test('a disk that is down or dead counts at once, also while sync holds a slip, and until it has caught up', async ({
  site,
}) => {
  expect(ask(site, '10.0.2.1').ok).toBe(true);
  site.set('10.0.4.3/sdb', { weight: '80TB' });
  for (const fields of [{ state: 'failed' }, { state: '', serial: 'NEW' }, { state: 'down', serial: 'Z1-1-sda' }]) {
    site.set('10.0.1.1/sda', fields);
    expect(ringsThatSayNo(ask(site, '10.0.2.1'))).toEqual(['object', 'archive']);
  }
  site.set('10.0.4.3/sdb', { weight: '8TB' });
  await site.sync();
  site.set('10.0.1.1/sda', { state: '' });
  expect(ask(site, '10.0.2.1').ok).toBe(false);
  await site.sync();
  // It has missed writes.
  expect(ask(site, '10.0.2.1')).toMatchObject({ ok: false, warnings: [{ code: 'DEVICES_CATCHING_UP' }, {}] });
  for (const name of ['object', 'archive']) site.folder.run(`unlock ${name}.builder`);
  expect(ask(site, '10.0.2.1').ok).toBe(true);
});

test.for([
  ['is misspelt', (site) => site.set('10.0.1.1/sda', { state: 'faled' })],
  ['has lost its row', (site) => site.drop('10.0.1.1/sda')],
])('a no stays one if the word of a death %s', ([, spoil], { site }) => {
  spoil(site);
  expect(ringsThatSayNo(ask(site, '10.0.2.1'))).toEqual(['object', 'archive']);
});

test('there is no answer for a ring that nodes do not load, and a ring that the file leaves out is named', async ({
  site,
  folder,
}) => {
  const rollOut = () => {
    for (const name of ['account', 'object', 'archive'])
      copyFileSync(folder.path(`${name}.ring`), folder.path('live', `${name}.ring`));
  };
  site.text += 'published: live\n';
  site.write();
  expect(folder.refuses('ok-to-stop cluster.yaml 10.0.2.1')).toContain('ask each builder instead');
  folder.run('ok-to-stop object.builder 10.0.2.1');
  mkdirSync(folder.path('live'));
  rollOut();
  expect(ask(site, '10.0.2.1')).toMatchObject({ ok: true, warnings: [] });

  const old = ['account.builder', 'account.ring'].map((name) => [name, folder.read(name)]);
  site.add(server(1, 4));
  await site.sync();
  expect(folder.refuses('ok-to-stop cluster.yaml 10.0.2.1')).toContain('version 2 has not been rolled out yet');
  rollOut();
  for (const [name, bytes] of old) folder.write(name, bytes);
  rmSync(folder.path('account.history'), { recursive: true });
  expect(folder.refuses('ok-to-stop cluster.yaml 10.0.2.1')).toContain('The builder is behind');

  site.replace(/ {2}account:.*\n/, '');
  site.accepted = idsIn(await site.sync({ check: true }));
  expect(ask(site, '10.0.2.1').warnings).toMatchObject([{ message: expect.stringContaining('account.builder') }]);
});

test.for([
  ['the title of the states', (site, folder) => folder.write('disks.csv', csvOf(site.disks).replace('state', 'stat'))],
  ['the key `usage`', (site, folder) => folder.write('cluster.yaml', site.text.replace(/usage:.*\n/, ''))],
  ['the key `published`', (site, folder) => folder.write('cluster.yaml', site.text.replace(/published:.*\n/, ''))],
  [
    "a ring's lines and its builder",
    (site, folder) => {
      folder.write('cluster.yaml', site.text.replace(/ {2}archive:.*\n/, ''));
      rmSync(folder.path('archive.builder'));
    },
  ],
])('there is no answer once a slip has lost %s', async ([, spoil], { site, folder }) => {
  site.text += 'published: live\nusage: usage.csv\n';
  mkdirSync(folder.path('live'));
  site.write();
  folder.run('publish cluster.yaml');
  await site.sync();
  expect(ask(site, '10.0.2.1').ok).toBe(false);
  spoil(site, folder);
  expect(folder.json('ok-to-stop cluster.yaml 10.0.2.1', { expected: [2] }).error.code).toBe('WRONG_STATE');
});

test('a ring whose lines are lost still counts, with its dead disks', ({ site }) => {
  site.set('10.0.1.1/sda', { state: 'failed' });
  site.replace(/ {2}archive:.*\n/, '');
  expect(ringsThatSayNo(ask(site, '10.0.2.1'))).toEqual(['object', 'archive']);
});

test('a disk that the reports call unmounted counts as absent, and sync asks to measure by them', async ({
  site,
  folder,
}) => {
  site.text += 'reports: recon.txt\n';
  folder.write(
    'recon.txt',
    reconText(Date.now() / 1000, { '10.0.1.1:6200': { rings: {}, mounted: { sda: false, sdb: true } } }),
  );
  expect(ringsThatSayNo(ask(site, '10.0.2.1'))).toEqual(['object', 'archive']);
  expect((await site.sync()).warnings).toContainEqual(expect.objectContaining({ code: 'RECON_NOT_USAGE' }));
});

import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { reconText } from '../support/recon-text.js';
import { grid, toCsv } from '../support/rings.js';
import { figure, freshFolder, median, ours, runIn, startTable, timeCommand } from './measure.js';
import { moreHosts } from './standard.js';

const DISKS = grid(10, 50, 20);
const GROWN = [...DISKS, ...moreHosts(1, 51, 5)];

const HEADER = 'ring,host,device,version\n';
const rowsOf = (disks) => disks.map(({ host, device }) => `object,${host},${device},1\n`).join('');
const hostsOf = (disks) => [...new Set(disks.map(({ host }) => host))];

/** Each writes `reports`, in which no disk has finished more than version 1. */
const FORMS = {
  'One table': (path, disks) => writeFileSync(path, HEADER + rowsOf(disks)),
  'A table for each host'(path, disks) {
    mkdirSync(path);
    for (const host of hostsOf(disks))
      writeFileSync(join(path, `${host}.csv`), HEADER + rowsOf(disks.filter((disk) => disk.host === host)));
  },
  '`swift-recon`'(path, disks) {
    const md5 = createHash('md5')
      .update(readFileSync(join(path, '../object.ring.gz')))
      .digest('hex');
    const mounted = Object.fromEntries(DISKS.slice(0, 20).map(({ device }) => [device, true]));
    const answer = { rings: { 'object.ring.gz': md5 }, endedAt: 1e9, mounted };
    const servers = Object.fromEntries(hostsOf(disks).map((host) => [`${host}:6200`, answer]));
    writeFileSync(path, reconText(Date.now() / 1000, servers));
  },
};

/** With `isMoving`, 100 new disks have had their round, and its locks are running. */
function prepare(folder, form, isMoving, hasReports) {
  const swift = form.includes('swift') ? ', hash: md5, swiftFormat: 1' : '';
  const cluster = `inventory: disks.csv\nrings:\n  object: { partPower: 20, minPartHours: 24${swift} }\n`;
  writeFileSync(join(freshFolder(folder), 'cluster.yaml'), (hasReports ? 'reports: reports\n' : '') + cluster);
  for (const disks of isMoving ? [DISKS, GROWN] : [DISKS]) {
    writeFileSync(join(folder, 'disks.csv'), toCsv(disks));
    runIn(folder, ours('sync', 'cluster.yaml', '--create'));
  }
  if (hasReports) FORMS[form](join(folder, 'reports'), isMoving ? GROWN : DISKS);
  runIn(folder, ours('sync', 'cluster.yaml'));
}

export function benchReports({ folder: root, runs }) {
  const printRow = startTable('An idle `sync` of 10,000 disks, at 2^20 × 3', ['Reports', 'With', 'Without', 'Ratio']);
  const folders = ['with', 'without'].map((name) => join(root, name));
  for (const isMoving of [false, true]) {
    for (const form of Object.keys(FORMS)) {
      for (const [place, folder] of folders.entries()) prepare(folder, form, isMoving, place === 0);
      // The two take turns, so that a busy spell slows both.
      const pairs = Array.from({ length: runs }, () =>
        folders.map((folder) => timeCommand(folder, ours('sync', 'cluster.yaml'), 1).ms),
      );
      printRow([
        isMoving ? `${form}, with moves awaited` : form,
        ...[0, 1].map((place) => figure(median(pairs.map((pair) => pair[place])), ' ms')),
        figure(median(pairs.map(([own, beside]) => own / beside)), '×'),
      ]);
    }
  }
}

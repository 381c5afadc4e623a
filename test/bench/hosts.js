import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readRing } from 'ring-builder';
import { hostReportText, md5Of } from '../support/host-reports.js';
import { grid, range, toCsv } from '../support/rings.js';
import { figure, freshFolder, median, ours, runIn, startTable, timeOnce } from './measure.js';
import { moreHosts } from './standard.js';

/** The medians of two commands that take turns, so that a busy spell slows both. `time` is given 0 or 1. */
function compare(runs, time) {
  const pairs = range(runs).map(() => [0, 1].map(time));
  return [
    ...[0, 1].map((place) => figure(median(pairs.map((pair) => pair[place].cpuMs)), ' ms')),
    figure(median(pairs.map(([own, peer]) => own.cpuMs / peer.cpuMs)), '×'),
    figure(median(pairs.map(([own]) => own.megabytes)), ' MB'),
  ];
}

function benchProbe(root, runs) {
  const printRow = startTable('The probe on 24 disks of 3,000 partitions, in CPU time', [
    'Suffixes',
    'Probe',
    '`find`',
    'Ratio',
    'Memory',
  ]);
  const [devices, empty] = [join(root, 'node'), freshFolder(join(root, 'empty'))];
  writeFileSync(
    join(root, 'probe.sh'),
    runIn(root, ours('probe', '--host', 'a', '--devices', devices, '--timeout', 600)).stdout,
  );
  const commands = [`sh ${join(root, 'probe.sh')}`, `find ${devices} -maxdepth 4`].map((line) => [
    'sh',
    '-c',
    `${line} > /dev/null`,
  ]);
  for (const suffixes of [1, 4]) {
    for (const disk of range(24).map((number) => join(devices, `d${number}`))) {
      for (const partition of range(3000))
        for (const suffix of range(suffixes))
          mkdirSync(join(disk, `objects/${97 * partition}/a0${suffix}`), { recursive: true });
      writeFileSync(join(disk, '.ismount'), '');
    }
    printRow([`${suffixes} in each`, ...compare(runs, (place) => timeOnce(empty, commands[place]))]);
  }
  freshFolder(devices);
}

/** Every disk has the partitions that `ring` gives it, each with all its suffixes, and every host the newest ring. */
function writeReports(folder, into, disks, { table, devices }) {
  const held = new Map(devices.map(({ id }) => [id, new Map()]));
  for (let cell = 0; cell < table.cellCount; cell++)
    held.get(table.cells[cell]).set(Math.floor(cell / table.width), 4096);
  const ofDisk = new Map(devices.map(({ id, host, device }) => [`${host} ${device}`, held.get(id)]));
  const rings = { 'object.ring.gz': md5Of(readFileSync(join(folder, 'object.ring.gz'))) };
  const pass = { replication_last: Date.now() / 1000, replication_stats: { attempted: 6000, failure: 0 } };
  freshFolder(into);
  for (const host of new Set(disks.map((disk) => disk.host))) {
    const own = disks
      .filter((disk) => disk.host === host)
      .map(({ device }) => {
        const objects = ofDisk.get(`${host} ${device}`) ?? new Map();
        const facts = { serial: `ZA${host}${device}`, fileSystem: md5Of(host + device), used: objects.size * 1e10 };
        return [device, { ...facts, objects }];
      });
    const report = { host, time: Date.now() / 1000, rings, disks: Object.fromEntries(own), recon: { object: pass } };
    writeFileSync(join(into, `${host}.txt`), hostReportText(report));
  }
}

function benchSync(root, runs) {
  const printRow = startTable('An idle `sync` with host reports, in CPU time', [
    'Cluster',
    'Host reports',
    'With',
    'Without',
    'Ratio',
    'Memory',
  ]);
  const [folders, reports] = [['with', 'without'].map((name) => join(root, name)), join(root, 'hosts')];
  for (const [hosts, partPower] of [
    [50, 17],
    [500, 20],
  ]) {
    const disks = grid(10, hosts / 10, 20);
    const ring = `inventory: disks.csv\nrings:\n  object: { partPower: ${partPower}, minPartHours: 24, hash: md5, swiftFormat: 1 }\n`;
    const syncBoth = (keys, listed) =>
      folders.forEach((folder, place) => {
        writeFileSync(
          join(folder, 'cluster.yaml'),
          (place === 0 ? `clients: []\n${keys.map((key) => `${key}: ${reports}\n`).join('')}` : '') + ring,
        );
        writeFileSync(join(folder, 'disks.csv'), toCsv(listed));
        runIn(folder, ours('sync', 'cluster.yaml', '--create'));
      });
    const measure = (label, keys, listed, first) => {
      writeReports(folders[0], reports, listed, first);
      syncBoth(keys, listed);
      const figures = compare(runs, (place) => timeOnce(folders[place], ours('sync', 'cluster.yaml')));
      printRow([`${hosts} hosts, 2^${partPower} × 3`, label, ...figures]);
    };
    for (const folder of [...folders, reports]) freshFolder(folder);
    syncBoth(['reports'], disks);
    const first = readRing(join(folders[0], 'object.ring'));
    measure('as `reports`', ['reports'], disks, first);
    measure('as `reports` and `usage`', ['reports', 'usage'], disks, first);
    const grown = [...disks, ...moreHosts(1, 51, hosts / 50)];
    syncBoth(['reports', 'usage'], grown);
    measure('… with 2% of the replicas in flight', ['reports', 'usage'], grown, first);
  }
}

export function benchHosts({ folder, runs }) {
  benchProbe(folder, runs);
  benchSync(folder, runs);
}

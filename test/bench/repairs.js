import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { grid } from '../support/rings.js';
import { figure, freshFolder, median, ours, rival, runIn, startTable, timeCommand } from './measure.js';

const DISKS = grid(10, 25, 20);
const PORTS = { account: 6202, container: 6201, object: 6200 };

const clusterOf = (ports) => `strict: true
inventory: disks.csv
usage: usage.csv
reports: reports.csv
published: live
rings:
${Object.entries(ports)
  .map(([name, port]) => `  ${name}: { partPower: 19, port: ${port} }\n`)
  .join('')}`;

const tableOf = (header, rows) => `${[header, ...rows].join('\n')}\n`;

function inventoryOf(dead) {
  const rows = DISKS.map((disk, place) => [
    disk.zone,
    disk.host,
    disk.device,
    '8TB',
    `S${place}X`,
    disk === dead ? 'failed' : '',
  ]);
  return tableOf('zone,host,device,weight,serial,state', rows);
}

/** Makes the idle cluster in the first folder. In the second, a disk has died and a mistyped port is held. */
export function prepareRepair(idle, held) {
  mkdirSync(join(freshFolder(idle), 'live'));
  const files = {
    'cluster.yaml': clusterOf(PORTS),
    'disks.csv': inventoryOf(),
    'usage.csv': tableOf(
      'host,device,used,size',
      DISKS.map(({ host, device }, place) => [host, device, 4e12 + (place % 97) * 1e9, 8e12]),
    ),
    'reports.csv': tableOf(
      'ring,host,device,version',
      Object.keys(PORTS).flatMap((ring) => DISKS.map(({ host, device }) => [ring, host, device, 1])),
    ),
  };
  const write = (folder, name) => writeFileSync(join(folder, name), files[name]);
  for (const name of ['cluster.yaml', 'disks.csv']) write(idle, name);
  // A rival must be able to open the builders, so it makes them.
  const command = (...args) => (rival.bin ? ours(...args).with(1, rival.bin) : ours(...args));
  runIn(idle, command('sync', 'cluster.yaml', '--create'));
  runIn(idle, command('publish', 'cluster.yaml'));
  for (const name of ['usage.csv', 'reports.csv']) write(idle, name);
  runIn(idle, command('sync', 'cluster.yaml'));

  cpSync(idle, freshFolder(held), { recursive: true, preserveTimestamps: true });
  writeFileSync(join(held, 'cluster.yaml'), clusterOf({ ...PORTS, object: 6020 }));
  writeFileSync(join(held, 'disks.csv'), inventoryOf(DISKS[1234]));
}

export function benchRepairs({ folder, runs }) {
  const printRow = startTable('`sync` of three rings of 2^19 on 5,000 disks, with usage and reports', [
    'Idle',
    'A repair beside a hold',
    'Ratio',
  ]);
  const [idle, held] = ['idle', 'held'].map((name) => join(folder, name));
  prepareRepair(idle, held);
  // The two take turns, so that a busy spell slows both.
  const pairs = Array.from({ length: runs }, () => [
    timeCommand(idle, ours('sync', 'cluster.yaml'), 1).ms,
    timeCommand(held, ours('sync', 'cluster.yaml'), 1, [3]).ms,
  ]);
  printRow([
    ...[0, 1].map((place) => figure(median(pairs.map((pair) => pair[place])), ' ms')),
    figure(median(pairs.map(([atRest, repairing]) => repairing / atRest)), '×'),
  ]);
}

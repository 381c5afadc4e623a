import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { configure, importSwift, parseFile, parseInventory, plan, removeDevices, statusOf } from 'ring-builder';
import { askSwift } from '../support/python.js';
import { receivedBetween } from '../support/received.js';
import { built, grid, raggedZones, total } from '../support/rings.js';
import { benchDrift } from './floors.js';
import { figure, freshFolder, ours, ratio, runIn, startTable, swift, timeCommand } from './measure.js';
import { buildWithSwift, MOST_ROUNDS } from './quality.js';
import { prepareBuilder, STANDARD } from './standard.js';

const inShared = (path) => join(process.env.RING_SHARED_DIR ?? '', path);

/** Each has `devices`, or one of other people's files: a `swiftBuilder` or an `inventory`. */
const SHAPES = [
  { name: 'production-2021', swiftBuilder: inShared('swift-files/production-2021/object.builder') },
  { name: 'four-rows-564', inventory: inShared('clusters/four-rows-564.csv'), partPower: 16 },
  { name: 'four-rows-564, 4+2', inventory: inShared('clusters/four-rows-564.csv'), erasureCode: '4+2' },
  { name: 'Zones of 5, 4, 5, 4 hosts', devices: raggedZones([5, 4, 5, 4], 12) },
  { name: 'The same in two regions', devices: raggedZones([5, 4, 5, 4], 12, 2) },
  { name: 'Zones of 5, 4, 5, 4 hosts, 4+2', devices: raggedZones([5, 4, 5, 4], 12), erasureCode: '4+2' },
  {
    name: 'Zones of 5, 4, 4, 5, 4, 4, 4, 4 hosts, 4+2',
    devices: raggedZones([5, 4, 4, 5, 4, 4, 4, 4], 6),
    erasureCode: '4+2',
  },
  { name: '4 zones of 4 hosts, 4+2', devices: grid(4, 4, 12), erasureCode: '4+2' },
];

/** Swift's command takes no host names. */
function withAddresses(devices) {
  const hosts = [...new Set(devices.map(({ host }) => host))];
  return devices.map((device) => ({ ...device, host: `10.0.0.${1 + hosts.indexOf(device.host)}` }));
}

/** Where Swift is there, the ring is its own and we import it, so both rebuild the very same table. */
function startOf(shape, path, withSwift) {
  const { swiftBuilder, inventory, partPower = 14, erasureCode } = shape;
  const replicas = erasureCode ? total(erasureCode.split('+').map(Number)) : 3;
  if (swiftBuilder) copyFileSync(swiftBuilder, path);
  else {
    const devices = shape.devices ?? withAddresses(parseInventory(readFileSync(inventory)).devices);
    if (!withSwift) return built(devices, { partPower, replicas, erasureCode });
    buildWithSwift(path, { devices, partPower, replicas });
  }
  return importSwift(readFileSync(path), { erasureCode, minPartHours: 0 }).builder;
}

function rebuildWithSwift(folder, path, dead) {
  const copy = join(folder, 'rebuilt.builder');
  copyFileSync(path, copy);
  runIn(folder, swift(copy, 'remove', ...dead.map(({ id }) => `d${id}`), '--yes'));
  askSwift('roll_out', { path: copy, most_rounds: MOST_ROUNDS });
  return parseFile(readFileSync(copy)).builder;
}

/** From the first table to the last, so a replica that Swift moves twice counts once. */
function costOf(start, end) {
  const received = [...receivedBetween(start, end).values()];
  const [strict, loose] = [true, false].map((spreadFloors) => statusOf(configure(end, { spreadFloors })).quality);
  return {
    moves: total(received),
    busiest: Math.max(...received),
    balance: strict.balance,
    aboveCeiling: loose.misspreadPartitions,
    belowFloor: strict.misspreadPartitions - loose.misspreadPartitions,
  };
}

/** The first host and the last die, each on its own. */
function benchReceivers({ folder: root, withSwift }) {
  const printRow = startTable("Rebuilds after a host's death", [
    'Cluster',
    'Dead host',
    'With floors: moves',
    'Busiest receiver',
    'Without: moves',
    'Busiest receiver',
    'Our imbalance',
    "Swift's moves",
    'Busiest receiver',
    "Swift's imbalance",
    "Swift's partitions above a ceiling",
    'Below a floor alone',
  ]);
  const cells = ({ moves, busiest }) => [moves, busiest].map((count) => count.toLocaleString('en'));
  for (const shape of SHAPES) {
    const file = shape.swiftBuilder ?? shape.inventory;
    if (file && !existsSync(file)) {
      printRow([shape.name, 'absent']);
      continue;
    }
    const folder = freshFolder(join(root, 'rebuilds'));
    const path = join(folder, 'object.builder');
    const start = startOf(shape, path, withSwift);
    for (const { zone, host } of [start.devices[0], start.devices.at(-1)]) {
      const own = [true, false].map((spreadFloors) =>
        costOf(start, plan(configure(removeDevices(start, { host }), { spreadFloors })).builder),
      );
      const dead = start.devices.filter((device) => device.host === host);
      const peer = withSwift && costOf(start, rebuildWithSwift(folder, path, dead));
      printRow([
        shape.name,
        `${dead.length} disks in zone ${zone}`,
        ...own.flatMap(cells),
        `${own[1].balance.toFixed(2)}%`,
        ...(peer
          ? [...cells(peer), `${peer.balance.toFixed(2)}%`, peer.aboveCeiling, peer.belowFloor]
          : ['absent', '-', '-', '-', '-']),
      ]);
    }
  }
}

const DEATHS = [
  { name: 'The standard ring, which needs no relay', devices: STANDARD },
  { name: 'Zones of 14, 12, 10, 8, 6 hosts', devices: raggedZones([14, 12, 10, 8, 6], 20) },
  { name: 'Zones of 16, 12, 12, 10 hosts', devices: raggedZones([16, 12, 12, 10], 20) },
  { name: 'Zones of 14, 11, 14, 11 hosts, in two regions', devices: raggedZones([14, 11, 14, 11], 20, 2) },
];

function benchDeaths({ folder: root, runs }) {
  const printRow = startTable("The last host's death, at 2^20 × 3 on 1,000 devices", ['Ring', 'Time', 'Ratio']);
  const folder = join(root, 'deaths');
  let standard;
  for (const { name, devices } of DEATHS) {
    prepareBuilder(folder, { devices, added: [] });
    runIn(folder, ours('remove-device', 'x.builder', `host=${devices.at(-1).host}`, '--yes'));
    const { ms } = timeCommand(folder, ours('rebalance', 'x.builder'), runs);
    standard ??= ms;
    printRow([name, figure(ms, ' ms'), ratio(ms, standard)]);
  }
}

export function benchRebuilds(options) {
  benchReceivers(options);
  benchDeaths(options);
  benchDrift();
}

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { grid } from '../support/rings.js';
import { inRepository } from '../support/tools.js';
import { figure, freshFolder, ours, ratio, runIn, startTable, swift, timeCommand } from './measure.js';
import { moreHosts, prepareBuilder, STANDARD } from './standard.js';

const WORK = [
  { name: 'First build', devices: STANDARD },
  { name: 'Add a 20-disk host', devices: STANDARD, added: moreHosts(1, 11, 1) },
  { name: 'One of 4 zones grows to a third', devices: grid(4, 12, 20), added: moreHosts(1, 13, 6) },
  { name: '2 zones become 3', devices: grid(2, 16, 20), added: moreHosts(3, 1, 16) },
  {
    name: '14 replicas at 2^18: add a host',
    devices: STANDARD,
    added: moreHosts(1, 11, 1),
    replicas: 14,
    partPower: 18,
  },
  {
    name: '14 replicas at 2^18: add a zone',
    devices: STANDARD,
    added: moreHosts(6, 1, 10),
    replicas: 14,
    partPower: 18,
  },
];

export function swiftWords(devices) {
  return devices.flatMap(({ region, zone, host, device, weight }) => [
    `r${region}z${zone}-${host}:6200/${device}`,
    weight,
  ]);
}

/** Sets both tools up one command short of the work. For a change, both start from the same table. */
export function prepare(folder, work, swiftFolder) {
  const { devices, added, replicas = 3, partPower = 20 } = work;
  prepareBuilder(folder, work);
  if (!swiftFolder) return;
  const inSwift = (...args) => runIn(swiftFolder, swift(...args));
  freshFolder(swiftFolder);
  if (added) {
    runIn(folder, ours('export-swift', 'x.builder', join(swiftFolder, 'object.ring.gz')));
    inSwift('object.ring.gz', 'write_builder', 0);
  } else inSwift('object.builder', 'create', partPower, replicas, 0);
  inSwift('object.builder', 'add', ...swiftWords(added ?? devices));
  // As much as full spread takes, which is what our default asks for.
  inSwift('object.builder', 'set_overload', '1000%');
}

function timeFloor(folder, runs) {
  const sizes = ['x.builder', 'x.ring', 'x.ring'].map((name) => statSync(join(`${folder}-done`, name)).size);
  return timeCommand(
    freshFolder(`${folder}-floor`),
    [process.execPath, inRepository('test/bench/floor.js'), ...sizes],
    runs,
  ).ms;
}

export function benchCommands({ folder: root, withSwift, runs, swiftRuns }) {
  const printRow = startTable('Commands, as whole processes', [
    'Work',
    'ring-builder',
    'Floor',
    'Swift, one round',
    'Ratio',
    'Our memory',
    "Swift's memory",
  ]);
  const [folder, swiftFolder] = [join(root, 'ours'), withSwift ? join(root, 'swift') : undefined];
  const report = (name, own, floorMs, peer, comparison = ratio(peer?.ms, own.ms)) =>
    printRow([
      name,
      figure(own.ms, ' ms'),
      floorMs ? figure(floorMs, ' ms') : '-',
      peer === null ? '-' : figure(peer?.ms, ' ms'),
      comparison,
      figure(own.megabytes, ' MB'),
      peer ? figure(peer.megabytes, ' MB') : '-',
    ]);
  const timeRebalance = () => timeCommand(folder, ours('rebalance', 'x.builder'), runs);

  const standardTimes = WORK.map((work) => {
    prepare(folder, work, swiftFolder);
    const own = timeRebalance();
    const peer = swiftFolder && timeCommand(swiftFolder, swift('object.builder', 'rebalance', 1), swiftRuns);
    report(work.name, own, timeFloor(folder, runs), peer);
    if (work === WORK[1]) {
      const diff = timeCommand(`${folder}-done`, ours('diff', 'x.history/1.ring', 'x.ring'), runs);
      report('… then diff the two rings', diff, 0, null, `${ratio(diff.ms, own.ms)} the rebalance`);
      report(
        "… also writing Swift's ring.gz",
        timeCommand(folder, ours('x.builder', 'rebalance', '--format-version', 1), runs),
        0,
        peer,
      );
    }
    return own.ms;
  });

  const large = { devices: grid(10, 50, 20), partPower: 23 };
  for (const [index, work] of [large, { ...large, added: moreHosts(1, 51, 1) }].entries()) {
    prepare(folder, work);
    const own = timeRebalance();
    report(
      `2^23 × 3 on 10,000 devices: ${WORK[index].name.toLowerCase()}`,
      own,
      timeFloor(folder, runs),
      null,
      `${ratio(own.ms, standardTimes[index])} the standard ring`,
    );
  }
}

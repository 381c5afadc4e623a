import { join } from 'node:path';
import { addDevices, createBuilder, setRule, validate } from 'ring-builder';
import { grid, host, RACK_LEVELS, racked, range } from '../support/rings.js';
import { figure, median, ours, ratio, startTable, timeCommand } from './measure.js';
import { moreHosts, prepareBuilder, STANDARD } from './standard.js';

const WITH_RACKS = `--levels ${RACK_LEVELS.join()}`;
const inRack = (rack, devices) => devices.map((device) => ({ ...device, labels: { rack } }));
const oneDiskHosts = (zone, count, first = 0) =>
  range(count).map((number) => ({ zone, host: `node${zone}-${first + number}`, device: 'sda', weight: 100 }));

const SHAPES = [
  { name: 'The standard ring', change: 'a host', devices: STANDARD, added: moreHosts(1, 11, 1) },
  {
    name: '2^18 × 8+3, 1,000 devices in 50 racks, two rules',
    change: 'a host',
    devices: racked(STANDARD),
    added: inRack('a0', moreHosts(1, 11, 1)),
    partPower: 18,
    flags: `--erasure-code 8+3 ${WITH_RACKS}`,
    rules: ['zone --max 3', 'rack --max 1'],
  },
  {
    name: '2^18 × 8+3, 8,000 devices in 400 racks, two rules',
    change: 'a zone',
    devices: racked(grid(4, 200, 10), 2),
    added: racked(
      range(200).flatMap((number) => host(5, number + 1, 10)),
      2,
    ),
    partPower: 18,
    flags: `--erasure-code 8+3 ${WITH_RACKS}`,
    rules: ['zone --max 3', 'rack --max 1'],
  },
  {
    name: '2^18 × 32, 1,000 devices',
    change: 'a zone',
    devices: STANDARD,
    added: moreHosts(6, 1, 10),
    partPower: 18,
    replicas: 32,
  },
  {
    name: '2^20 × 3, 10,000 hosts of one disk',
    change: '1,000 hosts in one zone',
    devices: range(5).flatMap((zone) => oneDiskHosts(zone + 1, 2000)),
    added: oneDiskHosts(1, 1000, 2000),
  },
  {
    name: '2^23 × 3, 10,000 devices',
    change: 'a region of 5,000',
    devices: grid(10, 50, 20),
    added: grid(5, 50, 20, { region: 2 }),
    partPower: 23,
  },
];

/** With no ring yet, all that `validate` does is to work out the shares and their bounds. */
function timeShares(runs) {
  const devices = range(65_535).map((number) => ({
    region: 1 + (number >> 15),
    zone: 1 + (number >> 13),
    labels: { room: `m${number >> 11}`, row: `w${number >> 9}`, rack: `a${number >> 7}` },
    host: `node${number >> 4}`,
    device: `d${number % 16}`,
    weight: 8 + (number % 7),
  }));
  const levels = ['region', 'zone', 'room', 'row', 'rack', 'host'];
  const builder = addDevices(createBuilder({ partPower: 20, erasureCode: '8+3', levels }), devices);
  const ruled = setRule(builder, { level: 'rack', max: 1 });
  return median(
    range(runs).map(() => {
      const started = performance.now();
      validate(ruled);
      return performance.now() - started;
    }),
  );
}

export function benchShapes({ folder: root, runs }) {
  const printRow = startTable('Racks, rules and hard cases, beside the standard ring', [
    'Ring',
    'First build',
    'Ratio',
    'Then add',
    'Time',
    'Ratio',
    'Memory',
  ]);
  const folder = join(root, 'shapes');
  let standard;
  for (const shape of SHAPES) {
    const [build, change] = [{ ...shape, added: undefined }, shape].map((work) => {
      prepareBuilder(folder, work);
      return timeCommand(folder, ours('rebalance', 'x.builder'), runs);
    });
    standard ??= { build, change };
    printRow([
      shape.name,
      figure(build.ms, ' ms'),
      ratio(build.ms, standard.build.ms),
      shape.change,
      figure(change.ms, ' ms'),
      ratio(change.ms, standard.change.ms),
      figure(change.megabytes, ' MB'),
    ]);
  }
  console.log(`\nShares for 65,535 devices on six levels take ${figure(timeShares(runs), ' ms')}.`);
}

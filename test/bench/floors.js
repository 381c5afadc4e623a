import { addDevices, assessRisk, configure, plan, removeDevices, setWeight, statusOf } from 'ring-builder';
import { built, grid, host, raggedZones, range } from '../support/rings.js';
import { startTable } from './measure.js';

const CHANGES = 200;
const PART_POWER = 12;
const DISKS = 6;

const SHAPES = [
  { name: '4+2 on zones of 5, 4, 5, 4 hosts', devices: raggedZones([5, 4, 5, 4], DISKS), erasureCode: '4+2' },
  { name: '4+2 on 5 zones of 4 hosts', devices: grid(5, 4, DISKS), erasureCode: '4+2' },
  { name: '10+4 on 4 zones of 6 hosts', devices: grid(4, 6, DISKS), erasureCode: '10+4' },
  { name: '3 copies on 2 zones of 6 hosts', devices: grid(2, 6, DISKS) },
];

/** The same numbers in every run. */
function generator(state = 1) {
  return (limit) => {
    state = (state * 48271) % 0x7fffffff;
    return state % limit;
  };
}

/** One of five kinds, each as likely. A zone stays within two hosts of the size that it began with. */
function randomChange(builder, start, below, step) {
  const device = builder.devices[below(builder.devices.length)];
  const hostsIn = ({ devices }) =>
    new Set(devices.filter(({ zone }) => zone === device.zone).map(({ host }) => host)).size;
  const growth = hostsIn(builder) - hostsIn(start);
  const addHost = (old) => addDevices(old, host(Number(device.zone), 20 + step, DISKS));
  const killHost = (old) => removeDevices(old, { host: device.host });
  const weight = [50, 100, 200][below(3)];
  return [
    growth < 2 ? addHost : killHost,
    growth > -2 ? killHost : addHost,
    (old) => removeDevices(old, { id: device.id }),
    (old) => addDevices(old, [{ zone: device.zone, host: device.host, device: `new${step}`, weight: 100 }]),
    (old) => setWeight(old, { id: device.id }, weight),
  ][below(5)];
}

/** Runs the same changes with and without floors, each until it has settled. */
export function benchDrift() {
  const printRow = startTable(`Drift from the floors in ${CHANGES} changes`, [
    'Cluster',
    'Moves with floors',
    'Without',
    'Partitions below a floor: mean',
    'Most',
    'At the end',
    'More without a quorum: most',
  ]);
  const part = (count) => `${((100 * count) / 2 ** PART_POWER).toFixed(1)}%`;
  for (const { name, devices, erasureCode } of SHAPES) {
    const start = built(devices, { partPower: PART_POWER, erasureCode });
    const ways = [true, false].map((spreadFloors) => ({ builder: configure(start, { spreadFloors }), moves: 0 }));
    const below = generator();
    const drifts = range(CHANGES).map((step) => {
      const change = randomChange(ways[0].builder, start, below, step);
      for (const way of ways) {
        const { builder, report } = plan(change(way.builder));
        Object.assign(way, { builder, moves: way.moves + report.moves });
      }
      const { builder } = ways[1];
      return {
        short: statusOf(configure(builder, { spreadFloors: true })).quality.misspreadPartitions,
        cost: assessRisk(builder.ring).floorCost.moreWithoutQuorum,
      };
    });
    const shorts = drifts.map(({ short }) => short);
    printRow([
      name,
      ...ways.map(({ moves }) => moves.toLocaleString('en')),
      ...[shorts.reduce((sum, short) => sum + short) / CHANGES, Math.max(...shorts), shorts.at(-1)].map(part),
      part(Math.max(...drifts.map(({ cost }) => cost))),
    ]);
  }
}

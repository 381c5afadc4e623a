import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { addDevices, dumpRing, parseInventory, removeDevices, setWeight } from 'ring-builder';
import { expect } from 'vitest';
import { SHARED, test } from '../support/harness.js';
import { pythonWith } from '../support/python.js';
import { overworkedDisks } from '../support/received.js';
import { built, RACK_LEVELS, racked, raggedZones, settled } from '../support/rings.js';

// Real clusters, judged by a linear program that someone else wrote.

const CLUSTERS = ['four-rows-564', 'homelab-21', 'mixed-hosts-424', 'two-rooms-1131', 'uneven-zones-192'];
/** The judge allows 300,000 variables, which would take minutes. FUZZ=10 goes that far. */
const MOST_VARIABLES = Math.min(300_000, 30_000 * Number(process.env.FUZZ ?? 1));

const inventoryPath = (name) => join(SHARED, 'clusters', `${name}.csv`);
const python = pythonWith(['scipy.optimize']);
const judge = (...paths) => python.run([join(SHARED, 'tools/ringcheck.py'), ...paths]).stdout;
const dumped = (folder, ...builders) =>
  builders.map(({ ring }, place) =>
    folder.write(
      `${place}.json`,
      JSON.stringify(dumpRing(ring), (_, value) => (value instanceof Uint16Array ? [...value] : value)),
    ),
  );

test.for(CLUSTERS)('%s has spread and balance at part power 16', (name, { folder, needs }) => {
  needs('shared', 'scipy');
  folder.run('create x.builder --part-power 16');
  folder.run(['apply', 'x.builder', inventoryPath(name)]);
  folder.run('rebalance x.builder');
  expect(judge(folder.write('new.json', folder.run('dump x.ring --json').stdout))).toBe('every rule holds\n');
});

const SHAPES = {
  'as it is': {},
  'with racks and rules': {
    levels: RACK_LEVELS,
    erasureCode: '4+2',
    overload: 0.05,
    rules: [
      { level: 'host', max: 2 },
      { level: 'zone', where: { zone: 1 }, min: 1 },
    ],
  },
};
const CASES = CLUSTERS.flatMap((name) => Object.keys(SHAPES).map((shape) => [name, shape]));

test.for(CASES)("%s, %s, changes by the linear program's optimum", ([name, shape], { folder, needs }) => {
  needs('shared', 'scipy');
  const devices = racked(parseInventory(readFileSync(inventoryPath(name))).devices, 3);
  const start = built(devices, {
    ...SHAPES[shape],
    partPower: Math.floor(Math.log2(MOST_VARIABLES / Math.max(100, devices.length))),
  });
  const like = (field) => devices.filter((device) => device[field] === devices[0][field]);
  const changes = [
    addDevices(
      start,
      like('host').map((device) => ({ ...device, host: 'new-host' })),
    ),
    addDevices(
      start,
      like('zone').map((device) => ({ ...device, zone: 'new', host: `new-${device.host}` })),
    ),
    setWeight(start, { host: devices[0].host }, 0),
    removeDevices(start, { id: start.ring.table.cells[0] }),
  ];
  for (const changed of changes) {
    expect(judge(...dumped(folder, settled(changed), start), '--overload', start.overload)).toMatch(
      /^(\d+) moves; the optimum is \1\nevery rule holds/,
    );
  }
});

test.for([
  ['copies', [3, 2, 3, 2], {}],
  ['a code without floors', [3, 2, 3, 2], { erasureCode: '4+2', spreadFloors: false }],
  ['a code under a rule', [3, 3, 3, 3], { erasureCode: '4+2', rules: [{ level: 'host', max: 1 }] }],
])(
  "the worst device's relays are within one of the linear program's bound: %s",
  ([, zones, shape], { folder, needs }) => {
    needs('shared', 'scipy');
    const start = built(raggedZones(zones, 2), { partPower: 8, ...shape });
    const verdict = judge(...dumped(folder, settled(removeDevices(start, { host: '10.1.2.1' })), start), '--relays');
    const [, worst, bound] = /relays ([\d.]+); .* below ([\d.]+)\nevery rule holds/.exec(verdict).map(Number);
    expect(bound).toBeGreaterThan(1);
    expect(worst).toBeLessThanOrEqual(bound + 1);
  },
);

test.for(CLUSTERS)("on %s, equal disks share the rebuild after any host's death", (name, { needs }) => {
  needs('shared');
  const start = built(parseInventory(readFileSync(inventoryPath(name))).devices, { partPower: 13 });
  for (const host of new Set(start.devices.map((device) => device.host))) {
    expect(overworkedDisks(start, settled(removeDevices(start, { host }))), host).toEqual([]);
  }
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { addDevices, dumpRing, parseInventory, removeDevices, setWeight } from 'ring-builder';
import { expect } from 'vitest';
import { SHARED, test } from '../support/harness.js';
import { pythonWith } from '../support/python.js';
import { built, RACK_LEVELS, racked, settled } from '../support/rings.js';

// Real clusters, judged by a linear program that someone else wrote.

const CLUSTERS = ['four-rows-564', 'homelab-21', 'mixed-hosts-424', 'two-rooms-1131', 'uneven-zones-192'];
/** The judge allows 300,000 variables, which would take minutes. FUZZ=10 goes that far. */
const MOST_VARIABLES = Math.min(300_000, 30_000 * Number(process.env.FUZZ ?? 1));

const inventoryPath = (name) => join(SHARED, 'clusters', `${name}.csv`);
const python = pythonWith(['scipy.optimize']);
const judge = (...paths) => python.run([join(SHARED, 'tools/ringcheck.py'), ...paths]).stdout;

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
  const dumped = (file, { ring }) =>
    folder.write(
      file,
      JSON.stringify(dumpRing(ring), (_, value) => (value instanceof Uint16Array ? [...value] : value)),
    );
  for (const changed of changes) {
    expect(
      judge(dumped('new.json', settled(changed)), dumped('old.json', start), '--overload', start.overload),
    ).toMatch(/^(\d+) moves; the optimum is \1\nevery rule holds/);
  }
});

import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { runSwift, swiftPython } from '../support/python.js';
import { grid, range, rowsOf } from '../support/rings.js';
import { ringV1, sample } from '../support/swift-files.js';

const CONF = `[swift-hash]
swift_hash_path_suffix = suf
[storage-policy:0]
name = gold
default = yes
[storage-policy:1]
name = global
aliases = wide, far
policy_type = erasure_coding
ec_num_data_fragments = 2
ec_num_parity_fragments = 1
ec_duplication_factor = 2
`;

/** Has Swift build one ring for each list of regions. */
function buildWithSwift(folder, components, replicas) {
  const swift = (...words) => runSwift(folder, words, { expected: [0, 1] });
  const builders = components.map((regions, number) => {
    const devices = regions.flatMap((region) => grid(4, 1, 2, { region }));
    const words = devices.flatMap(({ region, zone, host, device }) => [
      `r${region}z${zone}-${host}:6200/${device}`,
      100,
    ]);
    for (const verb of [
      ['create', 6, replicas, 0],
      ['add', ...words],
      ['rebalance', 1],
    ])
      swift('swift-ring-builder', `c${number}.builder`, ...verb);
    return `c${number}.builder`;
  });
  if (builders.length > 1)
    swift('swift-ring-composer', 'composite.json', 'compose', ...builders, '--output', 'object-1.ring.gz');
}

const regionsByIndex = (builder) => {
  const regionOf = (id) => builder.ring.devices.find((device) => device.id === id).region;
  return range(builder.replicas).map((index) =>
    [...new Set(rowsOf(builder).map((row) => regionOf(row[index])))].sort().join('+'),
  );
};

test('a composite ring keeps a full set of fragments in each region, through a dead disk and a drain', ({
  folder,
  needs,
}) => {
  needs('Swift');
  buildWithSwift(folder, [[1], [2]], 3);
  folder.write('swift.conf', CONF);
  const report = folder.json('import-swift object-1.ring.gz x.builder --swift-conf swift.conf --min-part-hours 0');
  expect(report).toMatchObject({
    erasureCode: '2+1',
    duplication: 2,
    rebalanceMoves: 0,
    rules: [
      { where: { region: '1' }, indexes: [0, 1, 2] },
      { where: { region: '2' }, indexes: [3, 4, 5] },
    ],
  });
  expect(report.warnings.map(({ code }) => code)).toContain('COMPOSITE_RING');
  expect(folder.json('import-swift object-1.ring.gz plain.builder --no-composite').rules).toEqual([]);
  for (const edit of ['remove-device x.builder d0', 'set-weight x.builder r2z1 0 --yes']) {
    folder.run(edit);
    while (folder.json('rebalance x.builder').remainingMoves > 0);
    expect(regionsByIndex(folder.builder())).toEqual(['1', '1', '1', '2', '2', '2']);
  }
  expect(folder.json('risk x.ring').levels[0]).toMatchObject({ level: 'region', mostLost: 3, unreadable: 0 });
  expect(folder.json('import-swift x.ring.gz again.builder --composite').rules).toEqual(report.rules);
});

test('a component of two regions becomes a level of its own', ({ folder, needs }) => {
  needs('Swift');
  buildWithSwift(folder, [[1, 2], [3]], 3);
  folder.run('import-swift object-1.ring.gz x.builder --min-part-hours 0');
  folder.run('remove-device x.builder d0');
  while (folder.json('rebalance x.builder').remainingMoves > 0);
  expect(folder.builder().levels).toEqual(['component', 'region', 'zone', 'host']);
  expect(regionsByIndex(folder.builder()).map((regions) => regions.replace(/^[12](\+2)?$/, 'first'))).toEqual([
    'first',
    'first',
    'first',
    '3',
    '3',
    '3',
  ]);
});

test.for([2, 4])('a plain ring of two regions and %i replicas is no composite', (replicas, { folder, needs }) => {
  needs('Swift');
  buildWithSwift(folder, [[1, 2]], replicas);
  expect(folder.json('import-swift c0.ring.gz x.builder').rules).toEqual([]);
  expect(folder.builder().spread).toBe('swift');
});

test('an ordinary ring that grew a region looks like a composite, and its pins are only suggested', ({
  folder,
  needs,
}) => {
  needs('Swift');
  const zones = (region) => range(2).map((zone) => ({ region, zone, ip: `10.0.${region}.${zone}` }));
  const script = `
import json, sys
from swift.common.ring import RingBuilder
builder = RingBuilder(4, 2, 0)
for replicas, devices in json.loads(sys.argv[1]):
    for device in devices: builder.add_dev(dict(device, port=6200, device='a', weight=1))
    builder.set_replicas(replicas)
    builder.rebalance(seed=1)
builder.get_ring().save('grown.ring.gz')`;
  swiftPython.run(
    [
      '-c',
      script,
      JSON.stringify([
        [2, zones(1)],
        [4, zones(2)],
      ]),
    ],
    { cwd: folder.root },
  );
  const { rules, warnings } = folder.json('import-swift grown.ring.gz x.builder --min-part-hours 0');
  expect(rules).toEqual([]);
  expect(warnings.find(({ code }) => code === 'MAYBE_COMPOSITE').message).toMatch(
    /region 2 holds exactly 2.*--composite/,
  );
  folder.run('add-device x.builder r3z1-10.0.3.1:6200/a 2');
  expect(folder.json('rebalance x.builder').moves).toBeGreaterThan(0);
  expect(folder.json('import-swift grown.ring.gz y.builder --composite').rules).toHaveLength(2);
});

test('a ring without runs cannot be declared a composite', ({ folder }) => {
  folder.write('one.ring.gz', ringV1(sample()));
  expect(folder.refuses('import-swift one.ring.gz x.builder --composite')).toContain('cannot be a composite ring');
});

test('the import takes a code by flag or by policy, and warns where it may be missing one', ({ folder }) => {
  folder.write('swift.conf', CONF);
  folder.run('six.builder create 4 6 0');
  folder.run(['six.builder', 'add', ...range(7).flatMap((zone) => [`r1z${zone}-10.0.0.${zone}:6200/a`, 1])]);
  folder.run('six.builder rebalance');
  expect(folder.json('import-swift six.ring.gz a.builder').warnings.map(({ code }) => code)).toContain('CODE_UNKNOWN');
  expect(folder.run('set-replicas a.builder 5').stderr).toMatch(/another index.*set-erasure-code/);
  expect(folder.json('import-swift six.ring.gz b.builder --erasure-code 4+2').erasureCode).toBe('4+2');
  expect(folder.json('import-swift six.ring.gz c.builder --swift-conf swift.conf --policy far').duplication).toBe(2);
  expect(folder.json('import-swift six.ring.gz object.builder --swift-conf swift.conf').erasureCode).toBe(null);
  expect(folder.refuses('import-swift six.ring.gz d.builder --swift-conf swift.conf')).toContain('--policy');
  expect(folder.refuses('import-swift six.ring.gz object-7.builder --swift-conf swift.conf')).toContain(
    'no storage policy "7"',
  );
  expect(folder.refuses('import-swift six.ring.gz d.builder --erasure-code 8+3')).toContain(
    'takes 11 replicas, but the ring has 6',
  );
});

import { renameSync, rmSync } from 'node:fs';
import { configure, encodeBuilder, exportSwift, readRing, setInfo } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { runSwift } from '../support/python.js';
import { built, grid, host, settled } from '../support/rings.js';

const codesOf = (warnings) => warnings.map(({ code }) => code);
const forSwift = (devices = grid(4, 1, 2)) => built(devices, { hash: 'md5', swiftFormat: 1, spread: 'swift' });

test.for([
  [['set_info', 'd0', '10.9.9.9'], /its devices \(1 device changed\)/, (ring) => ring.devices[0].host === '10.9.9.9'],
  [['prepare_increase_partition_power'], /the step of its part power/, (ring) => ring.nextPartPower === 5],
])("Swift's %j without write_ring is caught at the import", ([edit, message, isPublished], { folder, needs }) => {
  needs('Swift');
  const devices = [1, 2, 3].flatMap((zone) => [`r1z${zone}-10.0.0.${zone}:6200/a`, 1]);
  for (const verb of [['create', 4, 3, 0], ['add', ...devices], ['rebalance'], edit]) {
    runSwift(folder, ['swift-ring-builder', 'object.builder', ...verb]);
  }
  renameSync(folder.path('object.builder'), folder.path('old'));
  const old = folder.read('object.ring.gz');
  expect(folder.run('import-swift old object.builder').stderr).toMatch(message);
  expect(folder.run('object.builder validate', { expected: [1] }).stdout).toContain(
    '`ring-builder object.builder write_ring`',
  );
  expect(folder.run('show object.builder').stderr).toMatch(message);
  expect(folder.read('object.ring.gz')).toEqual(old);

  expect(folder.run('object.builder write_ring').stdout).toMatch(/^Wrote version \d+ to object.ring.gz/);
  expect(isPublished(readRing(folder.path('object.ring.gz')))).toBe(true);
  folder.run('object.builder validate');
  expect(folder.run('object.builder write_ring').stdout).toContain('up to date');
});

test.for(
  Object.entries({
    missing: (folder) => rmSync(folder.path('x.ring.gz')),
    'cut off': (folder) => folder.write('x.ring.gz', folder.read('x.ring.gz').subarray(0, -9)),
    empty: (folder) => folder.write('x.ring.gz', ''),
    older: (folder) => folder.write('x.ring.gz', exportSwift(forSwift().ring)),
    'in the format that a crash left': (folder) =>
      folder.write('x.builder', encodeBuilder(configure(folder.builder(), { swiftFormat: 2 }))),
  }),
)('a ring.gz that is %s fails validate, until a rebalance writes it', async ([, spoil], { folder }) => {
  await folder.save(settled(setInfo(forSwift(), 'd0', { zone: 2 })));
  spoil(folder);
  expect(codesOf(folder.json('validate x.builder', { expected: [1] }).problems)).toEqual(['SWIFT_RING_STALE']);
  const { changed, written, warnings } = folder.json('rebalance x.builder');
  expect([changed, written, codesOf(warnings).includes('RING_MENDED')]).toEqual([false, ['x.ring.gz'], true]);
  folder.run('validate x.builder');
});

test('named zones and labels, which Swift cannot hold, are no difference', async ({ folder }) => {
  await folder.save(
    forSwift([
      ...grid(3, 1, 1),
      ...host(4, 1, 1).map((device) => ({ ...device, zone: 'hall-a', labels: { rack: 'a' } })),
    ]),
  );
  folder.run('validate x.builder');
  expect(folder.json('rebalance x.builder').written).toEqual([]);
});

test("Swift's short flags, abbreviations, padded zones and the verb default all work", ({ folder }) => {
  folder.run('x.builder create 4 1 0');
  folder.run('x.builder add -r1 -z1 -i10.0.0.1 -p6200 -dsda -w100 -j10.7.7.7 -m-z9');
  folder.run('x.builder add --reg 1 --zo=02 --ip 10.0.0.2 --po 6200 --dev sdb --wei 8TB');
  expect(folder.json('x.builder search z01').devices).toMatchObject([{ device: 'sda', weight: 100, meta: '-z9' }]);
  expect(folder.json('x.builder search r01z002-10.0.0.2').devices).toMatchObject([{ weight: 8 }]);
  expect(folder.refuses('x.builder search --re 1')).toContain('--region or --replication-ip or --replication-port');
  folder.run('x.builder set_info -yr1 -P6300');
  expect(folder.json('x.builder default').devices).toMatchObject([
    { port: 6300, replicationHost: '10.7.7.7', replicationPort: 6200 },
    { port: 6300, replicationHost: '10.0.0.2', replicationPort: 6300 },
  ]);
  expect(folder.json(['x.builder', 'search', '']).devices).toHaveLength(2);
});

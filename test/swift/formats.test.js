import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import {
  addDevices,
  diffRings,
  exportSwift,
  importSwift,
  parseFile,
  parseSwiftConf,
  rebalance,
  statusOf,
  validate,
} from 'ring-builder';
import { describe, expect } from 'vitest';
import { test } from '../support/harness.js';
import {
  built,
  byPartition,
  errorOf,
  grid,
  host,
  hoursLater,
  idsOf,
  range,
  readerOf,
  rowsOf,
  START,
  settled,
} from '../support/rings.js';
import { builderPickle, PythonArray, ringV0, ringV1, ringV2, sample } from '../support/swift-files.js';
import { expectSeekableV2 } from './v2-layout.js';

const fractional = { ...sample(), rows: [...sample().rows, [4, 0, 1, 3]] };

test.for([
  ['ring v0', sample(), ringV0],
  ['ring v1', sample(), ringV1],
  ['ring v1, big-endian', sample(), (ring) => ringV1(ring, { order: 'big' })],
  [
    'ring v1, big-endian without saying so',
    sample(),
    (ring) => ringV1(ring, { order: 'big', header: { byteorder: undefined } }),
  ],
  ['ring v1, fractional', fractional, ringV1],
  ['ring v1, with an empty last row', sample(), (ring) => ringV1(ring, { header: { replica_count: 4 } })],
  ['ring v2', fractional, ringV2],
  ['ring v2, with 4-byte ids', sample(), (ring) => ringV2(ring, 4)],
  ['builder from Python 3', sample(), builderPickle],
  ['builder from Python 2', sample(), (ring) => builderPickle(ring, {}, { python: 2 })],
])('a %s imports with its table and ids, and exports again', ([name, ring, write]) => {
  const { builder, report } = importSwift(write(ring));
  expect(rowsOf(builder)).toEqual(byPartition(ring.rows));
  expect(idsOf(builder.devices)).toEqual([0, 1, 3, 4]);
  const extras =
    name === 'ring v0'
      ? { replicationHost: '10.0.0.2', meta: '' }
      : { replicationHost: '10.1.0.2', replicationPort: 6300, meta: 'é雪' };
  expect(builder.devices[1]).toMatchObject({
    region: '1',
    zone: '1',
    host: '10.0.0.2',
    port: 6200,
    device: 'sda',
    weight: 100,
    ...extras,
  });
  expect(report).toMatchObject({ rebalanceMoves: 0, overloadInferred: name.startsWith('ring') });
  for (const format of [1, 2]) {
    const again = importSwift(exportSwift(builder.ring, { format })).builder;
    expect([rowsOf(again), again.devices]).toEqual([rowsOf(builder), builder.devices]);
  }
});

test('a builder keeps its settings, move ages and pending removals', () => {
  const ring = sample();
  const ages = range(16).map((partition) => (partition < 3 ? 4 : 255));
  for (const _last_part_moves of [new PythonArray('B', ages), ages]) {
    const { builder, report } = importSwift(
      builderPickle(ring, {
        _last_part_moves,
        _last_part_moves_epoch: START / 1000,
        _remove_devs: [ring.devs[3], ring.devs[3]],
      }),
    );
    expect(report).toMatchObject({
      version: 7,
      overload: 0.05,
      minPartHours: 6,
      pendingRemovals: 1,
      rebalanceMoves: 12,
    });
    expect([1.9, 2].map((hours) => statusOf(builder, { now: hoursLater(hours) }).lockedPartitions)).toEqual([3, 0]);
    expect(idsOf(rebalance(builder).builder.devices)).toEqual([0, 1, 4]);
  }
  expect(importSwift(builderPickle({ ...ring, rows: null })).builder.ring).toBeNull();
});

test.for([0, 0.1, 0.25, 0.6667])('an overload of %d is inferred from the table', (overload) => {
  const { ring } = built([...host(1, 1, 4), ...host(2, 1, 4), ...host(3, 1, 2)], {
    partPower: 12,
    hash: 'md5',
    overload,
  });
  expect(importSwift(exportSwift(ring)).report).toMatchObject({ overload, overloadInferred: true, rebalanceMoves: 0 });
});

test('a ring with one device twice in a partition imports with a warning, and a rebalance repairs it', () => {
  const ring = sample();
  const { builder, report } = importSwift(ringV1({ ...ring, rows: [ring.rows[0], ring.rows[0], ring.rows[0]] }));
  expect(report.warnings.map(({ code }) => code)).toContain('REPEATED_DEVICE');
  expect(idsOf(readerOf(builder).devicesOf(1))).toEqual([1]);
  const repaired = rebalance(builder);
  expect([
    repaired.report.moves,
    validate(repaired.builder).valid,
    diffRings(builder.ring, repaired.builder.ring).moves,
  ]).toEqual([32, true, 32]);
});

test('two Swift rings compare by address, but a device that only got a new one is the same', () => {
  const moved = sample();
  moved.devs[0].ip = '10.9.9.9';
  const [before, after] = [sample(), moved].map((ring) => parseFile(ringV1(ring)).builder.ring);
  expect(diffRings(before, after)).toMatchObject({ moves: 0, devices: { added: [], changed: [{ fields: ['host'] }] } });
});

describe('what is refused', () => {
  const pickled = (text) => Buffer.from(`\x80\x02${text}`, 'latin1');
  const withDevice = (change) =>
    ringV1({ ...sample(), devs: sample().devs.with(0, { ...sample().devs[0], ...change }) });
  const bomb = gzipSync(Buffer.concat([Buffer.from('R1NG\0\x01'), Buffer.alloc(1e7)]));

  test.for([
    [
      'a global other than the array type',
      pickled('cos\nsystem\nU\x04true\x85R.'),
      /"os.system", which could run code/,
    ],
    ['such a global inside a ring', gzipSync(pickled('c__builtin__\neval\n.')), /could run code/],
    ['an opcode that builds objects', pickled('}}b.'), /opcode 0x62/],
    ['deep nesting', pickled('('.repeat(1000)), /levels of nesting/],
    ['a string longer than the file', pickled('X\xff\xff\xff\x7f'), /cut off/],
    ['a cut-off ring', ringV1(sample()).subarray(0, -20), /cut off/],
    ['a cut-off table in whole gzip', gzipSync(gunzipSync(ringV1(sample())).subarray(0, -40)), /wrong size/],
    ['a ring that inflates past the limit', Buffer.from(bomb).fill(0x7f, bomb.length - 4), /limit of 512 MiB/],
    ['a ring that inflates past its stated size', Buffer.from(bomb).fill(0, bomb.length - 3), /not valid gzip/],
    ['a changed v2 section', gzipSync(gunzipSync(ringV2(sample())).fill('7', 200, 201)), /checksum/],
    ['a newer format', gzipSync('R1NG\0\x03'), /upgrade/],
    [
      'a table that names a hole',
      ringV1({ ...sample(), rows: sample().rows.with(0, range(16).fill(2)) }),
      /names device 2/,
    ],
    ['part power 32', ringV1(sample(), { header: { part_shift: 0 } }), /the limit is 26/],
    ['a negative weight', withDevice({ weight: -5 }), /weight/],
    ['a ring without a table', ringV1({ ...sample(), rows: [] }), /no table/],
  ])('%s', ([, bytes, message]) => {
    expect(errorOf(() => importSwift(bytes))).toMatchObject({
      name: 'BuilderError',
      message: expect.stringMatching(message),
    });
  });
});

describe('export', () => {
  const named = built(
    ['eu-a', 'eu-b', '7'].flatMap((zone, index) => host(index, 1, 2).map((device) => ({ ...device, zone }))),
    { hash: 'md5' },
  );
  const zonesIn = ({ ring }) => [...new Set(importSwift(exportSwift(ring)).builder.devices.map(({ zone }) => zone))];

  test('gives the same bytes on each run', async ({ folder }) => {
    await folder.save(named);
    const digests = ['a', 'b'].map((name) => {
      folder.run(`export-swift x.builder ${name}.ring.gz`);
      return createHash('sha1')
        .update(folder.read(`${name}.ring.gz`))
        .digest('hex');
    });
    expect(digests[0]).toBe(digests[1]);
    expect(folder.read('a.ring.gz').toString('hex', 0, 10)).toBe('1f8b0808f42a844d02ff');
  });

  test('numbers named zones alike in every version', () => {
    const later = settled(addDevices(named, [{ zone: 'a-first', host: 'h', device: 'd', weight: 100 }]));
    expect(zonesIn(named)).toEqual([expect.stringMatching(/^\d+$/), expect.stringMatching(/^\d+$/), '7']);
    expect(zonesIn(later).slice(0, 3)).toEqual(zonesIn(named));
  });

  test('refuses what Swift would misread', () => {
    const clashing = settled(addDevices(named, [{ zone: zonesIn(named)[0], host: 'h', device: 'd', weight: 100 }]));
    expect(errorOf(() => exportSwift(clashing.ring)).message).toMatch(/both get the number/);
    expect(errorOf(() => exportSwift(built(grid(3, 1, 1)).ring)).message).toMatch(/md5.*murmur3/);
  });

  test('lays v2 out so that Swift can seek in it', () => {
    expect(expectSeekableV2(exportSwift(named.ring, { format: 2 })).metadata).toEqual({
      dev_id_bytes: 2,
      part_shift: 24,
      replica_count: 3,
      version: 1,
    });
  });
});

test('swift.conf is read as Python reads it', () => {
  const secretIn = (text) => Object.values(parseSwiftConf(Buffer.from(text))).map(String);
  expect(
    secretIn('[other]\nswift_hash_path_prefix = no\n[swift-hash]\n# note\nSWIFT_HASH_PATH_SUFFIX: é=1%% # kept \r\n'),
  ).toEqual(['', 'é=1% # kept']);
  expect(secretIn('[DEFAULT]\nbase = x\n[swift-hash]\nswift_hash_path_prefix = %(base)sy\n')).toEqual(['xy', '']);
  expect(errorOf(() => secretIn('[swift-hash]\nswift_hash_path_prefix = top%secret')).message).not.toContain('secret');
  expect(errorOf(() => secretIn('[swift-hash]\n')).message).toMatch(/neither/);
});

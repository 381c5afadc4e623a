import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import {
  addDevices,
  assessRisk,
  BuilderError,
  encodeBuilder,
  encodeRing,
  exportSwift,
  formatInventory,
  importSwift,
  inventoryOf,
  parseDevice,
  parseFile,
  parseInventory,
  parseSwiftConf,
  rebalance,
  selectDevices,
  statusOf,
} from 'ring-builder';
import { parseRing, RingError } from 'ring-reader';
import { expect, test } from 'vitest';
import { check } from './support/arbitrary.js';
import { resealed } from './support/forgery.js';
import { built, grid, host, settled } from './support/rings.js';
import { builderPickle, PythonArray, ringV0, ringV1, ringV2, sample } from './support/swift-files.js';

// Each input must give a result or one of our typed errors. FUZZ=100 makes a long run.

const builder = settled(addDevices(built(grid(4, 1, 1), { partPower: 3, hash: 'md5' }), host(5, 1, 1)));

/** Also insists that both outcomes occur, or the inputs would be testing little. */
function fuzz(runs, inputs, parse, ErrorType = BuilderError) {
  const outcomes = new Set();
  check(runs, inputs, (input) => {
    try {
      parse(input);
      outcomes.add('result');
    } catch (error) {
      if (!(error instanceof ErrorType)) throw error;
      outcomes.add('error');
    }
  });
  expect(outcomes.size).toBe(2);
}

/** One of the samples, with a few bytes replaced, inserted or removed. */
function mutantsOf(...samples) {
  const splice = fc.tuple(
    fc.nat(1e6),
    fc.constantFrom(0, 1, 1, 1, 3),
    fc.oneof(fc.uint8Array({ minLength: 1, maxLength: 1 }), fc.uint8Array({ maxLength: 5 })),
  );
  const apply = (bytes, [place, length, insert]) =>
    Buffer.concat([bytes.subarray(0, place % bytes.length), insert, bytes.subarray((place % bytes.length) + length)]);
  return fc
    .tuple(fc.constantFrom(...samples), fc.noBias(fc.array(splice, { minLength: 1, maxLength: 3 })))
    .map(([bytes, splices]) => splices.reduce(apply, Buffer.from(bytes)));
}

const wordsOf = (...words) =>
  fc
    .array(
      fc.oneof(
        { arbitrary: fc.constantFrom(...words), weight: 9 },
        { arbitrary: fc.string({ unit: 'binary', maxLength: 3 }), weight: 1 },
      ),
      { maxLength: 8 },
    )
    .map((parts) => parts.join(''));

/** What opens must also work. */
function use({ builder: opened }) {
  statusOf(opened);
  if (opened.ring) assessRisk(opened.ring);
  if (opened.partPower < 12) parseFile(encodeBuilder(rebalance(opened, { allowDataLoss: true }).builder));
}

test('selectors', () => {
  fuzz(
    3000,
    wordsOf('d', 'r', 'z', '1', '0', '-', ':', '6200', 'R', '/', '_', '[', ']', '::', '10.1.1.1', 'zone=', ','),
    (text) => selectDevices(builder.devices, text),
  );
});

test('device strings', () => {
  fuzz(3000, mutantsOf('r1z2-10.0.0.1:6200R[::1]:6300/sda_meta', 'reuzwest-node.example/d').map(String), (text) =>
    parseDevice(text, 1),
  );
});

test('ring files, with a good checksum', () => {
  const parse = (bytes) => {
    const ring = parseRing(bytes);
    for (const device of [...ring.lookup('key'), ...ring.handoffs(0)]) expect(ring.devices).toContain(device);
  };
  fuzz(3000, mutantsOf(encodeRing(builder.ring)).map(resealed), parse, RingError);
});

test('builder and ring files to the builder, with a good checksum', () => {
  fuzz(3000, mutantsOf(encodeBuilder(builder), encodeRing(builder.ring)).map(resealed), (bytes) =>
    use(parseFile(bytes)),
  );
});

test('pickles', () => {
  const ages = { _last_part_moves: new PythonArray('B', new Array(16).fill(3)), _last_part_moves_epoch: 1e9 };
  fuzz(3000, mutantsOf(builderPickle(sample(), ages), builderPickle(sample(), {}, { python: 2 })), (bytes) =>
    use(importSwift(bytes)),
  );
});

test("Swift's rings, inside and outside their gzip", () => {
  const files = [ringV0(sample()), ringV1(sample()), ringV2(sample(), 4), exportSwift(builder.ring, { format: 2 })];
  fuzz(
    3000,
    fc.oneof(
      mutantsOf(...files),
      mutantsOf(...files.map((file) => gunzipSync(file))).map((bytes) => gzipSync(bytes)),
    ),
    (bytes) => use(importSwift(bytes)),
  );
});

test('swift.conf', () => {
  fuzz(1000, mutantsOf('[DEFAULT]\na = %%\n[swift-hash]\nswift_hash_path_suffix: %(a)s\n  more\n'), parseSwiftConf);
});

test('inventories', () => {
  const nested = 'x-a: &a {weight: 1TB}\nzones:\n  a:\n    <<: *a\n    hosts:\n      h{1..3}: [sda, sdb]\n';
  fuzz(
    2000,
    mutantsOf(
      nested,
      ...['csv', 'tsv', 'yaml', 'json'].map((format) => formatInventory(inventoryOf(builder).slice(3), format)),
    ),
    parseInventory,
  );
});

test.for([
  ['deep JSON', '['.repeat(100_000)],
  ['deep YAML', `${'- '.repeat(20_000)}a`],
  [
    'an alias bomb',
    `a0: &a0 [x]\n${Array.from({ length: 30 }, (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level},`.repeat(9)}]`).join('\n')}\ndisks: *a30`,
  ],
  ['an alias of itself', 'zones: &a [{hosts: *a}]'],
  ['a long line', `zone,host,device,weight\n1,h,d,${'1'.repeat(1e6)}`],
])('a hostile inventory gets a typed error: %s', ([, text]) => {
  expect(() => parseInventory(text)).toThrow(BuilderError);
});

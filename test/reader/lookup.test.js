import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { encodeRing, stepPartPower } from 'ring-builder';
import { loadRing, NO_DEVICE, parseRing, swiftKey } from 'ring-reader';
import { md5Hash, murmur3Hash, portableCrc32 } from 'ring-reader/internal';
import { expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { forged } from '../support/forgery.js';
import { test } from '../support/harness.js';
import { built, errorOf, grid, idsOf, range, readerOf, rowsOf } from '../support/rings.js';
import { inRepository, mustRun } from '../support/tools.js';

const anyKey = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 200, size: 'max' }),
  fc.string({ unit: 'binary-ascii', maxLength: 200, size: 'max' }),
  fc.nat(9000).map((length) => 'é'.repeat(length)),
);
const KEYS = range(100).map((index) => `key ${index}`);

test('murmur3 gives the published values (from spaolacci/murmur3)', () => {
  const texts = [
    '',
    'hello',
    'hello, world',
    '19 Jan 2038 at 3:14:07 AM',
    'The quick brown fox jumps over the lazy dog.',
  ];
  const hashesWith = (seed) => texts.map((text) => murmur3Hash(seed)(text) >>> 0);
  expect(hashesWith(0)).toEqual([0, 613153351, 345750399, 3810429552, 3586427900]);
  expect(hashesWith(1)).toEqual([1364076727, 3142237357, 1868346089, 4111343408, 2221894198]);
  expect(hashesWith(42)).toEqual([142593372, 3806057185, 2127021762, 1492600310, 3224179764]);
});

test('text hashes as its UTF-8, and our md5 and crc32 equal those of Node', () => {
  const murmur3 = murmur3Hash();
  check(500, anyKey, fc.string(), fc.string(), (key, prefix, suffix) => {
    const bytes = Buffer.from(key);
    expect(murmur3(key)).toBe(murmur3(bytes));
    const expected = createHash('md5').update(prefix).update(bytes).update(suffix).digest().readInt32BE();
    expect([key, bytes].map(md5Hash({ prefix, suffix }))).toEqual([expected, expected]);
    expect(portableCrc32(bytes)).toBe(crc32(bytes));
  });
});

test.for([0, 1, 8, 13])('every way of looking up reads the row that the top %i bits name', (partPower) => {
  const builder = built(grid(4, 2, 2), { partPower, replicas: 3.5 });
  const [ring, rows, ids] = [readerOf(builder), rowsOf(builder), new Uint16Array(4)];
  const batch = ring.lookupBatch(KEYS);
  for (const [index, key] of KEYS.entries()) {
    const partition = Math.floor((murmur3Hash()(key) >>> 0) / 2 ** (32 - partPower));
    expect(ring.partitionOf(key)).toBe(partition);
    expect(idsOf(ring.lookup(key))).toEqual(rows[partition]);
    expect([...ids.subarray(0, ring.lookupInto(key, ids))]).toEqual(rows[partition]);
    expect(
      [...batch.subarray(index * ring.maxReplicas, (index + 1) * ring.maxReplicas)].filter((id) => id !== NO_DEVICE),
    ).toEqual(rows[partition]);
  }
});

test.for([2, 2.5, 3, 3.5])('lookup gives each of %d replicas once, even if a row repeats a device', (replicas) => {
  const bytes = encodeRing(built(grid(4, 1, 1), { replicas }).ring);
  // With four devices any two bits are a valid cell, so counting bytes make every kind of repeat.
  const ring = parseRing(forged(bytes, ({ table }) => table.set(range(table.length - 3))));
  const ids = new Uint16Array(4);
  for (const key of range(1000).map(String)) {
    expect(idsOf(ring.lookup(key))).toEqual([...new Set(ids.subarray(0, ring.lookupInto(key, ids)))]);
  }
});

test('lookupInto allocates nothing', ({ folder }) => {
  const program = `
    import { loadRing } from 'ring-reader';
    const ring = await loadRing(process.argv[1]);
    const ids = new Uint16Array(3);
    const look = () => { for (let i = 0; i < 200000; i++) ring.lookupInto('photos/cat.jpg', ids); };
    look(); look(); gc();
    const before = process.memoryUsage().heapUsed;
    look();
    console.log(process.memoryUsage().heapUsed - before);`;
  const args = [
    '--expose-gc',
    '--min-semi-space-size=32',
    '--input-type=module',
    '-e',
    program,
    folder.write('x.ring', encodeRing(built().ring)),
  ];
  // The smallest object for each lookup would make 3 MB.
  expect(Number(mustRun(process.execPath, args, { cwd: inRepository('test') }).stdout)).toBeLessThan(500_000);
});

test("a ring that needs a secret refuses lookups without it, and with it gives Swift's partitions", () => {
  const builder = built(grid(3, 1, 1), { partPower: 16, hash: 'md5', needsSecret: true });
  expect(errorOf(() => readerOf(builder).lookup('a')).code).toBe('SECRET_REQUIRED');
  const ring = readerOf(builder, { secret: { prefix: 'pre', suffix: 'suf' } });
  const names = [['a'], ['a', 'c'], ['a', 'c', 'o'], ['a', 'c', 'é/雪']];
  expect(names.map((name) => ring.partitionOf(swiftKey(...name)))).toEqual([0xab34, 0x0d25, 0x3c45, 0xeadb]);
});

test('growing the part power keeps every key on its devices, and the reader shows the next power', () => {
  const steps = [built()];
  for (const step of ['prepare', 'increase', 'finish', 'prepare', 'cancel', 'finish']) {
    steps.push(stepPartPower(steps.at(-1), step));
  }
  const rings = steps.map((builder) => readerOf(builder));
  expect(rings.map(({ partPower, nextPartPower }) => `${partPower}>${nextPartPower}`)).toEqual([
    '8>null',
    '8>9',
    '9>9',
    '9>null',
    '9>10',
    '9>9',
    '9>null',
  ]);
  for (const key of KEYS) {
    for (const ring of rings) expect(ring.lookup(key)).toEqual(rings[0].lookup(key));
    expect(rings[1].nextPartitionOf(key)).toBe(rings[2].partitionOf(key));
  }
});

test('nothing that a caller holds can change the ring', () => {
  const bytes = Buffer.from(encodeRing(built().ring));
  const ring = parseRing(bytes);
  const before = structuredClone(ring.lookup('key'));
  bytes.fill(0);
  ring.lookup('key').reverse().pop();
  ring.lookupBatch(['key']).fill(0);
  expect(() => Object.assign(ring.lookup('key')[0], { host: 'elsewhere' })).toThrow(TypeError);
  expect(() => ring.devices.pop()).toThrow(TypeError);
  expect(() => Object.assign(ring, { partPower: 1 })).toThrow(TypeError);
  expect(ring.lookup('key')).toEqual(before);
});

test('a partition given as text gets an error that says so', () => {
  const ring = readerOf(built());
  const { inFlight } = ring;
  const calls = [
    () => ring.devicesOf('3'),
    () => ring.handoffs('3'),
    () => inFlight.devicesOf('3'),
    () => inFlight.isQuorum('3', []),
    () => inFlight.mayDrop('3', 0),
  ];
  for (const call of calls)
    expect(errorOf(call).message).toBe('Expected a whole number as a partition, but got string 3.');
  expect(errorOf(() => ring.devicesOf(256)).message).toBe('Expected a partition from 0 to 255, but got 256.');
});

test('errors are typed', async ({ folder }) => {
  const ring = readerOf(built());
  const calls = [
    () => ring.lookup(7),
    () => ring.lookup(),
    () => ring.devicesOf(256),
    () => ring.handoffs(-1),
    () => ring.lookupInto('a', new Uint16Array(2)),
    () => parseRing('text'),
  ];
  for (const call of calls) expect(errorOf(call)).toMatchObject({ name: 'RingError', code: 'BAD_ARGUMENT' });
  await folder.save(built());
  await expect(loadRing(folder.path('none'))).rejects.toMatchObject({ code: 'UNREADABLE' });
  await expect(loadRing(folder.path('x.builder'))).rejects.toMatchObject({ code: 'NOT_A_RING' });
});

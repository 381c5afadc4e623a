import fc from 'fast-check';
import { compareSchemes, createScheme, generateKeys, jumpHash, SCHEME_NAMES } from 'ring-builder/schemes';
import { describe, expect } from 'vitest';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { errorOf, grid, range, toCsv } from '../support/rings.js';

const KEYS = generateKeys(20_000);
const nodes = (count, prefix = 'node') => range(count).map((index) => `${prefix}${index}`);
const ownersIn = (scheme, keys = KEYS) => keys.map((key) => scheme.get(key));
const differences = (left, right) => left.filter((owner, index) => owner !== right[index]).length;

function schemeOf(name, members, options) {
  const scheme = createScheme(name, options);
  scheme.set(members);
  return scheme;
}

describe.for(SCHEME_NAMES)('%s', (name) => {
  test('keeps its members, and gives distinct ones led by the owner', () => {
    const scheme = schemeOf(name, nodes(5), { partPower: 8 });
    scheme.add('extra');
    scheme.add('last');
    scheme.remove('last');
    expect(scheme.members().map((member) => member.name)).toEqual([...nodes(5), 'extra']);
    for (const key of KEYS.slice(0, 200)) {
      const all = scheme.getN(key, 6);
      expect([all[0], new Set(all).size, scheme.get(Buffer.from(key))]).toEqual([scheme.get(key), 6, all[0]]);
    }
  });

  test('says clearly what it cannot do', () => {
    const scheme = createScheme(name, { partPower: 8 });
    expect(errorOf(() => scheme.get('key')).message).toMatch(/no members/);
    scheme.add('a');
    const calls = [
      () => scheme.add('a'),
      () => scheme.remove('b'),
      () => scheme.getN('key', 2),
      () => scheme.get(null),
      () => scheme.add({ name: 'b', weight: -1 }),
    ];
    expect(calls.map((call) => errorOf(call).code)).toEqual([
      'DUPLICATE_DEVICE',
      'NO_MATCH',
      'TOO_FEW_DEVICES',
      'BAD_INPUT',
      'BAD_INPUT',
    ]);
  });

  test('follows weights, or refuses them', () => {
    const weighted = () => schemeOf(name, [{ name: 'a', weight: 3 }, 'b'], { points: 1000, partPower: 10 });
    if (['modulo', 'jump', 'multi-probe'].includes(name)) expect(errorOf(weighted).code).toBe('UNSUPPORTED');
    else expect(ownersIn(weighted()).filter((owner) => owner === 'a').length / KEYS.length).toBeCloseTo(0.75, 1);
  });
});

test('modulo moves 8 of the keys 0 to 11 from 4 slots to 5, and 4 from 4 to 8', () => {
  const [four, five, eight] = [4, 5, 8].map((count) => ownersIn(schemeOf('modulo', nodes(count)), range(12)));
  expect([differences(four, five), differences(four, eight)]).toEqual([8, 4]);
});

describe('virtual-node', () => {
  const users = ['user_mcnulty', 'user_bunk', 'user_omar', 'user_bunny', 'user_stringer'];
  const letters = ['ggg', 'hhh', 'iiiii'];

  test.for([
    ['cacheA cacheB cacheC', users, 'cacheA cacheA cacheA cacheC cacheC'],
    ['cacheA cacheB cacheC cacheD cacheE', users, 'cacheE cacheA cacheA cacheE cacheE'],
    ['cacheA cacheB', users, 'cacheA cacheA cacheA cacheB cacheB'],
    ['abcdefg hijklmn opqrstu', letters, 'abcdefg opqrstu hijklmn'],
    ['abcdefg opqrstu', letters, 'abcdefg opqrstu opqrstu'],
  ])('gives the owners in the tests of stathat/consistent for %s', ([members, keys, expected]) => {
    expect(ownersIn(schemeOf('virtual-node', members.split(' '), { hash: 'crc32', points: 20 }), keys).join(' ')).toBe(
      expected,
    );
  });

  test.for([
    [3, 20, '323132311122'],
    [4, 20, '32313231112214323421'],
    [3, 1, '322232221212'],
    [4, 1, '32423242121412143312'],
  ])('repeats a published run of stathat/consistent with %i nodes of %i points', ([count, points, expected]) => {
    const scheme = schemeOf('virtual-node', nodes(count + 1, 'Node').slice(1), { hash: 'crc32', points });
    expect(
      ownersIn(
        scheme,
        range(expected.length).map((code) => String.fromCodePoint(code)),
      )
        .join('')
        .replaceAll('Node', ''),
    ).toBe(expected);
  });

  test('repeats a published murmur3 run, which moves 192 keys and then 197', () => {
    const keys = range(1000).map((index) => `${String.fromCodePoint(index)}_${index}`);
    const scheme = schemeOf('virtual-node', ['1.1.1.1', '2.2.2.2', '3.3.3.3', '4.4.4.4', '5.5.5.5'], { points: 500 });
    const before = ownersIn(scheme, keys);
    scheme.remove('2.2.2.2');
    const between = ownersIn(scheme, keys);
    scheme.add('6.6.6.6');
    expect([differences(before, between), differences(between, ownersIn(scheme, keys))]).toEqual([192, 197]);
  });

  test('does not depend on the order of adding when points collide', () => {
    // Point 1 of "1x" and point 11 of "x" are both the hash of "11x".
    const [forwards, backwards] = [
      ['x', '1x'],
      ['1x', 'x'],
    ].map((members) => ownersIn(schemeOf('virtual-node', members, { points: 20 })));
    expect(differences(forwards, backwards)).toBe(0);
  });
});

describe('jump', () => {
  test('gives the vectors of Guava and dgryski/go-jump', () => {
    expect(range(20).map((key) => jumpHash(key, 100))).toEqual([
      0, 55, 62, 8, 45, 59, 86, 97, 82, 59, 73, 37, 17, 56, 86, 21, 90, 37, 38, 83,
    ]);
    expect([10863919174838991n, 2016238256797177309n, 1673758223894951030n].map((key) => jumpHash(key, 11))).toEqual([
      6, 3, 5,
    ]);
    expect([2, 2201, 2202].map((key) => jumpHash(key, 100001))).toEqual([80343, 22152, 15018]);
    const sequenceOf = (key) =>
      range(19)
        .map((count) => schemeOf('jump', nodes(count + 1, '')).get(key))
        .join(' ');
    expect([0, 1, 3735928559, 998690804919562253n].map(sequenceOf)).toEqual([
      '0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0',
      '0 0 0 0 0 0 6 6 6 6 6 6 6 6 6 6 6 17 17',
      '0 1 2 3 3 5 5 5 5 5 5 5 5 5 5 5 16 16 16',
      '0 1 2 2 2 2 2 2 2 2 2 2 2 2 2 15 15 15 15',
    ]);
  });

  test('equals the same loop in BigInt', () => {
    check(2000, fc.bigInt(0n, 2n ** 64n - 1n), fc.integer({ min: 1, max: 2 ** 31 - 1 }), (start, buckets) => {
      let [key, bucket] = [start, 0];
      for (let next = 0; next < buckets; next = Math.floor((bucket + 1) * (2 ** 31 / Number((key >> 33n) + 1n)))) {
        [key, bucket] = [BigInt.asUintN(64, key * 2862933555777941757n + 1n), next];
      }
      expect(jumpHash(start, buckets)).toBe(bucket);
    });
  });

  test('removes only its last bucket', () => {
    const scheme = schemeOf('jump', nodes(3));
    expect([errorOf(() => scheme.remove('node1')).code, scheme.members().length]).toEqual(['UNSUPPORTED', 3]);
  });
});

test('multi-probe has a median peak-to-average near 1.05 with 21 probes', () => {
  const peaks = range(5).map((trial) => {
    const scheme = schemeOf('multi-probe', nodes(40, `trial${trial}-`));
    const loads = {};
    for (let key = 0; key < 600_000; key++) {
      const owner = scheme.get(key);
      loads[owner] = (loads[owner] ?? 0) + 1;
    }
    return Math.max(...Object.values(loads)) / 15_000;
  });
  expect(Math.abs(peaks.sort()[2] - 1.05)).toBeLessThan(0.02);
});

test("maglev gives Table 1 of its paper, and a removal reuses the members' preferences", () => {
  const asked = [];
  const preferenceOf = (name) =>
    asked.push(name) &&
    [
      [3, 4],
      [0, 2],
      [3, 1],
    ][name];
  const scheme = schemeOf('maglev', ['0', '1', '2'], { tableSize: 7, preferenceOf });
  expect(scheme.table().join('')).toBe('1010220');
  scheme.remove('1');
  expect([scheme.table().join(''), asked]).toEqual(['0000222', ['0', '1', '2']]);
  expect(errorOf(() => createScheme('maglev', { tableSize: 100 })).message).toMatch(/prime.*101/);
});

test('bounded-loads never takes a node above its cap, under hot keys', () => {
  const weights = { a: 1, b: 1, c: 2, d: 4 };
  const scheme = schemeOf(
    'bounded-loads',
    Object.entries(weights).map(([name, weight]) => ({ name, weight })),
  );
  const leases = [];
  for (const [index, key] of generateKeys(5000, 'zipf').entries()) {
    leases.push(scheme.acquire(index % 2 ? key : 'hot'));
    const { name } = leases.at(-1);
    expect(scheme.loadOf(name)).toBeLessThanOrEqual(Math.ceil((Math.ceil(1.25 * leases.length) * weights[name]) / 8));
    if (index % 3 === 0) leases.shift().release();
  }
  for (const lease of leases) lease.release();
  expect(ownersIn(scheme)).toEqual(ownersIn(schemeOf('virtual-node', scheme.members())));
});

test.for(['rendezvous', 'virtual-node', 'fixed-partition'])("%s moves only the changed node's keys", (name) => {
  const scheme = schemeOf(name, nodes(8), { partPower: 10 });
  for (const change of [() => scheme.remove('node3'), () => scheme.add({ name: 'node3', weight: 2.5 })]) {
    const before = ownersIn(scheme);
    change();
    const moved = ownersIn(scheme).flatMap((owner, index) => (owner === before[index] ? [] : [[owner, before[index]]]));
    expect(moved.length).toBeGreaterThan(1000);
    expect(moved.filter((ends) => !ends.includes('node3'))).toEqual([]);
  }
});

describe('compare', () => {
  const byName = ({ schemes }) => Object.fromEntries(schemes.map((scheme) => [scheme.name, scheme]));

  test('measures what each scheme is known for', () => {
    const found = byName(compareSchemes({ keys: KEYS }));
    expect(found.modulo.add.ratio).toBeGreaterThan(20);
    expect(found.jump).toMatchObject({ remove: null, tableBytes: 0, notes: [expect.stringContaining('last bucket')] });
    expect(found.rendezvous).toMatchObject({ add: { ratio: 1 }, remove: { ratio: 1 } });
    // Three of 48 nodes are in different zones of 12 with chance 36/47 × 24/46.
    expect(found.rendezvous.sharedZone).toBeCloseTo(1 - (36 / 47) * (24 / 46), 1);
    expect(found['fixed-partition']).toMatchObject({ sharedZone: 0, tableBytes: 2 * 3 * 2 ** 14 });
  });

  test("takes the user's cluster and keys, and shows where another scheme wins", ({ folder }) => {
    folder.write('devices.csv', toCsv(grid(4, 2, 2)));
    folder.write('keys.txt', generateKeys(5000, 'zipf').join('\r\n'));
    const lines = folder.run('compare devices.csv --keys-file keys.txt').stdout.split('\n');
    const fullestOf = (name) => lines.find((line) => line.startsWith(`${name} `)).split(/ +/)[1];
    expect(lines[0]).toMatch(/^16 nodes in 4 zones, 5,000 keys \(.* distinct\)/);
    expect([fullestOf('bounded-loads'), fullestOf('fixed-partition')]).toEqual([
      expect.stringMatching(/^1\.2\d×\*$/),
      expect.stringMatching(/×$/),
    ]);
  });
});

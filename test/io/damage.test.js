import { readFileSync, truncateSync } from 'node:fs';
import { addDevices, BuilderError, encodeBuilder, encodeRing, parseFile } from 'ring-builder';
import { loadRing, parseRing, RingError } from 'ring-reader';
import { describe, expect } from 'vitest';
import { forged } from '../support/forgery.js';
import { test } from '../support/harness.js';
import { built, errorOf, grid, host, range, settled } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

const builder = settled(addDevices(built(grid(4, 1, 1), { partPower: 3 }), host(5, 1, 1)));
const [ringBytes, builderBytes] = [encodeRing(builder.ring), encodeBuilder(builder)];

test.for([
  ['ring, to the reader', ringBytes, parseRing, RingError],
  ['ring, to the builder', ringBytes, parseFile, BuilderError],
  ['builder', builderBytes, parseFile, BuilderError],
])('every truncation and flipped bit of a %s is refused', ([, bytes, parse, ErrorType]) => {
  const cut = range(bytes.length).map((length) => bytes.subarray(0, length));
  const flipped = range(8 * bytes.length).map((bit) =>
    Uint8Array.from(bytes).fill(bytes[bit >> 3] ^ (1 << (bit & 7)), bit >> 3, (bit >> 3) + 1),
  );
  const errors = [...cut, ...flipped, Buffer.concat([bytes, Buffer.of(0)])].map((damaged) =>
    errorOf(() => parse(damaged)),
  );
  expect(errors.filter((error) => !(error instanceof ErrorType))).toEqual([]);
});

describe('a good checksum does not excuse impossible contents', () => {
  const set = (change) => (document) => Object.assign(document, change);
  const setFirst = (column, value) => (document) => document.devices[column].fill(value, 0, 1);

  test('the forgeries are otherwise sound', () => {
    expect(parseRing(forged(ringBytes, set({ version: 9 }))).version).toBe(9);
    expect(parseFile(forged(builderBytes, set({ replicas: 2 }))).builder.replicas).toBe(2);
  });

  test.for(
    Object.entries({
      'a device that is not listed': (document) => document.table.fill(0xff),
      'a short table': set({ table: Buffer.alloc(4) }),
      'a huge table in a small file': set({ partPower: 26, cellCount: 2 ** 29 }),
      'part power 40': set({ partPower: 40 }),
      'no replicas': set({ cellCount: 0 }),
      'an unknown hash': set({ hash: 'sha1' }),
      'a next power out of step': set({ nextPartPower: 7 }),
      'a repeated id': setFirst('id', 1),
      'a weight of NaN': setFirst('weight', Number.NaN),
      'a host that is a number': setFirst('host', 7),
      'columns of different lengths': (document) => document.devices.zone.pop(),
    }),
  )('a ring with %s', ([, change]) => {
    expect(errorOf(() => parseRing(forged(ringBytes, change))).code).toBe('DAMAGED');
  });

  test.for(
    Object.entries({
      "another builder's ring": set({ id: 'other' }),
      'another part power than its ring': set({ partPower: 4, moveTimes: null }),
      'half a replica': set({ replicas: 0.5 }),
      'a rule for no level': set({ rules: [{ level: 'rack', max: 1 }] }),
      'rules that are no list': set({ rules: 7 }),
      'a code that its replicas do not fit': set({ erasureCode: '8+3' }),
      'a negative overload': set({ overload: -1 }),
      'an unknown state': setFirst('state', 'asleep'),
      'a weight that overflows': setFirst('weight', 1e308),
      'a move time that is not listed': (document) => document.moveTimes.timeOf.fill(9),
      'a ring device that it lacks': (document) => Object.values(document.devices).map((column) => column.pop()),
    }),
  )('a builder with %s', ([, change]) => {
    expect(errorOf(() => parseFile(forged(builderBytes, change))).code).toBe('BAD_FILE');
  });

  test.for(
    Object.entries({
      'a partition that the ring lacks': ({ awaited }) => awaited[0].partitions.fill(0xff),
      'partitions out of order': ({ awaited }) => awaited[0].partitions.fill(0),
      'no version': ({ awaited }) => Object.assign(awaited[0], { version: null }),
      'a report that is no pair': ({ reported }) => reported.push(7),
      'an unknown obstacle': ({ watches }) => Object.assign(watches[0], { obstacle: 'fog' }),
    }),
  )('a builder that awaits reports, with %s', ([, change]) => {
    const bytes = readFileSync(inRepository('test/fixtures/format-4/awaiting.builder'));
    expect(errorOf(() => parseFile(forged(bytes, ({ arrival }) => change(arrival)))).code).toBe('BAD_FILE');
  });

  test('a newer format says to upgrade', () => {
    const upgrade = { code: 'NEWER_FORMAT', message: expect.stringContaining('upgrade') };
    expect(errorOf(() => parseRing(forged(ringBytes, set({ formatVersion: 2 }))))).toMatchObject(upgrade);
    expect(errorOf(() => parseFile(forged(builderBytes, set({ formatVersion: 99 }))))).toMatchObject(upgrade);
    const named = forged(builderBytes, set({ formatVersion: 99, needsRelease: '0.9.0' }));
    expect(errorOf(() => parseFile(named)).message).toContain('It needs release "0.9.0" or a later one.');
  });
});

test('a file past its size limit is refused without being read', async ({ folder }) => {
  truncateSync(folder.write('huge', ''), 3 * 2 ** 30);
  await expect(loadRing(folder.path('huge'))).rejects.toMatchObject({ code: 'TOO_LARGE' });
  for (const command of ['show huge', 'apply x.builder huge']) {
    expect(folder.json(command, { expected: [2] }).error.code).toBe('TOO_LARGE');
  }
});

import { readFileSync } from 'node:fs';
import * as library from 'ring-builder';
import * as schemes from 'ring-builder/schemes';
import * as reader from 'ring-reader';
import { describe, expect } from 'vitest';
import { test } from '../support/harness.js';
import { RELEASES, released } from '../support/released.js';
import { built, errorOf, grid, host, idsOf, RACK_LEVELS, racked, range, readerOf, rowsOf } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

// Nodes are upgraded last, so every release's reader must serve every ring that we write.

const { addDevices, encodeBuilder, encodeRing, markUp, rebalance, removeDevices } = library;

const grown = (builder, devices) => rebalance(addDevices(builder, devices)).builder;

const withNotes = (builder, notes) => ({
  ...builder,
  devices: builder.devices.with(0, { ...builder.devices[0], ...notes }),
});

const RINGS = {
  plain: built(),
  'fractional, with md5': built(grid(4, 2, 2), { replicas: 3.25, hash: 'md5' }),
  'in mid-rollout': grown(built(grid(4, 2, 2), { minPartHours: 1 }), host(5, 1, 4)),
  'with racks, rules and a code': built(racked(grid(3, 4, 2), 2), {
    levels: RACK_LEVELS,
    erasureCode: '4+2',
    rules: [{ level: 'zone', where: { zone: 1 }, indexes: [0, 1] }],
  }),
};

const NEWER_RINGS = {
  'with serials': grown(withNotes(built(), { serial: 'ZA1' }), host(5, 1, 4)),
  'with a device down': grown(withNotes(built(), { downSince: 1_700_000_000 }), host(5, 1, 4)),
  'with a correction': grown(withNotes(built(), { correction: 0.9 }), host(5, 1, 4)),
};

/** Each has one thing that a release would drop. */
const NEWER_BUILDERS = {
  ...NEWER_RINGS,
  'with a device that only its ring has as down': markUp(NEWER_RINGS['with a device down'], 'd0'),
  "with a dead disk's serial": rebalance(removeDevices(NEWER_RINGS['with serials'], 'd0')).builder,
  'with a consent': { ...built(), consents: [{ id: 'a1b2', parts: ['c3d4'] }] },
  'under strict': { ...built(), strict: true },
  'with a measurement that is spent': { ...built(), lastFillPass: { digest: 'e5f6' } },
};

describe.for(RELEASES)('%s', (commit) => {
  test('its reader gives the same lookups and handoffs for our rings', ({ needs }) => {
    needs('the git history');
    const answersOf = (ring) =>
      range(200).map((key) => idsOf([...ring.lookup(`key ${key}`), ...ring.handoffs(ring.partitionOf(`key ${key}`))]));
    for (const [name, builder] of Object.entries({ ...RINGS, ...NEWER_RINGS })) {
      const old = released(commit).reader.parseRing(encodeRing(builder.ring));
      expect(answersOf(old), name).toEqual(answersOf(readerOf(builder)));
      expect(readerOf(builder).devices, name).toMatchObject(old.devices);
    }
  });

  test('its exports, and every member of its objects, are still there', ({ needs }) => {
    needs('the git history');
    const namesIn = (value) =>
      value ? [...Object.keys(value), ...Object.getOwnPropertyNames(Object.getPrototypeOf(value) ?? {})] : [];
    const bytes = encodeRing(built().ring);
    const members = [{ id: 'a', weight: 1 }];
    const objectsOf = (parts, schemeNames) => {
      const ring = parts.reader.parseRing(bytes);
      const picker = new parts.reader.Picker(ring);
      return [
        ...[ring, ring.inFlight, picker, picker.acquire('key'), new parts.reader.Transition(ring, ring)].map(namesIn),
        ...[parts.reader, parts.library, parts.schemes].map(Object.keys),
        ...schemeNames.map((name) => namesIn(parts.schemes.createScheme(name, members, { replicas: 1 }))),
      ];
    };
    const { SCHEME_NAMES } = released(commit).schemes;
    expect(objectsOf({ reader, library, schemes }, SCHEME_NAMES)).toEqual(
      objectsOf(released(commit), SCHEME_NAMES).map((names) => expect.arrayContaining(names)),
    );
  });
});

test.for(['876e290', 'b7b76ac'])('%s refuses a builder in format 3', (commit, { needs }) => {
  needs('the git history');
  for (const [name, builder] of Object.entries(NEWER_BUILDERS)) {
    expect(errorOf(() => released(commit).library.parseFile(encodeBuilder(builder))).code, name).toBe('NEWER_FORMAT');
  }
});

test('c9f47f8 keeps all of a builder in format 3, and refuses one in format 4', ({ needs }) => {
  needs('the git history');
  const old = released('c9f47f8').library;
  const { 'with a measurement that is spent': _, ...whole } = NEWER_BUILDERS;
  for (const [name, builder] of Object.entries({ ...RINGS, ...whole })) {
    const bytes = encodeBuilder(builder);
    const rewritten = old.encodeBuilder(old.parseFile(bytes).builder);
    expect(library.parseFile(rewritten).builder, name).toEqual(library.parseFile(bytes).builder);
  }
  const awaiting = readFileSync(inRepository('test/fixtures/format-4/awaiting.builder'));
  const catchingUp = encodeBuilder(withNotes(built(), { backSince: 1_700_000_000 }));
  expect(library.parseFile(catchingUp).builder.devices[0].backSince).toBe(1_700_000_000);
  for (const bytes of [awaiting, catchingUp]) expect(errorOf(() => old.parseFile(bytes)).code).toBe('NEWER_FORMAT');
});

test('876e290 opens a builder that uses nothing newer, and refuses one in format 2', ({ needs }) => {
  needs('the git history');
  const { parseFile } = released('876e290').library;
  const old = grown(built(grid(4, 2, 2), { spread: 'swift', minPartHours: 1 }), host(5, 1, 4));
  expect(rowsOf(parseFile(encodeBuilder(old)).builder)).toEqual(rowsOf(old));
  expect(errorOf(() => parseFile(encodeBuilder(built()))).code).toBe('NEWER_FORMAT');
});

test('b7b76ac opens a builder that uses nothing newer, and drops nothing from it', ({ needs }) => {
  needs('the git history');
  const old = released('b7b76ac').library;
  for (const [name, builder] of Object.entries(RINGS)) {
    const bytes = encodeBuilder(builder);
    const rewritten = old.encodeBuilder(old.parseFile(bytes).builder);
    expect(library.parseFile(rewritten).builder, name).toEqual(library.parseFile(bytes).builder);
  }
});

test('b7b76ac still opens a builder after a disk has died, and keeps its address and the word of its loss', ({
  needs,
}) => {
  needs('the git history');
  const old = released('b7b76ac').library;
  const { builder } = rebalance(removeDevices(built(grid(4, 1, 1), { replicas: 1 }), 'd0'), { allowDataLoss: true });
  const rewritten = library.parseFile(old.encodeBuilder(old.parseFile(encodeBuilder(builder)).builder)).builder;
  expect(rewritten.deadDisks).toEqual([{ host: '10.1.1.1', port: 6200, device: 'd0' }]);
  expect(rewritten.log.at(-1).summary).toContain('DATA LOSS');
});

test('the reader of b7b76ac finds the same sources for data in flight', ({ needs }) => {
  needs('the git history');
  const builder = RINGS['in mid-rollout'];
  const sourcesOf = ({ inFlight }) => range(200).map((key) => idsOf(inFlight.readFrom(`key ${key}`)));
  const sources = sourcesOf(released('b7b76ac').reader.parseRing(encodeRing(builder.ring)));
  expect(sources).toEqual(sourcesOf(readerOf(builder)));
  expect(sources.some((ids) => ids.length > 3)).toBe(true);
});

import { readFileSync } from 'node:fs';
import { syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { CLUSTER, disksCsv, mixedDisks } from '../support/cluster-files.js';
import { fitsSchema, schema } from '../support/cluster-schema.js';
import { test } from '../support/harness.js';
import { grid, toCsv } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

test('the schema has exactly the keys that sync takes, and fits the examples', ({ folder }) => {
  folder.write('cluster.yaml', 'unheardOfAtAll: 1\nrings: { a: { unheardOfAtAll: 1 } }');
  const lists = Array.from(folder.refuses('sync cluster.yaml').matchAll(/The keys are (.*)\./g), ([, keys]) =>
    keys.split(/, | and /).sort(),
  );
  expect(lists).toEqual([schema, schema.definitions.ring].map(({ properties }) => Object.keys(properties).sort()));
  expect(
    [CLUSTER, readFileSync(inRepository('rings/cluster.yaml'), 'utf8'), CLUSTER.replace('port', 'prot')].map(
      fitsSchema,
    ),
  ).toEqual([true, true, false]);
});

const NUMBERS = [
  '0',
  '1',
  '2',
  '5',
  '26',
  '27',
  '64',
  '65',
  '10000',
  '10001',
  '65535',
  '65536',
  '100001',
  '-1',
  '0.5',
  '2.5',
];
const WORDS = [
  '0%',
  '2%',
  '2.5%',
  '100%',
  '200%',
  '1.2.3%',
  'auto',
  'even',
  'none',
  'true',
  'yes',
  'md5',
  'safest',
  '4+2',
  '4+',
];
const VALUES = [...[...NUMBERS, ...WORDS].flatMap((value) => [value, `"${value}"`]), '', '""'];
const withRing = (keys) => `inventory: disks.csv\nrings:\n  a: { ${keys} }\n`;

/** Each is a file with a hole for one value. The keys beside it make every good value fit. */
const PLACES = [
  ...['hash', 'replicas', 'erasureCode', 'minPartHours', 'overload', 'spread', 'tolerance', 'keepVersions'],
  ...['port', 'replicationPort', 'budget', 'rules', 'maxFill', 'evenFill', 'spreadFloors', 'leaders'],
]
  .map((key) => `${key}: @`)
  .concat(
    ['needsSecret', 'swiftFormat'].map((key) => `hash: md5, ${key}: @`),
    ['maxMoves', 'maxMovesPerDevice', 'roundHours'].map((key) => `budget: { ${key}: @ }`),
    ['rules: [{ level: zone, min: @ }]', 'rules: { level: zone, max: @ }'],
  )
  .map((keys) => withRing(`partPower: 1, ${keys}`))
  .concat(withRing('partPower: @'), `strict: @\n${withRing('partPower: 1')}`);

const SHAPES = [
  withRing(''),
  `defaults: { partPower: 1 }\n${withRing('')}`,
  `defaults: { replicas: 2 }\n${withRing('')}`,
  withRing('partPower: 1, rules: [{ level: zone }]'),
  withRing('partPower: 1, rules: [{ max: 1 }]'),
  ...['{ prefer: { zone: 1 } }', '{ prefer: { zone: [1, 2] } }', '{ prefer: {} }', '{ zone: 1 }'].map((leaders) =>
    withRing(`partPower: 1, leaders: ${leaders}`),
  ),
  `${withRing('partPower: 1')}  x-shared: [1, 2]\n`,
  `${withRing('partPower: 1')}  _b: { partPower: 1 }\n`,
  ...[
    'accept:',
    'accept: a-1',
    'accept: [a-1, b-2]',
    'accept: { a: 1 }',
    'published: out',
    'published:',
    'usage: usage.csv',
    'usage:',
    'maxFill: 85%',
    'maxFill: 85',
  ].map((line) => `${line}\n${withRing('partPower: 1')}`),
];

test('the schema and the parser take the same files', async ({ folder }) => {
  folder.write('disks.csv', disksCsv(mixedDisks(3, 1, 0)));
  const verdicts = [];
  for (const text of [...PLACES.flatMap((place) => VALUES.map((value) => place.replace('@', value))), ...SHAPES]) {
    // The ring that it is asked for is missed as soon as the file has been read.
    const { code } = await syncCluster(folder.write('cluster.yaml', text), { rings: ['none'] }).catch((error) => error);
    verdicts.push({ text, parser: code === 'NO_MATCH', schema: fitsSchema(text) });
  }
  const differing = verdicts.filter(({ parser, schema }) => parser !== schema).map(({ text }) => text);
  expect(differing).toEqual([]);
  expect(verdicts.filter(({ parser }) => parser).length).toBeGreaterThan(250);
});

test('keys that begin with x- are no rings, a last --- is no mistake, and a lost roundHours is told', async ({
  folder,
}) => {
  folder.write('disks.csv', toCsv(grid(3, 1, 1)));
  const text = `inventory: disks.csv
defaults: { partPower: 4, budget: { maxMoves: 2%, roundHours: 6 } }
rings:
  x-quick: &quick { budget: { maxMoves: 9% } }
  object: *quick
---
`;
  const sync = (file) => syncCluster(folder.write('cluster.yaml', file), { create: true });
  expect(await sync(text)).toMatchObject({ rings: [{ name: 'object' }], warnings: [{ code: 'ROUND_HOURS_DROPPED' }] });
  expect((await sync(text.replace('9%', '9%, roundHours: 0'))).warnings).toEqual([]);
});

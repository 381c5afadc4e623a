import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { buildRelease } from '../support/released.js';
import { built, readerOf } from '../support/rings.js';
import { BIN, inRepository } from '../support/tools.js';
import { observeCommands } from './contract.js';

test('every released command keeps its flags, exit codes, error codes and JSON fields', ({ folder }) => {
  const promised = JSON.parse(readFileSync(inRepository('test/fixtures/contract.json')));
  const observed = observeCommands(BIN, folder.root);
  expect(observed).toHaveLength(promised.length);
  for (const [index, { fields, ...outcome }] of promised.entries()) {
    expect(observed[index]).toMatchObject(outcome);
    const missing = fields.split(' ').filter((field) => !observed[index].fields.includes(field));
    expect(missing, outcome.command).toEqual([]);
  }
});

test('every released export, and every member of a ring, is still there', async ({ folder, needs }) => {
  needs('the git history');
  const { reader, library } = buildRelease(folder);
  const namesIn = (value) => [...Object.keys(value), ...Object.getOwnPropertyNames(Object.getPrototypeOf(value))];
  const ring = readerOf(built());
  const oldRing = reader.parseRing(library.encodeRing(built().ring));
  const current = await import('ring-reader');
  for (const [old, now] of [
    [oldRing, ring],
    [new reader.Picker(oldRing), new current.Picker(ring)],
    [new reader.Transition(oldRing, oldRing), new current.Transition(ring, ring)],
  ]) {
    expect(namesIn(now)).toEqual(expect.arrayContaining(namesIn(old)));
  }
  expect(Object.keys(current)).toEqual(expect.arrayContaining(Object.keys(reader)));
  expect(Object.keys(await import('ring-builder'))).toEqual(expect.arrayContaining(Object.keys(library)));
});

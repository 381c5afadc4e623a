import { cpSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { inRepository } from '../support/tools.js';
import { exportsIn, observeCommand, observeFlags, writeFirstInputs } from './contract.js';

// The fixtures are what the releases themselves answered: see record.js.

const textOf = (path) => readFileSync(inRepository(path), 'utf8');
const fixture = (name) => JSON.parse(textOf(`test/fixtures/${name}`));
const runnerIn = (folder) => (args) => folder.run(args, { expected: [0, 1, 2, 3] });
const missingFrom = (observed, promised) => promised.filter((item) => !observed.includes(item));

function expectContractKept(folder, contract) {
  for (const { fields, warnings = [], ...outcome } of fixture(contract)) {
    const observed = observeCommand(runnerIn(folder), outcome.command);
    expect(observed).toMatchObject(outcome);
    expect.soft(missingFrom(observed.fields, fields.split(' ')), `fields of ${outcome.command}`).toEqual([]);
    expect.soft(missingFrom(observed.warnings, warnings), `warnings of ${outcome.command}`).toEqual([]);
  }
}

test('the commands of 876e290 keep their flags, exit codes, error codes and JSON fields', ({ folder }) => {
  writeFirstInputs(folder.root);
  expectContractKept(folder, 'contract.json');
});

test('so do those of b7b76ac, with their warnings and metrics', ({ folder }) => {
  cpSync(inRepository('test/fixtures/b7b76ac/inputs'), folder.root, { recursive: true });
  expectContractKept(folder, 'b7b76ac/contract.json');
  const seriesIn = (text) => String(text).match(/^(# TYPE .*|\w+\{.*\})/gm);
  const promised = seriesIn(textOf('test/fixtures/b7b76ac/rings.prom'));
  expect(missingFrom(seriesIn(folder.read('rings.prom')), promised)).toEqual([]);
});

test('every released flag is still offered', ({ folder }) => {
  for (const [command, flags] of Object.entries(fixture('b7b76ac/names.json').flags)) {
    expect.soft(missingFrom(observeFlags(runnerIn(folder), command), flags.split(' ')), command).toEqual([]);
  }
});

test('every released name is still exported, types included', () => {
  for (const [path, names] of Object.entries(fixture('b7b76ac/names.json').exports)) {
    expect.soft(missingFrom(exportsIn(textOf(path)), names.split(' ')), path).toEqual([]);
  }
});

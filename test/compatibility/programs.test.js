import { cpSync, readFileSync, rmSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { test } from '../support/harness.js';
import { inRepository } from '../support/tools.js';
import { exportsIn, observeCommand, observeFlags, RECORDED, writeFirstInputs } from './contract.js';

// The fixtures are what the releases themselves answered: see record.js.

const textOf = (path) => readFileSync(inRepository(path), 'utf8');
const fixture = (name) => JSON.parse(textOf(`test/fixtures/${name}`));
const runnerIn = (folder) => (args) => folder.run(args, { expected: [0, 1, 2, 3] });
const missingFrom = (observed, promised) => promised.filter((item) => !observed.includes(item));

/** Results that were wrong, and what they are now. These run on a copy, so later commands find what they did then. */
const CORRECTED = {
  // It rebuilds the partitions that can be read, where it used to rebuild none.
  'sync dead.yaml --yes': {
    exitCode: 3,
    error: null,
    fields: '.objections[].code',
    warnings: ['DEAD_DISK_UNREPAIRED'],
  },
};

/** By the start of a command: a warning that only repeated its edit, and that it no longer gives. */
const ECHOES = {
  'sync swapped.yaml': 'DEVICES_DRAINED',
  'sync marked.yaml': 'DEVICES_DRAINED',
  'sync down.yaml': 'DEVICES_DOWN',
  // The host is alone in its rack, so this is a rename.
  'set-info x.builder 10.0.2.3 --label rack=b4': 'NEW_DOMAIN',
};

function copyOf(folder) {
  const copy = folder.copy([]);
  onTestFinished(() => rmSync(copy.root, { recursive: true }));
  cpSync(folder.root, copy.root, { recursive: true });
  return copy;
}

function expectContractKept(folder, contract) {
  for (const recorded of fixture(contract)) {
    const { fields, warnings = [], ...outcome } = { ...recorded, ...CORRECTED[recorded.command] };
    const observed = observeCommand(runnerIn(CORRECTED[recorded.command] ? copyOf(folder) : folder), outcome.command);
    expect(observed).toMatchObject(outcome);
    const [, echo] = Object.entries(ECHOES).find(([start]) => outcome.command.startsWith(start)) ?? [];
    const stillDue = warnings.filter((code) => code !== echo);
    const promised = fields.split(' ').filter((field) => !(warnings.includes(echo) && field.includes('.warnings[]')));
    expect.soft(missingFrom(observed.fields, promised), `fields of ${outcome.command}`).toEqual([]);
    expect.soft(missingFrom(observed.warnings, stillDue), `warnings of ${outcome.command}`).toEqual([]);
  }
}

test('the commands of 876e290 keep their flags, exit codes, error codes and JSON fields', ({ folder }) => {
  writeFirstInputs(folder.root);
  expectContractKept(folder, 'contract.json');
});

test.for(RECORDED)('so do those of %s, with their warnings and metrics', (commit, { folder }) => {
  cpSync(inRepository(`test/fixtures/${commit}/inputs`), folder.root, { recursive: true });
  expectContractKept(folder, `${commit}/contract.json`);
  const seriesIn = (text) => String(text).match(/^(# TYPE .*|\w+\{.*\})/gm);
  const promised = seriesIn(textOf(`test/fixtures/${commit}/rings.prom`));
  expect(missingFrom(seriesIn(folder.read('rings.prom')), promised)).toEqual([]);
});

test.for(RECORDED)('every flag of %s is still offered', (commit, { folder }) => {
  for (const [command, flags] of Object.entries(fixture(`${commit}/names.json`).flags)) {
    expect.soft(missingFrom(observeFlags(runnerIn(folder), command), flags.split(' ')), command).toEqual([]);
  }
});

test.for(RECORDED)('every name of %s is still exported, types included', (commit) => {
  for (const [path, names] of Object.entries(fixture(`${commit}/names.json`).exports)) {
    expect.soft(missingFrom(exportsIn(textOf(path)), names.split(' ')), path).toEqual([]);
  }
});

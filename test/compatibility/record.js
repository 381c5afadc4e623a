// Records what a release does, by running it: node test/compatibility/record.js BUILT_CHECKOUT test/fixtures/COMMIT
// That folder starts with `commands.txt`, the `inputs` that those read, and `clusters.json`, which lists the cluster
// files that each stored cluster is synced to in turn. Once recorded, it never changes.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { mustRun } from '../support/tools.js';
import { ENTRY_POINTS, exportsIn, observeCommand, observeFlags } from './contract.js';

const [release, fixtures] = process.argv.slice(2).map((path) => resolve(path));
const cwd = mkdtempSync(join(tmpdir(), 'ring-record-'));
const bin = join(release, 'packages/ring-builder/bin/ring-builder.js');
const run = (args, expected = [0, 1, 2, 3]) => mustRun(process.execPath, [bin, ...args], { cwd, env: {}, expected });
const json = (...args) => JSON.parse(run([...args, '--json'], [0]).stdout);
const save = (name, value) => writeFileSync(join(fixtures, name), JSON.stringify(value));
const tabulate = (names, wordsOf) => Object.fromEntries(names.map((name) => [name, wordsOf(name).join(' ')]));

function recordCommands() {
  const commands = readFileSync(join(fixtures, 'commands.txt'), 'utf8').trim().split('\n');
  const observed = commands.map((command) => observeCommand(run, command));
  save(
    'contract.json',
    observed.map((outcome) => ({ ...outcome, fields: outcome.fields.join(' ') })),
  );
  cpSync(join(cwd, 'rings.prom'), join(fixtures, 'rings.prom'));
}

function recordNames() {
  const help = run(['--help', '--all']).stdout;
  const commands = help.match(/(?<=^ {2})[a-z-]+(?= {2,}[A-Z])/gm);
  const verbs = /`: (create,[^.]+)/
    .exec(help)[1]
    .match(/\w+/g)
    .map((verb) => `object.builder ${verb}`);
  save('names.json', {
    flags: tabulate([...commands, ...verbs], (command) => observeFlags(run, command)),
    exports: tabulate(ENTRY_POINTS, (path) => exportsIn(readFileSync(join(release, path), 'utf8'))),
  });
}

function recordCluster(name, files) {
  const dir = join(fixtures, 'clusters', name);
  const { rings } = files.map((file) => json('sync', file, '--create', '--yes', '--dir', dir)).at(-1);
  const builders = rings.map((ring) => join(dir, `${ring.name}.builder`));
  for (const entry of readdirSync(dir)) if (entry.endsWith('.history')) rmSync(join(dir, entry), { recursive: true });
  writeFileSync(join(dir, 'described.yaml'), run(['describe', ...builders], [0]).stdout);
  // A description that the release itself does not take for the same cluster promises nothing.
  if (run(['sync', join(dir, 'described.yaml'), '--json', '--dry-run', '--fail-if-held']).status !== 0)
    rmSync(join(dir, 'described.yaml'));
  save(`clusters/${name}/expected.json`, {
    file: files.at(-1),
    now: new Date(),
    rings: rings.map(({ name, version, remainingMoves }, index) => {
      const { warnings, ...dump } = json('dump', builders[index]);
      return { name, version, remainingMoves, dump };
    }),
  });
}

cpSync(join(fixtures, 'inputs'), cwd, { recursive: true });
recordCommands();
recordNames();
const clusters = JSON.parse(readFileSync(join(fixtures, 'clusters.json')));
for (const [name, files] of Object.entries(clusters)) recordCluster(name, files);
rmSync(cwd, { recursive: true });

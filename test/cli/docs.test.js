import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { blocksIn, linksIn, PAGES, readPage, runInShell } from '../support/docs.js';
import { SHARED, test } from '../support/harness.js';
import { inRepository, mustRun } from '../support/tools.js';

test("the README's main job gives what it shows", ({ folder }) => {
  replay(folder, blocksIn('README.md', 'console')[0]);
  expect(folder.json('show objects.ring').devices).toHaveLength(6);
});

/** A copy of the cluster that the runbook's jobs are done on. */
function practiseIn(folder) {
  cpSync(inRepository('rings/runbook'), folder.root, { recursive: true });
  folder.run('sync cluster.yaml --create');
}

/** Each run of removed or unchanged lines, with the added ones after it, is one edit of whichever file has it. */
function applyDiff(folder, diff) {
  const textOf = (lines, marks) => lines.flatMap((line) => (marks.includes(line[0]) ? line.slice(1) : [])).join('');
  for (const hunk of diff.split(/(?<=^\+.*\n)(?=[- ])/m)) {
    const [old, fresh] = ['- ', '+ '].map((marks) => textOf(hunk.split(/(?<=\n)/), marks));
    const file = ['cluster.yaml', 'disks.csv', 'usage.csv'].find((name) => String(folder.read(name)).includes(old));
    expect(file, hunk).toBeDefined();
    folder.write(file, String(folder.read(file)).replace(old, fresh));
  }
}

/** The commands must print the lines that are shown, in which "…" stands for anything. */
function replay(folder, session) {
  for (const [command, ...shown] of session
    .split(/^\$ /m)
    .slice(1)
    .map((part) => part.trimEnd().split('\n'))) {
    const isHeld = shown.some((line) => line.startsWith('Held:'));
    const output = command.startsWith('ring-builder ')
      ? folder.run(command.replace('ring-builder ', ''), { expected: [isHeld ? 2 : 0] })
      : { stdout: runInShell(folder, [command]), stderr: '' };
    for (const line of shown) {
      const pattern = line.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/ ?…/g, '.*');
      expect.soft(output.stdout + output.stderr).toMatch(new RegExp(`^${pattern}$`, 'm'));
    }
  }
}

test("the runbook's edits give what it shows", ({ folder }) => {
  practiseIn(folder);
  for (const [, kind, text] of readPage('docs/operating.md').matchAll(/^```(diff|console)\n(.*?)^```/gms))
    (kind === 'diff' ? applyDiff : replay)(folder, text);
  expect(folder.json('show object.builder')).toMatchObject({ regionCount: 1 });
});

test("the runbook's commands do the same jobs without a cluster file", ({ folder }) => {
  practiseIn(folder);
  runInShell(folder, blocksIn('docs/operating.md', 'sh'));
  expect(folder.json('show object.builder')).toMatchObject({ regionCount: 1 });
});

test('the examples of racks, sites and codes build, and the last outlives a site', ({ folder }) => {
  cpSync(inRepository('rings/runbook'), folder.root, { recursive: true });
  folder.write(
    'disks.csv',
    String(folder.read('disks.csv'))
      .replace('zone', 'zone,rack')
      .replace(/,10\.0\.\d\.(\d)/g, ',r$1$&'),
  );
  const examples = blocksIn('docs/shapes.md', 'yaml');
  const rings = examples.map(
    (keys, place) => `  ring${place}:\n${`partPower: 6\n${keys}`.replace(/^(?=.)/gm, '    ')}`,
  );
  folder.write('cluster.yaml', `inventory: disks.csv\nrings:\n${rings.join('')}`);
  expect(folder.json('sync cluster.yaml --create').rings).toHaveLength(3);
  expect(folder.json('risk ring2.ring --fail region=west').outage).toMatchObject({ unreadable: 0, unwritable: 0 });
});

test('every example of a cluster file is strict', () => {
  const files = ['rings/cluster.yaml', 'rings/runbook/cluster.yaml'].map(readPage);
  const examples = [...files, ...PAGES.flatMap((page) => blocksIn(page, '(?:yaml|sh)'))];
  for (const text of examples.filter((example) => /^rings:/m.test(example))) expect(text).toMatch(/^strict: true$/m);
  for (const page of PAGES) expect(readPage(page)).not.toMatch(/ring-builder describe (?!--strict)/);
});

test("the Swift guide's switch runs on a real cluster's builders", ({ folder, needs }) => {
  needs('shared');
  for (const name of ['account', 'container', 'object']) {
    cpSync(join(SHARED, `swift-files/production-2021/${name}.builder`), folder.path(`${name}.builder`));
  }
  runInShell(folder, [blocksIn('docs/swift.md', 'sh').find((block) => block.includes('describe'))]);
  expect(folder.run('sync cluster.yaml --check').status).toBe(0);
});

test("the package's README runs", ({ folder }) => {
  expect(runInShell(folder, blocksIn('packages/ring-builder/README.md', 'sh'))).toMatch(/replica 2 /);
});

test('every example type-checks in strict mode', ({ folder }) => {
  const examples = PAGES.flatMap((page) => [...blocksIn(page, 'ts'), ...blocksIn(page, 'js')]);
  expect(examples.length).toBeGreaterThan(7);
  const files = examples.map((code, index) => folder.write(`${index}.mts`, code));
  symlinkSync(inRepository('test/node_modules'), folder.path('node_modules'));
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--types', 'node'];
  const args = [
    inRepository('node_modules/typescript/bin/tsc'),
    ...flags,
    '--typeRoots',
    inRepository('node_modules/@types'),
  ];
  expect(mustRun(process.execPath, [...args, ...files], { cwd: folder.root }).stdout).toBe('');
});

test('npm start builds a ring, changes it and looks a key up', () => {
  const { stdout } = mustRun(process.execPath, [inRepository('scripts/demo.js')]);
  expect(stdout).toMatch(/Moved 11,565 replicas \(2 devices added\).*Version 1 → 2: 11,565 moves.*replica 2 /s);
});

test.for(['docs/schemes.md'])('the example in %s runs', (page, { folder }) => {
  cpSync(inRepository('rings/cluster.csv'), folder.path('cluster.csv'));
  const program = `process.chdir(process.argv[1]);\n${blocksIn(page, '[jt]s')[0]}`;
  expect(
    mustRun(process.execPath, ['--input-type=module', '-e', program, folder.root], { cwd: inRepository('test') })
      .stdout,
  ).not.toBe('');
});

test('every link in the docs leads to a file', () => {
  const links = PAGES.flatMap((page) => linksIn(readPage(page)).map((target) => join(dirname(page), target)));
  expect(links.filter((target) => !existsSync(inRepository(target)))).toEqual([]);
});

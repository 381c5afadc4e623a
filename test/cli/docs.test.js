import { chmodSync, cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { blocksIn, linksIn, PAGES, readPage } from '../support/docs.js';
import { SHARED, test } from '../support/harness.js';
import { BIN, inRepository, mustRun } from '../support/tools.js';

/** Runs shell commands in the folder, with `ring-builder` on the path. */
function runInShell(folder, commands) {
  mkdirSync(folder.path('bin'), { recursive: true });
  chmodSync(folder.write('bin/ring-builder', `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`), 0o755);
  const env = { PATH: `${folder.path('bin')}:${process.env.PATH}` };
  return mustRun('bash', ['-euo', 'pipefail', '-c', commands.join('\n')], { cwd: folder.root, env }).stdout;
}

test("the operator's guide runs from top to bottom", ({ folder }) => {
  cpSync(inRepository('rings/cluster.csv'), folder.path('cluster.csv'));
  runInShell(folder, blocksIn('docs/operating.md', 'sh'));
  expect(folder.json('show objects.builder')).toMatchObject({
    zoneCount: 5,
    partPower: 15,
    quality: { settled: true },
  });
});

test("the cluster file's page runs from top to bottom, with its timer's and its pipeline's commands", ({
  folder,
  needs,
}) => {
  needs('a git checkout');
  const page = 'docs/cluster-file.md';
  folder.write('cluster.yaml', blocksIn(page, 'yaml')[0]);
  folder.write('disks.csv', blocksIn(page, 'csv')[0]);
  expect(runInShell(folder, blocksIn(page, 'sh'))).toMatch(/^\+Rule: each rack holds at most 2$/m);

  const unattended = Array.from(readPage(page).matchAll(/(?:run: |ExecStart=\S*\/)(ring-builder .*)/g), ([, line]) =>
    line.replace(/\/var\/\S*\//, ''),
  );
  expect(unattended).toHaveLength(3);
  runInShell(folder, unattended);
  for (const name of ['rings.prom', 'comment.md', 'plan.html']) expect(existsSync(folder.path(name)), name).toBe(true);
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

test("the README's output is what npm start prints", () => {
  const { stdout } = mustRun(process.execPath, [inRepository('scripts/demo.js')]);
  const shown = blocksIn('README.md', 'console')[0]
    .split('\n')
    .filter((line) => line && line !== '…');
  expect(shown.length).toBeGreaterThan(5);
  for (const line of shown) expect(stdout.split('\n')).toContain(line);
});

test.for(['docs/library.md', 'docs/schemes.md'])('the example in %s runs', (page, { folder }) => {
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

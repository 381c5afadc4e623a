import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { BIN, inRepository, mustRun } from '../support/tools.js';

const read = (path) => readFileSync(inRepository(path), 'utf8');
const blocksIn = (path, language) =>
  Array.from(read(path).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), ([, code]) => code);
const PAGES = [
  'README.md',
  'packages/ring-reader/README.md',
  ...readdirSync(inRepository('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

test("the operator's guide runs from top to bottom", ({ folder }) => {
  cpSync(inRepository('rings/cluster.csv'), folder.path('cluster.csv'));
  const script = [
    `ring-builder() { "${process.execPath}" "${BIN}" "$@"; }`,
    ...blocksIn('docs/operating.md', 'sh'),
  ].join('\n');
  mustRun('bash', ['-euo', 'pipefail', '-c', script], { cwd: folder.root, env: { PATH: process.env.PATH } });
  expect(folder.json('show objects.builder')).toMatchObject({
    zoneCount: 5,
    partPower: 15,
    quality: { settled: true },
  });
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
  const program = `process.chdir(process.argv[1]);\n${blocksIn(page, 'js')[0]}`;
  expect(
    mustRun(process.execPath, ['--input-type=module', '-e', program, folder.root], { cwd: inRepository('test') })
      .stdout,
  ).not.toBe('');
});

test('every link in the docs leads to a file', () => {
  const links = PAGES.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!http|#)([^)#]+)/g), ([, target]) => join(dirname(page), target)),
  );
  expect(links.filter((target) => !existsSync(inRepository(target)))).toEqual([]);
});

// docs/store.md, from an empty folder to its last command.
import { mkdirSync, readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { blocksIn, readPage, shellIn } from '../../support/docs.js';
import { freePorts, test } from '../../support/harness.js';
import { inRepository, mustRun } from '../../support/tools.js';

const PAGE = 'docs/store.md';
const FILES = Object.fromEntries(blocksIn(PAGE, 'javascript').map((code) => [/^\/\/ (\S+)/.exec(code)[1], code]));

test('beyond storage and transport, the store takes as few lines as the page says', () => {
  const { 'storage.js': _storage, 'transport.js': _transport, 'try.js': _trial, ...glue } = FILES;
  expect(Object.keys(glue)).toEqual(['call.js', 'node.js', 'client.js']);
  expect(readPage(PAGE)).toContain('under 50 lines');
  expect(
    Object.values(glue)
      .join('')
      .match(/^(?!\/\/).+/gm).length,
  ).toBeLessThan(50);
});

test('the page runs as written, and its store keeps every key', async ({ folderInMemory: folder }) => {
  const [install, ...commands] = blocksIn(PAGE, 'sh');
  const cwd = folder.path('project');
  for (const path of [cwd, folder.path('tarballs')]) mkdirSync(path);
  // As in a user's shell, without the settings that `npm test` adds for this repository.
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/i.test(name));
  const quiet = { npm_config_audit: 'false', npm_config_fund: 'false', npm_config_prefer_offline: 'true' };
  const env = { ...Object.fromEntries(inherited), ...quiet, CHECKOUT: folder.root };
  mustRun('npm', ['pack', inRepository('packages/ring-reader')], { cwd: folder.path('tarballs'), env });
  mustRun('bash', ['-ec', install], { cwd, env });
  for (const [name, code] of Object.entries(FILES)) folder.write(`project/${name}`, code);

  // Only the ports differ from the page, whose own may be taken.
  const ports = await freePorts(5);
  const script = commands.join('').replace(/\b700([1-5])\b/g, (_, node) => ports[node - 1]);
  const { stdout } = shellIn(cwd, `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${script}`, { timeout: 170_000 });

  expect(stdout.match(/^Found .*/gm)).toEqual(Array(5).fill('Found 50 of 50 keys.'));
  expect(stdout).toContain(`May be stopped: 127.0.0.1:${ports[0]}.`);
  expect(stdout).toMatch(new RegExp(`Waiting for .*127.0.0.1:${ports[4]}`));
  // The last node joined after the writes, and ends as an owner of every partition.
  expect(readdirSync(folder.path(`project/data/127.0.0.1-${ports[4]}`))).toHaveLength(50);
});

import { cpSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { blocksIn, linksIn } from '../support/docs.js';
import { test } from '../support/harness.js';
import { inRepository, mustRun } from '../support/tools.js';

// The README's ways to install, each outside the checkout. The git tests use the last commit.

/** As in a user's shell, without what `npm test` adds. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_(package|lifecycle|command|config_(local_|global_)?prefix)|INIT_CWD|NODE_(ENV|PATH))/i.test(name),
  ),
);

function newProject(folder, name) {
  const cwd = folder.path(name);
  mkdirSync(cwd);
  folder.write(`${name}/package.json`, '{ "type": "module" }');
  cpSync(inRepository('rings/cluster.csv'), folder.path(name, 'cluster.csv'));
  const offline = { ...env, NODE_EXTRA_CA_CERTS: undefined };
  const run = (program, ...args) => mustRun(program, args, { cwd, env: program === 'npm' ? env : offline }).stdout;
  return {
    run,
    install: (...args) => run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args),
    typeCheck(source) {
      folder.write(`${name}/check.ts`, source);
      return run(
        process.execPath,
        inRepository('node_modules/typescript/bin/tsc'),
        '--noEmit',
        '--strict',
        '--module',
        'nodenext',
        'check.ts',
      );
    },
    expectMainJob(command) {
      for (const line of ['create x.builder --part-power 8', 'apply x.builder cluster.csv', 'rebalance x.builder']) {
        run(command, ...line.split(' '));
      }
      expect(run(command, 'lookup', 'x.ring', 'key')).toMatch(/replica 2 .* 10\.0\./);
    },
  };
}

test('the tarballs install locally and globally, the reader also alone, and the library runs as its page says', ({
  folder,
}) => {
  mustRun(process.execPath, [inRepository('scripts/pack.js'), folder.root], { env });
  const [builderTarball, readerTarball] = ['builder', 'reader'].map((name) => folder.path(`ring-${name}-0.5.0.tgz`));

  const local = newProject(folder, 'local');
  local.install('--offline', builderTarball);
  local.expectMainJob('node_modules/.bin/ring-builder');
  const library = `
    import { createBuilder, readRing, type Device } from 'ring-builder';
    import { createScheme } from 'ring-builder/schemes';
    export const device: Device = readRing('x.ring').devices[0];
    export const owner: string = createScheme('bounded-loads').acquire('key').name;
    // @ts-expect-error
    createBuilder({ partPower: '8' });`;
  expect(local.typeCheck(library)).toBe('');

  const global = newProject(folder, 'global');
  global.install('--global', '--prefix', folder.path('prefix'), '--offline', builderTarball);
  global.expectMainJob(folder.path('prefix/bin/ring-builder'));

  const reader = newProject(folder, 'reader');
  reader.install(readerTarball);
  const lookUp = `.loadRing('../local/x.ring').then((ring) => console.log(String(ring.lookup('key').length)))`;
  expect(reader.run(process.execPath, '--input-type=commonjs', '-e', `require('ring-reader')${lookUp}`)).toBe('3\n');
  expect(reader.run(process.execPath, '--input-type=module', '-e', `(await import('ring-reader'))${lookUp}`)).toBe(
    '3\n',
  );
  const node = `
    import { type Device, Picker, watchRing } from 'ring-reader';
    import { askQuorum } from 'ring-reader/store';
    const watcher = await watchRing('x.ring', { onError: (error) => error.code });
    export const ports: number[] = await askQuorum(watcher, 'key', async ({ port }) => port);
    export const device: Device = new Picker(watcher).acquire('key').device;
    // @ts-expect-error
    watcher.current.lookup(7);`;
  expect(reader.typeCheck(node)).toBe('');

  // The library's page, in a project of its own.
  const page = newProject(folder, 'page');
  cpSync(builderTarball, folder.path('tarballs', basename(builderTarball)));
  cpSync(readerTarball, folder.path('tarballs', basename(readerTarball)));
  const inPage = {
    cwd: folder.path('page'),
    env: { ...env, CHECKOUT: folder.root, npm_config_prefer_offline: 'true', npm_config_audit: 'false' },
  };
  mustRun('sh', ['-ec', blocksIn('docs/library.md', 'sh')[0]], inPage);
  folder.write('page/ring.js', blocksIn('docs/library.md', 'js')[0]);
  expect(`$ node ring.js\n${page.run(process.execPath, 'ring.js')}`).toBe(blocksIn('docs/library.md', 'console')[0]);

  for (const root of [folder.path('local/node_modules/ring-builder'), folder.path('reader/node_modules/ring-reader')]) {
    const named = linksIn(readFileSync(join(root, 'README.md'), 'utf8'));
    expect(named.length).toBeGreaterThan(0);
    expect(named.filter((name) => !existsSync(join(root, name)))).toEqual([]);
  }
});

test.for(['locally', 'globally'])('a git URL installs %s', (where, { folder, needs }) => {
  needs('a git checkout');
  const project = newProject(folder, 'project');
  const url = `git+${pathToFileURL(inRepository()).href.replace(/\/$/, '')}`;
  project.install(
    ...(where === 'globally' ? ['--global', '--install-links', '--prefix', folder.path('prefix')] : []),
    url,
  );
  project.expectMainJob(
    where === 'globally' ? folder.path('prefix/bin/ring-builder') : 'node_modules/.bin/ring-builder',
  );
});

// Installs and builds, each only if its inputs have changed. Every npm script starts with this.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inRoot, pnpm } from './workspace.js';

const PACKAGES = ['packages/ring-reader', 'packages/ring-builder'];
const inPackages = (name) => PACKAGES.map((folder) => `${folder}/${name}`);

function filesUnder(path) {
  return statSync(path).isDirectory()
    ? readdirSync(path)
        .sort()
        .flatMap((name) => filesUnder(join(path, name)))
    : [path];
}

async function ifOutdated({ inputs, outputs, stamp, variant = '' }, make) {
  const hash = createHash('sha256').update(variant);
  for (const file of inputs.flatMap((input) => filesUnder(inRoot(input)))) hash.update(file).update(readFileSync(file));
  const digest = hash.digest('hex');
  const isWhole = [...outputs, stamp].every((path) => existsSync(inRoot(path)));
  if (isWhole && readFileSync(inRoot(stamp), 'utf8') === digest) return;
  await make();
  writeFileSync(inRoot(stamp), digest);
}

await ifOutdated(
  {
    inputs: ['pnpm-lock.yaml'],
    outputs: [...inPackages('node_modules'), 'node_modules/vitest', 'scripts/node_modules', 'test/node_modules'],
    stamp: 'node_modules/.installed',
  },
  () => {
    // pnpm hoists the tools only when it starts afresh.
    rmSync(inRoot('node_modules'), { recursive: true, force: true });
    pnpm(['install', '--frozen-lockfile', '--ignore-scripts', '--reporter=append-only']);
  },
);

await ifOutdated(
  {
    inputs: [
      'pnpm-lock.yaml',
      'tsconfig.base.json',
      'scripts/build.js',
      ...['src', 'package.json', 'tsconfig.json'].flatMap(inPackages),
    ],
    outputs: inPackages('dist'),
    stamp: 'node_modules/.built',
    variant: process.env.SOURCE_MAPS,
  },
  async () => (await import('./build.js')).build(),
);

import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';
import { inRepository, mustRun } from './tools.js';

/** The oldest release, which every later one must work beside. */
const RELEASE = '876e290';

export const hasRelease = () =>
  spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: inRepository() }).status === 0;

/** Builds that release's reader and library from git history, in a test's folder. */
export function buildRelease(folder) {
  const source = folder.path('release');
  mkdirSync(source);
  mustRun('git', ['archive', '--output', `${source}.tar`, RELEASE, 'packages', 'tsconfig.base.json'], {
    cwd: inRepository(),
  });
  mustRun('tar', ['-xf', `${source}.tar`, '-C', source]);
  const [reader, library] = ['ring-reader', 'ring-builder'].map((name) => {
    const outfile = `${source}/${name}.cjs`;
    buildSync({
      entryPoints: [`${source}/packages/${name}/src/index.ts`],
      outfile,
      bundle: true,
      platform: 'node',
      nodePaths: [inRepository('packages/ring-builder/node_modules')],
      alias: { 'ring-reader/internal': `${source}/packages/ring-reader/src/internal.ts` },
    });
    return createRequire(import.meta.url)(outfile);
  });
  return { reader, library };
}

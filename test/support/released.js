import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inRepository, mustRun } from './tools.js';

/** The commits that were released, oldest first. Every later one must work beside them. */
export const RELEASES = ['876e290', 'b7b76ac', 'c9f47f8', '95c5f2d'];

export const hasReleases = () =>
  RELEASES.every(
    (commit) => spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: inRepository() }).status === 0,
  );

/** No test asks a release to read a spreadsheet, or the first to read YAML, so those libraries need not stay installed. */
const LAZY_LIBRARIES = ['read-excel-file', 'fflate'];
/** The first release loads this one at once, so an empty module stands in for it. */
const STAND_INS = { yaml: './empty.cjs' };

const require = createRequire(import.meta.url);
const releases = new Map();

/** A release's `reader`, `library` and `schemes`, built from git history on first use. */
export function released(commit) {
  if (!releases.has(commit)) releases.set(commit, build(commit));
  return releases.get(commit);
}

function build(commit) {
  const folder = mkdtempSync(join(tmpdir(), 'ring-release-'));
  try {
    const [archive, outfile] = [join(folder, 'source.tar'), join(folder, 'release.cjs')];
    mustRun('git', ['archive', '--output', archive, commit, 'packages', 'tsconfig.base.json'], { cwd: inRepository() });
    mustRun('tar', ['-xf', archive, '-C', folder]);
    writeFileSync(join(folder, STAND_INS.yaml), '');
    const contents = `
      export * as reader from './packages/ring-reader/src/index.ts';
      export * as library from './packages/ring-builder/src/index.ts';
      export * as schemes from './packages/ring-builder/src/schemes/index.ts';`;
    require('esbuild').buildSync({
      stdin: { contents, resolveDir: folder },
      outfile,
      absWorkingDir: folder,
      bundle: true,
      platform: 'node',
      external: LAZY_LIBRARIES,
      nodePaths: [inRepository('packages/ring-builder/node_modules')],
      alias: {
        ...STAND_INS,
        ...Object.fromEntries(
          ['internal', 'internal-loading'].map((name) => [
            `ring-reader/${name}`,
            join(folder, `packages/ring-reader/src/${name}.ts`),
          ]),
        ),
      },
    });
    return require(outfile);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

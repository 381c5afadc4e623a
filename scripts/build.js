import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import esbuild from 'esbuild';
import { inRoot, ROOT, readJson, run } from './workspace.js';

const READER = inRoot('packages/ring-reader');
const BUILDER = inRoot('packages/ring-builder');
const WITH_MAPS = Boolean(process.env.SOURCE_MAPS);
const DIST = join(BUILDER, 'dist');

export async function build() {
  for (const folder of [READER, BUILDER]) {
    for (const output of ['dist', 'build']) rmSync(join(folder, output), { recursive: true, force: true });
  }
  run(process.execPath, [
    inRoot('node_modules/typescript/bin/tsc'),
    '-b',
    BUILDER,
    ...(WITH_MAPS ? ['--sourceMap'] : []),
  ]);
  const inputs = await Promise.all([
    bundle({ index: 'library/entry.ts', schemes: 'schemes/index.ts' }, 'library'),
    bundle({ cli: 'cli/main.ts' }, 'cli'),
  ]);
  for (const entry of ['index.d.ts', 'schemes/index.d.ts']) copyTypes(join(BUILDER, 'build/types', entry));
  writeLicences(inputs.flat());
}

/** The builder's package depends on nothing: it starts sooner, and never asks a registry for the reader. */
async function bundle(entries, chunkFolder) {
  const { metafile } = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: Object.entries(entries).map(([out, source]) => ({ out, in: join(BUILDER, 'src', source) })),
    outdir: DIST,
    chunkNames: `${chunkFolder}/[name]-[hash]`,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    ...(chunkFolder === 'cli' && {
      // Less to parse at every start. Names stay, for stack traces.
      minifyWhitespace: true,
      minifySyntax: true,
      plugins: [startInOneFile(join(BUILDER, 'src', entries.cli))],
    }),
    sourcemap: WITH_MAPS,
    metafile: true,
    alias: {
      'string-width': join(BUILDER, 'src/cli/ascii-width.ts'),
    },
    define: { PACKAGE_VERSION: JSON.stringify(readJson(join(BUILDER, 'package.json')).version) },
  });
  return Object.keys(metafile.inputs);
}

/** Makes every lazy part import the entry, so that what each start needs is one file instead of twenty. */
function startInOneFile(entry) {
  return {
    name: 'start-in-one-file',
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
        kind === 'dynamic-import' ? { path: relative(ROOT, join(resolveDir, path)), namespace: 'lazy' } : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
        contents: `import ${JSON.stringify(entry)}; export * from ${JSON.stringify(inRoot(path))};`,
        resolveDir: ROOT,
      }));
    },
  };
}

const copied = new Set();

/** Copies a declaration file and all that it imports. The reader's come along, as its code does. */
function copyTypes(source) {
  const targetOf = (path) =>
    path.startsWith(READER)
      ? join(DIST, 'types/reader', relative(join(READER, 'dist'), path))
      : join(DIST, 'types', relative(join(BUILDER, 'build/types'), path));
  if (copied.has(source)) return;
  copied.add(source);
  const text = readFileSync(source, 'utf8').replace(/(from |import\()['"]([^'"]+)['"]/g, (_, lead, specifier) => {
    const imported = (
      specifier.startsWith('ring-reader') ? join(READER, 'dist/internal.js') : join(dirname(source), specifier)
    ).replace(/\.js$/, '.d.ts');
    copyTypes(imported);
    return `${lead}'./${relative(dirname(targetOf(source)), targetOf(imported))
      .replaceAll('\\', '/')
      .replace(/\.d\.ts$/, '.js')}'`;
  });
  mkdirSync(dirname(targetOf(source)), { recursive: true });
  writeFileSync(targetOf(source), text);
}

function writeLicences(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = readJson(inRoot(folder, 'package.json'));
    const file = readdirSync(inRoot(folder)).find((entry) => /^licen[cs]e/i.test(entry));
    // Without such a file, the notice is the comment at the top of the code.
    const notice = file
      ? readFileSync(inRoot(folder, file), 'utf8')
      : /\/\*(.*?)\*\//s.exec(readFileSync(inRoot(folder, `${name}.js`), 'utf8'))[1];
    return `${name} ${version} (${license})\n\n${notice.trim()}\n`;
  });
  writeFileSync(join(DIST, 'THIRD-PARTY-LICENSES.txt'), notices.join(`\n${'-'.repeat(80)}\n\n`));
}

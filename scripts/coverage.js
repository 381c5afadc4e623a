// `npm run coverage [-- FILTER...]`: runs the tests, and says which lines of the source they reach, commands included.
import { rmSync } from 'node:fs';
import { inRoot, run } from './workspace.js';

const COUNTS = inRoot('node_modules/.coverage');

// The tests load the built packages, so those need source maps. The next ordinary build drops them again.
const env = { ...process.env, SOURCE_MAPS: '1' };
run(process.execPath, [inRoot('scripts/setup.js')], { env });
rmSync(COUNTS, { recursive: true, force: true });
run(process.execPath, [inRoot('node_modules/vitest/vitest.mjs'), 'run', ...process.argv.slice(2)], {
  env: { ...env, NODE_V8_COVERAGE: COUNTS },
  stdio: 'inherit',
});

// It can be imported only once the set-up has installed it.
const { CoverageReport } = await import('monocart-coverage-reports');
const report = new CoverageReport({
  name: 'Coverage',
  outputDir: inRoot('coverage'),
  reports: ['console-summary', 'v8'],
  entryFilter: ({ url }) => url.includes(inRoot('packages')) && url.includes('/dist/'),
  sourceFilter: (path) => /^packages\/[^/]+\/src\//.test(path),
});
await report.addFromDir(COUNTS);
await report.generate();
rmSync(COUNTS, { recursive: true });
console.log('coverage/index.html has each file.');

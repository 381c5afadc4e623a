import { cpSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { inRepository, mustRun } from '../support/tools.js';

const REFUSED = {
  'ring-builder/src/text/words.ts': "export * from '../model/device.js';",
  'ring-builder/src/builder/upward.ts': "export type { File } from '../io/files.js';",
  'ring-builder/src/analysis/state/late.ts': "await import('../../cli/main.js');",
  'ring-builder/src/placement/rules/inward.ts': "import '../solver/solve.js';",
  'ring-builder/src/swift/disk.ts': "import 'node:fs/promises';",
  'ring-builder/src/controller/hen.ts': "import type { Egg } from './egg.js';\nexport type Hen = Egg[];",
  'ring-builder/src/controller/egg.ts': "import type { Hen } from './hen.js';\nexport type Egg = Hen[];",
  'ring-builder/src/review/alive.ts': "export const isAlive = (state: string) => state !== 'removed';",
  'ring-builder/src/review/away.ts': "export const isAway = (row: { state: string }) => row.state === 'down';",
  'ring-builder/src/controller/reading.ts': "import '../io/files.js';",
  'ring-builder/src/controller/files.ts': "import 'node:fs';",
  'ring-builder/src/controller/today.ts': 'export const today = new Date();',
  'ring-builder/src/cluster-file/upward.ts': "import '../controller/decide.js';",
  'ring-builder/src/review/clock.ts': 'export const now = Date.now();',
  'ring-reader/src/back.ts': "import 'ring-builder';",
};
const ALLOWED = {
  'ring-builder/src/controller/given.ts': 'export const at = (now: number) => new Date(now);',
  'ring-builder/src/io/today.ts': 'export const today = new Date();',
  'ring-builder/src/index.ts': "import './controller/sync.js';",
  'ring-builder/src/io/downward.ts': "import 'node:fs';\nimport '../builder/builder.js';",
  'ring-builder/src/placement/rounds/outward.ts': "import '../solver/solve.js';",
};

test('the linter refuses imports against the order of folders, circles, even of types alone, tests for one state, and files or the clock in deciding code', ({
  folder,
}) => {
  for (const name of ['biome.json', '.gitignore', 'scripts/clock.grit', 'scripts/layers.grit', 'scripts/states.grit'])
    cpSync(inRepository(name), folder.path(name));
  for (const [name, text] of Object.entries({ ...REFUSED, ...ALLOWED })) {
    mkdirSync(dirname(folder.path('packages', name)), { recursive: true });
    folder.write(`packages/${name}`, text);
  }
  const options = { cwd: folder.root, expected: [1] };
  const { stdout } = mustRun(inRepository('node_modules/.bin/biome'), ['lint', '--reporter=github'], options);
  expect(stdout.match(/(?<=^::error .*file=.*packages\/)[^,]+/gm).sort()).toEqual(Object.keys(REFUSED).sort());
});

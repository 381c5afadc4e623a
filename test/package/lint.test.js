import { cpSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { inRepository, mustRun } from '../support/tools.js';

const REFUSED = {
  'ring-builder/src/words.ts': "export * from './cluster/device.js';",
  'ring-builder/src/builder/upward.ts': "export type { File } from '../store/files.js';",
  'ring-builder/src/reports/state/late.ts': "await import('../../cli/main.js');",
  'ring-builder/src/placement/rules/inward.ts': "import '../solver/solve.js';",
  'ring-builder/src/swift/disk.ts': "import 'node:fs/promises';",
  'ring-builder/src/sync/hen.ts': "import type { Egg } from './egg.js';\nexport type Hen = Egg[];",
  'ring-builder/src/sync/egg.ts': "import type { Hen } from './hen.js';\nexport type Egg = Hen[];",
  'ring-builder/src/review/alive.ts': "export const isAlive = (state: string) => state !== 'removed';",
  'ring-reader/src/back.ts': "import 'ring-builder';",
};
const ALLOWED = {
  'ring-builder/src/index.ts': "import './sync/sync.js';",
  'ring-builder/src/store/downward.ts': "import 'node:fs';\nimport '../builder/builder.js';",
  'ring-builder/src/placement/rounds/outward.ts': "import '../solver/solve.js';",
};

test('the linter refuses imports against the order of folders, circles, even of types alone, and tests for one state', ({
  folder,
}) => {
  for (const name of ['biome.json', '.gitignore', 'scripts/layers.grit', 'scripts/states.grit'])
    cpSync(inRepository(name), folder.path(name));
  for (const [name, text] of Object.entries({ ...REFUSED, ...ALLOWED })) {
    mkdirSync(dirname(folder.path('packages', name)), { recursive: true });
    folder.write(`packages/${name}`, text);
  }
  const options = { cwd: folder.root, expected: [1] };
  const { stdout } = mustRun(inRepository('node_modules/.bin/biome'), ['lint', '--reporter=github'], options);
  expect(stdout.match(/(?<=^::error .*file=.*packages\/)[^,]+/gm).sort()).toEqual(Object.keys(REFUSED).sort());
});

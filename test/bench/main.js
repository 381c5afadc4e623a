// npm run bench -- [PART...] [--runs 7] [--swift-runs 3] [--without-swift] [--beside BUILT_CHECKOUT]
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { hasSwift } from '../support/tools.js';
import { benchCommands } from './commands.js';
import { benchFill } from './fill.js';
import { benchHosts } from './hosts.js';
import { benchInventories } from './inventories.js';
import { benchLeaders } from './leaders.js';
import { rival } from './measure.js';
import { benchQuality } from './quality.js';
import { benchQuorum } from './quorum.js';
import { benchReader } from './reader.js';
import { benchRebuilds } from './rebuilds.js';
import { benchRepairs } from './repairs.js';
import { benchReports } from './reports.js';
import { benchShapes } from './shapes.js';
import { benchStopping } from './stopping.js';
import { benchWaits } from './waits.js';
import { benchWrongFiles } from './wrong-files.js';

const PARTS = {
  quality: benchQuality,
  rebuilds: benchRebuilds,
  commands: benchCommands,
  leaders: benchLeaders,
  shapes: benchShapes,
  waits: benchWaits,
  reports: benchReports,
  hosts: benchHosts,
  repairs: benchRepairs,
  stopping: benchStopping,
  fill: benchFill,
  inventories: benchInventories,
  'wrong-files': benchWrongFiles,
  reader: benchReader,
  quorum: benchQuorum,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '7' },
    'swift-runs': { type: 'string', default: '3' },
    'without-swift': { type: 'boolean' },
    beside: { type: 'string' },
  },
});
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". There are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

// Node reads these certificates at every start, which is the machine's cost and not the program's.
delete process.env.NODE_EXTRA_CA_CERTS;

const withSwift = !values['without-swift'] && hasSwift();
const [runs, swiftRuns] = [Number(values.runs), Number(values['swift-runs'])];
console.log(
  `${cpus().length} × ${cpus()[0]?.model}, Node ${process.versions.node}. Times are medians of ${runs} runs, and of ${swiftRuns} for Swift's commands.`,
);
console.log(withSwift ? 'With Swift, all parts take about half an hour.' : 'Swift is absent.');

if (values.beside) {
  rival.bin = resolve(values.beside, 'packages/ring-builder/bin/ring-builder.js');
  console.log(`After each row are its commands' CPU times over those of ${values.beside}.`);
}

const folder = mkdtempSync(join(tmpdir(), 'ring-bench-'));
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    await PARTS[name]({ folder, withSwift, runs, swiftRuns });
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}

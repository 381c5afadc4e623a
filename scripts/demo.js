// `npm start`: the main job, with the real commands, in rings/demo.
import { mkdirSync, rmSync } from 'node:fs';
import { inRoot, run } from './workspace.js';

const COMMANDS = [
  'create objects.builder --part-power 16',
  'apply objects.builder ../cluster.csv',
  'rebalance objects.builder',
  'add-device objects.builder r1z2-10.0.2.4:6200/sda 16 r1z2-10.0.2.4:6200/sdb 16',
  'rebalance objects.builder',
  'diff objects.history/1.ring objects.ring',
  'unlock objects.builder',
  'set-rule objects.builder zone --where zone=2 --min 1',
  'rebalance objects.builder',
  'lookup objects.ring photos/cat.jpg',
];

const cwd = inRoot('rings/demo');
rmSync(cwd, { recursive: true, force: true });
mkdirSync(cwd);
for (const command of COMMANDS) {
  console.log(`\n$ ring-builder ${command}`);
  run(process.execPath, [inRoot('packages/ring-builder/bin/ring-builder.js'), ...command.split(' ')], {
    cwd,
    stdio: 'inherit',
  });
}
console.log('\nThe builder and the ring are in rings/demo.');

import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { range } from '../support/rings.js';
import { BIN, inRepository } from '../support/tools.js';

const disks = (state) =>
  `zone,host,device,weight,state\n${range(5)
    .map((zone) => `${zone},10.0.0.${zone},a,1,${zone === 0 ? state : ''}\n`)
    .join('')}`;
const filesIn = (path) => readdirSync(path, { recursive: true }).sort();

/** Returns the function that runs a command in a new copy of the start, with a fault at one of its renames. */
async function prepare(folder, { isNew = false } = {}) {
  mkdirSync(folder.path('start'));
  folder.write('start/disks.csv', disks(''));
  const path = folder.write(
    'start/c.yaml',
    'inventory: disks.csv\nrings: { a: { partPower: 4, hash: md5, swiftFormat: 1 } }',
  );
  if (!isNew) {
    await syncCluster(path, { create: true });
    folder.write('start/disks.csv', disks('failed'));
  }
  return (command, env) => {
    rmSync(folder.path('work'), { recursive: true, force: true });
    cpSync(folder.path('start'), folder.path('work'), { recursive: true });
    const args = ['--import', inRepository('test/support/fs-faults.js'), BIN, ...command.split(' ')];
    return folder.start(process.execPath, args, { cwd: folder.path('work'), env }).ended;
  };
}

test.for([
  ['a first sync', true],
  ['a repair', false],
])('after %s is killed at any rename, the next leaves what one whole run does', async ([, isNew], { folder }) => {
  const run = await prepare(folder, { isNew });
  const command = 'sync c.yaml --create --metrics m.prom';
  const left = [];
  while ((await run(command, { KILL_AT_RENAME: left.length + 1 })) === 'SIGKILL') {
    folder.run(command, { cwd: folder.path('work') });
    left.push(filesIn(folder.path('work')));
  }
  expect(left.length).toBeGreaterThan(4);
  for (const files of left) expect(files).toEqual(filesIn(folder.path('work')));
});

test.for([
  ['sync c.yaml --metrics m.prom', '223333'],
  ['a.builder write_ring --format-version 2', '22'],
  ['import-swift a.ring.gz b.builder', '2233'],
])('`%s` never exits 0 if a rename fails', async ([command, expected], { folder }) => {
  const run = await prepare(folder);
  let codes = '';
  while (!codes.endsWith('0')) {
    codes += await run(command, { FAIL_AT_RENAME: codes.length + 1 });
    const metrics = folder.has('work/m.prom') ? String(folder.read('work/m.prom')) : '';
    expect(/^ring_builder_\w*finished 1$/m.test(metrics)).toBe(codes === '2233330');
  }
  expect(codes).toBe(`${expected}0`);
});

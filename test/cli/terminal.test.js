import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { addDevices, setInfo } from 'ring-builder';
import { expect } from 'vitest';
import { eventually, test } from '../support/harness.js';
import { built, grid, host, settled } from '../support/rings.js';
import { BIN, PYTHON } from '../support/tools.js';

const IN_TERMINAL = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

test("users' text never reaches a terminal as control codes, or a spreadsheet as a formula", async ({ folder }) => {
  const meta = '=cmd|x\x1b[2J\x07\x9b31m\u202e\nsecond line';
  const first = built();
  await folder.save(
    addDevices(setInfo(first, 'd0', { meta }), [
      { zone: '+z', host: '10.9.9.9', device: '@SUM(A1)', weight: 100, meta },
    ]),
  );
  for (const command of [
    'show x.builder',
    'show x.builder --json',
    'diff x.builder',
    'inventory x.builder',
    'inventory x.builder --format yaml',
    `lookup x.ring ${meta}`,
  ]) {
    const { stdout } = folder.run(command);
    expect(stdout).toContain('\\u001b');
    expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  }
  expect(folder.refuses(['set-weight', 'x.builder', meta, '1']).trim()).not.toMatch(/\p{Cc}/u);
  expect(folder.json('show x.builder d0').devices[0].meta).toBe(meta);
  const csv = folder.run('inventory x.builder').stdout;
  expect(csv + folder.run('diff x.builder --moves --format csv').stdout).not.toMatch(/(^|,)"?[=+@-]/m);
  expect(folder.json('apply x.builder -', { input: csv }).changed).toBe(false);
});

test('output into a closed pipe ends quietly', async ({ folder }) => {
  await folder.save(built(grid(4, 2, 2), { partPower: 18 }));
  const child = folder.start(process.execPath, [BIN, 'dump', 'x.ring']);
  let complaints = '';
  child.stderr.on('data', (chunk) => {
    complaints += chunk;
  });
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([await child.ended, complaints]).toEqual([0, '']);
});

test('half a million moves stream within a small heap', async ({ folder }) => {
  await folder.save(built(grid(2, 2, 2), { partPower: 19 }));
  await folder.save(settled(addDevices(folder.builder(), host(3, 1, 4))), 'y.builder');
  const { stdout } = folder.run('diff x.ring y.ring --moves --format jsonl', {
    env: { NODE_OPTIONS: '--max-old-space-size=24' },
  });
  expect(stdout.length).toBeGreaterThan(48 * 2 ** 20);
  expect(stdout.split('\n')).toHaveLength(2 ** 19 + 1);
});

test('long work shows progress on a terminal, and Ctrl-C stops it with the files unchanged', async ({
  folder,
  needs,
}) => {
  needs('Python');
  await folder.save(addDevices(built(grid(5, 4, 8), { partPower: 20, replicas: 14 }), grid(8, 4, 8).slice(160)));
  const before = folder.snapshot();
  const child = folder.start(PYTHON, ['-c', IN_TERMINAL, process.execPath, BIN, 'rebalance', 'x.builder']);
  await eventually(() => child.output).toMatch(/… \d+%/);
  child.stdin.write('\x03');
  expect(await child.ended).toBe(130);
  expect(child.output).toContain('No file was changed');
  expect(folder.snapshot()).toEqual(before);
});

test('a command that is busy in silence counts the seconds on a terminal, and clears that line', async ({
  folder,
  needs,
}) => {
  needs('Python');
  await folder.save(built());
  expect(spawnSync('mkfifo', [folder.path('pipe')]).status).toBe(0);
  // Reading the pipe blocks the command for as long as this end is open.
  const pipe = openSync(folder.path('pipe'), 'r+');
  const child = folder.start(PYTHON, [
    '-c',
    IN_TERMINAL,
    process.execPath,
    BIN,
    'risk',
    'x.builder',
    '--usage',
    'pipe',
  ]);
  await eventually(() => child.output).toMatch(/Working… \d+ s/);
  closeSync(pipe);
  expect(await child.ended).toBe(0);
  expect(child.output).toContain('\r\x1b[KThe worst failure');
});

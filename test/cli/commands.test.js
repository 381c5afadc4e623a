import { statSync } from 'node:fs';
import { addDevices, createBuilder, rebalance, removeDevices } from 'ring-builder';
import { loadRing } from 'ring-reader';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { built, byPartition, grid, host, idsOf, readerOf, rowsOf, toCsv } from '../support/rings.js';

const start = built();
const pending = addDevices(start, host(1, 3, 2));

test('the main job: build, add a host, rebalance, diff, and look up from another program', async ({ folder }) => {
  folder.write('devices.csv', toCsv(grid(4, 2, 2)));
  expect(folder.json('create x.builder --part-power 8 --overload 10%')).toMatchObject({
    replicas: 3,
    minPartHours: 1,
    overload: 0.1,
    hash: 'murmur3',
  });
  expect(folder.json('show x.builder')).toMatchObject({ version: 0, devices: [] });
  expect(folder.json('apply x.builder devices.csv').added).toHaveLength(16);
  expect(folder.json('rebalance x.builder')).toMatchObject({ version: 1, moves: 768, remainingMoves: 0 });
  folder.run('add-device x.builder --zone 1 --host Node9.Example --device sda --weight 100 --meta new');
  expect(folder.json('rebalance x.builder')).toMatchObject({
    version: 2,
    moves: 45,
    remainingMoves: 0,
    before: { settled: false },
    after: { settled: true },
  });
  expect(folder.json('diff x.history/1.ring x.ring').moves).toBe(45);
  expect(folder.json('validate x.ring').valid).toBe(true);

  const ring = await loadRing(folder.path('x.ring'));
  const dump = folder.json('dump x.ring');
  expect(dump.devices[16]).toMatchObject({
    id: 16,
    region: '1',
    zone: '1',
    host: 'node9.example',
    port: 6200,
    device: 'sda',
    weight: 100,
    meta: 'new',
  });
  expect(folder.json('lookup x.ring 007 b --handoffs').results[0]).toEqual({
    key: '007',
    partition: ring.partitionOf('007'),
    devices: ring.lookup('007'),
    handoffs: [...ring.handoffs(ring.partitionOf('007'))].slice(0, 3),
  });
  expect(byPartition(dump.table)[ring.partitionOf('007')]).toEqual(idsOf(ring.lookup('007')));
});

test('with nothing to do, and on a dry run, no file is rewritten', async ({ folder }) => {
  await folder.save(start);
  folder.write('same.csv', toCsv(grid(4, 2, 2)));
  folder.write('more.csv', toCsv(grid(4, 3, 2)));
  const state = () => [folder.snapshot(), ['x.builder', 'x.ring'].map((name) => statSync(folder.path(name)).ino)];
  const before = state();
  expect(folder.run('rebalance x.builder').stdout).toMatch(/^Nothing to do/);
  expect(folder.run('apply x.builder same.csv').stdout).toBe('Nothing to change.\n');
  folder.run('apply x.builder same.csv --check');
  expect(folder.run('apply x.builder more.csv --check', { expected: [1] }).stdout).toMatch(/8 added/);
  expect(folder.json('apply x.builder more.csv --dry-run').added).toHaveLength(8);
  expect(folder.json('plan x.builder more.csv --max-moves 100').rounds.map(({ moves }) => moves)).toEqual([
    100, 100, 56,
  ]);
  expect(state()).toEqual(before);
});

test("a dry run, a diff and a plan all foretell the builder's next round", async ({ folder }) => {
  await folder.save(pending);
  const before = folder.snapshot();
  const listed = folder.run('diff x.builder --max-moves 30 --moves --format jsonl').stdout;
  expect(folder.json('rebalance x.builder --max-moves 30 --dry-run').moves).toBe(30);
  expect(
    folder.json('diff x.ring x.builder --data-size 768GB --bandwidth 8Gbit/s --bandwidth-per cluster --max-moves 30')
      .estimate,
  ).toMatchObject({ bytes: 30e9, seconds: 30 });
  expect(folder.run('plan x.builder --max-moves 30').stdout).toMatch(
    /^85 moves in 3 rounds: 64 for spread, 21 for balance/,
  );
  expect(folder.snapshot()).toEqual(before);
  expect(folder.run('rebalance x.builder --max-moves 30').stdout).toMatch(/Moved 30 replicas .* 55 moves remain/);
  expect(folder.run('diff x.ring --moves --format jsonl').stdout).toBe(listed);
  expect(folder.run('validate x.ring', { expected: [1] }).stdout).toMatch(/31 domains are not at their share yet/);
  folder.run('validate x.ring --allow-unsettled');
});

test('moves stream as a table, CSV and JSON', async ({ folder }) => {
  await folder.save(removeDevices(start, 'd0'));
  const partition = rowsOf(start).findIndex((row) => row.includes(0));
  const row = rowsOf(start)[partition];
  const [replica, survivors] = [row.indexOf(0), row.filter((id) => id !== 0)];
  const to = rowsOf(rebalance(folder.builder()).builder)[partition][replica];
  const csv = folder.run('diff x.builder --moves --from d0 --format csv').stdout.trim().split('\n');
  expect(csv).toHaveLength(49);
  expect(csv[1]).toMatch(
    new RegExp(`^${partition},${replica},0,${to},move,10.1.1.1:6200/d0,.*,${survivors.join(' ')}$`),
  );
  expect(folder.json('diff x.builder --moves --from d0').moveList[0]).toMatchObject({
    partition,
    replica,
    from: 0,
    to,
    copyFrom: survivors,
  });
  expect(folder.run('diff x.builder --moves --from d0').stdout.split('\n')[1]).toContain(`copy from d${survivors[0]} `);
});

test('devices can be given in every form, and zero is a value', async ({ folder }) => {
  await folder.save(createBuilder({ partPower: 4 }));
  folder.run([
    'add-device',
    'x.builder',
    'r0z0-10.0.0.1:6200R10.1.0.1:6300/sda_rack 4',
    '1.5',
    'z2-[2001:DB8:0::1]:6201/sdb',
    '0',
    'r2zeu-west-1a-10.0.0.3/sdc',
    '1',
    'z4-store-04.example:6200/sdd',
    '1',
  ]);
  folder.run(
    'add-device x.builder --region 0 --zone 0 --host 2001:db8::2 --device my_disk --weight 1 --replication-host repl.example',
  );
  expect(folder.builder().devices).toMatchObject([
    { id: 0, region: '0', zone: '0', replicationHost: '10.1.0.1', replicationPort: 6300, meta: 'rack 4', weight: 1.5 },
    { region: '1', host: '2001:db8::1', port: 6201, weight: 0 },
    { region: '2', zone: 'eu-west-1a', host: '10.0.0.3', port: 6200 },
    { zone: '4', host: 'store-04.example' },
    { region: '0', device: 'my_disk', replicationHost: 'repl.example' },
  ]);
  expect(idsOf(folder.json('show x.builder r0z0').devices).sort()).toEqual([0, 4]);
});

test('each edit reaches the ring', async ({ folder }) => {
  await folder.save(start);
  folder.run('set-info x.builder 10.1.1.1 --host 10.9.9.9 --yes');
  expect(folder.json('rebalance x.builder')).toMatchObject({ changed: true, version: 2, moves: 0 });
  for (const edit of [
    'set-weight x.builder d2 50 d3 150',
    'set-replicas x.builder 3.5',
    'set-overload x.builder 0.25',
    'set-min-part-hours x.builder 0.5',
    'set-info x.builder d4 --zone 7 --region 2',
  ])
    folder.run(edit);
  folder.run('remove-device x.builder d5 d6');
  folder.run('remove-device x.builder d6 --undo');
  folder.run('rebalance x.builder');
  const status = folder.json('show x.ring');
  const byId = Object.fromEntries(status.devices.map((device) => [device.id, device]));
  expect(status).toMatchObject({ replicas: 3.5, overload: 0.25, minPartHours: 0.5, deviceCount: 15 });
  expect(byId).toMatchObject({
    1: { host: '10.9.9.9', replicationHost: '10.9.9.9' },
    2: { weight: 50 },
    3: { weight: 150 },
    4: { region: '2', zone: '7' },
    6: { weight: 100 },
  });
  expect(folder.json('unlock x.builder').unlockedPartitions).toBeGreaterThan(0);
  expect(folder.json('risk x.ring --fail z1 z2').outage.deviceIds).toHaveLength(6);
});

test('an md5 ring takes its secret from the environment', async ({ folder }) => {
  const builder = built(grid(4, 2, 2), { hash: 'md5', needsSecret: true });
  await folder.save(builder);
  expect(folder.refuses('lookup x.ring key')).toMatch(/secret/);
  const { results } = folder.json('lookup x.ring key', { env: { RING_HASH_SUFFIX: 'suf' } });
  expect(results[0].partition).toBe(readerOf(builder, { secret: { suffix: 'suf' } }).partitionOf('key'));
});

test('every command has --json, and --help with an example', ({ folder }) => {
  const names = Array.from(
    folder.run('--help --all').stdout.matchAll(/^ {2}([a-z-]+) {2,}[A-Z]/gm),
    ([, name]) => name,
  );
  expect(names.length).toBeGreaterThan(25);
  for (const name of names) {
    expect(folder.run(`${name} --help`).stdout).toMatch(new RegExp(`--json.*Examples:\\s+ring-builder ${name}`, 's'));
  }
  expect(folder.json('show none.builder', { expected: [2] })).toEqual({
    error: { code: 'IO', message: 'Cannot read none.builder: no such file or directory.' },
  });
});

test('output that is streamed takes --json with a value too', async ({ folder }) => {
  await folder.save(built());
  for (const command of ['dump x.ring', 'inventory x.builder', 'diff x.ring x.ring --moves']) {
    const printed = (flag) => folder.run(`${command}${flag}`).stdout;
    expect(printed(' --json=true'), command).toBe(printed(' --json'));
    expect(printed(' --json=false'), command).toBe(printed(''));
  }
});

test('the shell completes commands and flags', ({ folder }) => {
  expect(folder.run('completion').stdout).toContain('--get-yargs-completions');
  const offered = (line) =>
    folder
      .run(`--get-yargs-completions ring-builder ${line}`, { env: { SHELL: '/bin/bash' } })
      .stdout.trim()
      .split('\n');
  expect(offered('reb')).toContain('rebalance');
  expect(offered('rebalance x.builder --max')).toContain('--max-moves');
});

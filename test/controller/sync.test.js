import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { readRing, syncCluster, validate } from 'ring-builder';
import { expect } from 'vitest';
import { withPage } from '../support/browser.js';
import { CLUSTER, disksCsv, mixedDisks } from '../support/cluster-files.js';
import { interceptFileOperations } from '../support/fs-faults.js';
import { test as base } from '../support/harness.js';
import { range } from '../support/rings.js';
import { BIN, inRepository, mustRun } from '../support/tools.js';

const disks = mixedDisks();
const bigger = mixedDisks(5);

/** A folder whose cluster has been built. */
const test = base.extend({
  async live({ folder }, use) {
    folder.write('cluster.yaml', CLUSTER);
    folder.write('disks.csv', disksCsv(disks));
    await syncCluster(folder.path('cluster.yaml'), { create: true });
    await use(folder);
  },
});

const versionsIn = (folder) => ['account', 'object'].map((name) => readRing(folder.path(`${name}.ring`)).version);

test('it builds only with --create, and then writes nothing until something is due', ({ folder }) => {
  folder.write('cluster.yaml', CLUSTER);
  folder.write('disks.csv', disksCsv(disks));
  expect(folder.refuses('sync cluster.yaml --dir rings')).toMatch(
    /account.builder does not exist.*--create.*object.builder/s,
  );
  folder.run('sync cluster.yaml --dir rings --check', { expected: [1] });
  expect(folder.run('sync cluster.yaml --dir rings --create').stdout).toBe(
    'account: wrote version 1, a new ring on 8 devices.\nobject: wrote version 1, a new ring on 16 devices.\n',
  );
  expect(['account', 'object'].map((name) => folder.builder(`rings/${name}.builder`).devices[0].port)).toEqual([
    6202, 6200,
  ]);
  const before = folder.snapshot();
  for (const flags of ['', ' --check', ' --create'])
    expect(folder.json(`sync cluster.yaml --dir rings${flags}`).differs).toBe(false);
  expect(folder.snapshot()).toEqual(before);
});

test('it takes one round, and then waits for the budget', ({ live }) => {
  live.write('disks.csv', disksCsv(bigger));
  const before = live.snapshot();
  expect(live.run('sync cluster.yaml --check', { expected: [1] }).stdout).toContain(
    'object: differs: 4 devices added, new hosts 10.1.5.1 and 10.1.5.2, 76 moves to make.',
  );
  expect(live.json('sync cluster.yaml --dry-run').rings[1].plan.rounds.map(({ moves }) => moves)).toEqual([
    20, 20, 20, 16,
  ]);
  expect(live.snapshot()).toEqual(before);
  expect(live.json('sync cluster.yaml').rings).toMatchObject([
    { remainingMoves: 0 },
    { moves: 20, remainingMoves: 56, version: 2 },
  ]);
  const after = live.snapshot();
  expect(live.run('sync cluster.yaml').stdout).toMatch(
    /object: nothing due, at version 2. 56 moves remain, and the next round is due at/,
  );
  live.run('sync cluster.yaml --check', { expected: [1] });
  expect(live.snapshot()).toEqual(after);
});

const withDisks = (change) => (folder) => folder.write('disks.csv', disksCsv(change(disks)));
const withFile = (from, to) => (folder) => folder.write('cluster.yaml', CLUSTER.replace(from, to));

test.for([
  [
    'a cut in weight',
    withDisks((all) => all.map((disk) => ({ ...disk, weight: disk.device === 'd2' ? 1 : 100 }))),
    /weight falls by 49.5%/,
  ],
  [
    'a cut in capacity',
    withDisks((all) => all.with(1, { ...all[1], weight: 10_000 })),
    /Usable capacity grows only from weight 1,600 to 1,800, out of 11,500\. .* from 100% to 15.7%/,
  ],
  [
    'a worse failure',
    withDisks((all) => all.map((disk) => ({ ...disk, zone: 1 + (disk.zone % 2) }))),
    /worst zone failure leaves a partition 1 replica instead of 2/,
  ],
  [
    'fewer replicas',
    withFile('partPower: 7', 'partPower: 7\n    replicas: 2'),
    /Ring object: The replica count falls from 3 to 2/,
  ],
  [
    'a renumbered host',
    withDisks((all) => all.map((disk) => ({ ...disk, host: disk.host.replace('10.1.1.1', '10.9.1.1') }))),
    /`ring-builder set-info object.builder host=10.1.1.1 --host 10.9.1.1 --yes`/,
  ],
])('%s is refused for every ring until --yes, and not asked about again', async ([, edit, message], { live }) => {
  edit(live);
  expect(live.refuses('sync cluster.yaml')).toMatch(message);
  expect(live.run('sync cluster.yaml --dry-run').stdout).toContain('Needs consent: pass --accept ');
  live.run('sync cluster.yaml --yes');
  let report;
  for (let day = 1; day < 40 && report?.differs !== false; day++) {
    report = await syncCluster(live.path('cluster.yaml'), { now: new Date(Date.now() + day * 86_400_000) });
  }
  expect(report.differs).toBe(false);
});

test('a dead disk that the file still lists is not brought back unasked', ({ live }) => {
  live.run('remove-device object.builder d0');
  expect(live.refuses('sync cluster.yaml')).toContain('brings back 10.1.1.1:6200/d1');
  live.run('rebalance object.builder');
  expect(live.refuses('sync cluster.yaml')).toContain('brings back 10.1.1.1:6200/d1');
  withDisks((all) => all.with(1, { ...all[1], state: 'failed' }))(live);
  live.run('sync cluster.yaml --check');
});

test('data loss needs its own flag', ({ live }) => {
  const ids = [...live.builder('object.builder').ring.table.cells.subarray(0, 3)];
  const dead = ids.map((id) => live.builder('object.builder').devices[id]);
  withDisks((all) =>
    all.map((disk) => ({
      ...disk,
      state: dead.some(({ host, device }) => host === disk.host && device === disk.device) ? 'failed' : '',
    })),
  )(live);
  live.run('sync cluster.yaml --yes', { expected: [3] });
  expect(live.json('sync cluster.yaml --yes', { expected: [2] }).error).toMatchObject({
    code: 'DATA_LOSS',
    message: expect.stringContaining('--allow-data-loss'),
  });
  expect(live.run('sync cluster.yaml --allow-data-loss').stderr).toContain('would keep none of their old copies');
});

test('it never replaces a live ring, deletes one, or changes a part power or hash', ({ live }) => {
  withFile('partPower: 7', 'partPower: 8')(live);
  expect(live.refuses('sync cluster.yaml --yes')).toContain('Grow it with `part-power`');
  withFile('minPartHours: 0', 'hash: md5')(live);
  expect(live.refuses('sync cluster.yaml --yes')).toContain('Rings account and object: The file says md5');
  withFile(/ {2}account.*\n/, '')(live);
  expect(live.run('sync cluster.yaml').stderr).toContain('no ring for account.builder');
  expect(versionsIn(live)).toEqual([1, 1]);
  rmSync(live.path('object.builder'));
  expect(live.refuses('sync cluster.yaml --create')).toContain('`ring-builder recover object.ring`');
});

test('a ring whose part power is being changed waits, and the others go on', ({ live }) => {
  live.run('part-power object.builder prepare');
  live.write('disks.csv', disksCsv(bigger));
  expect(live.json('sync cluster.yaml').rings).toMatchObject([
    { changed: true },
    { changed: false, differs: true, warnings: [{ code: 'PART_POWER_UNDER_WAY' }] },
  ]);
});

test('a setting that leaves the file goes back to its default', ({ live }) => {
  withFile(/ {4}(budget|rules).*\n/g, '')(live);
  expect(live.json('sync cluster.yaml').rings[1].settings).toEqual(['rules', 'budget']);
  expect(live.builder('object.builder')).toMatchObject({ rules: [], budget: null });
});

test('a fault in the last ring leaves the first unwritten', ({ live }) => {
  live.write('disks.csv', disksCsv(bigger));
  withFile('level: rack, max: 1', 'level: region, max: 2')(live);
  expect(live.refuses('sync cluster.yaml')).toContain('Ring object: The rules leave room for 2');
});

test('killed at any step, it leaves each ring whole, and the next run finishes the one round', async ({ live }) => {
  live.write('disks.csv', disksCsv(bigger));
  const preload = pathToFileURL(inRepository('test/support/fs-faults.js'));
  const seen = new Set();
  for (let step = 1, status = null; status !== 0; step += 2) {
    const cwd = live.path(`killed-${step}`);
    mkdirSync(cwd);
    for (const name of [
      'cluster.yaml',
      'disks.csv',
      ...['account', 'object'].flatMap((ring) => ['builder', 'ring', 'history'].map((end) => `${ring}.${end}`)),
    ]) {
      cpSync(live.path(name), `${cwd}/${name}`, { recursive: true });
    }
    ({ status } = mustRun(process.execPath, ['--import', preload, BIN, 'sync', 'cluster.yaml'], {
      cwd,
      env: { KILL_AT_STEP: step },
      expected: [0, null],
    }));
    const killed = { path: (name) => `${cwd}/${name}` };
    seen.add(String(versionsIn(killed)));
    await syncCluster(`${cwd}/cluster.yaml`);
    expect(versionsIn(killed)).toEqual([2, 2]);
  }
  expect([...seen]).toEqual(['1,1', '2,1', '2,2']);
});

test('a failure between two rings is reported as unfinished', async ({ live }) => {
  live.write('disks.csv', disksCsv(bigger));
  const restore = interceptFileOperations((name, [, target]) => {
    if (name === 'rename' && target.endsWith('object.builder'))
      throw Object.assign(new Error('EIO: i/o error'), { syscall: 'rename' });
  });
  const report = await syncCluster(live.path('cluster.yaml')).finally(restore);
  expect(report).toMatchObject({
    finished: false,
    rings: [
      { changed: true, version: 2 },
      { changed: false, version: 1, moves: 0 },
    ],
    warnings: [{ code: 'WRITE_UNFINISHED' }],
  });
  expect(versionsIn(live)).toEqual([2, 1]);
});

test('runs at the same time make one round, even with no hours between rounds and rings in another order', async ({
  live,
}) => {
  const hasty = CLUSTER.replace(', roundHours: 6', '');
  const [account] = / {2}account.*\n/.exec(hasty);
  live.write('cluster.yaml', hasty);
  live.write('reversed.yaml', hasty.replace(account, '') + account);
  live.write('disks.csv', disksCsv(bigger));
  await Promise.all(range(4).map((run) => syncCluster(live.path(run % 2 ? 'reversed.yaml' : 'cluster.yaml'))));
  expect(versionsIn(live)).toEqual([2, 2]);
  expect(validate(live.builder('account.builder')).valid).toBe(true);
});

test('its metrics pass promtool, and never replace another file', ({ live, needs }) => {
  needs('promtool');
  live.write('disks.csv', disksCsv(bigger));
  expect(live.refuses('sync cluster.yaml --metrics disks.csv')).toContain('would be lost');
  expect(live.refuses('sync cluster.yaml --metrics none/rings.prom')).toContain('folder does not exist');
  const { nextRoundAt, balance } = live.json('sync cluster.yaml --metrics rings.prom').rings[1];
  const first = String(live.read('rings.prom'));
  mustRun('promtool', ['check', 'metrics'], { input: first });
  const figures = Object.fromEntries(
    Array.from(first.matchAll(/^ring_builder_(\w+)\{ring="object"\} (.*)/gm), ([, name, value]) => [
      name,
      Number(value),
    ]),
  );
  expect(figures).toEqual({
    ring_version: 2,
    oldest_move_age_seconds: 0,
    unreadable_partitions: 0,
    moves_remaining: 56,
    replicas_in_flight: 0,
    imbalance_ratio: expect.closeTo(balance / 100),
    usable_capacity_ratio: 1,
    next_round_timestamp_seconds: Date.parse(nextRoundAt) / 1000,
    unrepaired_disks: 0,
    unknown_state_disks: 0,
    down_since_timestamp_seconds: 0,
    paused: 0,
  });
  expect(balance).toBe(live.json('show object.builder').quality.balance);
  live.run('sync cluster.yaml --metrics rings.prom');
  const withoutClock = (text) =>
    text.replace(/^(ring_builder_(last_run_timestamp|oldest_move_age)_seconds\S*) .*/gm, '$1');
  expect(withoutClock(String(live.read('rings.prom')))).toBe(withoutClock(first));
});

test("a dry run gives one page and one comment for all rings, in which users' text stays text", async ({
  live,
  needs,
}) => {
  needs('Chromium');
  live.write(
    'disks.csv',
    disksCsv(bigger.map((disk) => ({ ...disk, zone: disk.zone === 5 ? '<b>@all|[x](y)' : disk.zone }))),
  );
  const { stdout } = live.run('sync cluster.yaml --dry-run --html plan.html --markdown');
  expect(stdout).toMatch(
    /^## Ring plan\n.*\| object \| 4 devices added, new hosts 10.1.5.1 and 10.1.5.2 \| 76 moves in 4 rounds \| - \|.*### account.*### object/s,
  );
  expect(stdout).toContain('\\<b\\>@&#8203;all\\|\\[x\\](y)');
  live.run('sync cluster.yaml --dry-run --markdown comment.md');
  expect(readFileSync(live.path('comment.md'), 'utf8')).toContain('### object');
  await withPage(async (page, { errors }) => {
    await page.goto(pathToFileURL(live.path('plan.html')).href);
    expect(await page.locator('h1').allTextContents()).toEqual([
      'Plan for cluster.yaml',
      expect.stringMatching(/in 1 round/),
      '76 moves in 4 rounds',
    ]);
    expect(await page.locator('[id^=match-count]').allTextContents()).toEqual(['10 of 10 devices', '20 of 20 devices']);
    expect([await page.locator('b').count(), errors]).toEqual([0, []]);
  });
});

const codesOf = ({ rings, warnings }) =>
  [...warnings, ...rings.flatMap((ring) => ring.warnings)].map(({ code }) => code);
const CODED = CLUSTER.replace('partPower: 7', 'partPower: 7\n    erasureCode: 2+2').replace('Hours: 0', 'Hours: 24');

test.for(['1+3', 'none\n    replicas: 4'])('another erasure code, %j, needs consent', (code, { folder }) => {
  folder.write('cluster.yaml', CODED);
  folder.write('disks.csv', disksCsv(disks));
  folder.run('sync cluster.yaml --create');
  folder.write('cluster.yaml', CODED.replace('2+2', code));
  expect(folder.refuses('sync cluster.yaml')).toMatch(/erasure code goes from 2\+2.*\n {2}Needs consent/);
});

test('a death that may leave data only in flight is warned of, and holds no repair back', ({ folder }) => {
  folder.write('cluster.yaml', CODED);
  const kill = (zones) => {
    const isDead = ({ zone, host, device }) => zone <= zones && host.endsWith('.1') && device === 'd1';
    folder.write('disks.csv', disksCsv(disks.map((disk) => (isDead(disk) ? { ...disk, state: 'failed' } : disk))));
  };
  for (const zones of [0, 1, 2]) {
    kill(zones);
    folder.run('sync cluster.yaml --create --yes');
  }
  kill(3);
  const report = folder.json('sync cluster.yaml');
  expect(codesOf(report)).toContain('ONLY_COPIES_IN_FLIGHT');
  expect(report.rings[1].changed).toBe(true);
});

test('a failed disk is dead even if no ring selects its row, and a live one is drained with a warning', ({ live }) => {
  live.write(
    'disks.csv',
    disksCsv(disks.with(1, { ...disks[1], class: '', state: 'failed' }).with(7, { ...disks[7], class: 'hhd' })),
  );
  const report = live.json('sync cluster.yaml --yes');
  expect(report.warnings.find(({ code }) => code === 'NOT_SELECTED').message).toContain('line 9 of');
  expect(codesOf(report)).toContain('DEVICES_DRAINED');
  const { devices, ring } = live.builder('object.builder');
  expect(devices.map(({ id }) => id)).not.toContain(0);
  expect(ring.retiredIds).not.toContain(0);
});

test.for([
  [/ +rules.*\n/, '', 'RULE_DROPPED'],
  [/ +budget.*\n/, '', 'BUDGET_REMOVED'],
  ['6202', '6200', 'PORT_SHARED'],
  ['max: 1 }', 'max: 1 }, { level: rack, where: { rack: al }, max: 0 }', 'RULE_COVERS_NOTHING'],
])('changing %s to "%s" warns of %s', ([from, to, code], { live }) => {
  expect(codesOf(live.json('sync cluster.yaml'))).toEqual([]);
  live.write('cluster.yaml', CLUSTER.replace(from, to));
  expect(codesOf(live.json('sync cluster.yaml'))).toContain(code);
});

test('old disks in a new rack get a warning, and show says what dead disks leave unreadable', ({ live }) => {
  expect(live.run('set-info object.builder d0 --label rack=al').stderr).toContain('in the new rack 1/1/al');
  for (const zone of [1, 2, 3]) live.run(`remove-device object.builder z${zone} --yes`);
  expect(live.json('show object.builder').warnings.map(({ code }) => code)).toContain('DATA_LOSS');
});

test("one ring's metrics do not replace those of all", ({ live }) => {
  expect(live.refuses('sync cluster.yaml --ring account --metrics rings.prom')).toContain('does not go with --ring');
});

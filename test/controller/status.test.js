// What a run reports when it is held or fails, `show` for a whole cluster, and the history as an audit needs it.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { load } from 'js-yaml';
import { formatMetrics } from 'ring-builder';
import { expect } from 'vitest';
import { codesIn, idsIn, Site, server, test } from '../support/site.js';
import { inRepository, mustRun } from '../support/tools.js';

const ALERTS = inRepository('packages/ring-builder/alerts.yaml');

/** By commands alone, and so by the real clock. Rings account and object share all disks, under two ports. */
function sharedSite(folder, keys = '') {
  const site = new Site(folder);
  site.text = `strict: true\ninventory: disks.csv\n${keys}defaults: { partPower: 7, minPartHours: 24, select: { class: hdd } }
rings:\n  account: { port: 6202 }\n  object: { port: 6200, budget: { maxMoves: 10 } }\n`;
  site.run('--create');
  return site;
}

const show = (site) => site.folder.json(['show', site.write()]);
const follow = (site) => {
  const commands = show(site).next.flatMap((step) =>
    Array.from(step.matchAll(/`ring-builder ([^`]+)`/g), ([, words]) => words),
  );
  for (const command of commands) site.folder.run(command);
  return commands.map((command) => command.split(' ')[0]);
};

test('a disk may be pulled only once no ring needs it, and the advice leads there', ({ folder }) => {
  mkdirSync(folder.path('www'));
  const site = sharedSite(folder, 'published: www\n');
  expect(follow(site)).toEqual(['publish']);
  expect(show(site)).toMatchObject({ next: [expect.stringMatching(/^Nothing/)], leaving: [], held: false });
  site.set('10.0.1.1/sda', { state: 'draining' });
  site.write();
  const before = folder.snapshot();
  expect(show(site).rings).toMatchObject(Array(2).fill({ version: 1, isDue: true, remainingMoves: 16 }));
  expect(folder.snapshot()).toEqual(before);
  expect(site.run().stdout).toMatch(/Do not pull 10.0.1.1\/sda \(Z1-1-sda\) yet: .*object still has 6 replicas/s);

  const needs = () => show(site).leaving[0].neededBy.map(({ cause }) => cause);
  expect(needs()).toEqual(['source', 'replicas']);
  expect([follow(site), follow(site), follow(site), needs()]).toEqual([
    ['publish'],
    ['sync'],
    ['publish'],
    ['source', 'source'],
  ]);
  for (const name of ['account', 'object']) folder.run(`unlock ${name}.builder`);
  expect([needs(), follow(site), needs()]).toEqual([
    ['unended', 'unended'],
    ['end-moves', 'end-moves'],
    ['unpublished', 'unpublished'],
  ]);
  follow(site);
  expect(folder.run('show cluster.yaml').stdout).toContain('May be pulled: 10.0.1.1/sda (Z1-1-sda).');

  // Missing evidence is no yes.
  rmSync(folder.path('www/object.ring'));
  folder.write('account.builder', 'damaged');
  expect(show(site).leaving).toMatchObject([
    { mayBePulled: false, neededBy: [{ cause: 'unknown' }, { cause: 'unknown' }] },
  ]);
});

test('a ring that the file has let go of still keeps a disk from being pulled', ({ folder }) => {
  const site = sharedSite(folder);
  site.replace(/ +account.*\n/, '');
  site.accepted = idsIn(show(site));
  site.set('10.0.1.1/sda', { state: 'draining' });
  expect(show(site).leaving[0].neededBy).toContainEqual({ ring: 'account', cause: 'replicas', replicas: 16 });
});

test('losing the key `published`, or a ring with its builder, frees no disk', ({ folder }) => {
  mkdirSync(folder.path('www'));
  const site = sharedSite(folder, 'published: www\n');
  site.replace(', budget: { maxMoves: 10 }', '');
  folder.run('publish cluster.yaml');
  site.set('10.0.1.1/sda', { state: 'draining' });
  site.run();
  for (const name of ['account', 'object']) folder.run(`unlock ${name}.builder`);
  const needs = () => show(site).leaving[0].neededBy.map(({ cause }) => cause);
  site.replace('published: www\n', '');
  expect([follow(site), needs()]).toEqual([[], ['source', 'source']]);
  for (const name of ['account', 'object']) folder.run(`end-moves ${name}.builder`);
  expect(needs()).toEqual(['unpublished', 'unpublished']);

  site.run('--yes');
  expect(needs()).toEqual([]);
  site.replace(/ +account.*\n/, '');
  rmSync(folder.path('account.builder'));
  expect(show(site)).toMatchObject({ next: ['See to the warnings.'], leaving: [{ neededBy: [{ ring: 'account' }] }] });
});

test('show says what is held, dead and down, each once for all rings', ({ folder }) => {
  const site = sharedSite(folder);
  site.drop('10.0.4.3/sdb');
  site.set('10.0.1.1/sda', { state: 'failed' });
  site.set('10.0.2.1/', { state: 'down' });
  const rings = ['account', 'object'];
  expect(show(site)).toMatchObject({
    objections: [{ code: 'ROWS_VANISHED', rings, message: expect.stringContaining('lists 10.0.4.3/sdb.') }],
    dead: [{ serial: 'Z1-1-sda', rings, waits: false }],
    down: [{ since: null }, { since: null }],
  });
  const { stdout, stderr } = site.run('', 3);
  for (const words of ['no longer lists', 'This drains', 'are down'])
    expect(`${stdout}${stderr}`.split(words), words).toHaveLength(2);
  expect(folder.run('show cluster.yaml').stdout).toMatch(
    /^Held: Rings account and object.*Down since .*: 10.0.2.1 \(sda and sdb\)/s,
  );
});

test('a slip keeps one id, whatever the usage says of it, and that id lets it through', async ({ site, folder }) => {
  const measure = (used) =>
    folder.write(
      'usage.csv',
      `host,device,used,size,time\n${site.disks.map(({ host, device, weight }) => `${host},${device},${used * Number.parseFloat(weight)}TB,${weight},2030-01-01T03:00:00Z\n`).join('')}`,
    );
  site.replace(/^/, 'usage: usage.csv\n');
  measure(0.1);
  const disks = site.disks;
  site.drop('10.0.4.3/');
  const seen = [await site.sync({ check: true })];
  const kept = site.disks;
  site.disks = disks;
  measure(0.88);
  site.disks = kept;
  seen.push(await site.sync({ check: true }));
  rmSync(folder.path('usage.csv'));
  seen.push(await site.sync({ check: true }));
  expect(seen.map(({ objections }) => codesIn(objections).at(-1))).toEqual([
    'ROWS_VANISHED',
    'PAST_MAX_FILL',
    'FILL_UNKNOWN',
  ]);
  site.accepted = idsIn(seen[0]);
  expect(seen.map(idsIn)).toEqual(Array(3).fill([site.accepted[0]]));

  // It does not cover a drain that was added since.
  site.set('10.0.1.1/sda', { state: 'draining' });
  expect(codesIn((await site.sync({ check: true })).objections)).toEqual(['FILL_UNKNOWN']);
  site.set('10.0.1.1/sda', { state: '' });
  expect(await site.settle()).toMatchObject({ held: false });
});

test.for([
  ['a held change', (site) => site.replace('6202', '2602'), 'port 6202 → 2602'],
  ['a fault in a row', (site) => site.set('10.0.1.1/sda', { weight: '8TBB' }), '8TBB'],
  ['a file that cannot be read', (site) => site.replace('rings:', 'rings: ['), 'not valid YAML'],
])('a run that meets %s still writes its metrics and its Markdown', ([, edit, cause], { site, folder }) => {
  const flags = '--metrics rings.prom --markdown comment.md';
  site.run(flags);
  expect(String(folder.read('rings.prom'))).toMatch(/^ring_builder_held 0\n.*^ring_builder_finished 1$/ms);
  edit(site);
  site.run(flags, 2);
  expect(String(folder.read('rings.prom'))).toMatch(/^ring_builder_held 1\n.*^ring_builder_finished 0$/ms);
  expect(String(folder.read('comment.md'))).toContain(cause);
});

test('each alert fires on the gauges that sync writes when it should, and none on a healthy cluster', ({
  folder,
  needs,
}) => {
  needs('promtool');
  mkdirSync(folder.path('www'));
  folder.write(
    'usage.csv',
    `host,device,used,size\n${new Site(folder).disks.map(({ host, device }) => `${host},${device},1TB,8TB\n`).join('')}`,
  );
  const site = sharedSite(folder, 'published: www\nusage: usage.csv\n');
  folder.run('publish cluster.yaml');
  site.run('--metrics rings.prom');
  const healthy = Object.fromEntries(
    Array.from(
      String(folder.read('rings.prom')).matchAll(/^ring_builder_(\w+)(\{ring="object"\})? (.*)/gm),
      ([, name, labels = '', value]) => [name, [labels, value]],
    ),
  );
  const HOURS = 26;
  const TROUBLE = {
    RingDeadDiskWaits: { unrepaired_disks: 1 },
    RingPartitionsUnreadable: { unreadable_partitions: 1 },
    RingSyncHeld: { held: 1 },
    RingSyncSilent: { last_run_timestamp_seconds: 1 },
    RingNotPublished: { published_version: 0 },
    RingPaused: { paused: 1 },
    RingMovesSlow: { oldest_move_age_seconds: 4 * 86400 },
    RingDiskDown: { down_since_timestamp_seconds: 1 },
    RingDiskStateUnknown: { unknown_state_disks: 1 },
    RingDisksUnmeasured: { unmeasured_disks: 1 },
    RingHostSilent: { hostState: 'silent' },
    RingHostBehind: { hostState: 'other-ring' },
    RingDiskNotReady: { hostState: 'unmounted' },
    RingPassesProveNothing: { hostState: 'idle-pass' },
    RingHostCopiesSlowly: { hostState: 'copying' },
    RingDrainStalled: { drain_idle_seconds: 4 * 3600 },
  };
  expect(load(readFileSync(ALERTS, 'utf8')).groups[0].rules.map(({ alert }) => alert)).toEqual(Object.keys(TROUBLE));
  const ofHost = (state) => {
    const metrics = formatMetrics({ rings: [], hosts: state ? [{ host: 'a', state }] : [] });
    return Array.from(metrics.matchAll(/^ring_builder_(host_state)(\S+) (.*)/gm), ([, name, ...rest]) => [name, rest]);
  };
  const tests = [[undefined, {}], ...Object.entries(TROUBLE)].map(([alert, gauges]) => ({
    interval: '5m',
    input_series: [...Object.entries(healthy), ...ofHost(gauges.hostState)].map(([name, [labels, value]]) => ({
      series: `ring_builder_${name}${labels}`,
      values:
        name === 'last_run_timestamp_seconds' && !(name in gauges)
          ? `0+300x${12 * HOURS}`
          : `${gauges[name] ?? value}+0x${12 * HOURS}`,
    })),
    promql_expr_test: [
      {
        expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
        eval_time: `${HOURS}h`,
        exp_samples: alert ? [{ labels: `{alertname="${alert}"}`, value: 1 }] : [],
      },
    ],
  }));
  mustRun('promtool', [
    'test',
    'rules',
    folder.write('test.json', JSON.stringify({ rule_files: [ALERTS], evaluation_interval: '5m', tests })),
  ]);
});

test('the age of the oldest move is a gauge', async ({ site }) => {
  site.replace('minPartHours: 1', 'minPartHours: 24');
  site.add(server(1, 4));
  await site.sync();
  expect(formatMetrics(await site.sync())).toContain('oldest_move_age_seconds{ring="object"} 7200\n');
});

test('history names the disks that each version changed, with their serials, and its consent', async ({
  site,
  folder,
}) => {
  site.set('10.0.1.1/sda', { serial: 'NEW' });
  await site.sync();
  site.set('10.0.2.1/sda', { weight: '3TB' });
  site.accepted = await site.heldIds();
  await site.sync();
  site.drop('10.0.3.1/sda');
  await site.sync({ confirmed: true });
  const audit = () => folder.json('history object.builder').versions.slice(1);
  expect(audit()).toMatchObject([
    {
      disks: [
        { change: 'failed', serial: 'Z1-1-sda' },
        { change: 'added', serial: 'NEW' },
      ],
      consents: [],
    },
    {
      disks: [{ change: 'changed', serial: 'Z2-1-sda', fields: [{ field: 'weight', from: 8, to: 3 }] }],
      consents: site.accepted,
    },
    {
      disks: [{ change: 'retired', serial: 'Z3-1-sda' }],
      consents: [],
      summary: expect.stringContaining('--yes for ROWS_VANISHED'),
    },
  ]);
  expect(folder.run('history object.builder').stdout).toContain('failed: 10.0.1.1:6200/sda, serial Z1-1-sda');
  for (const kind of ['ring', 'builder']) rmSync(folder.path(`object.history/2.${kind}`));
  expect(audit().map(({ disks }) => disks?.length)).toEqual([undefined, undefined, 1]);
});

test.for([
  ['with serials', {}],
  ['without serials', { serial: '' }],
])('a draining disk may not be pulled while its new address is held: %s', async ([, cells], { folder }) => {
  const site = new Site(folder);
  site.set('', cells);
  await site.sync({ create: true });
  site.set('10.0.1.1/sda', { state: 'draining' });
  site.set('10.0.1.1/', { host: '10.0.1.9' });
  const { held, leaving } = await site.sync();
  expect([held, leaving.map(({ mayBePulled }) => mayBePulled)]).toEqual([true, [false]]);
});

import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { publishCluster, statusOf } from 'ring-builder';
import { parseRing } from 'ring-reader';
import { expect } from 'vitest';
import { hoursLater } from '../support/rings.js';
import { test as base, codesIn, Site, server, warningsIn } from '../support/site.js';

const CLUSTER = `strict: true
inventory: disks.csv
reports: reports
rings:
  object: { partPower: 7, port: 6200, minPartHours: 0, select: { class: hdd } }
`;

/** One ring, whose moves end by reports alone. */
class ReportingSite extends Site {
  text = CLUSTER;

  builder = () => this.folder.builder('object.builder');
  served = () => parseRing(this.folder.read('object.ring'));
  inFlight = () => statusOf(this.builder(), { now: hoursLater(this.hour) }).inFlight.replicas;

  async step(options) {
    return (await this.sync(options)).rings[0];
  }

  /** The hosts that `isDone` picks report a version, by default the newest. */
  report(isDone = () => true, version = this.ring('object').version) {
    for (const host of new Set(this.disks.map(({ host }) => host).filter(isDone)))
      this.folder.write(`reports/${host}.csv`, `ring,host,version\nobject,${host},${version}\n`);
  }

  loseReports() {
    for (const file of readdirSync(this.folder.path('reports'))) rmSync(this.folder.path('reports', file));
  }
}

const siteWith = (edit = (text) => text) =>
  base.extend({
    async site({ folder }, use) {
      const site = new ReportingSite(folder);
      site.text = edit(CLUSTER);
      for (const name of ['reports', 'live']) mkdirSync(folder.path(name));
      await site.sync({ create: true });
      await use(site);
    },
  });
const test = siteWith();
const withKey = (key) => siteWith((text) => text.replace('minPartHours: 0', key));
const hostsIn = ({ waitingFor }) => waitingFor.map(({ host }) => host);

withKey('minPartHours: 0, budget: { maxMoves: 12 }')(
  'each round waits for the receivers of the last, and the end lists no moves',
  async ({ site }) => {
    site.add(server(1, 4));
    expect(await site.step()).toMatchObject({ version: 2, moves: 12 });
    site.report((host) => host !== '10.0.1.4');
    site.report((host) => host === '10.0.1.4', 1);
    await site.step();
    const snapshot = site.folder.snapshot();
    expect(await site.step()).toMatchObject({
      version: 2,
      replicasInFlight: 12,
      oldestMoveAt: '2030-01-01T04:00:00Z',
      waitingFor: [
        { host: '10.0.1.4', devices: ['sda', 'sdb'], version: 2, since: '2030-01-01T04:00:00Z', cause: 'no-report' },
      ],
    });
    expect(site.folder.snapshot()).toEqual(snapshot);
    expect(site.run().stdout).toMatch(/Waiting for 10.0.1.4 \(sda and sdb\) since 2030-01-01T04:00:00Z/);

    const moves = [];
    for (let run = 0; run < 4; run++) {
      site.report();
      moves.push((await site.step()).moves);
    }
    expect(moves).toEqual([12, 5, 0, 0]);
    expect(site.ring('object')).toMatchObject({ version: 5, inFlight: undefined });
    expect(await site.step()).toMatchObject({ differs: false, written: [], waitingFor: [], oldestMoveAt: null });
  },
);

test('a death is repaired whatever the reports are, and what has arrived stays arrived', async ({ site, folder }) => {
  site.add(server(1, 4));
  const { moves } = await site.step();
  rmSync(folder.path('reports'), { recursive: true });
  site.set('10.0.2.1/sda', { state: 'failed' });
  const repair = await site.sync();
  expect(repair.rings[0]).toMatchObject({ version: 3, repaired: [{}] });
  expect(repair.rings[0].replicasInFlight).toBeGreaterThan(moves);
  expect(codesIn(warningsIn(repair))).toContain('REPORTS_UNREADABLE');

  mkdirSync(folder.path('reports'));
  const [last, ...others] = hostsIn(repair.rings[0]);
  for (const [place, host] of others.entries()) {
    site.loseReports();
    site.report((other) => other === host);
    expect(hostsIn(await site.step())).toEqual([last, ...others.slice(place + 1)]);
  }
  site.loseReports();
  site.report((other) => other === last);
  expect(await site.step()).toMatchObject({ version: 4 });
});

withKey('minPartHours: 5')('reports can only delay: the clock must agree', async ({ site }) => {
  site.add(server(1, 4));
  const { moves } = await site.step();
  site.report();
  expect(await site.step()).toMatchObject({ version: 2, replicasInFlight: moves, waitingFor: [] });
  expect(await site.step()).toMatchObject({ version: 2, replicasInFlight: moves });
  expect(await site.step()).toMatchObject({ version: 3, replicasInFlight: 0 });
});

test('a version that does not exist yet proves nothing, not even once it does', async ({ site, folder }) => {
  site.report(undefined, 2);
  folder.write('reports/other.csv', 'ring,host,version\nobjects,10.0.1.1,1\n');
  site.set('10.0.1.1/sda', { weight: '12TB' });
  for (let run = 0; run < 2; run++) {
    const report = await site.sync();
    expect(report.rings[0].version).toBe(2);
    expect(hostsIn(report.rings[0])).toEqual(['10.0.1.1']);
    const messages = Object.fromEntries(warningsIn(report).map(({ code, message }) => [code, message]));
    expect(messages.REPORT_FROM_THE_FUTURE).toMatch(/10.0.1.1.csv line 2: [^.]*version 2/);
    expect(messages.REPORT_OF_NO_RING).toMatch(/other.csv line 2: [^.]*"objects"/);
  }
  site.report(undefined, 1);
  await site.step();
  site.report();
  expect(await site.step()).toMatchObject({ version: 3, waitingFor: [] });
});

test("a row may name the ring's id, and counts only for its own disk and port", async ({ site, folder }) => {
  site.add(server(1, 4));
  await site.step();
  const { id } = site.builder();
  folder.write(
    'reports/a.csv',
    `ring,host,port,device,version\n${id},10.0.1.4,6200,sda,2\n${id},10.0.1.4,6201,sdb,2\n`,
  );
  expect((await site.step()).waitingFor).toMatchObject([{ devices: ['sdb'] }]);
});

test('a drained disk stays in the ring until its moves have arrived', async ({ site }) => {
  site.set('10.0.1.1/sda', { state: 'draining' });
  const [slow, ...others] = hostsIn(await site.step());
  site.report((host) => others.includes(host));
  expect(await site.step()).toMatchObject({ version: 2, retired: [] });
  expect(site.served().devices[0]).toMatchObject({ device: 'sda', weight: 0 });
  site.report((host) => host === slow);
  expect(await site.step()).toMatchObject({ version: 3, retired: [{ id: 0 }] });
  expect(site.ring('object').inFlight).toBeUndefined();
  expect(await site.step()).toMatchObject({ differs: false });
});

test('the replica count changes only while nothing is in flight, and repairs go on meanwhile', async ({ site }) => {
  site.add(server(1, 4));
  await site.step();
  site.replace('partPower: 7', 'partPower: 7, replicas: 4');
  site.set('10.0.2.1/sda', { state: 'failed' });
  const report = await site.sync({ confirmed: true });
  expect(report.rings[0]).toMatchObject({ version: 3, repaired: [{}], differs: true });
  expect(codesIn(warningsIn(report))).toContain('REPLICA_COUNT_WAITS');
  expect(await site.step()).toMatchObject({ version: 3, differs: true, objections: [] });
  expect(site.ring('object').table.width).toBe(3);
  site.report();
  await site.step();
  expect(site.ring('object').table.width).toBe(4);
});

test('a receiver that is down holds up its own moves, and no later round', async ({ site }) => {
  site.add(server(1, 4));
  const { moves } = await site.step();
  site.set('10.0.1.4', { state: 'down' });
  expect((await site.step()).waitingFor).toMatchObject([{ host: '10.0.1.4', cause: 'down' }]);
  site.add(server(2, 4));
  expect((await site.step()).moves).toBeGreaterThan(0);
  site.report((host) => host !== '10.0.1.4');
  await site.step();
  site.report((host) => host !== '10.0.1.4');
  expect(await site.step()).toMatchObject({ replicasInFlight: moves, waitingFor: [{ host: '10.0.1.4' }] });
});

withKey('minPartHours: 0, hash: md5, swiftFormat: 1')(
  'every command gives the same answer, until `unlock` overrules it',
  async ({ site, folder }) => {
    site.report();
    site.set('10.0.1.1/sda', { state: 'draining' });
    const { moves } = await site.step();
    const rows = site.disks.map(({ host, device }) => `${host},${device},2TB,8TB\n`);
    folder.write('usage.csv', `host,device,used,size\n${rows.join('')}`);
    const answers = () => ({
      inFlight: folder.json('show object.builder').inFlight.replicas,
      isStranded: folder.json('risk object.builder --fail z2 --fail z3').outage.stranded > 0,
      mayStop: folder.json('ok-to-stop cluster.yaml 10.0.2.1', { expected: [0, 1] }).ok,
      leaves: folder.json('rebalance object.builder --dry-run').changed,
      rollsBack: folder.run('rollback object.builder --yes --dry-run').stderr.includes('locked') === false,
    });
    expect(answers()).toEqual({ inFlight: moves, isStranded: true, mayStop: false, leaves: false, rollsBack: false });
    expect(folder.run('ok-to-stop cluster.yaml 10.0.2.1', { expected: [1] }).stdout).toContain(
      'has read their reports',
    );
    expect(folder.run('show object.builder').stdout).toContain('Waiting for 10.0.1.1');
    expect(folder.run('unlock object.builder').stdout).toBe(`Unlocked ${moves} partitions.\n`);
    expect(answers()).toEqual({ inFlight: 0, isStranded: false, mayStop: true, leaves: true, rollsBack: true });
  },
);

withKey('minPartHours: 0, hash: md5, swiftFormat: 1')(
  "Swift's moves wait for the holders, and get no version for their end",
  async ({ site }) => {
    site.add(server(1, 4));
    expect(hostsIn(await site.step())).not.toContain('10.0.1.4');
    site.report((host) => host !== '10.0.1.4');
    expect(await site.step()).toMatchObject({ version: 2, replicasInFlight: 0 });
    expect(await site.step()).toMatchObject({ differs: false, written: [] });
  },
);

withKey('minPartHours: 0, hash: md5, swiftFormat: 1')(
  "Swift's holders must report again once a receiver is back",
  async ({ site }) => {
    site.add(server(1, 4));
    const { moves } = await site.step();
    site.set('10.0.1.4', { state: 'down' });
    await site.step();
    site.report((host) => host !== '10.0.1.4');
    expect(await site.step()).toMatchObject({ replicasInFlight: moves, waitingFor: [{ cause: 'down' }] });
    site.set('10.0.1.4', { state: '' });
    await site.step();
    expect(await site.step()).toMatchObject({ version: 4, replicasInFlight: moves });
    site.report();
    expect(await site.step()).toMatchObject({ replicasInFlight: 0 });
  },
);

test('what is awaited follows a growth of the part power', async ({ site, folder }) => {
  site.add(server(1, 4));
  const { moves } = await site.step();
  for (const step of ['prepare', 'increase', 'finish']) folder.run(`part-power object.builder ${step}`);
  site.replace('partPower: 7', 'partPower: 8');
  expect(await site.step()).toMatchObject({ replicasInFlight: 2 * moves, waitingFor: [{ host: '10.0.1.4' }] });
});

withKey('minPartHours: 0, hash: md5, swiftFormat: 1')(
  'a recovered builder waits again for all that its ring lists',
  async ({ site, folder }) => {
    site.report();
    const stale = folder.read('object.builder');
    site.add(server(1, 4));
    const { moves } = await site.step();
    folder.write('object.builder', stale);
    folder.run('recover object.ring');
    expect(site.inFlight()).toBe(moves);

    // Without the old builder, only the cluster file says that there are reports to wait for.
    rmSync(folder.path('object.builder'));
    folder.run('recover object.ring');
    expect(folder.json('ok-to-stop cluster.yaml z2', { expected: [1] }).rings).toMatchObject([{ awaitsReports: true }]);
    expect(await site.step()).toMatchObject({ version: 2, replicasInFlight: moves });
  },
);

siteWith((text) => text.replace('strict: true', 'strict: false'))(
  'without strict, losing the key draws a warning',
  async ({ site }) => {
    site.add(server(1, 4));
    await site.step();
    site.replace('reports: reports\n', '');
    expect((await site.step()).warnings).toContainEqual({
      code: 'SETTING_CHANGED',
      message: expect.stringContaining('`reports` is gone'),
    });
  },
);

test('losing the key is held, and the wait goes on until it has consent', async ({ site, folder }) => {
  site.add(server(1, 4));
  const { moves } = await site.step();
  expect(folder.read('object.builder').includes('arrival')).toBe(true);
  site.replace('reports: reports\n', '');
  expect(await site.sync()).toMatchObject({ held: true, rings: [{ replicasInFlight: moves }] });
  site.accepted = await site.heldIds();
  expect(await site.sync()).toMatchObject({ held: false, rings: [{ version: 2, replicasInFlight: 0 }] });
  expect(site.builder()).not.toHaveProperty('arrival');
});

test('reports are taken in while something is held, and a dry run takes in none', async ({ site, folder }) => {
  site.add(server(1, 4));
  await site.step();
  site.report();
  const snapshot = folder.snapshot();
  expect(await site.step({ dryRun: true })).toMatchObject({ waitingFor: [] });
  expect(folder.snapshot()).toEqual(snapshot);
  site.replace('6200', '6201');
  expect(await site.sync()).toMatchObject({ held: true, rings: [{ version: 2 }] });
  expect(site.inFlight()).toBe(0);
});

siteWith((text) =>
  text
    .replace('reports: reports', 'published: live')
    .replace('minPartHours: 0', 'minPartHours: 3, hash: md5, swiftFormat: 1'),
)(
  'moves do not age while the ring is not published, however long ago the last run was, and repairs go on',
  async ({ site, folder }) => {
    const publish = () => publishCluster(folder.path('cluster.yaml'));
    await publish();
    site.set('10.0.1.1/sda', { state: 'draining' });
    const { moves } = await site.step();
    site.hour += 100;
    for (let run = 0; run < 3; run++) expect(await site.step()).toMatchObject({ version: 2, replicasInFlight: moves });
    site.add(server(1, 4));
    site.set('10.0.2.1/sda', { state: 'failed' });
    expect(await site.step()).toMatchObject({ version: 3, repaired: [{}], paused: true });
    expect([site.has('object', '10.0.1.1/sda'), site.has('object', '10.0.1.4/sda')]).toEqual([true, false]);

    await publish();
    expect(await site.step()).toMatchObject({ version: 4, retired: [], paused: false });
    await publish();
    expect(site.has('object', '10.0.1.4/sda')).toBe(true);
  },
);

test('after a clock that was a year ahead, `unlock` leaves no time of it in the record', async ({ site, folder }) => {
  site.add(server(1, 4));
  await site.step();
  site.report();
  site.add(server(2, 4));
  await site.step();
  expect(site.builder().arrival.lastArrivalAt).toBeGreaterThan(Date.now() / 1000);
  folder.run('unlock object.builder');
  expect(site.builder().arrival).toEqual({ awaited: [], reported: [], premature: [], watches: [], lastArrivalAt: 0 });
});

siteWith((text) => `${text}published: live\n`)(
  'a ring that was seen at `published` and is gone holds even a repair, until it is published again',
  async ({ site, folder }) => {
    const publish = () => publishCluster(folder.path('cluster.yaml'));
    site.set('10.0.1.1/sda', { state: 'failed' });
    expect(await site.step()).toMatchObject({ version: 2, publishedVersion: 0 });
    await publish();
    expect(await site.step()).toMatchObject({ version: 2, written: [folder.path('object.builder')] });
    expect((await site.step()).written).toEqual([]);
    rmSync(folder.path('live/object.ring'));
    site.set('10.0.3.1/sda', { state: 'failed' });
    expect(await site.step()).toMatchObject({ version: 2, fault: { message: expect.stringContaining('`publish`') } });
    await publish();
    expect(await site.step()).toMatchObject({ version: 3, fault: null });
  },
);

test("a host's row does not speak for a disk that is down", async ({ site }) => {
  site.add(server(1, 4));
  await site.step();
  site.set('10.0.1.4/sda', { state: 'down' });
  for (const _ of ['before a ring says so', 'and after']) {
    site.report();
    expect((await site.step()).waitingFor).toMatchObject([{ host: '10.0.1.4', cause: 'down' }]);
  }
});

test('a plain rollback goes back past the version that only ends moves', async ({ site, folder }) => {
  site.add(server(1, 4));
  const { moves } = await site.step();
  site.report();
  expect(await site.step()).toMatchObject({ version: 3, moves: 0 });
  expect(folder.json('rollback object.builder')).toMatchObject({ restoredVersion: 1, moves });
});

import { decideCluster, formatMetrics, knownBuilders, okToStop, replaceDevices, statusOfCluster } from 'ring-builder';
import { expect, test } from 'vitest';
import { clusterText, nextSteps } from '../../packages/ring-builder/src/cli/views/cluster.ts';
import { hostReportText } from '../support/host-reports.js';
import { ReportedCluster, SUFFIXES } from '../support/reported-cluster.js';
import { range } from '../support/rings.js';

const withDisk = (facts) => (report) => ({ ...report, disks: { sda: { ...report.disks.sda, ...facts } } });
const statesOf = ({ hosts }) => hosts.map(({ host, state }) => `${host} ${state}`);
const needsOf = ({ leaving }) => leaving.flatMap(({ neededBy }) => neededBy.map(({ cause }) => cause));

/** Each way in which a host's report can fail to show something, with the cause that is given. */
const OF_A_HOST = [
  ['is missing', () => undefined, 'silent'],
  ['is cut short', (report) => hostReportText(report).slice(0, -20), 'silent'],
  ['is old', (report) => ({ ...report, time: report.time - 3700 }), 'silent'],
  ['is postdated', (report) => ({ ...report, time: report.time + 3600 }), 'clock'],
  ['has another ring', (report) => ({ ...report, rings: { 'object.ring.gz': 'f'.repeat(32) } }), 'other-ring'],
  [
    'has the ring under another name',
    (report) => ({ ...report, rings: { 'object-1.ring.gz': report.rings['object.ring.gz'] } }),
    'other-ring',
  ],
];
const OF_A_DISK = [
  ['has it unmounted', withDisk({ mounted: false }), 'unmounted'],
  ['does not list it', (report) => ({ ...report, disks: {} }), 'unlisted'],
  ['has it hung', withDisk({ ending: '' }), 'unreadable'],
  ['has another serial', withDisk({ serial: 'NEW' }), 'other-disk'],
  ['has another file system', withDisk({ fileSystem: 'new' }), 'other-disk'],
  ['has lost its file system', withDisk({ fileSystem: undefined }), 'other-disk'],
];

async function draining(keys) {
  const cluster = await ReportedCluster.start(keys);
  await cluster.mark('h0', 'draining');
  return cluster;
}

test('a move arrives in the first run that shows the source without it, and the receiver with it', async () => {
  const cluster = await draining();
  const [first, second, third, empty] = cluster.moves;
  first.receiver.facts.objects[first.partition] = SUFFIXES;
  delete second.source.facts.objects[second.partition];
  third.receiver.facts.objects[third.partition] = SUFFIXES / 2;
  delete third.source.facts.objects[third.partition];
  const waiting = await cluster.sync();
  expect([waiting.arrivedPartitions, waiting.waits]).toEqual([0, expect.arrayContaining(['h0 copying'])]);

  for (const { facts } of cluster.disks) delete facts.objects[empty.partition];
  delete first.source.facts.objects[first.partition];
  // A write may reach the other owners after the receiver was probed.
  third.receiver.facts.objects[third.partition] = SUFFIXES - 1;
  expect((await cluster.sync()).arrivedPartitions).toBe(3);
  cluster.settle();
  expect(await cluster.sync()).toMatchObject({ replicasInFlight: 0, hosts: [], retired: [{ host: 'h0' }] });
});

test.for([...OF_A_HOST, ...OF_A_DISK])('nothing arrives from a source whose report %s', async ([, spoil, cause]) => {
  const cluster = await draining();
  cluster.settle();
  cluster.spoil.h0 = spoil;
  for (const _ of range(3)) {
    const run = await cluster.sync();
    expect([run.arrivedPartitions, run.waits, statesOf(run)]).toEqual([0, [`h0 ${cause}`], [`h0 ${cause}`]]);
  }
});

test.for([...OF_A_HOST, ...OF_A_DISK])('a host whose report %s holds up only its own partitions', async ([, spoil]) => {
  const cluster = await draining();
  const { host } = cluster.moves[0].receiver;
  const others = cluster.moves.filter(({ partition }) => !cluster.ownersOf(partition).includes(cluster.disk(host)));
  cluster.settle();
  cluster.spoil[host] = spoil;
  expect((await cluster.sync()).arrivedPartitions).toBe(others.length);
});

test.for(OF_A_HOST)('while the report of a client %s, only repairs go on', async ([, spoil, cause]) => {
  const cluster = await draining('budget: { maxMoves: 4 }');
  cluster.settle();
  cluster.spoil.proxy = spoil;
  expect(await cluster.sync()).toMatchObject({
    arrivedPartitions: 0,
    moves: 0,
    waits: [`proxy ${cause}`],
    hosts: [{ isClient: true }],
  });
  expect((await cluster.mark('h1', 'failed')).repaired).toHaveLength(1);
  cluster.settle();
  cluster.spoil = {};
  expect((await cluster.sync()).moves).toBeGreaterThan(0);
});

test.for(['a new weight', 'a new replica count'])(
  '%s starts no round while a client is behind, though nothing is in flight',
  async (edit) => {
    const cluster = await ReportedCluster.start();
    cluster.spoil.proxy = OF_A_HOST[4][1];
    if (edit === 'a new weight') cluster.disks[0].weight = 4;
    else cluster.text = cluster.text.replace('port:', 'replicas: 4, port:');
    const run = await cluster.sync({ confirmed: true });
    expect([run.moves, run.warned.HOSTS_BEHIND]).toEqual([0, expect.stringContaining('the client proxy')]);
    cluster.spoil = {};
    expect((await cluster.sync({ confirmed: true })).moves).toBeGreaterThan(0);
  },
);

test('losing a client is held, and it is waited for until that has consent', async () => {
  const cluster = await draining();
  cluster.settle();
  cluster.spoil.proxy = () => undefined;
  const whole = cluster.text;
  for (const lost of ['', 'clients: [other]\n', 'clients: []\n']) {
    cluster.text = whole.replace(/clients.*\n/, lost);
    expect(await cluster.sync()).toMatchObject({
      arrivedPartitions: 0,
      objections: [{ message: expect.stringContaining('client proxy') }],
    });
  }
  cluster.text += `accept: [${(await cluster.sync()).objections[0].accept}]\n`;
  expect((await cluster.sync()).held).toBe(false);
  expect((await cluster.sync()).replicasInFlight).toBe(0);
});

test('a Swift cluster is warned until it lists its clients, and adding one is not held', async () => {
  const cluster = await ReportedCluster.start('', []);
  expect((await cluster.sync()).warned).toHaveProperty('REPORT_OF_NO_HOST');
  const whole = cluster.text;
  cluster.text = whole.replace(/clients.*\n/, '');
  expect((await cluster.sync()).warned).toHaveProperty('CLIENTS_NOT_LISTED');
  cluster.text = whole.replace('[]', '[Proxy]');
  const { held, warned } = await cluster.sync();
  expect([held, Object.keys(warned)]).toEqual([false, ['RECON_NOT_USAGE']]);
  cluster.text = cluster.text.replace(/reports.*\n/, '');
  expect((await cluster.snapshot()).cluster.fault.message).toContain('there are "clients", but no "reports"');
});

test('a rebuild needs the suffixes of the other owners, and says that it has no passes', async () => {
  const cluster = await ReportedCluster.start();
  await cluster.mark('h0', 'failed');
  for (const { receiver, partition } of cluster.moves) receiver.facts.objects[partition] = SUFFIXES - 1;
  expect((await cluster.sync()).arrivedPartitions).toBe(0);
  cluster.settle();
  expect(await cluster.sync()).toMatchObject({ replicasInFlight: 0, warned: { REBUILD_UNPROVEN: expect.any(String) } });
});

const passAt = (time, stats) => ({ replication_last: time, replication_stats: { attempted: 8, failure: 0, ...stats } });

test.for([
  ['fails', (now) => passAt(now, { failure: 1, failure_nodes: { h2: { sda: 1 } } }), 'failures'],
  ['attempts nothing', (now) => passAt(now, { attempted: 0 }), 'idle-pass'],
  ['is no longer in the report', () => ({}), 'no-pass'],
  [
    'is stuck on this disk',
    (now) => ({ ...passAt(2e9), object_replication_per_disk: { sda: passAt(2e9), sdb: passAt(now) } }),
    'no-pass',
  ],
])('where there are passes, a rebuild waits for an owner whose pass %s', async ([, cacheAt, cause]) => {
  const cluster = await ReportedCluster.start();
  const run = (ofFirst = passAt) => {
    for (const { host } of cluster.disks)
      cluster.recon[host] = { object: (host === 'h1' ? ofFirst : passAt)(cluster.now + 590) };
    return cluster.sync();
  };
  await run();
  await cluster.mark('h0', 'failed');
  cluster.settle();
  for (const _ of range(2)) expect((await run(cacheAt)).arrivedPartitions).toBe(0);
  expect((await run(cacheAt)).waits).toEqual([`h1 ${cause}`]);
  await run();
  const { replicasInFlight, warned } = await run();
  expect([replicasInFlight, warned.REBUILD_UNPROVEN]).toEqual([0, undefined]);
});

test('the fragments of a failed upload, which too few disks have, hold up no rebuild', async () => {
  const cluster = await ReportedCluster.start('erasureCode: 2+2');
  await cluster.mark('h0', 'failed');
  cluster.settle();
  const [{ partition, receiver }] = cluster.moves;
  cluster.ownersOf(partition).find((owner) => owner !== receiver).facts.objects[partition]++;
  expect((await cluster.sync()).replicasInFlight).toBe(0);
});

test('an owner that is down keeps the source from letting go, but holds up no later round', async () => {
  const cluster = await draining('budget: { maxMoves: 1 }');
  const [{ partition, receiver }] = cluster.moves;
  const { host } = cluster.ownersOf(partition).find((owner) => owner !== receiver);
  receiver.facts.objects[partition] = SUFFIXES;
  await cluster.mark(host, 'down');
  expect(await cluster.sync()).toMatchObject({ arrivedPartitions: 0, moves: 1 });
  expect((await cluster.sync()).waits).toContain(`${host} down`);
});

test('a drained disk may be pulled only while its report shows it mounted and empty', async () => {
  const cluster = await draining();
  cluster.settle();
  cluster.spoil.h0 = withDisk({ updates: ['async_pending'] });
  const arrived = await cluster.sync();
  expect([arrived.replicasInFlight, needsOf(arrived)]).toEqual([0, ['listed']]);
  cluster.spoil.h0 = withDisk({ objects: { 3: 1 }, used: 0 });
  expect((await cluster.sync()).warned.DRAINED_NOT_EMPTY).toContain('still has partitions');
  cluster.spoil = {};
  expect(needsOf(await cluster.sync())).toEqual(['client']);
  expect((await cluster.sync()).leaving).toMatchObject([{ host: 'h0', mayBePulled: true }]);

  for (const [host, spoil, cause] of [
    ['h0', withDisk({ 'objects-2': { 3: 1 } }), 'data'],
    ['h0', withDisk({ updates: ['async_pending-1'] }), 'data'],
    ...[...OF_A_HOST.slice(0, 4), ...OF_A_DISK.slice(0, 3)].map(([, spoil]) => ['h0', spoil, 'unseen']),
    ...OF_A_HOST.map(([, spoil]) => ['proxy', spoil, 'client']),
  ]) {
    cluster.spoil = { [host]: spoil };
    expect(needsOf(await cluster.sync())).toEqual([cause]);
  }
});

test('a drain that sheds nothing for three hours is named, and one that sheds slowly is not', async () => {
  const cluster = await draining();
  await cluster.sync();
  for (const { partition, source } of cluster.moves.slice(0, 2)) {
    cluster.now += 2 * 3600;
    delete source.facts.objects[partition];
    expect((await cluster.sync()).warned).not.toHaveProperty('DRAIN_STALLED');
  }
  cluster.now += 3 * 3600;
  const run = await cluster.sync();
  expect(run.warned.DRAIN_STALLED).toContain('h0/sda for 3.2 hours');
  expect(formatMetrics(run)).toContain('ring_builder_drain_idle_seconds 11400\n');
});

test.for([
  ['swapped', '', { serial: 'SERIAL9', fileSystem: 'new' }, 'SERIAL9'],
  ['wiped', '', { fileSystem: 'new' }, 'SERIAL0-wiped'],
  ['wiped, with none to spare,', 'erasureCode: 4+2', { fileSystem: 'new' }, 'SERIAL0-wiped'],
])(
  'a disk that was %s is named, counts as absent, and is filled again after the advised edit',
  async ([, keys, facts, serial]) => {
    const cluster = await ReportedCluster.start(keys);
    const disk = cluster.disk('h0');
    const held = Object.keys(disk.facts.objects).length;
    Object.assign(disk.facts, facts, { objects: {} });
    expect((await cluster.sync()).warned.DISK_CHANGED).toContain(`write "${serial}" as the serial in its row`);
    const { builders } = knownBuilders(await cluster.snapshot(), { now: cluster.date });
    expect(builders.object.devices.filter(({ downSince }) => downSince !== undefined)).toMatchObject([{ host: 'h0' }]);

    disk.serial = serial;
    expect(await cluster.sync()).toMatchObject({ held: false, repaired: [{ host: 'h0' }] });
    await expectRefill(cluster, disk, held);
  },
);

async function expectRefill(cluster, disk, partitionCount) {
  for (const _ of range(4)) {
    expect((await cluster.sync()).held).toBe(false);
    cluster.settle();
  }
  const { warned, replicasInFlight } = await cluster.sync();
  expect([warned.DISK_CHANGED, replicasInFlight]).toEqual([undefined, 0]);
  expect(Object.keys(disk.facts.objects)).toHaveLength(partitionCount);
}

test('without serials, a wiped disk is filled again after the advised command', async () => {
  const cluster = await ReportedCluster.start('erasureCode: 4+2', ['proxy'], { serial: '' });
  const disk = cluster.disk('h0');
  Object.assign(disk.facts, { fileSystem: 'new', objects: {} });
  expect((await cluster.sync()).warned.DISK_CHANGED).toContain('run `replace-device` for it');
  cluster.builders.object = replaceDevices(cluster.builders.object, 'h0/sda');
  await expectRefill(cluster, disk, 16);
});

test("a new host's first report proves nothing if it shows the disk of another row", async () => {
  const cluster = await ReportedCluster.start();
  const facts = { serial: 'SERIAL1', fileSystem: 'fs1', objects: {} };
  cluster.disks.push({ ...cluster.disk('h1'), host: 'h6', serial: 'SERIAL6', facts });
  await cluster.sync({ confirmed: true });
  cluster.settle();
  expect(await cluster.sync()).toMatchObject({
    arrivedPartitions: 0,
    warned: { DISK_CHANGED: expect.stringContaining('"SERIAL1" of another row, and not its own "SERIAL6"') },
  });
  Object.assign(facts, { serial: 'SERIAL6', fileSystem: 'fs6' });
  const { warned, arrivedPartitions } = await cluster.sync();
  expect([warned.DISK_CHANGED, arrivedPartitions > 0]).toEqual([undefined, true]);
});

test.for([
  ['has lost them too', (disk) => Object.assign(disk.facts, { objects: {} })],
  ['is unmounted', (disk) => Object.assign(disk.facts, { mounted: false })],
])('emptied disks of a coded ring stay uncounted when a further disk %s', async ([, harm]) => {
  const cluster = await ReportedCluster.start('erasureCode: 3+3');
  for (const { facts } of cluster.disks.slice(0, 3)) facts.objects = {};
  harm(cluster.disk('h3'));
  const { builders } = knownBuilders(await cluster.snapshot(), { now: cluster.date });
  expect(okToStop(builders, ['h5'], { now: cluster.date }).ok).toBe(false);
});

test('the fragments of one failed upload do not make the other owners count as emptied', async () => {
  const cluster = await ReportedCluster.start('erasureCode: 3+3');
  for (const { facts } of cluster.disks) facts.objects = {};
  cluster.disk('h0').facts.objects[7] = 1;
  expect(knownBuilders(await cluster.snapshot(), { now: cluster.date }).warnings).toEqual([]);
});

test('a swap that is only in the inventory is not taken for done by the old disk', async () => {
  const cluster = await ReportedCluster.start();
  cluster.disk('h0').serial = 'SERIAL9';
  await cluster.sync();
  expect(await cluster.sync()).toMatchObject({
    arrivedPartitions: 0,
    warned: { DISK_CHANGED: expect.stringContaining('still the old disk') },
  });
});

test('show and the metrics tell hosts apart while nothing is in flight, and an idle run stores nothing', async () => {
  const cluster = await ReportedCluster.start();
  await cluster.sync();
  expect(cluster.isStored).toBe(false);
  cluster.spoil = { h1: OF_A_HOST[2][1], h2: OF_A_HOST[4][1], h3: OF_A_DISK[0][1] };
  const snapshot = await cluster.snapshot();
  const { status, next } = statusOfCluster(snapshot, { now: cluster.date });
  expect(statesOf(status)).toEqual(['h3 unmounted', 'h1 silent', 'h2 other-ring']);
  expect(clusterText(status, next, []).join('\n')).toMatch(
    /hosts behind, hosts silent.*Silent.*h1 \(last report.*Behind.*h2.*h3 \(sda\) not mounted/s,
  );
  const metrics = formatMetrics(decideCluster(snapshot, { now: cluster.date }).report);
  expect(metrics).toContain('ring_builder_host_state{host="h2",role="storage",state="other-ring"} 1\n');
});

/** A run in which each host's last pass ended at that time. */
function runWithPasses(cluster, endedAt) {
  for (const { host } of cluster.disks) cluster.recon[host] = { object: passAt(endedAt) };
  return cluster.sync();
}

test('a rebuild beside a hand-over waits for the passes of the disk that was handed the data', async () => {
  const cluster = await ReportedCluster.start('replicas: 2');
  await runWithPasses(cluster, 1e9);
  await cluster.mark('h0', 'draining');
  const [{ partition, receiver }] = cluster.moves;
  await cluster.mark(cluster.ownersOf(partition).find((owner) => owner !== receiver).host, 'failed');
  cluster.settle();
  const isAwaited = () =>
    cluster.builders.object.arrival.awaited.some(({ partitions }) => partitions.includes(partition));
  for (const _ of range(3)) await runWithPasses(cluster, 1e9);
  expect(isAwaited()).toBe(true);
  for (const _ of range(3)) await runWithPasses(cluster, cluster.now + 590);
  expect(isAwaited()).toBe(false);
});

test('rows of versions do not speak for disks that have host reports', async () => {
  const cluster = await ReportedCluster.start();
  await runWithPasses(cluster, 1e9);
  await cluster.mark('h0', 'failed');
  cluster.settle();
  const rows = cluster.disks.map(({ host }) => `object,${host},${cluster.ring.version}\n`);
  cluster.spoil.h0 = () => `ring,host,version\n${rows.join('')}`;
  const run = await runWithPasses(cluster, 1e9);
  expect([run.arrivedPartitions, run.warned.REPORT_OVERRULED]).toEqual([
    0,
    expect.stringContaining('only those count'),
  ]);
});

test.for(['', 'erasureCode: 2+1'])(
  'ok-to-stop does not count on a disk that has lost its partitions: %s',
  async (keys) => {
    const cluster = await ReportedCluster.start(keys);
    const [emptied, asked] = cluster.ownersOf(0);
    const ask = async () => {
      const { builders, warnings } = knownBuilders(await cluster.snapshot(), { now: cluster.date });
      return [okToStop(builders, [asked.host], { now: cluster.date }).ok, warnings.map(({ code }) => code)];
    };
    expect(await ask()).toEqual([true, []]);
    emptied.facts.objects = {};
    expect(await ask()).toEqual([false, ['DISK_LACKS_DATA']]);
    cluster.spoil[emptied.host] = OF_A_HOST[4][1];
    expect(await ask()).toEqual([false, ['DISK_LACKS_DATA']]);
  },
);

test('a receiver is not taken to have lost what is still in flight to it', async () => {
  const cluster = await draining();
  expect(knownBuilders(await cluster.snapshot(), { now: cluster.date }).warnings).toEqual([]);
});

test('ok-to-stop gives the time of the oldest report that it counts on', async () => {
  const cluster = await ReportedCluster.start();
  cluster.spoil = { h1: (report) => ({ ...report, time: report.time - 540 }), h2: OF_A_HOST[2][1] };
  const { oldestReportAt } = knownBuilders(await cluster.snapshot(), { now: cluster.date });
  expect(oldestReportAt).toBe('2033-05-18T03:44:20Z');
});

test('a host is not warned of for lacking a version that is newer than its report', async () => {
  const cluster = await draining();
  const statusWith = async (age) => {
    cluster.spoil.h1 = (report) => ({ ...OF_A_HOST[4][1](report), time: report.time - age });
    const { status, next } = statusOfCluster(await cluster.snapshot(), { now: cluster.date });
    return [statesOf(status).includes('h1 other-ring'), next.warnings.some(({ code }) => code === 'HOSTS_BEHIND')];
  };
  cluster.now += 60;
  expect([await statusWith(120), await statusWith(30)]).toEqual([
    [true, false],
    [true, true],
  ]);
});

test.for(['failed', 'down'])('an unmounted disk whose row says %s draws no advice to mark it', async (state) => {
  const cluster = await ReportedCluster.start();
  cluster.spoil.h1 = OF_A_DISK[0][1];
  expect((await cluster.sync()).warned).toHaveProperty('DISKS_NOT_READY');
  expect((await cluster.mark('h1', state)).warned).not.toHaveProperty('DISKS_NOT_READY');
});

test('the advice for a silent client lets the rounds go on', async () => {
  const cluster = await ReportedCluster.start();
  cluster.spoil.proxy = () => undefined;
  const waiting = await cluster.mark('h0', 'draining');
  expect([waiting.moves, waiting.warned.HOSTS_SILENT]).toEqual([0, expect.stringContaining('take it off `clients`')]);
  cluster.text = cluster.text.replace('[proxy]', '[]');
  const { objections } = await cluster.sync();
  await cluster.sync({ accept: objections.map(({ accept }) => accept) });
  await cluster.sync();
  expect(cluster.moves.length).toBeGreaterThan(0);
});

test('a fault in the cluster file frees no disk', async () => {
  const cluster = await draining();
  cluster.text = cluster.text.replace('strict: true', 'strict: false');
  cluster.settle();
  await cluster.sync({ confirmed: true });
  const show = async () => statusOfCluster(await cluster.snapshot(), { now: cluster.date }).status;
  expect(nextSteps(await show(), false, String).join()).toContain('the disks that may be pulled');
  cluster.spoil.proxy = OF_A_HOST[4][1];
  expect(needsOf(await show())).toEqual(['client']);
  cluster.text = cluster.text.replace('[proxy]', '[proxy other]');
  expect(needsOf(await show())).toEqual(['unknown']);
});

test('ok-to-stop does not take a disk off its host for a mistyped address', async () => {
  const cluster = await ReportedCluster.start();
  const [mistyped, asked] = cluster.ownersOf(0);
  const snapshot = await cluster.snapshot((inventory) => inventory.replace(`,${mistyped.host},`, ',h9,'));
  const { builders, warnings } = knownBuilders(snapshot, { now: cluster.date });
  expect(okToStop(builders, [mistyped.host, asked.host], { now: cluster.date }).ok).toBe(false);
  expect(warnings).toMatchObject([{ code: 'ADDRESS_CHANGED' }]);
});

import { describe, expect, test } from 'vitest';
import { diskAt, EditedCluster, hostAt } from '../support/edited-cluster.js';
import { range } from '../support/rings.js';

const set = (prefix, fields) => (cluster) => cluster.set(prefix, fields);
const add = (disks) => (cluster) => cluster.disks.push(...disks);
const key = (keys) => (cluster) => Object.assign(cluster.ring, keys);
const drop = (prefix) => (cluster) => {
  cluster.disks = cluster.disks.filter(({ host, device }) => !`${host}/${device}`.startsWith(prefix));
};

/** A first year, in order: each edit, what it should be held for, and what it should warn of. */
const ORDINARY_EDITS = [
  ['a disk dies', set('10.0.1.1/d1', { state: 'failed' })],
  ['a blank disk takes its place', set('10.0.1.1/d1', { state: '', serial: 'WD100' })],
  ['a disk is swapped at once', set('10.0.2.1/d1', { serial: 'WD200' })],
  ['a disk is swapped for one of twice the size', set('10.0.3.1/d1', { serial: 'WD300', weight: '16TB' })],
  ['a host goes down', set('10.0.4.1/', { state: 'down' })],
  ['it is back', set('10.0.4.1/', { state: '' })],
  ['a disk is added to a host', add([diskAt(1, 2, 'd4')])],
  ['a host is added to a rack', add(hostAt(2, 5).map((disk) => ({ ...disk, rack: 'r21' })))],
  ['a rack of larger disks is added', add(hostAt(3, 7, '12TB'))],
  ['a spare is listed', add([{ ...diskAt(4, 2, 'd4'), state: 'spare' }])],
  ['the spare goes into service', set('10.0.4.2/d4', { state: '' })],
  ['a disk is drained', set('10.0.1.3/d1', { state: 'draining' })],
  ['the drain is undone', set('10.0.1.3/d1', { state: '' })],
  ['a host is drained', set('10.0.2.4/', { state: 'draining' })],
  ['its rows are deleted', drop('10.0.2.4/')],
  ['a weight is halved', set('10.0.4.3/d1', { weight: '4TB' })],
  ['it is cut to a quarter of that', set('10.0.4.3/d1', { weight: '1TB' }), ['WEIGHT_IMPLAUSIBLE']],
  ['it is put back', set('10.0.4.3/d1', { weight: '8TB' })],
  ['a zone is renamed', set('10.0.1.', { zone: 'hall-a' })],
  ['a rack is renamed', (cluster) => cluster.set('', ({ rack }) => rack === 'r42' && { rack: 'b12' })],
  ['a column of notes is added', set('10.0.1.1/', { notes: 'bought in May', model: 'ST8000', cost: 180 })],
  ['a budget is set', key({ budget: { maxMoves: '20%' } })],
  ['the locks get longer', key({ minPartHours: 36 })],
  ['a host gets a new address', set('10.0.3.2/', { host: '10.0.3.9' }), ['ADDRESS_CHANGED']],
  ['a zone is added', add(range(4).flatMap((host) => hostAt(5, 1 + host))), ['NEW_DOMAIN']],
];

test.for([false, true])('of 25 ordinary edits, 3 are held and none draws a warning (usage: %s)', async (hasUsage) => {
  const cluster = await EditedCluster.start();
  const outcomes = [];
  for (const [name, edit] of ORDINARY_EDITS) {
    if (hasUsage) cluster.measure(0.5);
    edit(cluster);
    const first = await cluster.sync();
    const last = first.held.length > 0 ? await cluster.accept(first) : first;
    outcomes.push([name, first.held, last.held, last.warnings.map(({ message }) => message)]);
  }
  expect(outcomes).toEqual(ORDINARY_EDITS.map(([name, , held = []]) => [name, held, [], []]));
  expect(outcomes).toHaveLength(25);
});

const FOR_SWIFT = key({ hash: 'md5', swiftFormat: 1 });

describe('an edit that only looks like those is held', () => {
  test.for([
    ['half of a zone gets a new name', set('10.0.1.1/', { zone: 'hall-a' }), 'NEW_DOMAIN'],
    ['a zone gets the name of another', set('10.0.1.', { zone: 'z2' }), 'DEVICE_CHANGED'],
    ['a host gets a rack of its own', set('10.0.1.1/', { rack: 'rl1' }), 'DEVICE_CHANGED'],
    [
      'a rack goes to another zone',
      (one) => one.set('', ({ rack }) => rack === 'r11' && { zone: 'z2' }),
      'DEVICE_CHANGED',
    ],
    ['a region is renamed', set('', { region: 'west' }), 'DEVICE_CHANGED'],
    ['a zone is renamed that Swift knows by number', set('10.0.1.', { zone: 'a' }), 'DEVICE_CHANGED', FOR_SWIFT],
    [
      'a zone is renamed that a rule names',
      set('10.0.1.', { zone: 'a' }),
      'DEVICE_CHANGED',
      key({ rules: [{ level: 'rack', where: { zone: 'z1' }, max: 1 }] }),
    ],
    [
      'a zone is renamed, and a new host has its old name',
      (one) => [one.set('10.0.1.', { zone: 'a' }), one.disks.push(...hostAt(1, 5))],
      'DEVICE_CHANGED',
    ],
    [
      'a swapped disk has ten times the size',
      set('10.0.1.1/d1', { serial: 'WD1', weight: '80TB' }),
      'WEIGHT_IMPLAUSIBLE',
    ],
    ['a disk of the ring is called a spare', set('10.0.1.1/d1', { state: 'spare' }), 'SPARE_IN_RING'],
    ['the states are gone', set('', { state: undefined }), 'COLUMN_LOST'],
    ['the serials are gone', set('', { serial: undefined }), 'COLUMN_LOST'],
    ['the states have another title', set('', { state: undefined, Zustand: '' }), 'COLUMN_UNUSED'],
    ['a new column is nearly ours', set('', { wieght: '8TB' }), 'COLUMN_UNUSED'],
    ['a new column has our word in it', set('', { 'SMART status': '' }), 'COLUMN_UNUSED'],
    ['a new column says "failed"', set('10.0.1.1/d1', { remarks: 'failed' }), 'COLUMN_UNUSED'],
  ])('%s', async ([, edit, code, prepare]) => {
    const cluster = await EditedCluster.start(prepare);
    edit(cluster);
    expect((await cluster.sync()).held).toContain(code);
  });

  test('a weight goes back to what it was months ago', async () => {
    const cluster = await EditedCluster.start();
    cluster.set('10.0.1.1/d1', { weight: '3TB' });
    await cluster.accept(await cluster.sync());
    cluster.set('10.0.1.1/d1', { weight: '8TB' });
    expect((await cluster.sync({ hours: 24 * 60 })).held).toEqual(['WEIGHT_JUMPS']);
  });

  test('a drain ends as the states are gone, in a builder from an earlier release', async () => {
    const cluster = await EditedCluster.start(key({ budget: { maxMoves: 3 } }));
    cluster.set('10.0.1.1/d1', { state: 'draining' });
    await cluster.sync();
    cluster.builders = { object: { ...cluster.builders.object, inventoryColumns: undefined } };
    cluster.set('', { state: undefined });
    expect((await cluster.sync()).held).toEqual(['COLUMN_LOST']);
  });

  test('a state is unknown when the ring is made', async () => {
    const cluster = new EditedCluster();
    cluster.set('10.0.1.1/d1', { state: 'RMA' });
    expect([(await cluster.sync({ create: true })).held, cluster.builders]).toEqual([['STATE_UNKNOWN'], {}]);
  });
});

test('an outage of its host does not bring a drained disk back', async () => {
  const cluster = await EditedCluster.start();
  cluster.set('10.0.1.1/d1', { state: 'draining' });
  await cluster.sync();
  for (const prefix of ['10.0.1.1/d1', '10.0.1.1/', '10.0.1.1/']) {
    cluster.set(prefix, { state: 'down' });
    await cluster.sync();
    expect(cluster.builders.object.devices).toHaveLength(47);
  }
});

test('a standing warning comes again only once it is worse, or in a plan', async () => {
  const cluster = await EditedCluster.start(add(hostAt(1, 5, '24TB')));
  const warned = async (edit, options) => [edit(cluster), (await cluster.sync(options)).warned][1];
  expect(await warned(set('10.0.2.1/d1', { serial: 'WD1' }))).toEqual([]);
  expect(await warned(() => {}, { dryRun: true })).toEqual(['SPREAD_COSTS_CAPACITY']);
  expect(await warned(add(hostAt(1, 6)))).toEqual(['SPREAD_COSTS_CAPACITY']);
});

test('a renamed zone moves nothing', async () => {
  const cluster = await EditedCluster.start();
  cluster.set('10.0.1.', { zone: 'zz' });
  expect((await cluster.sync()).report.rings[0]).toMatchObject({ changed: true, moves: 0, remainingMoves: 0 });
});

test('a swapped disk is judged by its own size, whichever disk was measured', async () => {
  for (const [weight, measured, held] of [
    ['16TB', '8TB', []],
    ['16TB', '16TB', []],
    ['30TB', '8TB', []],
    ['16TB', '2.5TB', ['PAST_MAX_FILL']],
  ]) {
    const cluster = await EditedCluster.start();
    cluster.measure(0.6);
    cluster.usage = cluster.usage.replace('10.0.1.1,d1,4.8TB,8TB', `10.0.1.1,d1,1TB,${measured}`);
    cluster.set('10.0.1.1/d1', { serial: 'WD1', weight });
    expect((await cluster.sync()).held, `${weight}, measured as ${measured}`).toEqual(held);
  }
});

describe('a dead disk is repaired without consent', () => {
  const shaped = (zones, hosts, disks, keys) => (cluster) => {
    cluster.ring = { partPower: 6, port: 6200, ...keys };
    cluster.disks = range(zones * hosts * disks).map((place) => ({
      ...diskAt(1 + (place % zones), 1 + (Math.floor(place / zones) % hosts), `d${Math.floor(place / zones / hosts)}`),
      rack: undefined,
    }));
  };

  test('whatever the shape of the cluster and its code', async () => {
    let lessSafe = 0;
    for (const keys of [{}, { erasureCode: '4+2' }, { erasureCode: '8+3' }, { erasureCode: '8+4' }]) {
      for (const shape of [
        [1, 6, 3],
        [3, 1, 6],
        [3, 4, 2],
        [4, 4, 1],
        [6, 1, 3],
        [13, 1, 1],
        [2, 7, 1],
        [3, 5, 1],
      ]) {
        const cluster = await EditedCluster.start((one) => {
          shaped(...shape, keys)(one);
          // The host dies with its only disk, so the others must hold more of each partition.
          one.disks = one.disks.filter(({ host, device }) => host !== '10.0.1.1' || device === 'd0');
        });
        cluster.set('10.0.1.1/d0', { state: 'failed' });
        const { held, warned, report } = await cluster.sync();
        expect([held, report.rings[0].repaired.length], JSON.stringify([keys, shape])).toEqual([[], 1]);
        lessSafe += warned.includes('SAFETY_CUT');
      }
    }
    expect(lessSafe).toBeGreaterThan(0);
  });

  test('but not as one of many', async () => {
    const cluster = await EditedCluster.start(shaped(3, 2, 2));
    cluster.set('10.0.1.', { state: 'failed' });
    expect((await cluster.sync()).held).toContain('SAFETY_CUT');
  });

  test.for([true, false])('on a host with a port for each disk (serials: %s)', async (hasSerials) => {
    const cluster = await EditedCluster.start((one) => {
      one.ring.port = undefined;
      one.set('', ({ device, serial }) => ({
        port: `808${device[1]}`,
        device: 'data',
        serial: hasSerials ? serial : '',
      }));
    });
    cluster.disks[1].state = 'failed';
    const { held, warned, report } = await cluster.sync();
    expect([held, warned, report.rings[0].repaired]).toMatchObject([[], [], [{ host: '10.0.1.1', port: 8082 }]]);
  });

  test('on such a host, also as a swap beside a new disk, and in a ring that the file has lost', async () => {
    const cluster = await EditedCluster.start((one) => {
      one.ring.port = undefined;
      one.set('', ({ device }) => ({ port: `808${device[1]}`, device: 'data' }));
      one.disks.shift();
    });
    cluster.disks[0].serial = 'WD1';
    cluster.disks.unshift({ ...cluster.disks[0], port: 8081, serial: 'WD2' });
    expect(await cluster.sync()).toMatchObject({ held: [], warned: [] });
    cluster.ringName = 'objekt';
    cluster.disks[5].state = 'failed';
    const { rings } = (await cluster.sync()).report;
    expect(rings.find(({ name }) => name === 'object').repaired).toMatchObject([{ host: '10.0.1.2', port: 8083 }]);
  });

  test('as a second swap during a rebuild, and a third is held only if it would lose data', async () => {
    const cluster = await EditedCluster.start(shaped(3, 1, 2));
    const swap = (zone) => {
      cluster.set(`10.0.${zone}.1/d0`, { serial: `WD${zone}${zone}` });
      return cluster.sync({ hours: 0.1 });
    };
    expect([(await swap(1)).held, (await swap(2)).held]).toEqual([[], []]);
    const { held, warnings } = await swap(3);
    expect(held).toEqual(['SERIALS_CHANGED']);
    const { message } = warnings.find(({ code }) => code === 'DEAD_DISK_UNREPAIRED');
    expect(message).toContain('cannot be read');
    expect(message).not.toContain('--same-disks');
  });
});

test('an accepted standing warning is silent, and comes once until then', async () => {
  const cluster = new EditedCluster();
  cluster.set('10.0.1.1/d1', { zone: 'z2', rack: 'r21' });
  const { warned, warnings } = await cluster.sync({ create: true });
  expect(warned).toEqual(['HOST_IN_TWO_ZONES']);
  cluster.keys.accept = [warnings[0].accept];
  expect([(await cluster.sync()).warned, (await cluster.sync({ dryRun: true })).warned]).toEqual([[], []]);
});

test("beside Swift's reports, a new ring must say its hash", async () => {
  const cluster = new EditedCluster();
  const answer =
    "-> http://10.0.1.1:6200/recon/ringmd5: {'/etc/swift/object.ring.gz': '0123456789abcdef0123456789abcdef'}";
  cluster.reports = [
    { name: 'recon.txt', bytes: Buffer.from(`[2030-01-01 00:00:00] Checking ring md5sums\n${answer}\n`) },
  ];
  expect((await cluster.sync({ create: true })).held).toEqual(['NOT_FOR_SWIFT']);
  cluster.ring.hash = 'murmur3';
  expect((await cluster.sync({ create: true })).held).toEqual([]);
});

test('a disk under two ports of one ring is held once, and then no more is said', async () => {
  const cluster = await EditedCluster.start((one) => [
    key({ port: undefined })(one),
    one.set('', { port: 6200, serial: '' }),
  ]);
  cluster.disks.push({ ...cluster.disks[0], port: 6201 });
  const first = await cluster.sync();
  expect(first.held).toContain('DISK_UNDER_TWO_PORTS');
  expect([await cluster.accept(first), await cluster.sync()]).toMatchObject(Array(2).fill({ held: [], warned: [] }));
});

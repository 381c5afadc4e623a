// Without reports, a drained disk leaves the builder at once, while the ring still names it as a source.
import { okToStop } from 'ring-builder';
import { expect, test } from 'vitest';
import { EditedCluster } from '../support/edited-cluster.js';
import { hoursLater } from '../support/rings.js';

const DISK = '10.0.1.1/d1';
const SOON = { hours: 1 };

async function draining(prefix = DISK) {
  const cluster = await EditedCluster.start();
  cluster.set(prefix, { state: 'draining' });
  const first = await cluster.sync();
  if (first.held.length > 0) await cluster.accept(first);
  return cluster;
}

const sourcesIn = ({ builders }) => builders.object.ring.inFlight?.departed ?? [];

async function expectIdle(cluster) {
  expect((await cluster.sync(SOON)).report.rings[0].changed).toBe(false);
}

test('a source gets the new address of its host', async () => {
  const cluster = await draining();
  cluster.set('10.0.1.1/', { host: '10.0.1.9' });
  const { report } = await cluster.sync(SOON);
  await cluster.sync({ ...SOON, accept: report.objections.map(({ accept }) => accept) });
  expect(sourcesIn(cluster)).toMatchObject([{ id: 0, host: '10.0.1.9' }]);
  await expectIdle(cluster);
});

test('a source that trades names with its neighbour stays the source, and may not be pulled', async () => {
  const cluster = await draining();
  cluster.set('10.0.1.1/', ({ device }) => ({ device: { d1: 'd2', d2: 'd1' }[device] ?? device }));
  const { report } = await cluster.sync({ ...SOON, confirmed: true });
  expect(sourcesIn(cluster)).toMatchObject([{ id: 0, device: 'd2' }]);
  expect(report.leaving).toMatchObject([{ device: 'd2', mayBePulled: false }]);
});

test('a source that is down is not counted on, and leaves once it is back', async () => {
  const cluster = await draining();
  const { inFlight, table, devices } = cluster.builders.object.ring;
  const other = table.cells[inFlight.partition[0] * 3 + ((inFlight.index[0] + 1) % 3)];
  const mayStop = () => okToStop(cluster.builders, [`d${other}`], { now: hoursLater(cluster.hour) }).ok;
  cluster.set(DISK, { state: 'down' });
  expect((await cluster.sync(SOON)).held).toEqual([]);
  expect([mayStop(), cluster.builders.object.ring.provenance.downIds]).toEqual([false, [0]]);
  cluster.set(DISK, { state: 'draining' });
  await cluster.sync(SOON);
  expect(cluster.builders.object.ring.devices).toHaveLength(devices.length);
  await expectIdle(cluster);
});

test('a drain is undone in silence after its zone was renamed', async () => {
  const cluster = await draining();
  cluster.set('10.0.1.', { zone: 'hall' });
  expect((await cluster.sync(SOON)).held).toEqual([]);
  await expectIdle(cluster);
  cluster.set(DISK, { state: '' });
  expect((await cluster.sync(SOON)).held).toEqual([]);
});

test.for([
  ['undone', { state: '' }],
  ['renamed', { zone: 'hall' }],
])('a whole zone that is draining is %s in silence', async ([, cells]) => {
  const cluster = await draining('10.0.1.');
  cluster.set('10.0.1.', cells);
  expect((await cluster.sync(SOON)).held).toEqual([]);
});

test.for([
  ['3TB', ['WEIGHT_JUMPS']],
  ['6TB', []],
])('a drain that is undone with the weight %s is judged against the weight before it', async ([weight, held]) => {
  const cluster = await draining();
  cluster.set(DISK, { state: '', weight });
  expect((await cluster.sync(SOON)).held).toEqual(held);
});

async function plainNodes(ports) {
  return EditedCluster.start((cluster) => {
    cluster.ring = { partPower: 6, minPartHours: 24 };
    cluster.disks = [1, 2, 3, 4, 5].flatMap((zone) =>
      ports.map((port) => ({ host: `n${zone}`, port, zone, state: '' })),
    );
  });
}

test("a dead plain node's row is not taken for the node that is left on its host", async () => {
  const cluster = await plainNodes([7001, 7002]);
  cluster.disks[0].state = 'failed';
  await cluster.sync();
  cluster.disks[1].host = 'n11';
  const { held, report } = await cluster.sync();
  expect([held, report.rings[0].repaired]).toEqual([expect.arrayContaining(['ROWS_VANISHED']), []]);
});

test('a draining plain node may not be stopped while its new port is held', async () => {
  const cluster = await plainNodes([7001]);
  Object.assign(cluster.disks[0], { port: 7011, state: 'draining' });
  expect((await cluster.sync()).report.leaving).toMatchObject([{ port: 7011, mayBePulled: false }]);
});

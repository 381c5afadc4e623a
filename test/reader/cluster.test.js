import { renameSync, rmSync } from 'node:fs';
import {
  applyInventory,
  encodeRing,
  endMoves,
  publishDevices,
  rebalance,
  removeDevices,
  replaceDevices,
  setInfo,
  stepPartPower,
  unlockPartitions,
} from 'ring-builder';
import { expect } from 'vitest';
import { ExampleStore } from '../support/example-store.js';
import { eventually, test } from '../support/harness.js';
import { built, range, readerOf } from '../support/rings.js';

test('the example store misses no write through outages, growth, a drain, a death, a new part power and a blank disk', async ({
  folderInMemory: folder,
}) => {
  const store = await ExampleStore.create(folder, 6);
  let builder;
  const publish = (next) => {
    builder = next;
    renameSync(folder.write('incoming', encodeRing(builder.ring)), store.ringPath);
  };
  /** The control plane: it ends each round when the receivers have reported, until no round is left. */
  const finish = async () => {
    while (builder.ring.inFlight) {
      const ring = readerOf(builder);
      const receivers = ring.devices.filter(({ id }) => ring.inFlight.workFor(id).fetch.length > 0);
      await eventually(() => receivers.filter((disk) => store.reportOf(disk) < ring.version)).toEqual([]);
      publish(endMoves(unlockPartitions(builder)));
      await store.serve();
      publish(rebalance(builder).builder);
    }
  };

  publish(built(range(5).flatMap(store.disksOf), { partPower: 4, minPartHours: 1 }));
  await Promise.all(range(5).map((node) => store.start(node, '--first-start')));
  await store.kill(1);
  await store.startTraffic();
  await store.start(1);

  // Node 5 takes over from node 0, and node 2 dies before anything has been fetched.
  await store.start(5);
  for (const node of range(6)) store.pause(node);
  publish(rebalance(applyInventory(builder, [1, 2, 3, 4, 5].flatMap(store.disksOf))).builder);
  expect(readerOf(builder).inFlight.departed.length).toBeGreaterThan(0);
  await store.serve();
  await store.kill(0);
  await store.serve();
  await store.start(0);
  await store.kill(2);
  await store.serve();
  publish(rebalance(removeDevices(builder, { port: store.ports[2] })).builder);
  await store.serve();
  for (const node of range(6)) store.resume(node);
  await finish();

  // Node 3 sleeps through the growth of the part power.
  await store.kill(3);
  for (const step of ['prepare', 'increase', 'finish']) {
    publish(stepPartPower(builder, step));
    await store.serve();
  }
  await store.start(3);

  // A blank disk must not answer for the full one that was in its bay.
  await store.kill(1);
  rmSync(folder.path('node1/disk1a'), { recursive: true });
  const swapped = await store.start(1);
  await store.serve(100);
  await eventually(() => swapped.output).toMatch(/disk1a lacks the data of device 2.*replace-device/);
  publish(rebalance(replaceDevices(builder, { device: 'disk1a' })).builder);
  await finish();

  await store.expectAllInPlace();
});

test('an example node refuses an older client, also after a restart with an older ring', async ({ folder }) => {
  const store = await ExampleStore.create(folder, 1);
  const first = built(store.disksOf(0), { partPower: 2, replicas: 1 });
  const second = publishDevices(setInfo(first, 'd0', { meta: 'new' }));
  const ask = async (version, deviceId = 0) => {
    const body = JSON.stringify({ stamp: { ringId: first.id, version, deviceId }, argument: 'key' });
    return (
      await fetch(`http://127.0.0.1:${store.ports[0]}/get`, { method: 'POST', body, headers: { connection: 'close' } })
    ).status;
  };
  folder.write('published/object.ring', encodeRing(first.ring));
  await store.start(0, '--first-start');
  expect([await ask(1), await ask(1, 7)]).toEqual([200, 503]);
  folder.write('published/object.ring', encodeRing(second.ring));
  expect([await ask(2), await ask(1)]).toEqual([200, 409]);
  await store.kill(0);
  folder.write('published/object.ring', encodeRing(first.ring));
  await store.start(0);
  expect([await ask(1), await ask(2)]).toEqual([409, 200]);
});

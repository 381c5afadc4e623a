import { copyFileSync, renameSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadRing } from 'ring-reader';
import { expect, onTestFinished } from 'vitest';
import { call, connect } from '../../packages/ring-reader/examples/client.js';
import { eventually, freePorts, test } from '../support/harness.js';
import { idsOf, range, toCsv } from '../support/rings.js';
import { inRepository } from '../support/tools.js';

/** Reads and writes without a pause. Each worker has its own keys, so it knows what each must hold. */
function startTraffic(clients) {
  const traffic = { acknowledged: new Map(), failures: [], reads: 0, running: true };
  const work = async (worker) => {
    const keys = [];
    for (let step = 0; traffic.running; step++) {
      const anOldKey = (salt) => keys[(step * salt) % keys.length];
      const key = step % 4 === 3 ? anOldKey(31) : `object ${worker}/${step}`;
      // The two clients get each ring at different moments, and each reads what the other wrote.
      await clients[step % 2].put(key, `value ${step}`);
      if (!traffic.acknowledged.has(key)) keys.push(key);
      traffic.acknowledged.set(key, `value ${step}`);
      const wanted = step % 3 === 0 ? key : anOldKey(7919);
      const value = await clients[(step + 1) % 2].get(wanted);
      if (value !== traffic.acknowledged.get(wanted)) traffic.failures.push(`${wanted} read as ${value}`);
      traffic.reads++;
    }
  };
  traffic.ended = Promise.all(
    range(6).map((worker) => work(worker).catch((error) => traffic.failures.push(String(error)))),
  );
  return traffic;
}

test('a node dies in mid-expansion, one restarts and one skips a version, with no failed read and no lost write', async ({
  folderInMemory: folder,
}) => {
  const ports = await freePorts(7);
  const devices = ports.map((port, id) => ({ id, zone: id % 4, host: '127.0.0.1', port, device: 'disk', weight: 100 }));
  const handRingTo = (name, source = 'x.ring') => {
    copyFileSync(folder.path(source), folder.path('incoming'));
    renameSync(folder.path('incoming'), folder.path(`${name}.copy`));
  };
  const nodes = new Map();
  const startNode = async (device, source) => {
    handRingTo(device.id, source);
    const child = folder.start(process.execPath, [
      inRepository('packages/ring-reader/examples/node.js'),
      `${device.id}.copy`,
      device.id,
      device.port,
      `disk-${device.id}`,
    ]);
    await eventually(() => child.output).toBe('ready\n');
    nodes.set(device, child);
  };
  const askNodes = (route) => Promise.all(Array.from(nodes.keys(), (device) => call(device, route)));
  const stopNode = async (device) => {
    nodes.get(device).kill('SIGKILL');
    await nodes.get(device).ended;
    nodes.delete(device);
  };

  folder.write('devices.csv', toCsv(devices.slice(0, 6)));
  for (const line of [
    'create x.builder --part-power 6 --min-part-hours 1',
    'apply x.builder devices.csv',
    'rebalance x.builder',
  ])
    folder.json(line);
  await Promise.all(devices.slice(0, 6).map((device) => startNode(device)));
  const clients = await Promise.all(['a', 'b'].map((name) => handRingTo(name) ?? connect(folder.path(`${name}.copy`))));
  const traffic = startTraffic(clients);
  onTestFinished(() => {
    traffic.running = false;
    for (const client of clients) client.close();
  });
  const letTrafficRun = async (reads) => {
    for (const goal = traffic.reads + reads; traffic.reads < goal; await sleep(10)) {
      expect(traffic.failures).toEqual([]);
    }
  };

  // The order of docs/rollout.md, in two halves.
  const handOut = async ({ except } = {}) => {
    const report = folder.json('rebalance x.builder');
    const { moveList } = folder.json('diff x.ring --moves');
    expect(moveList.length).toBeGreaterThan(0);
    for (const name of ['a', ...idsOf(nodes.keys()), 'b']) {
      if (name !== except) handRingTo(name);
      await letTrafficRun(40);
    }
    return { ...report, copies: moveList.map(({ partition, to }) => ({ partition, to })) };
  };
  const replicate = async (version, copies) => {
    await eventually(
      async () =>
        new Set([...(await askNodes('/version')), ...(await Promise.all(clients.map((client) => client.version())))]),
    ).toEqual(new Set([version]));
    const copied = (await askNodes('/fetch')).flatMap((partitions, index) =>
      partitions.map((partition) => `${partition} to ${[...nodes.keys()][index].id}`),
    );
    expect(copied.sort()).toEqual(copies.map(({ partition, to }) => `${partition} to ${to}`).sort());
    await askNodes('/drop');
    await letTrafficRun(100);
    folder.json('unlock x.builder');
  };

  await letTrafficRun(2000);
  await startNode(devices[6]);
  folder.write('devices.csv', toCsv(devices.slice(1)));
  folder.json('apply x.builder devices.csv');
  folder.json('set-budget x.builder --max-moves 20');
  const expansion = await handOut({ except: 3 });
  await stopNode(devices[6]);
  await letTrafficRun(100);
  await startNode(devices[6]);
  // A write that found the restarting node down must not also find the next one dead.
  await Promise.all(clients.map((client) => client.version()));
  await letTrafficRun(40);

  await stopNode(devices[2]);
  await letTrafficRun(200);
  folder.json('remove-device x.builder d2');
  expect(await call(devices[3], '/version')).toBe(1);
  let round = await handOut();
  await replicate(round.version, [...expansion.copies.filter(({ to }) => to !== 2), ...round.copies]);
  while (round.remainingMoves > 0) {
    round = await handOut();
    await replicate(round.version, round.copies);
  }
  expect(await call(devices[0], '/objects')).toEqual([]);
  traffic.running = false;
  await traffic.ended;

  expect(traffic.failures).toEqual([]);
  expect(traffic.acknowledged.size).toBeGreaterThan(2000);
  const ring = await loadRing(folder.path('x.ring'));
  const stored = (await askNodes('/objects')).flatMap((objects, index) =>
    objects.map(({ key, value }) => `${key} = ${value} on ${[...nodes.keys()][index].id}`),
  );
  const wanted = [...traffic.acknowledged].flatMap(([key, value]) =>
    ring.lookup(key).map(({ id }) => `${key} = ${value} on ${id}`),
  );
  expect(stored.sort()).toEqual(wanted.sort());
});

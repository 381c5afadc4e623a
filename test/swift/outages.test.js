import { assessRisk, encodeRing, exportSwift, publishDevices, setInfo } from 'ring-builder';
import { expect } from 'vitest';
import { eventually, freePorts, test } from '../support/harness.js';
import { built, range } from '../support/rings.js';
import { codedPolicy, startSwift } from '../support/swift-cluster.js';

// What our reports say of a failure, held against real servers.

const FOR_SWIFT = { partPower: 4, hash: 'md5', needsSecret: true, swiftFormat: 1, minPartHours: 24 };

function saveOtherRings(folder, ports) {
  for (const [kind, port] of Object.entries(ports)) {
    const devices = [{ zone: 1, host: '127.0.0.1', port, device: 'disk', weight: 1 }];
    folder.write(`${kind}.ring.gz`, exportSwift(built(devices, { ...FOR_SWIFT, replicas: 1 }).ring));
  }
}

async function countFailures(swift, names, options) {
  let failures = 0;
  for (const name of names) {
    const answer = await swift.request(`box/${name}`, options);
    await answer.arrayBuffer();
    if (!answer.ok) failures++;
  }
  return failures;
}

test('real Swift servers serve through every batch, and fail where a move is in flight, until it arrives', async ({
  folder,
  needs,
}) => {
  needs("Swift's servers");
  const [proxy, account, container, ...object] = await freePorts(7);
  saveOtherRings(folder, { account, container });
  const disks = ['a', 'b'];
  const devices = object.flatMap((port, place) =>
    disks.map((device) => ({ zone: Math.min(place, 2), host: `node${port}`, port, device, weight: 1 })),
  );
  // The batches are of hosts, so they come from a twin of the ring in which each server is a host of its own.
  const named = built(devices, { ...FOR_SWIFT, erasureCode: '2+1' });
  await folder.save(named, 'named.builder');
  const local = object.reduce((builder, port) => setInfo(builder, { port }, { host: '127.0.0.1' }), named);
  await folder.save(publishDevices(local), 'object.builder');
  const swift = await startSwift(folder, { proxy, account, container, object }, { policy: codedPolicy(2, 1), disks });
  const names = await swift.oneNameEach();
  await swift.store(names);
  await eventually(swift.onDisks).toEqual(await swift.byOurReader(names, { isCoded: true }));

  const batches = folder
    .json('ok-to-stop named.builder --batches')
    .batches.map(({ hosts }) => hosts.map((host) => Number(host.slice(4))).sort());
  expect(batches).toEqual([[object[0]], [object[1]], object.slice(2).sort()]);
  for (const [place, ports] of batches.entries()) {
    await Promise.all((batches[place - 1] ?? []).map((port) => swift.start('object', port)));
    await Promise.all(ports.map(swift.stop));
    await swift.expectToServe(names);
  }

  // The last batch, z2, is still stopped.
  folder.run('set-weight object.builder d0 0');
  const { moves } = folder.json('rebalance object.builder');
  expect(moves).toBe(names.length / 2);
  await swift.restartProxy();
  expect(await countFailures(swift, names)).toBe(moves);
  expect(folder.json('risk object.builder --fail z2').outage).toMatchObject({ unreadable: 0, stranded: moves });
  expect(folder.json('ok-to-stop object.builder z2', { expected: [1] }).rings).toMatchObject([
    { shortPartitions: moves },
  ]);

  // Swift moves nothing while the part power is being changed, so that time must not count as arrival.
  const before = swift.onDisks();
  folder.run('part-power object.builder prepare');
  await swift.replicate([object[0]], 'reconstructor');
  expect(swift.onDisks()).toEqual(before);
  for (const step of ['cancel', 'finish']) folder.run(`part-power object.builder ${step}`);
  await swift.replicate([object[0]], 'reconstructor');
  await swift.expectToServe(names);
});

test('with one of two sites down, real Swift servers fail the writes that risk counts, until its advice is followed', async ({
  folder,
  needs,
}) => {
  needs("Swift's servers");
  const [proxy, account, container, ...sites] = await freePorts(5);
  saveOtherRings(folder, { account, container });
  const disks = range(40).map((disk) => `d${disk}`);
  const rules = range(2).map((region) => ({
    level: 'region',
    where: { region },
    indexes: range(6).map((index) => 6 * region + index),
  }));
  /** Site 0 never starts. */
  const publish = (...diskCounts) => {
    const devices = sites.flatMap((port, region) =>
      disks
        .slice(0, diskCounts[region])
        .map((device) => ({ region, zone: 1, host: '127.0.0.1', port, device, weight: 1 })),
    );
    const { ring } = built(devices, { ...FOR_SWIFT, partPower: 2, erasureCode: '4+2', duplication: 2, rules });
    folder.write('object.ring', encodeRing(ring));
    folder.write('object.ring.gz', exportSwift(ring));
    const { outage, warnings } = assessRisk(ring, { fail: ['r0'] });
    return { ...outage, advice: warnings.find(({ code }) => code === 'WRITES_FAIL')?.message };
  };

  const small = publish(8, 8);
  const ports = { proxy, account, container, object: [sites[1]] };
  const swift = await startSwift(folder, ports, { policy: codedPolicy(4, 2, 2), disks });
  await swift.store([]);
  const names = await swift.oneNameEach();
  const failingWrites = () => countFailures(swift, names, { method: 'PUT', body: 'new' });
  expect(small).toMatchObject({
    unreadable: 0,
    unwritable: 4,
    advice: expect.stringContaining('at least 10 must stay'),
  });
  expect(await failingWrites()).toBe(4);

  expect(publish(10, 10)).toMatchObject({ unwritable: 0, advice: undefined });
  await swift.restartProxy();
  expect(await failingWrites()).toBe(0);

  const { unwritable, advice } = publish(40, 16);
  await swift.restartProxy();
  expect(unwritable).toBeGreaterThan(0);
  expect(await failingWrites()).toBe(unwritable);
  await swift.restartProxy(/request_node_count = \d+/.exec(advice)[0]);
  await swift.store(names);
  await swift.expectToServe(names);
});

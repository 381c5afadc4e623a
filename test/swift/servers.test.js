import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { eventually, freePorts, test } from '../support/harness.js';
import { range } from '../support/rings.js';
import { startSwift } from '../support/swift-cluster.js';

const device = (port, zone) => `r1z${zone}-127.0.0.1:${port}/disk 100`;

function buildRing(folder, kind, replicas, ports) {
  for (const verb of [`create 5 ${replicas} 0`, `add ${ports.map(device).join(' ')}`, 'rebalance'])
    folder.run(`${kind}.builder ${verb}`);
}

test('real Swift servers store objects where our reader says, before and after a ring change', async ({
  folder,
  needs,
}) => {
  needs("Swift's servers");
  const [proxy, account, container, ...object] = await freePorts(8);
  buildRing(folder, 'account', 1, [account]);
  buildRing(folder, 'container', 1, [container]);
  buildRing(folder, 'object', 3, object.slice(0, 4));
  const swift = await startSwift(folder, { proxy, account, container, object });

  const names = range(40).map((index) => `photo ${index} é雪`);
  await swift.store(names);
  const before = await swift.byOurReader(names);
  await eventually(swift.onDisks).toEqual(before);

  for (const verb of [`add ${device(object[4], 4)}`, 'set_weight d0 0']) folder.run(`object.builder ${verb}`);
  expect(folder.json('object.builder rebalance')).toMatchObject({ moves: 24, remainingMoves: 0 });
  const after = await swift.byOurReader(names);
  expect(after).not.toEqual(before);
  await swift.replicateUntil(after, object);

  await swift.restartProxy();
  await swift.expectToServe(names);
});

test('real Swift servers serve a 4+2 code from our ring, with a rack of two fragments gone', async ({
  folder,
  needs,
}) => {
  needs("Swift's servers");
  const [proxy, account, container, ...object] = await freePorts(6);
  buildRing(folder, 'account', 1, [account]);
  buildRing(folder, 'container', 1, [container]);
  const disks = ['a', 'b', 'c', 'd'];
  folder.run(
    'create object.builder --part-power 5 --hash md5 --needs-secret --erasure-code 4+2 --levels region,zone,rack,host',
  );
  for (const [rack, port] of object.entries()) {
    // By weight alone, the last rack would hold half of the fragments.
    const words = disks.map((disk) => `r1z1-127.0.0.1:${port}/${disk} ${rack === 2 ? 200 : 100}`);
    folder.run(`add-device object.builder ${words.join(' ')} --label rack=${rack}`);
  }
  for (const command of [
    'set-overload object.builder 0',
    'set-rule object.builder rack --max 2',
    'object.builder rebalance --format-version 1',
  ])
    folder.run(command);
  const policy =
    'name = coded\npolicy_type = erasure_coding\nec_type = liberasurecode_rs_vand\nec_num_data_fragments = 4\nec_num_parity_fragments = 2';
  const swift = await startSwift(folder, { proxy, account, container, object }, { policy, disks });

  const names = range(16).map((index) => `archive ${index}`);
  await swift.store(names);
  await eventually(swift.onDisks).toEqual(await swift.byOurReader(names, { isCoded: true }));

  expect(folder.json('risk object.ring --fail rack=2').outage).toMatchObject({ mostLost: 2, unreadable: 0 });
  await swift.stop(object[2]);
  await swift.expectToServe(names);

  // One disk more, and Swift fails for exactly the objects that have a fragment there.
  const doomed = (await Promise.all(names.map((name) => swift.byOurReader([name])))).map((places) =>
    places.some((place) => place.endsWith(`${object[0]} a`)),
  );
  rmSync(folder.path(`disks-${object[0]}/a/objects`), { recursive: true });
  const answers = await Promise.all(names.map((name) => swift.request(`box/${name}`)));
  expect(answers.map(({ ok }) => !ok)).toEqual(doomed);
  expect(folder.json(`risk object.ring --fail rack=2 :${object[0]}/a`).outage.unreadable).toBe(16);
});

test('real Swift servers serve from the rings of one cluster file, through an added host and a failed disk', async ({
  folder,
  needs,
}) => {
  needs("Swift's servers");
  const [proxy, account, container, ...object] = await freePorts(8);
  const sync = (hostCount, failedPort) => {
    const hosts = object
      .slice(0, hostCount)
      .map(
        (port, zone) =>
          `  - { zone: ${zone}, host: 127.0.0.1, port: ${port}, device: d${zone}, weight: 16TB, class: hdd, state: ${port === failedPort ? 'failed' : 'active'} }`,
      );
    folder.write(
      'cluster.yaml',
      `defaults: { partPower: 5, hash: md5, needsSecret: true, swiftFormat: 1, minPartHours: 0 }
rings:
  account: { replicas: 1, port: ${account}, select: { class: ssd } }
  container: { replicas: 1, port: ${container}, select: { class: ssd } }
  object: { select: { class: hdd } }
inventory:
  - { zone: 0, host: 127.0.0.1, device: disk, weight: 1TB, class: ssd }
${hosts.join('\n')}`,
    );
    return folder.json('sync cluster.yaml --create').rings.map(({ moves }) => moves);
  };
  sync(4);
  const swift = await startSwift(
    folder,
    { proxy, account, container, object },
    { disks: range(5).map((zone) => `d${zone}`) },
  );
  const names = range(20).map((index) => `photo ${index}`);
  await swift.store(names);
  await eventually(swift.onDisks).toEqual(await swift.byOurReader(names));

  expect(sync(5)).toEqual([0, 0, 19]);
  await swift.replicateUntil(await swift.byOurReader(names), object);

  await swift.stop(object[1]);
  rmSync(folder.path(`disks-${object[1]}/d1`), { recursive: true });
  await swift.expectToServe(names);
  expect(sync(5, object[1])[2]).toBeGreaterThanOrEqual(19);
  await swift.replicateUntil(await swift.byOurReader(names), object.toSpliced(1, 1));
  await swift.restartProxy();
  await swift.store(['one more']);
  await swift.expectToServe([...names, 'one more']);
});

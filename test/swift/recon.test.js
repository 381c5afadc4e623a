// What arrival assumes of Swift's reports, held against real servers and the real swift-recon.
import { createHash } from 'node:crypto';
import { renameSync } from 'node:fs';
import { expect } from 'vitest';
import { loadReports } from '../../packages/ring-builder/src/input/reports/load-reports.ts';
import { freePorts, test } from '../support/harness.js';
import { runSwift } from '../support/python.js';
import { startSwift } from '../support/swift-cluster.js';

test("swift-recon tells each server's rings, the end of its last pass, and the disks that it failed with", async ({
  folder,
  needs,
}) => {
  needs("Swift's servers");
  const [proxy, account, container, ...object] = await freePorts(6);
  const disks = ['a', 'b', 'c'];
  const rings = {
    account: [`r1z1-127.0.0.1:${account}/disk`],
    container: [`r1z1-127.0.0.1:${container}/disk`],
    object: object.map((port, place) => `r1z1-127.0.0.1:${port}/${disks[place]}`),
  };
  for (const [kind, devices] of Object.entries(rings)) {
    for (const verb of [`create 2 ${devices.length} 0`, `add ${devices.join(' 1 ')} 1`, 'rebalance'])
      folder.run(`${kind}.builder ${verb}`);
  }
  const swift = await startSwift(folder, { proxy, account, container, object }, { disks });
  await swift.store(await swift.oneNameEach());
  const ask = async () => {
    const flags = '--verbose --md5 --replication --reconstruction --diskusage --swiftdir .';
    const { stdout } = runSwift(folder, ['swift-recon', 'account', 'container', 'object', ...flags.split(' ')]);
    const { servers, problems } = await loadReports([{ name: 'recon.txt', bytes: Buffer.from(stdout) }]);
    expect(problems).toEqual([]);
    return (port) => servers.get(`127.0.0.1:${port}`);
  };

  const started = Date.now() / 1000;
  await swift.replicate([object[0]]);
  await swift.replicate([container], 'replicator', 'container');
  let answerOf = await ask();
  const md5 = createHash('md5').update(folder.read('object.ring.gz')).digest('hex');
  expect(answerOf(object[0]).rings.md5s['object.ring.gz']).toBe(md5);
  for (const { replicator, rings } of [answerOf(object[0]), answerOf(container)]) {
    expect(replicator).toMatchObject({ failures: new Map(), otherFailures: 0 });
    expect(replicator.endedAt).toBeGreaterThan(started);
    expect(replicator.endedAt).toBeLessThan(rings.askedAt + 1);
  }
  expect(answerOf(object[1])).toMatchObject({ replicator: undefined, reconstructor: undefined });
  // Only one of a host's object servers is asked for its disks.
  expect(object.map((port) => answerOf(port).mounts.get('b'))).toEqual([true, true, true]);

  await swift.stop(object[2]);
  renameSync(folder.path(`disks-${object[1]}/b`), folder.path('unmounted'));
  await swift.replicate(object.slice(0, 2));
  answerOf = await ask();
  const failuresOf = (port) => Object.fromEntries(answerOf(port).replicator.failures);
  expect(Object.keys(failuresOf(object[0])).sort()).toEqual(['127.0.0.1 b', '127.0.0.1 c']);
  // A disk of the server's own that is not mounted counts once against every device of the ring.
  expect(failuresOf(object[1])).toEqual({ '127.0.0.1 a': 1, '127.0.0.1 b': 1, '127.0.0.1 c': 1 });
  expect(answerOf(object[2]).rings).toBeUndefined();
});

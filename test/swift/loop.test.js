// The whole loop on real Swift servers, driven by the real swift-recon, through the script of docs/arrival.md.
import { mkdirSync, rmSync } from 'node:fs';
import { readRing, statusOf } from 'ring-builder';
import { expect } from 'vitest';
import { blocksIn, shellIn } from '../support/docs.js';
import { freePorts, test } from '../support/harness.js';
import { range } from '../support/rings.js';
import { codedPolicy, startSwift } from '../support/swift-cluster.js';

const SCRIPT = blocksIn('docs/arrival.md', 'sh').find((block) => block.includes('swift-recon'));

/** It is not strict, which would hold each server for having a port of its own. */
const CLUSTER = `inventory: disks.csv
published: nodes
reports: recon.txt
clients: []
defaults: { partPower: 3, minPartHours: 0, hash: md5, needsSecret: true, swiftFormat: 1, select: { class: object } }
rings:
  account: { replicas: 1, select: { class: account } }
  container: { replicas: 1, select: { class: container } }
  object: { budget: { maxMoves: 2 } }
  object-1: { erasureCode: 2+2, partPower: 2 }
`;

const POLICIES = [
  { ring: 'object', box: 'whole', policy: 'gold', daemon: 'replicator' },
  { ring: 'object-1', box: 'coded', policy: 'coded', daemon: 'reconstructor', isCoded: true },
];

/** Six object servers with one disk each, "d0" to "d5". The last is not in the inventory yet. */
async function startCluster(folder) {
  const [proxy, account, container, ...object] = await freePorts(9);
  const states = ['', '', '', '', ''];
  const writeInventory = () => {
    const rows = [
      [account, 'disk', 'account', ''],
      [container, 'disk', 'container', ''],
      ...states.map((state, disk) => [object[disk], `d${disk}`, 'object', state]),
    ];
    const lines = rows.map((row) => `1,127.0.0.1,100,${row}\n`);
    folder.write('disks.csv', `zone,host,weight,port,device,class,state\n${lines.join('')}`);
  };
  writeInventory();
  folder.write('cluster.yaml', CLUSTER);
  folder.write('sync.sh', SCRIPT);
  mkdirSync(folder.path('nodes'));
  folder.run('sync cluster.yaml --create');
  folder.run('publish cluster.yaml');
  const swift = await startSwift(
    folder,
    { proxy, account, container, object },
    {
      policy: `name = gold\n[storage-policy:1]\n${codedPolicy(2, 2)}`,
      disks: range(6).map((disk) => `d${disk}`),
      rings: 'nodes',
      // This spares waiting 15 seconds for daemons to load each ring. These load it as they start.
      clockLead: 20,
    },
  );
  const policies = [];
  for (const policy of POLICIES) {
    policies.push({ ...policy, names: await swift.oneNameEach(policy) });
    await swift.store(policies.at(-1).names, policy);
  }

  const isUp = (disk) => !['down', 'failed'].includes(states[disk]);
  const versionsIn = (place) => POLICIES.map(({ ring }) => readRing(folder.path(place, `${ring}.ring`)).version);
  const missingCopies = async (policy) => {
    const found = swift.onDisks(policy);
    return (await swift.byOurReader(policy.names, policy)).filter((copy) => !found.includes(copy));
  };
  const cluster = {
    swift,
    policies,
    ports: object,
    versionsIn,
    /** The disks whose daemons are stopped. */
    idle: [],
    rounds: 0,
    mark(disk, state) {
      states[disk] = state;
      writeInventory();
    },
    isAtRest: () => folder.run('sync cluster.yaml --check', { expected: [0, 1] }).status === 0 && !cluster.isMoving(),
    isMoving: () => POLICIES.some(({ ring }) => statusOf(folder.builder(`${ring}.builder`)).inFlight.replicas > 0),

    /** One run of the timer, and then a read of every object, and a pass of every daemon that runs. */
    async tick(exitCode = 0) {
      const [made, out] = [versionsIn('.'), versionsIn('nodes')];
      const missing = await Promise.all(policies.map(missingCopies));
      const rings = POLICIES.map(({ ring }) => readRing(folder.path(`${ring}.ring`)));
      const { stdout, stderr } = shellIn(folder.root, 'sh sync.sh', { expected: [exitCode] });

      for (const [place, { ring }] of POLICIES.entries()) {
        const builder = folder.builder(`${ring}.builder`);
        const { table, devices } = rings[place];
        const isDead = (id) => states[devices.find((device) => device.id === id).device.slice(1)] === 'failed';
        const isRound = table.cells.some((id, cell) => id !== builder.ring.table.cells[cell] && !isDead(id));
        cluster.rounds += isRound;
        if (isRound || statusOf(builder).inFlight.replicas === 0)
          expect([out[place], missing[place]], `${ring} went on early:\n${stdout}`).toEqual([made[place], []]);
      }
      if (String(versionsIn('nodes')) !== String(out)) await swift.restartProxy();
      for (const policy of policies) await swift.expectToServe(policy.names, policy);
      const running = object.filter((_, disk) => disk in states && isUp(disk) && !cluster.idle.includes(disk));
      if (cluster.isMoving()) for (const { daemon } of POLICIES) await swift.replicate(running, daemon);
      return stdout + stderr;
    },
    async settle() {
      for (let runs = 1; runs < 12; runs++) {
        await cluster.tick();
        if (cluster.isAtRest()) return;
      }
      throw new Error(`It does not settle:\n${await cluster.tick()}`);
    },
  };
  return cluster;
}

test("real Swift servers go through growth, a drain, a death and an outage on the timer's script", {
  timeout: 600_000,
}, async ({ folder, needs }) => {
  needs("Swift's servers");
  const cluster = await startCluster(folder);
  const { swift, ports } = cluster;
  const lists = (ring, name) => readRing(folder.path(`${ring}.ring`)).devices.some(({ device }) => device === name);

  // Growth, while no ring can be copied: a file stands where `publish` takes its lock.
  const blocks = POLICIES.map(({ ring }) => folder.write(`nodes/${ring}.ring.lock`, ''));
  cluster.mark(5, '');
  for (const _ of range(3)) await cluster.tick(2);
  expect([cluster.versionsIn('.'), cluster.versionsIn('nodes')]).toEqual([
    [2, 2],
    [1, 1],
  ]);
  for (const block of blocks) rmSync(block);
  await cluster.settle();
  expect(cluster.rounds).toBe(3);

  // A drain, while the daemons of that very server are stopped.
  folder.write('cluster.yaml', CLUSTER.replace('budget: { maxMoves: 2 }', ''));
  cluster.idle = [0];
  cluster.mark(0, 'draining');
  for (const _ of range(3)) await cluster.tick();
  expect(await cluster.tick()).toMatch(/Waiting for 127.0.0.1 \(d0\) since 20.*no full pass/);
  expect(POLICIES.map(({ ring }) => lists(ring, 'd0'))).toEqual([true, true]);
  cluster.idle = [];
  await cluster.settle();
  expect(POLICIES.map(({ ring }) => lists(ring, 'd0'))).toEqual([false, false]);
  await swift.stop(ports[0]);
  cluster.idle = [0];

  // A death, and an outage before its rebuild has begun.
  await swift.stop(ports[1]);
  rmSync(folder.path(`disks-${ports[1]}/d1`), { recursive: true });
  cluster.mark(1, 'failed');
  await swift.stop(ports[2]);
  cluster.mark(2, 'down');
  for (const _ of range(3)) await cluster.tick();
  expect(await cluster.tick()).toMatch(/Waiting for 127.0.0.1 \(d2\).*: down/);
  await swift.start('object', ports[2]);
  cluster.mark(2, '');
  await cluster.settle();

  for (const policy of cluster.policies)
    expect(swift.onDisks(policy)).toEqual(await swift.byOurReader(policy.names, policy));
});

// The timer of docs/host-reports.md, on real Swift servers whose daemons keep running.
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { blocksIn, shellIn } from '../support/docs.js';
import { eventually, test } from '../support/harness.js';
import { range } from '../support/rings.js';
import { codedPolicy } from '../support/swift-cluster.js';
import { layOutHosts, PORTS, PROXY } from '../support/swift-hosts.js';

const PAGE = 'docs/host-reports.md';
const TIMER = blocksIn(PAGE, 'sh')
  .find((block) => block.includes('on_all_hosts'))
  .replace('ring-builder probe', '$& --devices node --rings etc --recon-cache cache')
  .replace(':/etc/swift/', ':etc/');

const CLUSTER = `strict: true
inventory: disks.csv
${blocksIn(PAGE, 'yaml')[0].replace(', proxy2', '')}defaults: { partPower: 2, minPartHours: 0, hash: md5, needsSecret: true, swiftFormat: 1 }
rings:
  account: { port: ${PORTS.account} }
  container: { port: ${PORTS.container} }
  object: { port: ${PORTS.object}, partPower: 3 }
  object-1: { port: ${PORTS.object}, erasureCode: 2+1 }
`;

const FOLDERS = { account: 'accounts', container: 'containers', object: 'objects', 'object-1': 'objects-1' };
const HOSTS = range(4).map((place) => `127.0.1.${place + 1}`);
const DISKS = ['sda', 'sdb'];
const NAMES = range(6).flatMap((account) =>
  ['gold', 'coded'].flatMap((box) => range(2).map((object) => `AUTH_${account}/${box}/${object}`)),
);
/** It only ends a hang. */
const PATIENCE_MS = 150_000;

/** Three hosts in service, and a fourth that is not in the inventory yet. */
async function startCluster(folder) {
  const swift = await layOutHosts(folder, HOSTS, DISKS, `name = gold\n[storage-policy:1]\n${codedPolicy(2, 1)}`);
  const rows = HOSTS.slice(0, 3).flatMap((host, zone) => DISKS.map((device) => ({ zone, host, device, state: '' })));
  const accepted = [];
  const writeFiles = () => {
    const lines = rows.map(({ zone, host, device, state }) => `${[zone, host, device, 100, state]}\n`);
    folder.write('disks.csv', `zone,host,device,weight,state\n${lines.join('')}`);
    folder.write('cluster.yaml', `${CLUSTER}accept: [${accepted}]\n`);
  };
  const runTimer = () => {
    writeFiles();
    const script = TIMER.replace('--metrics', '--json > report.json $&');
    const { stdout, stderr } = shellIn(folder.root, `PATH="$PWD/bin:$PATH" sh ${folder.write('sync.sh', script)}`, {
      expected: [0, 2, 3],
    });
    return { ...JSON.parse(folder.read('report.json')), printed: stdout + stderr };
  };
  for (const name of ['hosts', 'published']) mkdirSync(folder.path(name));
  for (const host of [...HOSTS, PROXY]) folder.write(`hosts/${host}.txt`, '');
  writeFiles();
  folder.run('sync cluster.yaml --create');
  runTimer();
  await swift.startServers();
  for (const box of new Set(NAMES.map((name) => name.slice(0, -2))))
    await swift.put(box, { headers: { 'X-Storage-Policy': box.split('/')[1] } });
  await Promise.all(NAMES.map((name) => swift.put(name, { body: name })));

  const copiesIn = (ring) => rows.flatMap((disk) => swift.itemsOn(disk, FOLDERS[ring]));
  // The proxy answers before the last copy is written.
  await eventually(() => Object.keys(FOLDERS).map((ring) => copiesIn(ring).length)).toEqual([18, 36, 36, 36]);
  const items = Object.keys(FOLDERS).map((ring) => [ring, new Set(copiesIn(ring).map((copy) => copy.split('#')[0]))]);
  for (const host of HOSTS) swift.startDaemons(host);

  /** The copies that the newest rings call for, and that are not on their primaries. */
  const missingCopies = () =>
    items.flatMap(([name, own]) => {
      const { ring, arrival, erasureCode } = folder.builder(`${name}.builder`);
      const awaited = new Set(arrival.awaited.flatMap(({ partitions }) => [...partitions]));
      const onDisk = new Map(ring.devices.map((device) => [device.id, swift.itemsOn(device, FOLDERS[name])]));
      return [...own].flatMap((item) => {
        const partition = Number.parseInt(item, 10);
        return range(3)
          .filter(
            (index) =>
              !onDisk.get(ring.table.cells[3 * partition + index]).includes(erasureCode ? `${item}#${index}` : item),
          )
          .map((index) => ({ name, item, index, isAwaited: awaited.has(partition) }));
      });
    });

  const cluster = {
    swift,
    rows,
    missingCopies,
    arrived: Object.fromEntries(Object.keys(FOLDERS).map((name) => [name, 0])),

    /** One run of the timer. Whatever it no longer waits for must really be on its primaries. */
    tick() {
      const report = runTimer();
      expect(
        missingCopies().filter(({ isAwaited }) => !isAwaited),
        report.printed,
      ).toEqual([]);
      for (const { name, arrivedPartitions } of report.rings) cluster.arrived[name] += arrivedPartitions;
      for (const disk of report.leaving.filter(({ mayBePulled }) => mayBePulled))
        expect(Object.values(FOLDERS).flatMap((name) => swift.itemsOn(disk, name))).toEqual([]);
      // So small a cluster has every change held.
      accepted.push(...report.objections.map(({ accept }) => accept));
      return report;
    },

    async tickUntil(holds) {
      const deadline = Date.now() + PATIENCE_MS;
      for (let report = cluster.tick(); ; report = cluster.tick()) {
        if (holds(report)) return report;
        if (Date.now() > deadline)
          expect.fail([JSON.stringify(report.hosts), report.printed, swift.complaints()].join('\n'));
        await cluster.nextPasses();
      }
    },

    async nextPasses() {
      const passOn = (host) =>
        readdirSync(swift.pathOn(host, 'cache')).includes('object.recon') ? swift.lastPassOn(host) : 0;
      const before = HOSTS.map(passOn);
      await eventually(() => HOSTS.every((host, place) => passOn(host) !== before[place])).toBe(true);
    },

    async expectToServe() {
      expect(await Promise.all(NAMES.map(swift.read))).toEqual(NAMES);
    },
  };
  return cluster;
}

const isMoving = ({ rings }) => rings.some(({ replicasInFlight }) => replicasInFlight > 0);
const isAtRest = (report) => !report.differs && !isMoving(report) && report.hosts.length === 0;
const arrivedIn = ({ rings }) => rings.map(({ arrivedPartitions }) => arrivedPartitions);

test('real Swift goes through a new host, a stale proxy, a dead disk, idle replicators, a drain and a wipe', {
  timeout: 900_000,
}, async ({ folder, needs }) => {
  needs("Swift's servers");
  const cluster = await startCluster(folder);
  const { swift, rows } = cluster;

  // A new host, while no ring reaches the proxy. The data moves, but the next round must not.
  writeFileSync(swift.pathOn(PROXY, 'no-rings'), '');
  rows.push(...DISKS.map((device) => ({ zone: 3, host: HOSTS[3], device, state: '' })));
  await cluster.tickUntil(isMoving);
  const stale = await cluster.tickUntil(
    ({ hosts }) => hosts.every(({ isClient }) => isClient) && cluster.missingCopies().length === 0,
  );
  expect(stale.hosts).toMatchObject([{ host: PROXY, state: 'other-ring' }]);
  expect(Object.values(cluster.arrived)).toEqual([0, 0, 0, 0]);
  await cluster.expectToServe();
  rmSync(swift.pathOn(PROXY, 'no-rings'));
  await cluster.tickUntil(isAtRest);
  expect(Object.values(cluster.arrived)).not.toContain(0);

  // A dead disk, while the daemons cannot find themselves in the rings. Their passes end, and report no failure.
  for (const host of HOSTS) swift.startDaemons(host, { isLost: true });
  renameSync(swift.pathOn(rows[0].host, 'node', rows[0].device), folder.path('dead'));
  rows[0].state = 'failed';
  cluster.tick();
  for (const _ of range(3)) {
    await cluster.nextPasses();
    cluster.tick();
  }
  expect(arrivedIn(cluster.tick())).toEqual([0, 0, 0, 0]);
  expect(new Set(cluster.missingCopies().map(({ name }) => name)).size).toBe(4);
  for (const host of HOSTS) swift.startDaemons(host);
  await cluster.tickUntil(isAtRest);
  await cluster.expectToServe();

  // A drain, and a wipe as soon as the disk may be pulled.
  rows[2].state = 'draining';
  await cluster.tickUntil(({ leaving }) => leaving.some(({ mayBePulled }) => mayBePulled));
  rmSync(swift.pathOn(rows[2].host, 'node', rows[2].device), { recursive: true });
  rows.splice(2, 1);
  await cluster.tickUntil(isAtRest);
  expect(cluster.missingCopies()).toEqual([]);
  await cluster.expectToServe();
});

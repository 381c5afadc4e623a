import assert from 'node:assert/strict';
import { EDITS, HARDWARE } from './events.js';
import { PROXY, PushingWorld } from './pushing-world.js';
import { simulate } from './simulate.js';
import { nameOf } from './world.js';

const clusterWith = (keys, rings) => `strict: true
inventory: disks.csv
published: live
reports: reports
${keys}defaults: { port: 6200, minPartHours: 0, hash: md5, swiftFormat: 1 }
rings:
${rings.map((ring) => `  ${ring}\n`).join('')}`;

const OF_DAEMONS = {
  /** That can only deceive while data is to move, so a drain begins too. */
  lostDaemons(simulation) {
    const { world, random } = simulation;
    const hosts = random.chance(0.7) ? world.hosts : [random.pick(world.hosts)];
    world.lostHosts = new Set(hosts);
    simulation.tell(EDITS.drain(simulation));
    return `the daemons of ${hosts.length > 1 ? 'every host' : hosts} cannot find themselves in the ring`;
  },

  stuckTimer({ world, hour }) {
    world.unaskedSince ??= hour - 1;
    return 'the timer stops asking the hosts, and their last reports stay';
  },

  mending({ world }) {
    world.mend();
    return 'the daemons, the proxy and the timer are put right';
  },
};

const OF_HOST_REPORTS = {
  stuckProxy({ world }) {
    world.isProxyStuck = true;
    return 'the proxy gets no more rings';
  },

  claimedVersions({ world }) {
    world.claimsVersions = true;
    return 'a table of versions appears among the host reports';
  },

  /** Its data is gone as if it had died, but it looks mounted and empty. */
  wipe(simulation) {
    const living = simulation.world.disks.filter(({ isDead }) => !isDead);
    if (!HARDWARE.death(simulation)) return;
    const disk = living.find(({ isDead }) => isDead);
    disk.isWiped = true;
    return `${nameOf(disk)} is wiped`;
  },
};

/** An undone drain takes back moves that are in flight, which is no new round. */
function startsMoves(before, after) {
  const [earlier, later] = [before, after].map(({ arrival }) =>
    arrival.awaited.flatMap(({ partitions }) => [...partitions]),
  );
  return later.some((partition) => !earlier.includes(partition));
}

/** While the proxy has an old ring, only repairs move data, no move ends, and no disk may be pulled. */
function checkProxy(simulation, { decision, pullable }) {
  const { world, builders } = simulation;
  for (const { name, moves, repaired, arrivedPartitions } of decision?.report.rings ?? []) {
    if (!builders[name] || world.loaded.get(`${PROXY} ${name}`).ring.version === builders[name].ring.version) continue;
    simulation.count('a stale proxy');
    assert(!arrivedPartitions, `Moves of ${name} have ended, but the proxy has an old ring.`);
    assert(
      moves === 0 || repaired.length > 0 || !startsMoves(builders[name], decision.builders[name]),
      `${name} makes a round, but the proxy has an old ring.`,
    );
    assert.equal(pullable.size, 0, `${[...pullable]} may be pulled, but the proxy has an old ring of ${name}.`);
  }
}

/** Reports that are hours old show no host to be up. */
function checkStaleReports(simulation, { batches }) {
  const { world, hour, clockError } = simulation;
  if (clockError || hour - (world.unaskedSince ?? hour) < 2) return;
  simulation.count('stale reports');
  assert.deepEqual(batches, [], 'Hosts may be stopped, but all reports are old.');
}

function checkPulledDisksAreEmpty({ world }, { pullable }) {
  for (const disk of world.disks.filter((one) => pullable.has(nameOf(one)) && !one.isDead && !one.isPulled))
    assert(
      [...disk.data.values()].every(({ size }) => size === 0),
      `${nameOf(disk)} may be pulled, but has data.`,
    );
}

simulate(
  {
    'Swift with copies and a code, by host reports': {
      cluster: clusterWith(`clients: [${PROXY}]\n`, [
        'object: { partPower: 5, budget: { maxMoves: 12 } }',
        'object-1: { partPower: 3, erasureCode: 2+2 }',
      ]),
      world: (random) => new PushingWorld(random, { reportsBy: 'probe' }),
      isSwift: true,
      events: { ...OF_DAEMONS, ...OF_HOST_REPORTS },
      checks: [checkProxy, checkPulledDisksAreEmpty, checkStaleReports],
    },
    'Swift with two copies, by host reports': {
      cluster: clusterWith(`clients: [${PROXY}]\n`, ['object: { partPower: 5, replicas: 2 }']),
      world: (random) => new PushingWorld(random, { reportsBy: 'probe' }),
      isSwift: true,
      events: { ...OF_DAEMONS, ...OF_HOST_REPORTS },
    },
    'Swift with copies, by swift-recon': {
      cluster: clusterWith('clients: []\nusage: usage.csv\n', ['object: { partPower: 5 }']),
      world: (random) => new PushingWorld(random, { reportsBy: 'recon' }),
      isSwift: true,
      events: OF_DAEMONS,
      checks: [checkStaleReports],
    },
  },
  { seeds: 1 },
);

import assert from 'node:assert/strict';
import { FetchingWorld } from '../simulation/fetching-world.js';
import { simulate } from '../simulation/simulate.js';
import { nameOf } from '../simulation/world.js';
import { assertLawfulLeaders, candidatesIn, leadersOf } from '../support/leaders.js';

/** Every version has lawful leaders, and each that was a candidate really has its partition, or had when it died. */
function checkLeaders({ world }, { builders }) {
  for (const [name, builder] of Object.entries(builders)) {
    if (!builder.ring?.provenance.leaders) continue;
    assertLawfulLeaders(builder);
    const candidates = candidatesIn(builder);
    for (const [partition, id] of leadersOf(builder).entries()) {
      const disk = world.diskOf(
        name,
        builder.ring.devices.find((device) => device.id === id),
      );
      const isSound = candidates[partition].length === 0 || disk.isDead || world.has(disk, name, partition);
      assert(isSound, `${nameOf(disk)} leads partition ${partition} of ${name}, and does not have it.`);
    }
  }
}

simulate(
  {
    'even and preferred leaders, with reports by disk': {
      cluster: `strict: true
inventory: disks.csv
published: live
reports: reports
defaults: { port: 6200, minPartHours: 0 }
rings:
  object: { partPower: 5, leaders: even }
  index: { partPower: 4, replicas: 4, leaders: { prefer: { zone: [1, 2] } } }
`,
      world: (random) => new FetchingWorld(random, { reportsBy: 'disk' }),
      checks: [checkLeaders],
    },
  },
  { seeds: 1 },
);

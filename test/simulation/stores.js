import { FetchingWorld } from './fetching-world.js';

const clusterWith = (keys, defaults, rings) => `strict: true
inventory: disks.csv
published: live
reports: reports
${keys}defaults: { port: 6200, ${defaults} }
rings:
${rings.map((ring) => `  ${ring}\n`).join('')}`;

/** Stores on the reader. */
export const STORES = {
  'three copies and a code, with reports by disk': {
    cluster: clusterWith('', 'minPartHours: 0', [
      'object: { partPower: 5 }',
      'coded: { partPower: 4, erasureCode: 2+2 }',
    ]),
    world: (random) => new FetchingWorld(random, { reportsBy: 'disk' }),
  },
  'four copies under a budget, with reports by host': {
    cluster: clusterWith('', 'minPartHours: 1', [
      'object: { partPower: 5, replicas: 4, budget: { maxMoves: 6 } }',
      'index: { partPower: 3 }',
    ]),
    world: (random) => new FetchingWorld(random, { reportsBy: 'host' }),
  },
  'three copies, with usage': {
    cluster: clusterWith('usage: usage.csv\n', 'minPartHours: 0', ['object: { partPower: 6 }']),
    world: (random) => new FetchingWorld(random, { reportsBy: 'host' }),
  },
};

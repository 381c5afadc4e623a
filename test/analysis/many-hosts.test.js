import { assessRisk, diffRings } from 'ring-builder';
import { expect, test } from 'vitest';
import { built, grid, host } from '../support/rings.js';

test.for([
  ['apart', grid(2, 20, 1), 1],
  ['together on one large host', [...grid(2, 20, 1), ...host(1, 21, 30)], 2],
])('among more hosts than a number has bits, diff sees replicas that are %s', ([, devices, mostLost]) => {
  const { ring } = built(devices, { replicas: 3.5, overload: 0 });
  const ofHosts = (levels) => levels.find(({ level }) => level === 'host').mostLost;
  expect([ofHosts(diffRings(ring, ring).review.after.failures), ofHosts(assessRisk(ring).levels)]).toEqual([
    mostLost,
    mostLost,
  ]);
});

// `swift-recon` leaves its last output in place when it times out, so that can be of any age.
import { decideCluster, knownBuilders, okToStop, snapshotOf, statusOfCluster, unlockPartitions } from 'ring-builder';
import { expect, test } from 'vitest';
import { reconText } from '../support/recon-text.js';
import { range } from '../support/rings.js';

const START = 2e9;
const DAY = 86_400;
const cluster = { strict: true, clients: [], rings: { object: { partPower: 4, hash: 'md5', swiftFormat: 1 } } };
const at = (seconds) => ({ now: new Date(1000 * seconds) });
const disks = () => range(5).map((zone) => ({ zone, host: `h${zone}`, device: 'sda', weight: 8, state: '' }));

function snapshot(inventory, builders, askedAt) {
  const answer = { rings: {}, mounted: { sda: true }, space: { size: 1e12, used: 0 } };
  const servers = Object.fromEntries(inventory.map(({ host }) => [`${host}:6200`, answer]));
  return snapshotOf({ cluster, inventory, builders, reports: [reconText(askedAt, servers)] });
}

const run = async (inventory, builders, now, options) =>
  decideCluster(await snapshot(inventory, builders, now), { ...at(now), confirmed: true, ...options }).builders;

test('ok-to-stop counts on a disk for an hour after it was listed as mounted', async () => {
  const builders = await run(disks(), {}, START, { create: true });
  const now = START + 2 * DAY;
  const answerAfter = async (age) =>
    okToStop(knownBuilders(await snapshot(disks(), builders, now - age), at(now)).builders, ['h0'], at(now)).ok;
  expect([await answerAfter(3500), await answerAfter(3700)]).toEqual([true, false]);
});

test('a disk is empty only by a figure that is fresh, and later than the last moves', async () => {
  const inventory = disks();
  let builders = await run(inventory, {}, START, { create: true });
  inventory[0].state = 'draining';
  const movedAt = START + DAY;
  builders = await run(inventory, { object: unlockPartitions(builders.object) }, movedAt);
  builders = await run(inventory, { object: unlockPartitions(builders.object) }, movedAt + 60);
  const mayBePulled = async (askedAt, now) =>
    statusOfCluster(await snapshot(inventory, builders, askedAt), at(now)).status.leaving[0].mayBePulled;
  expect(await mayBePulled(movedAt + 100, movedAt + 200)).toBe(true);
  expect(await mayBePulled(movedAt - 100, movedAt + 200)).toBe(false);
  expect(await mayBePulled(movedAt + 100, movedAt + DAY)).toBe(false);
});

import fc from 'fast-check';
import { addDevices, rebalance, setWeight, stepPartPower } from 'ring-builder';
import { expect, test, vi } from 'vitest';
import { elapse, MemoryStore, NEVER } from '../../support/memory-store.js';
import { built, grid, host, range, START } from '../../support/rings.js';

const KEYS = range(12).map(String);
const first = built(grid(5, 1, 1), { partPower: 2, minPartHours: 1 });
const round = (builder) => rebalance(builder, { now: START, ignoreMinPartHours: true }).builder;

/** Runs a store under random faults. Gives the reads that missed a write, and how much was done. */
async function run(random) {
  const store = new MemoryStore(first, { timeoutMs: 3000, retryMs: 200, intervalMs: 2000 });
  const pick = (items) => items[Math.floor(random() * items.length)];
  const clients = range(3).map(store.newClient);
  const missed = [];
  const late = () => new Promise((resolve) => setTimeout(resolve, 1000 * random() ** 4));
  const byChance = (fates) => () => (random() < 0.15 ? pick(fates) : late)();
  const failed = () => Promise.reject(new Error('It failed.'));
  const lifts = [
    store.on({ kind: ['send', 'reply', 'report'] }, byChance([failed, () => NEVER])),
    store.on({ kind: ['get', 'put', 'list', 'save', 'partitions', 'drop'] }, byChance([failed])),
  ];
  const change = () => {
    const { builder } = store;
    // Now and then, a change comes while the last is in flight.
    if (builder.ring.inFlight && random() < 0.8) return store.endIfArrived();
    const { id, weight } = pick(builder.devices);
    const serving = builder.devices.filter((device) => device.weight > 0).length;
    const steps = ['prepare', 'increase', 'finish'];
    const changes = [
      () => round(setWeight(builder, { id }, weight > 0 && serving > 3 ? 0 : 100)),
      () => round(setWeight(builder, { id }, 300)),
      () => builder.devices.length < 7 && round(addDevices(builder, host(builder.nextDeviceId + 1, 1, 1))),
      () => builder.partPower < 3 && steps.reduce((next, step) => stepPartPower(next, step, { now: START }), builder),
    ];
    store.publish(pick(changes)() || builder);
  };
  const events = [
    () => store.write(pick(KEYS), pick(clients)),
    (key = pick(KEYS)) => store.misses(key, pick(clients)).then((isMissed) => isMissed && missed.push(key)),
    () => pick([...store.nodes.values()]).watcher.reload(),
    () => random() < 0.1 && pick([...store.nodes.values()]).restart(),
    change,
  ];
  for (const _ of range(400)) {
    pick(events)();
    await elapse(200);
  }

  for (const lift of lifts) lift();
  await store.reload();
  await elapse(20_000);
  const hasArrived = store.hasArrived();
  store.endIfArrived();
  await store.reload();
  missed.push(...(await store.lostKeys()));
  vi.clearAllTimers();
  return { missed, hasArrived, versions: store.ring.version, written: store.acknowledged.size };
}

test('under late, lost and failed steps, restarts and changes, no read misses a write and every move arrives', async () => {
  const firstSeed = 1000 * Number(process.env.SEED ?? 1);
  for (const seed of range(4 * Number(process.env.FUZZ ?? 1)).map((place) => firstSeed + place)) {
    const numbers = fc.sample(fc.noBias(fc.nat(2 ** 20 - 1)), { seed, numRuns: 10_007 });
    let drawn = 0;
    const { versions, written, ...outcome } = await run(() => numbers[drawn++ % numbers.length] / 2 ** 20);
    expect(outcome, `seed ${seed}`).toEqual({ missed: [], hasArrived: true });
    expect(Math.min(versions, written), `seed ${seed}`).toBeGreaterThan(4);
  }
});

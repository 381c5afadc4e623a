import { utimesSync } from 'node:fs';
import {
  applyInventory,
  encodeRing,
  inventoryOf,
  rebalance,
  recoverBuilder,
  statusOf,
  stepPartPower,
} from 'ring-builder';
import { expect } from 'vitest';
import { restartLocks } from '../../packages/ring-builder/src/builder/locks.ts';
import { test } from '../support/harness.js';
import { built, grid, hoursLater, idsOf, range } from '../support/rings.js';

const at = (hours) => ({ now: hoursLater(hours) });
const withoutFirstDisk = (builder, options) =>
  rebalance(applyInventory(builder, inventoryOf(builder).slice(1)), options);

/** A Swift ring that drained d0 at hour 0, and d1 at hour 30. Its locks last a day. */
function draining() {
  const first = built(grid(4, 2, 2), { minPartHours: 24, hash: 'md5', swiftFormat: 1 });
  const { builder, report } = withoutFirstDisk(withoutFirstDisk(first, at(0)).builder, at(30));
  return { builder, moves: report.moves };
}

test.for([
  ['cancel', 1],
  ['increase', 2],
])('a drained disk outlasts a slow part power change that goes by %s', ([middle, factor]) => {
  const { builder, moves } = draining();
  const steps = [
    ['prepare', 31],
    [middle, 100],
    ['finish', 200],
  ];
  const finished = steps.reduce((before, [step, hour]) => {
    const after = stepPartPower(before, step, at(hour));
    expect(statusOf(after, at(hour + (step === 'finish' ? 23 : 50))).inFlight.replicas).toBe(
      step === 'prepare' ? moves : moves * factor,
    );
    return after;
  }, builder);

  expect(statusOf(finished, at(200))).toMatchObject({
    lockedPartitions: moves * factor,
    lockedUntil: '2030-01-10T08:00:00Z',
  });
  expect(idsOf(rebalance(finished, at(223)).builder.devices)).toContain(1);
  expect(idsOf(rebalance(finished, at(225)).builder.devices)).not.toContain(1);
});

test('a part power change locks nothing that had arrived before it', () => {
  const finished = ['prepare', 'increase', 'finish'].reduce(
    (builder, step) => stepPartPower(builder, step, at(55)),
    draining().builder,
  );
  expect(statusOf(finished, at(55))).toMatchObject({ lockedPartitions: 0, inFlight: { replicas: 0 } });
});

test('a builder that is recovered in the middle of the change keeps its locks', async ({ folder }) => {
  const { builder, moves } = draining();
  const path = folder.write('x.ring', encodeRing(stepPartPower(builder, 'prepare', at(31)).ring));
  utimesSync(path, hoursLater(31), hoursLater(31));
  await recoverBuilder(path, folder.path('x.builder'), at(100));
  expect(statusOf(folder.builder(), at(100)).lockedPartitions).toBe(moves);
});

test('prepare warns of moves in flight', async ({ folder }) => {
  await folder.save(draining().builder);
  expect(folder.run('part-power x.builder prepare').stderr).toMatch(/Moves of \d+ partitions may still be in flight/);
});

test('locks can be restarted without end, and never take in what has arrived', () => {
  const { builder, moves } = draining();
  const secondsAt = (hours) => hoursLater(hours).getTime() / 1000;
  const paused = range(600).reduce((last, run) => restartLocks(last, secondsAt(31 + run / 60)), builder);
  expect(statusOf(paused, at(64))).toMatchObject({ lockedPartitions: moves, inFlight: { replicas: moves } });
  expect(restartLocks(paused, secondsAt(66))).toBe(paused);
});

import fc from 'fast-check';
import { syncCluster } from 'ring-builder';
import { expect } from 'vitest';
import { CLUSTER, disksCsv, mixedDisks } from '../support/cluster-files.js';
import { test } from '../support/harness.js';
import { faultsOf } from '../support/oracle.js';
import { hoursLater, range, rowsOf } from '../support/rings.js';
import { oracleFor } from '../support/ruled-clusters.js';

const HOURS = 365 * 24;
/** The last weeks are quiet, so that the year must end settled. */
const LAST_EVENT = HOURS - 30 * 24;

test('a year of hourly syncs keeps the budget and the rules, and always settles', async ({ folder }) => {
  const event = fc.record({
    hour: fc.nat(LAST_EVENT),
    kind: fc.constantFrom('grow', 'grow', 'drain', 'die', 'die'),
    pick: fc.nat(),
    burst: fc.nat(9),
  });
  // Half of the events have another a few hours later, while the first is still under way.
  const events = fc
    .sample(event, { numRuns: 30, seed: Number(process.env.SEED ?? 1), unbiased: true })
    .flatMap((first) => [
      first,
      ...(first.burst < 5 ? [{ hour: first.hour + 3 + first.burst, kind: 'die', pick: first.pick >> 8 }] : []),
    ]);
  const path = folder.write(
    'cluster.yaml',
    CLUSTER.replace('minPartHours: 0', 'minPartHours: 12')
      .replace(/ {2}account.*\n/, '')
      .replace('partPower: 7', 'partPower: 7\n    erasureCode: 3+2'),
  );
  let disks = mixedDisks(4, 4, 3);
  const happen = ({ kind, pick }, hour) => {
    const serving = disks.filter(({ state, class: kind }) => !state && kind === 'hdd');
    const chosen = serving[pick % serving.length];
    const host = `10.${hour >> 8}.${hour & 255}.${pick % 10}`;
    if (kind === 'grow')
      disks.push(...range(3).map((disk) => ({ ...chosen, host, device: `new${hour}-${disk}`, weight: 150 })));
    else
      disks = disks.map((disk) =>
        disk === chosen ? { ...disk, state: kind === 'die' ? 'failed' : 'draining' } : disk,
      );
  };

  folder.write('disks.csv', disksCsv(disks));
  await syncCluster(path, { create: true, now: hoursLater(0) });
  let builder = folder.builder('object.builder');
  const seen = { rounds: 0, forced: 0, settled: 0, lastRound: -Infinity, lastEvent: 0 };
  for (let hour = 1; hour <= HOURS; hour++) {
    for (const due of events.filter((event) => event.hour === hour)) {
      happen(due, hour);
      folder.write('disks.csv', disksCsv(disks));
      seen.lastEvent = hour;
    }
    const [ring] = (await syncCluster(path, { now: hoursLater(hour) })).rings;
    if (hour - seen.lastEvent > 7 * 24) expect(ring.differs).toBe(false);
    if (!ring.changed) continue;

    const [old, before] = [builder, rowsOf(builder)];
    builder = folder.builder('object.builder');
    const isDead = (id) =>
      disks.some(
        ({ host, device, state }) =>
          state === 'failed' &&
          old.devices.some((known) => known.id === id && known.host === host && known.device === device),
      );
    const replaced = rowsOf(builder).flatMap((row, partition) =>
      before[partition].filter((id, index) => row[index] !== id),
    );
    const forced = replaced.filter(isDead).length;
    expect(replaced.length).toBeLessThanOrEqual(Math.max(20, forced));
    seen.forced += forced;
    if (replaced.length > forced) {
      expect(hour - seen.lastRound).toBeGreaterThanOrEqual(6);
      seen.lastRound = hour;
      seen.rounds++;
    }
    if (ring.remainingMoves === 0) {
      expect(faultsOf(oracleFor(builder), rowsOf(builder))).toEqual([]);
      seen.settled++;
    }
  }
  expect(Math.min(seen.rounds, seen.forced, seen.settled)).toBeGreaterThan(20);
});

import { assessRisk } from 'ring-builder';
import { expect, test } from 'vitest';
import { check, cluster, firstBuildOf } from '../support/arbitrary.js';
import { built, host, idsOf, rowsOf } from '../support/rings.js';

function outageOf(rows, ids) {
  const lostIn = (row) => row.filter((id) => ids.includes(id)).length;
  const count = (holds) => rows.filter((row) => holds(lostIn(row), row.length)).length;
  return {
    loseOne: count((lost) => lost > 0),
    loseMost: count((lost, all) => lost > all / 2),
    loseAll: count((lost, all) => lost === all),
  };
}

function subsets(items, size) {
  return size === 0
    ? [[]]
    : items.flatMap((item, index) => subsets(items.slice(index + 1), size - 1).map((rest) => [item, ...rest]));
}

test('risk agrees with brute force', () => {
  check(150, cluster, (shape) => {
    const builder = firstBuildOf({ ...shape, hosts: shape.hosts.slice(0, 4) });
    const [rows, { devices }] = [rowsOf(builder), builder.ring];
    const failed = idsOf(devices).filter((id) => id % 3 === 0);
    const report = assessRisk(builder.ring, { fail: failed.map((id) => `d${id}`) });

    for (const [depth, found] of report.levels.entries()) {
      const pathOf = (device) => [device.region, device.zone, device.host, device.id].slice(0, depth + 1).join();
      const outages = [...new Set(devices.map(pathOf))].map((path) =>
        outageOf(rows, idsOf(devices.filter((device) => pathOf(device) === path))),
      );
      outages.sort(
        (left, right) => right.loseAll - left.loseAll || right.loseMost - left.loseMost || right.loseOne - left.loseOne,
      );
      expect(found).toMatchObject({ ...outages[0], domainCount: outages.length });
    }
    expect(report.outage).toMatchObject(outageOf(rows, failed));
    for (const { id, peers } of report.peers.byDevice) {
      expect(peers).toBe(new Set(rows.filter((row) => row.includes(id)).flat()).size - 1);
    }
    expect(report.replicaSets).toBe(new Set(rows.map((row) => row.toSorted().join())).size);
    const failures = subsets(idsOf(devices), Math.floor(shape.replicas));
    const fatal = failures.filter((ids) => rows.some((row) => row.every((id) => ids.includes(id))));
    expect(report.randomFailure.chanceOfLoss).toBeCloseTo(fatal.length / failures.length, 12);
  });
});

test('usable capacity names the domain that limits it', () => {
  const { ring } = built([...host(1, 1, 4), ...host(2, 1, 4), ...host(3, 1, 2)]);
  expect(assessRisk(ring).capacity).toMatchObject({
    usableFraction: 0.6,
    limitedBy: { level: 'zone', name: 'r1z3', weightToAdd: 200 },
  });
});

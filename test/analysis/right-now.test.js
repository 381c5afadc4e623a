import { addDevices, assessRisk, markDown, rebalance, setWeight } from 'ring-builder';
import { expect } from 'vitest';
import { ringAsKnown } from '../../packages/ring-builder/src/builder/in-flight.ts';
import { check } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { built, grid, host, idsOf, range, readerOf, START } from '../support/rings.js';
import { builderOf, codeOf, differentFragments, holdersOf, replicasLeft, troubledRing } from './troubled-rings.js';

function costOf(builder, ids, options) {
  const rows = replicasLeft(builder, ids, options);
  return {
    mostLost: Math.max(...rows.map(({ replicas, left }) => replicas - left.length)),
    unreadable: rows.filter(({ left }) => differentFragments(builder, left) < (codeOf(builder)?.[0] ?? 1)).length,
  };
}

/** Gives a function from failed devices to the count of partitions that Swift's proxy could not write. */
function unwritableIn(builder) {
  const reader = readerOf(builder);
  const up = idsOf(builder.devices.filter(({ state, downSince }) => state !== 'removed' && downSince === undefined));
  const rows = range(reader.partitionCount).map((partition) => {
    const primaries = reader.devicesOf(partition);
    const asked = idsOf([...primaries, ...reader.handoffs(partition)]).slice(0, 2 * primaries.length);
    const quorum = builder.erasureCode ? (codeOf(builder)[0] + 1) * builder.duplication : primaries.length / 2;
    return { answering: asked.filter((id) => up.includes(id)), quorum };
  });
  return (ids) =>
    rows.filter(({ answering, quorum }) => answering.filter((id) => !ids.includes(id)).length < quorum).length;
}

test('with moves in flight and absent disks, risk agrees with brute force', () => {
  check(50, troubledRing, (shape) => {
    const builder = builderOf(shape);
    const holders = holdersOf(builder);
    const failed = idsOf(holders).filter((id) => id % 3 === 0);
    const report = assessRisk(ringAsKnown(builder, START.getTime() / 1000), { fail: [{ ids: failed }] });
    const countUnwritable = unwritableIn(builder);
    const figuresOf = (ids) => ({
      ...costOf(builder, ids, { haveArrived: true }),
      unwritable: countUnwritable(ids),
    });
    const mostOf = (all) =>
      Object.fromEntries(Object.keys(all[0]).map((name) => [name, Math.max(...all.map((one) => one[name]))]));

    const left = replicasLeft(builder, failed, { haveArrived: true });
    expect(report.outage).toMatchObject({
      ...figuresOf(failed),
      now: costOf(builder, failed),
      loseOne: left.filter((row) => row.left.length < row.replicas).length,
      loseMost: left.filter((row) => row.left.length < row.replicas / 2).length,
      loseAll: left.filter((row) => row.left.length === 0).length,
    });
    for (const found of report.levels) {
      const labelOf = (device) => device[found.level === 'device' ? 'id' : found.level];
      const domains = [...new Set(holders.map(labelOf))].map((label) =>
        idsOf(holders.filter((one) => labelOf(one) === label)),
      );
      expect(found).toMatchObject({
        ...mostOf(domains.map(figuresOf)),
        now: mostOf(domains.map((ids) => costOf(builder, ids))),
      });
    }
  });
});

test('a source counts as readable, but not for Swift', () => {
  const strandedWith = (swiftFormat) => {
    const first = built(grid(3, 2, 2), { erasureCode: '4+2', hash: 'md5', swiftFormat, minPartHours: 24 });
    const { builder, report } = rebalance(setWeight(first, 'd0', 0));
    return { ...assessRisk(builder.ring, { fail: ['z2'] }).outage, moves: report.moves };
  };
  expect(strandedWith(null)).toMatchObject({ unreadable: 0, stranded: 0 });
  const forSwift = strandedWith(1);
  expect(forSwift).toMatchObject({ unreadable: 0, stranded: forSwift.moves, now: { mostLost: 3 } });
});

test('the table shows the cost right now and what is down, and says when it has no clock', async ({ folder }) => {
  const first = built(grid(3, 2, 2), { hash: 'md5', swiftFormat: 1, minPartHours: 24 });
  await folder.save(markDown(rebalance(addDevices(first, host(1, 3, 2))).builder, '10.1.2.1'));
  const [ofBuilder, ofRing] = ['x.builder', 'x.ring'].map((file) => folder.run(`risk ${file}`).stdout);
  expect(ofBuilder).toMatch(/Most lost now +Unreadable now\n.*\nZone r1z[13] +2 .* 3 +[1-9]\d*\n/);
  expect(ofBuilder).toContain('counted as lost in every row: d4 and d5');
  expect(ofBuilder).not.toContain('long ago');
  expect(ofRing).toContain('may have arrived long ago');
  expect(ofBuilder + ofRing).not.toContain('does not list all moves');
  expect(folder.run('risk x.ring.gz').stdout).toContain('does not list all moves in flight');
});

test('on a large ring, a sample of the partitions gives nearly the count of unwritable ones', () => {
  const devices = [...grid(1, 8, 2), ...grid(1, 8, 2, { region: 2 })];
  const builder = built(devices, { partPower: 13, erasureCode: '2+1', duplication: 2 });
  const { outage, writes } = assessRisk(builder.ring, { fail: ['r1'] });
  expect(writes).toEqual({ quorum: 6, isEstimate: true });
  expect(outage.unwritable / unwritableIn(builder)(range(16))).toBeCloseTo(1, 1);
});

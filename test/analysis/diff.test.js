import {
  addDevices,
  applyInventory,
  configure,
  diffRings,
  listMoves,
  plan,
  rebalance,
  removeDevices,
  setInfo,
  stepPartPower,
} from 'ring-builder';
import { expect, test } from 'vitest';
import { movesBetween } from '../support/oracle.js';
import { built, errorOf, grid, host, idsOf, rowsOf, settled, total } from '../support/rings.js';

const DEVICES = [...grid(2, 2, 2), ...grid(2, 2, 2, { region: 2 })];
const start = built(DEVICES);
const bigger = settled(addDevices(start, host(1, 3, 2)));
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test('every level adds up to the moves, and to what each domain holds', () => {
  const report = diffRings(start.ring, bigger.ring);
  expect(report.moves).toBe(movesBetween(rowsOf(start), rowsOf(bigger)));
  for (const rows of [report.byRegion, report.byZone, report.byHost, report.byDevice]) {
    for (const count of ['gained', 'lost', 'sent']) expect(total(rows.map((row) => row[count]))).toBe(report.moves);
    for (const { before, gained, lost, after } of rows) expect(before + gained - lost).toBe(after);
  }
  const moves = [...listMoves(start.ring, bigger.ring)];
  const zoneOf = ({ region, zone }) => `r${region}z${zone}`;
  for (const route of report.zoneTraffic) {
    expect(moves.filter(({ from, to }) => zoneOf(from) === route.from && zoneOf(to) === route.to)).toHaveLength(
      route.moves,
    );
  }
  expect(total(report.regionTraffic.map((route) => route.moves))).toBe(report.moves);
  expect(idsOf(report.busiestReceivers).slice(0, 2).sort()).toEqual([16, 17]);
  expect(idsOf(report.devices.added)).toEqual([16, 17]);
});

test('filters choose moves by their ends', () => {
  const all = [...listMoves(start.ring, bigger.ring)];
  const filtered = (filter) => [...listMoves(start.ring, bigger.ring, filter)];
  expect(filtered({ from: ['r2'], to: ['d16'] })).toEqual(
    all.filter(({ from, to }) => from.region === '2' && to.id === 16),
  );
  expect(filtered({ involving: ['d0', 'd17'] })).toEqual(all.filter(({ from, to }) => from.id === 0 || to.id === 17));
  expect(errorOf(() => filtered({ to: ['z9'] })).code).toBe('NO_MATCH');
});

test('a move off a dead device names the survivors, and one off a drained device names that device', () => {
  const dead = [...listMoves(start.ring, rebalance(removeDevices(start, 'd0')).builder.ring, { from: ['d0'] })];
  expect(dead).toHaveLength(48);
  for (const { partition, copyFrom } of dead) {
    expect(new Set(idsOf(copyFrom))).toEqual(new Set(rowsOf(start)[partition].filter((id) => id !== 0)));
  }
  const drained = [...listMoves(start.ring, settled(applyInventory(start, DEVICES.slice(1))).ring, { from: ['d0'] })];
  expect(drained.map(({ copyFrom }) => idsOf(copyFrom))).toEqual(dead.map(() => [0]));
});

test('a rebuild is read from the nearest survivor that has sent least, in the list as in the estimate', () => {
  const rebuilt = rebalance(removeDevices(start, { host: start.devices[0].host })).builder;
  const sent = new Map(start.devices.map(({ id }) => [id, 0]));
  for (const { to, copyFrom } of listMoves(start.ring, rebuilt.ring)) {
    const distanceOf = ({ region, zone }) => (region === to.region ? Number(zone !== to.zone) : 2);
    const ranks = copyFrom.map((source) => 1000 * distanceOf(source) + sent.get(source.id));
    expect(ranks).toEqual(ranks.toSorted((left, right) => left - right));
    sent.set(copyFrom[0].id, sent.get(copyFrom[0].id) + 1);
  }
  const { byDevice } = diffRings(start.ring, rebuilt.ring);
  expect(byDevice.map((device) => device.sent)).toEqual(byDevice.map(({ id }) => sent.get(id)));
});

test('rings several rounds apart warn of several replicas in flight', () => {
  const doubled = settled(
    addDevices(start, grid(4, 2, 2, { region: 3, weight: 400 }).concat(grid(4, 2, 2, { region: 4, weight: 400 }))),
  );
  const report = diffRings(start.ring, doubled.ring);
  const rows = rowsOf(start);
  expect(report.partitionsWithSeveralMoves).toBe(
    rowsOf(doubled).filter((row, partition) => movesBetween([rows[partition]], [row]) > 1).length,
  );
  expect(codesOf(report)).toEqual(['CAPACITY_CUT', 'SEVERAL_REPLICAS_MOVE']);
});

test('the estimate is the moved part of the data, timed by the busiest host', () => {
  const { moves, estimate } = diffRings(start.ring, bigger.ring, { dataSize: 768e9, bandwidth: 1e8 });
  const onNewHost = rowsOf(bigger)
    .flat()
    .filter((id) => id >= 16).length;
  expect(estimate).toMatchObject({ bytes: moves * 1e9, seconds: onNewHost * 10, assumptions: { length: 3 } });
  expect(
    diffRings(start.ring, bigger.ring, { dataSize: 768e9, bandwidth: 1e8, bandwidthPer: 'cluster' }).estimate.seconds,
  ).toBe(moves * 10);
});

test('a new address is a changed device, and no move', () => {
  const report = diffRings(start.ring, settled(setInfo(start, 'd3', { port: 7000 })).ring);
  expect(report).toMatchObject({
    moves: 0,
    after: { version: 2 },
    devices: { changed: [{ fields: ['port', 'replicationPort'] }] },
  });
});

test('rings from different builders are matched by address, not by id', () => {
  const other = built(DEVICES.toReversed());
  const report = diffRings(start.ring, other.ring);
  expect(report).toMatchObject({ matchedBy: 'address', devices: { added: [], removed: [], changed: [] } });
  expect(report.moves).toBe(
    movesBetween(
      rowsOf(start),
      rowsOf(other).map((row) => row.map((id) => 15 - id)),
    ),
  );
  expect(codesOf(report)).toContain('DIFFERENT_LINEAGE');
});

test('different part powers are compared at the larger', () => {
  const doubled = stepPartPower(stepPartPower(bigger, 'prepare'), 'increase');
  expect(diffRings(bigger.ring, doubled.ring)).toMatchObject({ moves: 0, partPower: 9 });
  expect(diffRings(start.ring, doubled.ring).moves).toBe(2 * diffRings(start.ring, bigger.ring).moves);
});

test('different replica counts give new and dropped replicas', () => {
  expect(diffRings(start.ring, settled(configure(start, { replicas: 4 })).ring)).toMatchObject({
    moves: 256,
    droppedReplicas: 0,
  });
  expect(diffRings(start.ring, rebalance(configure(start, { replicas: 2 })).builder.ring)).toMatchObject({
    moves: 0,
    droppedReplicas: 256,
  });
});

test('different hashes are refused with the reason', () => {
  expect(errorOf(() => diffRings(start.ring, built(DEVICES, { hash: 'md5' }).ring))).toMatchObject({
    code: 'INCOMPARABLE',
    message: expect.stringContaining('md5'),
  });
});

test('a plan splits its moves by cause', () => {
  const even = built(grid(3, 4, 1));
  const changed = addDevices(
    removeDevices(applyInventory(even, grid(3, 4, 1).slice(1)), 'd4'),
    host(3, 5, 1, { weight: 400 }),
  );
  expect(plan(changed).report.causes).toEqual({ drains: 64, deadDevices: 64, balance: 128, spread: 0, newReplicas: 0 });
  expect(plan(addDevices(built(grid(2, 2, 2)), grid(3, 2, 2).slice(8))).report.causes).toMatchObject({
    spread: 256,
    balance: 0,
  });
});

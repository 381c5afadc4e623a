import { rmSync } from 'node:fs';
import {
  addDevices,
  configure,
  createBuilder,
  rebalance,
  removeDevices,
  replaceDevices,
  setWeight,
} from 'ring-builder';
import { expect } from 'vitest';
import { applyChange, change, check, cluster, firstBuildOf } from '../support/arbitrary.js';
import { test } from '../support/harness.js';
import { built, grid, host, rowsOf, settled, toCsv } from '../support/rings.js';

const devices = grid(4, 2, 2);
const start = rebalance(addDevices(createBuilder({ partPower: 8, minPartHours: 24 }), devices)).builder;
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test("a replacement takes exactly the dead disk's replicas, in one round, on any settled ring", () => {
  check(150, cluster, change, (shape, edits) => {
    const before = settled(applyChange(firstBuildOf(shape), edits), { allowDataLoss: true });
    const dead = before.devices.filter(({ id, weight }) => id % 3 === 0 && weight > 0).map(({ id }) => id);
    if (dead.length === 0) return;
    const { builder, report } = rebalance(replaceDevices(before, { ids: dead }), { allowDataLoss: true });
    expect(report.remainingMoves).toBe(0);
    expect(rowsOf(builder)).toEqual(
      rowsOf(before).map((row) => row.map((id) => (dead.includes(id) ? before.nextDeviceId + dead.indexOf(id) : id))),
    );
  });
});

test('replace-device keeps the name and the inventory right, and cannot be half undone', async ({ folder }) => {
  await folder.save(start);
  folder.write('disks.csv', toCsv(devices));
  expect(folder.json('replace-device x.builder 10.1.2.1/d1')).toMatchObject({
    added: [{ id: 16, device: 'd1', weight: 100 }],
    removed: [{ id: 5 }],
    warnings: [],
  });
  folder.run('apply x.builder disks.csv --check');
  expect(folder.refuses('remove-device x.builder d5 --undo')).toContain('Duplicate device');
  expect(folder.refuses('x.builder write_ring')).toContain('Run `rebalance`');
  expect(folder.json('rebalance x.builder')).toMatchObject({ moves: 48, forcedMoves: 48, remainingMoves: 0 });
  expect(folder.json('apply x.builder disks.csv --check').warnings).toEqual([]);
  expect(folder.json('replace-device x.builder d0 --weight 20TB --device sdz').added).toMatchObject([
    { device: 'sdz', weight: 20 },
  ]);
});

test('an inventory marks disks failed or draining, and a failed one stays out', async ({ folder }) => {
  await folder.save(start);
  folder.write(
    'disks.yaml',
    `weight: 100
zones:
${[1, 2, 3, 4].map((zone) => `  ${zone}: { hosts: { "10.1.${zone}.{1..2}": { disks: [d0, d1] }${zone === 1 ? ', 10.1.1.1: { failed: d0, draining: d1 }' : ''} } }`).join('\n')}`,
  );
  expect(folder.json('apply x.builder disks.yaml')).toMatchObject({
    removed: [{ id: 0 }],
    drained: [{ id: 1 }],
    added: [],
  });
  for (const command of ['rebalance', 'unlock', 'rebalance']) folder.run(`${command} x.builder`);
  expect(folder.builder().ring).toMatchObject({ retiredIds: [1], devices: { length: 14 } });
  folder.run('apply x.builder disks.yaml --check');
});

test('a dead disk that comes back gets a warning, even after a recovery', async ({ folder }) => {
  await folder.save(rebalance(removeDevices(start, 'd3')).builder);
  folder.write('disks.csv', toCsv(devices));
  rmSync(folder.path('x.builder'));
  folder.run('recover x.ring');
  expect(folder.run('apply x.builder disks.csv').stderr).toContain(
    'This brings back 10.1.1.2:6200/d1, removed as dead',
  );
  folder.run('rebalance x.builder');
  expect(folder.builder().deadDisks).toEqual([]);
});

test('discard drops pending edits, and keeps what took effect at once', async ({ folder }) => {
  const edited = setWeight(removeDevices(addDevices(start, host(5, 1, 1)), 'd1'), 'd2', 7);
  await folder.save(
    configure(edited, { replicas: 2, rules: [{ level: 'zone', max: 1 }], minPartHours: 5, budget: { maxMoves: 9 } }),
  );
  expect(codesOf(folder.json('discard x.builder'))).toEqual(['REMOVAL_UNDONE']);
  expect(folder.builder()).toMatchObject({
    devices: start.devices,
    replicas: 3,
    rules: [],
    minPartHours: 5,
    budget: { maxMoves: 9 },
  });
  expect(folder.json('discard x.builder').changed).toBe(false);
  expect(folder.json('rebalance x.builder').changed).toBe(false);
});

test('show, risk and recover know what is in flight, until an unlock', async ({ folder }) => {
  const { builder, report } = rebalance(addDevices(start, host(1, 3, 1)));
  await folder.save(builder);
  const inFlight = { replicas: report.moves, partitions: report.moves, partitionsWithSeveral: 0, withoutSource: 0 };
  for (const command of ['show x.builder', 'show x.ring', 'risk x.builder', 'risk x.ring'])
    expect(folder.json(command).inFlight).toEqual(inFlight);
  for (const name of ['x.builder', 'x.history']) rmSync(folder.path(name), { recursive: true });
  folder.run('recover x.ring');
  expect(folder.json('show x.builder')).toMatchObject({ lockedPartitions: report.moves, inFlight });
  folder.run('unlock x.builder');
  for (const command of ['show', 'risk', 'diff']) expect(folder.json(`${command} x.builder`).inFlight.replicas).toBe(0);
});

test('removing the last device that has the data warns, though an empty replica is left', async ({ folder }) => {
  const pair = rebalance(
    addDevices(createBuilder({ partPower: 6, replicas: 2, minPartHours: 24 }), grid(4, 1, 1)),
  ).builder;
  const rebuilding = rebalance(removeDevices(pair, 'd0')).builder;
  const stranded = rowsOf(pair).filter((row) => row.includes(0) && row.includes(1)).length;
  await folder.save(rebuilding);
  expect(folder.json('risk x.builder --fail d1')).toMatchObject({
    outage: { loseAll: 0, stranded },
    inFlight: { withoutSource: 32 },
  });
  for (const command of ['remove-device x.builder d1', 'plan x.builder', 'rebalance x.builder']) {
    expect(folder.run(command).stderr).toContain(`${stranded} partitions depend on replicas that may not have arrived`);
  }
});

test('set-budget stores limits, which flags override for one run', async ({ folder }) => {
  await folder.save(addDevices(built(devices), host(5, 1, 4)));
  folder.run('set-budget x.builder --max-moves 2%');
  expect(folder.json('set-budget x.builder --round-hours 6').budget).toEqual({ maxMoves: '2%', roundHours: 6 });
  expect(folder.json('rebalance x.builder --max-moves 5').moves).toBe(5);
  const before = folder.snapshot();
  expect(folder.run('rebalance x.builder').stdout).toContain('the next round is due at 2030-01-01T06:00:00Z');
  expect(folder.snapshot()).toEqual(before);
  expect(folder.json('rebalance x.builder --round-hours 0').moves).toBe(15);
  expect(folder.refuses('set-budget x.builder --max-moves lots')).toContain('must be a number');
  expect(folder.json('set-budget x.builder --clear').budget).toBe(null);
  expect(folder.run('rebalance x.builder --dry-run').stderr).toContain(
    'The last round had a budget of 15 moves a round',
  );
  expect(codesOf(folder.json('rebalance x.builder --max-moves 20'))).not.toContain('BUDGET_DROPPED');
});

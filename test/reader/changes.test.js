// What the builder does so that a store can follow a change to its end.

import { transformSync } from 'esbuild';
import {
  addDevices,
  applyInventory,
  assessRisk,
  configure,
  discardEdits,
  endMoves,
  inventoryOf,
  rebalance,
  removeDevices,
  restoreDevices,
} from 'ring-builder';
import { describe, expect } from 'vitest';
import { blocksIn } from '../support/docs.js';
import { released } from '../support/released.js';
import { built, grid, host, hoursLater, idsOf, range, readerOf, rowsOf, toCsv } from '../support/rings.js';
import { test } from '../support/site.js';
import { inRepository, mustRun } from '../support/tools.js';

const round = (builder, hours = 0) => rebalance(builder, { now: hoursLater(hours) }).builder;
const askedIn = (builder) => {
  const { inFlight, partitionCount } = readerOf(builder);
  return range(partitionCount).map((partition) => idsOf(inFlight.devicesOf(partition)));
};

const DISKS = grid(4, 2, 2);
const first = built(DISKS, { partPower: 6, minPartHours: 10 });
const drained = round(applyInventory(first, DISKS.slice(1)));

describe('the end of a change', () => {
  test('lists only what is still in flight, and leaves the table and pending edits alone', () => {
    expect(endMoves(drained, { now: hoursLater(9) })).toBe(drained);
    const grown = round(addDevices(drained, host(1, 3, 1)), 5);
    const pending = removeDevices(grown, 'd5');
    const partly = endMoves(pending, { now: hoursLater(10) });
    expect([partly.ring.version, rowsOf(partly), partly.devices]).toEqual([4, rowsOf(grown), pending.devices]);
    expect(partly.ring.devices).toEqual(grown.ring.devices);
    expect(readerOf(partly).inFlight.departed).toEqual([]);
    expect(readerOf(partly).inFlight.workFor(16)).toEqual(readerOf(grown).inFlight.workFor(16));
    const ended = endMoves(partly, { now: hoursLater(15) });
    expect(askedIn(ended)).toEqual(rowsOf(grown));
    expect(endMoves(ended, { now: hoursLater(99) })).toBe(ended);
  });

  test('is written by its command alone, and the last release opens the result', async ({ folder, needs }) => {
    await folder.save(rebalance(applyInventory(first, DISKS.slice(1))).builder);
    const moved = rowsOf(first).filter((row) => row.includes(0)).length;
    expect(folder.json('end-moves x.builder')).toMatchObject({
      changed: false,
      written: [],
      partitionsInFlight: moved,
    });
    folder.run('unlock x.builder');
    expect(folder.json('rebalance x.builder')).toMatchObject({ changed: false });
    expect(folder.json('end-moves x.builder')).toMatchObject({
      version: 3,
      endedPartitions: moved,
      partitionsInFlight: 0,
    });
    expect(folder.run('end-moves x.builder').stdout).toBe('Nothing was written.\nThe ring lists no moves.\n');
    expect(folder.run('history x.builder').stdout).toContain('moves have arrived');
    needs('the git history');
    expect(released('c9f47f8').library.readBuilder(folder.path('x.builder')).ring.version).toBe(3);
  });

  test('does not let sync undo a rollback unnoticed', async ({ site, folder }) => {
    site.set('10.0.1.1/sda', { weight: '12TB' });
    await site.sync();
    folder.run('rollback object.builder 1 --ignore-min-part-hours');
    const held = await site.heldIds();
    expect(held).not.toEqual([]);
    folder.run('unlock object.builder');
    expect(folder.json('end-moves object.builder').changed).toBe(true);
    expect((await site.heldIds()).length).toBe(held.length);
  });
});

describe('a source that has left the ring can be declared dead', () => {
  const expectDead = (builder) => {
    expect(builder.ring).toMatchObject({ version: 3, retiredIds: [] });
    expect(idsOf(builder.devices)).not.toContain(0);
    expect([rowsOf(builder), askedIn(builder)]).toEqual([rowsOf(drained), rowsOf(drained)]);
    expect(builder.ring.inFlight.partition).toEqual(drained.ring.inFlight.partition);
  };

  test('by a function, which can be undone', () => {
    const edited = removeDevices(drained, '10.1.1.1/d0');
    expectDead(round(edited, 1));
    const unreadable = ({ ring }) => assessRisk(ring, { fail: ['z2', 'z3'] }).outage.now.unreadable;
    expect(unreadable(round(edited, 1))).toBeGreaterThan(unreadable(drained));
    for (const undone of [restoreDevices(edited, 'd0'), discardEdits(edited)])
      expect(undone.devices).toEqual(drained.devices);
  });

  test('by an inventory, once', () => {
    const inventory = [{ ...DISKS[0], state: 'failed' }, ...inventoryOf(drained)];
    const dead = round(applyInventory(drained, inventory), 1);
    expectDead(dead);
    expect(applyInventory(dead, inventory)).toBe(dead);
    expect(applyInventory(drained, inventory.with(0, { ...DISKS[0], state: 'draining' }))).toBe(drained);
  });

  test('by a command', async ({ folder }) => {
    await folder.save(first);
    folder.write('disks.csv', toCsv(DISKS.slice(1)));
    for (const line of ['apply x.builder disks.csv', 'rebalance x.builder']) folder.run(line);
    expect(folder.json('remove-device x.builder d0')).toMatchObject({ added: [], removed: [{ id: 0 }] });
    expect(folder.json('remove-device x.builder d0 --undo')).toMatchObject({ changed: true });
    folder.run('remove-device x.builder d0');
    for (const line of ['show', 'risk', 'plan', 'inventory']) folder.run(`${line} x.builder`);
    expect(folder.json('rebalance x.builder')).toMatchObject({ moves: 0, devices: { removed: [{ id: 0 }] } });
    expectDead(folder.builder());
  });

  test.for([false, true])('by sync, also while something else is held: %s', async (isHeld, { site }) => {
    site.set('10.0.1.1/sda', { state: 'draining' });
    await site.sync();
    expect(site.ring('object').inFlight.departed).toHaveLength(1);
    site.set('10.0.1.1/sda', { state: 'failed' });
    if (isHeld) site.replace('port: 6202', 'port: 6203');
    site.hour -= 1.9;
    expect((await site.sync()).held).toBe(isHeld);
    expect(site.ring('object')).toMatchObject({ version: 3, retiredIds: [], inFlight: { departed: [] } });
    await site.sync();
    expect(site.ring('object').retiredIds).toEqual([]);
  });
});

describe('a lower replica count in mid-change', () => {
  const withReplicas = (builder, replicas, hours = 1) => round(configure(builder, { replicas }), hours);

  test.for([
    [5, 3],
    [4.5, 3],
    [5, 4],
    [4, 3.5],
  ])('takes back the empty replicas first: 3, %d, %d', ([high, low]) => {
    const lowered = withReplicas(withReplicas(first, high), low);
    expect(rowsOf(lowered).map((row) => row.slice(0, 3))).toEqual(rowsOf(first));
    if (low === 3) expect(lowered.ring.inFlight).toBeUndefined();
  });

  test('forgets no full replica while it keeps an empty one, and waits for that one afresh', () => {
    const lowered = withReplicas(removeDevices(withReplicas(first, 5), 'd0'), 3, 9);
    const [asked, { inFlight }] = [askedIn(lowered), readerOf(lowered)];
    expect(idsOf(lowered.devices).some((id) => inFlight.workFor(id).drop.length > 0)).toBe(true);
    for (const [partition, row] of rowsOf(first).entries())
      expect(asked[partition]).toEqual(expect.arrayContaining(row.filter((id) => id !== 0)));
    expect(endMoves(lowered, { now: hoursLater(18) })).toBe(lowered);
  });
});

test("the library's control plane prints what its comments say", () => {
  const { code } = transformSync(blocksIn('docs/library.md', 'ts')[0], { loader: 'ts' });
  const { stdout } = mustRun(process.execPath, ['--input-type=module', '-e', code], { cwd: inRepository('test') });
  expect(stdout).toBe('ADDRESS_CHANGED\nfalse\ntrue\n');
});

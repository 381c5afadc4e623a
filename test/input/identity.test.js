import {
  applyInventory,
  createBuilder,
  discardEdits,
  inventoryOf,
  rebalance,
  replaceDevices,
  rollback,
} from 'ring-builder';
import { expect } from 'vitest';
import { test } from '../support/harness.js';
import { errorOf, grid, readerOf, rowsOf, settled } from '../support/rings.js';

const bare = grid(4, 2, 2);
const disks = bare.map((disk, place) => ({ ...disk, serial: `ZA${place}` }));
const blank = createBuilder({ partPower: 8, minPartHours: 0 });
const live = settled(applyInventory(blank, disks));
const changing = (place, fields) => disks.with(place, { ...disks[place], ...fields });
const serialsOf = ({ devices }) => devices.map(({ serial }) => serial);

test('giving serials for the first time, in another case, or no longer, publishes nothing', () => {
  const named = applyInventory(settled(applyInventory(blank, bare)), disks);
  expect(serialsOf(named)).toEqual(serialsOf({ devices: disks }));
  expect(rebalance(named).report.changed).toBe(false);
  const lower = disks.map((disk) => ({ ...disk, serial: disk.serial.toLowerCase() }));
  for (const inventory of [bare, lower, inventoryOf(live)]) expect(applyInventory(live, inventory)).toBe(live);
  expect(JSON.stringify([live.ring.devices, readerOf(live).devices])).not.toContain('ZA');
});

test('a new serial at a known address is the swap that replace-device makes', () => {
  const swapped = applyInventory(live, changing(3, { serial: 'NEW' }));
  const byHand = replaceDevices(live, 'd3');
  expect(byHand.devices.at(-1).serial).toBeUndefined();
  expect(swapped.devices).toEqual(byHand.devices.with(-1, { ...byHand.devices.at(-1), serial: 'NEW' }));
  expect(applyInventory(swapped, changing(3, { serial: 'NEW' }))).toBe(swapped);
  expect(rowsOf(settled(swapped))).toEqual(rowsOf(live).map((row) => row.map((id) => (id === 3 ? 16 : id))));
});

test('with sameDisks it is only a new spelling', () => {
  const respelled = applyInventory(live, changing(3, { serial: 'NEW' }), { sameDisks: true });
  expect(respelled.devices).toEqual(live.devices.with(3, { ...live.devices[3], serial: 'NEW' }));
});

test('known serials at new addresses are the same disks, and nothing is copied', () => {
  const moved = disks.map((disk, place) =>
    place < 2
      ? { ...disk, host: '10.9.9.9', device: `sd${1 - place}` }
      : place < 4
        ? { ...disk, device: `d${3 - place}` }
        : disk,
  );
  const { builder, report } = rebalance(applyInventory(live, moved));
  expect(report).toMatchObject({ changed: true, moves: 0, remainingMoves: 0 });
  expect(builder.devices[0]).toMatchObject({ id: 0, host: '10.9.9.9', replicationHost: '10.9.9.9', device: 'sd1' });
  expect(builder.devices[2]).toMatchObject({ id: 2, device: 'd1', serial: 'ZA2' });
});

test('an unlisted disk whose address another has taken cannot be drained, and is dead', () => {
  const { devices } = applyInventory(live, changing(1, { device: 'd0' }).slice(1));
  expect(devices.slice(0, 2)).toMatchObject([{ state: 'removed' }, { state: 'active', device: 'd0' }]);
});

test('discard and rollback keep serials', () => {
  const heavier = applyInventory(live, changing(0, { weight: 150 }));
  expect(discardEdits(heavier).devices).toEqual(live.devices);
  expect(rollback(settled(heavier), live.ring, { allAtOnce: true }).builder.devices).toEqual(live.devices);
});

test('a serial that is no text, or that two disks share, is refused', () => {
  expect(errorOf(() => applyInventory(live, changing(0, { serial: '' }))).code).toBe('BAD_INPUT');
  expect(errorOf(() => applyInventory(live, changing(0, { serial: 'za1' }))).code).toBe('DUPLICATE_DEVICE');
});

import {
  addDevices,
  applyInventory,
  createBuilder,
  diffRings,
  encodeBuilder,
  parseFile,
  rebalance,
  setInfo,
} from 'ring-builder';
import { expect, test } from 'vitest';
import { hoursLater, range, rowsOf } from '../support/rings.js';

const DISKS = range(24).map((place) => ({
  zone: 1 + Math.floor(place / 6),
  host: `10.0.0.${1 + Math.floor(place / 3)}`,
  device: `d${place % 3}`,
  weight: 8,
  serial: `ZA${100 + place}`,
}));

/** One round towards the disks, with these fields on the first. The builder goes through its file. */
function step(builder, fields, hour, options) {
  const now = hoursLater(hour);
  const edited = applyInventory(builder, DISKS.with(0, { ...DISKS[0], ...fields }), { now });
  const { builder: next, report } = rebalance(edited, { now, ...options });
  return { ...parseFile(encodeBuilder(next)).builder, report };
}

const start = (settings) => step(createBuilder({ partPower: 9, minPartHours: 24, ...settings }), {}, 0);
const idsAt = ({ ring }, { host, device } = DISKS[0]) =>
  [...ring.devices, ...(ring.inFlight?.departed ?? [])].flatMap((one) =>
    one.host === host && one.device === device ? one.id : [],
  );
const partitionsOn = (builder, id) => rowsOf(builder).flatMap((row, partition) => (row.includes(id) ? partition : []));
const inFlight = ({ ring }) => new Set(ring.inFlight.partition).size;

test.for([
  ['that has left the ring', {}, {}],
  ['of a Swift ring', { hash: 'md5', swiftFormat: 1 }, {}],
  ['that a budget has half drained', {}, { maxMoves: 20 }],
  ['of a coded ring', { erasureCode: '2+1' }, {}],
])('a disk %s gets its id and its partitions back at once', ([, settings, limits]) => {
  const first = start(settings);
  const drained = step(first, { state: 'draining' }, 1, limits);
  const undone = step(drained, {}, 2, limits);
  expect([idsAt(undone), rowsOf(undone)]).toEqual([[0], rowsOf(first)]);
  expect(undone.report).toMatchObject({ moves: diffRings(drained.ring, undone.ring).moves, remainingMoves: 0 });
  // The disk had each of those replicas first, so it has nothing to copy.
  expect(inFlight(undone)).toBe(inFlight(drained));
  expect(undone.ring.inFlight.source.filter((id) => id === 0).length).toBe(inFlight(drained));
});

test('once the locks have ended, it still gets its id and the partitions that it has not been told to drop', () => {
  const first = start();
  const undone = step(step(first, { state: 'draining' }, 1), {}, 48);
  expect(partitionsOn(undone, 0)).toEqual(partitionsOn(first, 0));
});

test('with less weight, it gets back only its share', () => {
  const first = start();
  const undone = step(step(first, { state: 'draining' }, 1), { weight: 4 }, 2);
  expect(partitionsOn(first, 0)).toEqual(expect.arrayContaining(partitionsOn(undone, 0)));
  expect(Math.abs(partitionsOn(undone, 0).length - (3 * 512 * 4) / 188)).toBeLessThan(1);
});

test('add-device takes it back too', () => {
  const first = start();
  const { serial, ...spec } = DISKS[0];
  const { builder } = rebalance(addDevices(step(first, { state: 'draining' }, 1), [spec]), { now: hoursLater(2) });
  expect([builder.devices[0], rowsOf(builder)]).toMatchObject([{ id: 0, serial }, rowsOf(first)]);
});

test('a blank disk in its place gets a new id, and the drained one is no source any more', () => {
  const swapped = step(step(start(), { state: 'draining' }, 1), { serial: 'WD7' }, 2);
  expect(idsAt(swapped)).toEqual([24]);
  expect(swapped.ring.inFlight.source).not.toContain(0);
});

test('a row that still says draining changes nothing, and one that says down does not undo the drain', () => {
  const drained = step(start(), { state: 'draining' }, 1);
  const saying = (state) => applyInventory(drained, DISKS.with(0, { ...DISKS[0], state }));
  expect(saying('draining')).toBe(drained);
  expect(saying('down').devices[0]).toMatchObject({
    id: 0,
    state: 'retiring',
    weight: 0,
    downSince: expect.any(Number),
  });
});

test('no other way gives one address two live ids', () => {
  const drained = step(start(), { state: 'draining' }, 1);
  const { builder } = rebalance(setInfo(drained, 'd1', { device: 'd0' }), { now: hoursLater(2) });
  expect(idsAt(builder)).toEqual([1]);
});

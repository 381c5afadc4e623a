import { crc32 } from 'node:zlib';
import { encodeRing } from 'ring-builder';
import { parseRing } from 'ring-reader';
import { finish, parseRingInSteps, portableCrc32, Ring } from 'ring-reader/internal';
import { expect, test } from 'vitest';
import { built, grid, idsOf, range, rowsOf } from '../support/rings.js';

test.for([1.5, 3, 3.25])('a ring of %d replicas that takes many steps is read whole', (replicas) => {
  const builder = built(grid(5, 4, 5), { partPower: 15, replicas });
  const ring = parseRing(encodeRing(builder.ring));
  expect(ring.devices).toEqual(builder.ring.devices);
  expect(range(ring.partitionCount).map((partition) => idsOf(ring.devicesOf(partition)))).toEqual(rowsOf(builder));
});

test('two parses may take turns, and a prepared ring leaves no work for its first handoff', () => {
  const files = [4, 5].map((zones) => encodeRing(built(grid(zones, 4, 5), { partPower: 15 }).ring));
  const parses = files.map((bytes) => parseRingInSteps(bytes));
  for (const _ of range(20)) expect(parses.map((steps) => steps.next().done)).toEqual([false, false]);
  for (const [index, ring] of parses.map(finish).entries()) {
    expect([...Ring.prepareHandoffs(ring)].length).toBeGreaterThan(20);
    expect([...Ring.prepareHandoffs(ring)]).toEqual([]);
    expect([...ring.handoffs(7)]).toEqual([...parseRing(files[index]).handoffs(7)]);
  }
});

test('the portable checksum goes on from where it stopped', () => {
  const bytes = Uint8Array.from(range(300));
  expect(portableCrc32(bytes.subarray(100), portableCrc32(bytes.subarray(0, 100)))).toBe(crc32(bytes));
});

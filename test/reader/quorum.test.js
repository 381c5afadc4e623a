import { addDevices, applyInventory, inventoryOf, rebalance, removeDevices, setWeight } from 'ring-builder';
import { Transition } from 'ring-reader';
import { describe, expect, test } from 'vitest';
import { built, errorOf, grid, host, idsOf, range, readerOf, rowsOf, START } from '../support/rings.js';

const next = (builder) => rebalance(builder, { now: START }).builder;
const without = (builder, id) =>
  applyInventory(
    builder,
    inventoryOf(builder).filter((device) => device.host !== builder.devices[id].host),
    { allowLargeDrain: true },
  );

// One partition, on A, B and C. A hands its replica to D and leaves the ring. Then B dies, and E takes its place.
const atRest = built(grid(5, 1, 1), { partPower: 0, minPartHours: 1 });
const drained = next(without(atRest, rowsOf(atRest)[0][0]));
const repaired = next(removeDevices(drained, { id: rowsOf(atRest)[0][1] }));
const [[A, B, C], [D], [, E]] = [atRest, drained, repaired].map((builder) => rowsOf(builder)[0]);
const IDS = { A, B, C, D, E };
const lettersOf = (devices) => devices.map(({ id }) => Object.keys(IDS).find((letter) => IDS[letter] === id)).join('');

/** The quorums from which nobody can be left out. */
function leastQuorums(builder) {
  const { inFlight } = readerOf(builder);
  const sets = range(32).map((bits) => [...'ABCDE'].filter((_, place) => (bits >> place) & 1));
  const isQuorum = (letters) =>
    inFlight.isQuorum(
      0,
      letters.map((letter) => IDS[letter]),
    );
  return sets
    .filter((set) => isQuorum(set) && set.every((_, place) => !isQuorum(set.toSpliced(place, 1))))
    .map((set) => set.join(''));
}

describe('a quorum', () => {
  test('is a majority at rest', () => expect(leastQuorums(atRest)).toEqual(['AB', 'AC', 'BC']));

  test('counts a new owner only with its source', () => expect(leastQuorums(drained)).toEqual(['BC', 'ABD', 'ACD']));

  test('never counts a slot with a dead source', () => {
    expect(leastQuorums(repaired)).toEqual(['ACD']);
    expect(readerOf(repaired).inFlight.isQuorum(0, [B, C, E, 0xffff])).toBe(false);
  });

  test('follows the replica count of its own partition', () => {
    const ring = readerOf(built(grid(5, 1, 1), { partPower: 1, replicas: 3.5 }));
    const twoOwnersDo = (partition) => ring.inFlight.isQuorum(partition, idsOf(ring.devicesOf(partition)).slice(0, 2));
    expect([twoOwnersDo(0), twoOwnersDo(1)]).toEqual([false, true]);
  });

  test('takes any list of ids, counts each once, and refuses anything else', () => {
    const ring = readerOf(drained);
    const isQuorum = (ids, partition = 0) => ring.inFlight.isQuorum(partition, ids);
    for (const ids of [new Set([B, C]), Uint16Array.of(B, C), [B, C].values()]) expect(isQuorum(ids)).toBe(true);
    expect([isQuorum([B, B]), isQuorum([])]).toEqual([false, false]);
    for (const ids of [ring.devices, ['1', '2'], '12']) expect(errorOf(() => isQuorum(ids)).code).toBe('BAD_ARGUMENT');
    for (const partition of [1, -1, 'key']) expect(errorOf(() => isQuorum([B], partition)).code).toBe('BAD_ARGUMENT');
  });
});

test('a fetch also asks the owners that are waiting themselves, as they have the latest writes', () => {
  const fromOf = (id) => lettersOf(readerOf(repaired).inFlight.workFor(id).fetch[0].from);
  expect([fromOf(E), fromOf(D)]).toEqual(['CAD', 'CAE']);
});

test('a device may drop only what it neither owns nor is a source of', () => {
  const keepers = (builder) =>
    lettersOf(
      range(5)
        .map((id) => ({ id }))
        .filter(({ id }) => !readerOf(builder).inFlight.mayDrop(0, id)),
    );
  expect([atRest, drained, repaired].map((builder) => [...keepers(builder)].sort().join(''))).toEqual([
    'ABC',
    'ABCD',
    'ACDE',
  ]);
  expect(errorOf(() => readerOf(drained).inFlight.mayDrop(0, String(B))).code).toBe('BAD_ARGUMENT');
});

describe('a node finds its devices', () => {
  test('also one that has left the ring', () => {
    const [ring, address] = [readerOf(drained), atRest.devices[A]];
    expect(ring.device(A)).toBeUndefined();
    expect([lettersOf(ring.devicesAt(address)), lettersOf(ring.inFlight.departed)]).toEqual(['A', 'A']);
  });

  test('by host, port and name, in any spelling, or by the replication address', () => {
    const ring = readerOf(
      built([
        { zone: 1, host: 'node.example', device: 'sda', weight: 1 },
        { zone: 1, host: 'node.example', port: 6201, device: 'sdb', weight: 1 },
        { zone: 2, host: 'fd00::1', device: 'sda', weight: 1, replicationHost: '10.9.0.1', replicationPort: 7000 },
      ]),
    );
    const at = (address) => idsOf(ring.devicesAt(address));
    expect(at({ host: 'Node.Example.' })).toEqual([0, 1]);
    expect([at({ host: 'node.example', port: 6201 }), at({ host: 'node.example', device: 'sda' })]).toEqual([[1], [0]]);
    expect([at({ host: '[FD00:0::01]' }), at({ host: '10.9.0.1', port: 7000 })]).toEqual([[2], [2]]);
    expect([at({ host: '10.9.0.1', port: 6200 }), at({ host: 'node' })]).toEqual([[], []]);
    for (const address of ['node.example', { host: 'node.example', port: '6200' }])
      expect(errorOf(() => at(address)).code).toBe('BAD_ARGUMENT');
  });
});

test('the heads of the fetches spread over the disks, also where a rule puts the first replica in one zone', () => {
  const rules = [{ level: 'zone', where: { zone: '1' }, min: 1, max: 1, indexes: [0] }];
  const before = built(grid(3, 2, 2), { partPower: 12, minPartHours: 1, rules });
  for (const edited of [removeDevices(before, 'd11'), setWeight(before, 'd11', 0), addDevices(before, host(3, 3, 2))]) {
    const [old, ring] = [readerOf(before), readerOf(next(edited))];
    for (const view of [ring.inFlight, new Transition(old, ring)]) {
      const heads = ring.devices.flatMap(({ id }) => view.workFor(id).fetch.map(({ from }) => from[0].id));
      // The eight disks of the other two zones keep these partitions.
      const busiest = Math.max(...range(12).map((id) => heads.filter((head) => head === id).length));
      expect(busiest / (heads.length / 8)).toBeLessThan(1.25);
    }
  }
});

// A disk that left the ring and came back has two ids: an old one that is still a source, and a new one.
import { applyInventory, encodeRing, rebalance, replaceDevices } from 'ring-builder';
import { parseRing, Transition } from 'ring-reader';
import { expect } from 'vitest';
import { blocksIn } from '../support/docs.js';
import { forged } from '../support/forgery.js';
import { test } from '../support/harness.js';
import { built, grid, idsOf, range, readerOf, START } from '../support/rings.js';
import { mustRun, PYTHON } from '../support/tools.js';

const [OLD, NEW] = [0, 8];
const DISKS = grid(4, 2, 1);
const first = built(DISKS, { partPower: 6, minPartHours: 1 });
const round = (builder, options) => rebalance(builder, { now: START, ...options }).builder;
const drained = round(applyInventory(first, DISKS.slice(1), { allowLargeDrain: true }));
const grown = round(applyInventory(drained, [...DISKS.slice(1), { ...DISKS[0], host: '10.1.1.9' }]), {
  ignoreMinPartHours: true,
});

/** The new disk gets its address in the file, so that this does not depend on which id the builder would give it. */
const bytesWith = (fields) =>
  forged(encodeRing(grown.ring), ({ devices }) => {
    for (const [name, value] of Object.entries(fields)) devices[name][devices.id.indexOf(NEW)] = value;
  });
const partitions = range(64);
const keptBy = ({ inFlight }, id) => partitions.filter((partition) => !inFlight.mayDrop(partition, id));
const askedOf = ({ inFlight }, ids) =>
  partitions.filter((partition) => inFlight.devicesOf(partition).some(({ id }) => ids.includes(id)));

const SAME_DISK = {
  'the same address': { host: '10.1.1.1' },
  'another port': { host: '10.1.1.1', port: 6201 },
  'the old address for replication': { replicationHost: '10.1.1.1' },
};

test.for(Object.entries(SAME_DISK))('a disk that came back with %s keeps what either id needs', ([, fields]) => {
  const ring = parseRing(bytesWith(fields));
  expect(idsOf(ring.devicesAt({ host: '10.1.1.1', device: 'd0' }))).toEqual([NEW, OLD]);
  const needed = askedOf(ring, [OLD, NEW]);
  for (const id of [OLD, NEW]) {
    expect(needed.length).toBeGreaterThan(askedOf(ring, [id]).length);
    expect(keptBy(ring, id)).toEqual(needed);
  }

  const had = readerOf(first).partitionsOf(OLD);
  const handedOver = had.filter((partition) => !ring.partitionsOf(NEW).includes(partition));
  expect(handedOver.length).toBeLessThan(had.length);
  for (const view of [ring.inFlight, new Transition(readerOf(first), ring)])
    expect(view.workFor(OLD).drop.map(({ partition }) => partition)).toEqual(handedOver);
});

test.for([
  ['another name on the host', { host: '10.1.1.1', device: 'd1' }, [OLD, NEW]],
  ['two listed devices that differ by port', { host: '10.1.1.2', port: 6201 }, [1, NEW]],
])('%s is another disk', ([, fields, ids]) => {
  const ring = parseRing(bytesWith(fields));
  for (const id of ids) expect(keptBy(ring, id)).toEqual(askedOf(ring, [id]));
});

test('a disk that is marked down is down under both ids', () => {
  const marked = forged(bytesWith({ host: '10.1.1.1' }), ({ builder }) => Object.assign(builder, { downIds: [NEW] }));
  expect(range(9).filter((id) => parseRing(marked).isDown(id))).toEqual([OLD, NEW]);
});

test("a dead disk's id hands nothing over to the new disk in its bay", () => {
  const replaced = readerOf(round(replaceDevices(first, 'd0')));
  expect(replaced.partitionsOf(NEW)).toEqual(readerOf(first).partitionsOf(OLD));
  expect(new Transition(readerOf(first), replaced).workFor(OLD).drop).toEqual([]);
});

test("the Python reader of the format's page keeps the same partitions", ({ folder, needs }) => {
  needs("Python's msgpack");
  const files = [...Object.values(SAME_DISK), { host: '10.1.1.2', port: 6201 }].map((fields) => bytesWith(fields));
  const program = `${blocksIn('docs/ring-format.md', 'python')[0]}
import sys
def kept(ring):
    entries = sources(ring)
    return [[p for p in range(64) if not may_drop(ring, slots(ring, entries, p), id)] for id in (${OLD}, ${NEW})]
print([kept(load_ring(path)) for path in sys.argv[1:]])`;
  const paths = files.map((bytes, place) => folder.write(`${place}.ring`, bytes));
  expect(JSON.parse(mustRun(PYTHON, ['-c', program, ...paths]).stdout)).toEqual(
    files.map((bytes) => [OLD, NEW].map((id) => keptBy(parseRing(bytes), id))),
  );
});

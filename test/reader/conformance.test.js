import { readdirSync, readFileSync } from 'node:fs';
import { parseRing, RingError } from 'ring-reader';
import { expect } from 'vitest';
import { blocksIn } from '../support/docs.js';
import { test } from '../support/harness.js';
import { idsOf, range } from '../support/rings.js';
import { inRepository, mustRun, PYTHON } from '../support/tools.js';

const pathOf = (name) => inRepository(`packages/ring-reader/conformance/${name}`);
const NAMES = readdirSync(pathOf('')).flatMap((name) => /^(.*)\.ring$/.exec(name)?.[1] ?? []);
const REFUSED = readdirSync(pathOf('refused')).map((name) => pathOf(`refused/${name}`));
const expectedOf = (name) => JSON.parse(readFileSync(pathOf(`${name}.json`)));
const mapValues = (object, change) => Object.fromEntries(Object.keys(object).map((key) => [key, change(key)]));

test.for(NAMES)('the reader finds what %s.json says', (name) => {
  const { secret, keys, owners, handoffs, sources } = expectedOf(name);
  const ring = parseRing(readFileSync(pathOf(`${name}.ring`)), { secret });
  expect(mapValues(keys, (key) => ring.partitionOf(key))).toEqual(keys);
  expect(mapValues(owners, (partition) => idsOf(ring.devicesOf(Number(partition))))).toEqual(owners);
  expect(mapValues(handoffs, (partition) => idsOf([...ring.handoffs(Number(partition))]))).toEqual(handoffs);
  for (const [key, partition] of Object.entries(keys)) {
    const alive = (sources[partition] ?? []).flatMap(([, source]) => source ?? []);
    expect(idsOf(ring.inFlight.readFrom(key))).toEqual([...new Set([...owners[partition], ...alive])]);
  }
});

/** Every set of the ring's devices, dead and departed ones too, with whether the file calls it a quorum. */
function verdictsOn(partition) {
  const { quorums, work } = expectedOf('quorums');
  const all = Object.keys(work).map(Number);
  const sets = range(2 ** all.length).map((bits) => all.filter((_, place) => (bits >> place) & 1));
  return sets.map((ids) => [ids, quorums[partition].some((least) => least.every((id) => ids.includes(id)))]);
}

test('the reader finds the quorums and the work of quorums.json', () => {
  const { inFlight, partitionCount } = parseRing(readFileSync(pathOf('quorums.ring')));
  for (const partition of range(partitionCount)) {
    expect(verdictsOn(partition).filter(([ids, verdict]) => inFlight.isQuorum(partition, ids) !== verdict)).toEqual([]);
  }
  const workOf = (id) => ({
    fetch: Object.fromEntries(
      inFlight
        .workFor(id)
        .fetch.map(({ partition, from }) => [partition, idsOf(from).sort((left, right) => left - right)]),
    ),
    keep: range(partitionCount).filter((partition) => !inFlight.mayDrop(partition, id)),
  });
  const { work } = expectedOf('quorums');
  expect(mapValues(work, (id) => workOf(Number(id)))).toEqual(work);
});

test('the reader refuses each of the bad files', () => {
  expect(REFUSED.length).toBeGreaterThan(4);
  for (const path of REFUSED) expect(() => parseRing(readFileSync(path)).lookup('key'), path).toThrow(RingError);
});

// The sample, with the page's words on handoffs put into code.
const PROGRAM = `${blocksIn('docs/ring-format.md', 'python')[0]}
import hashlib, json, sys

def handoffs(ring, partition):
    count, devices = 1 << ring["partPower"], ring["devices"]
    path = dict(zip(devices["id"], zip(devices["region"], devices["zone"], devices["host"], devices["id"])))
    start = int.from_bytes(hashlib.md5(str(partition).encode()).digest()[:4], "big") >> (32 - ring["partPower"])
    step = max(1, count // 65536)
    walk = [*range(start, count, step), *(p for p in range(start % step, start, step) if p)]
    walked = dict.fromkeys(id for p in walk for id in row(ring, p))
    taken = owners(ring, partition)
    for depth in 1, 2, 3, 4:
        for id in walked:
            if path[id][:depth] not in [path[other][:depth] for other in taken]:
                taken.append(id)
    return taken[len(owners(ring, partition)):] + sorted(set(ring["cells"]) - set(taken))

ring, partitions = load_ring(sys.argv[1], sys.argv[2]), [int(word) for word in sys.argv[3:]]
print(json.dumps({
    "owners": {p: owners(ring, p) for p in partitions},
    "handoffs": {p: handoffs(ring, p) for p in partitions},
    "sources": sources(ring),
}))`;

test("a reader written from the format's page agrees", ({ needs }) => {
  needs("Python's msgpack");
  for (const name of NAMES) {
    const { owners, handoffs, sources } = expectedOf(name);
    const { stdout } = mustRun(PYTHON, ['-c', PROGRAM, pathOf(`${name}.ring`), 'secret', ...Object.keys(owners)]);
    expect(JSON.parse(stdout), name).toEqual({ owners, handoffs, sources });
  }
  for (const path of REFUSED) {
    expect(mustRun(PYTHON, ['-c', PROGRAM, path, ''], { expected: [1] }).stderr, path).toMatch(/^ValueError/m);
  }
});

const WORK_PROGRAM = `${blocksIn('docs/ring-format.md', 'python')[0]}
import itertools, json, sys

ring = load_ring(sys.argv[1])
entries = sources(ring)
table = {p: slots(ring, entries, p) for p in range(1 << ring["partPower"])}

def least_quorums(slots):
    ids = sorted(whom_to_ask(slots))
    sets = (s for size in range(len(ids) + 1) for s in itertools.combinations(ids, size))
    return [s for s in sets if is_quorum(slots, s) and not any(is_quorum(slots, set(s) - {id}) for id in s)]

print(json.dumps({
    "quorums": {p: least_quorums(s) for p, s in table.items()},
    "work": {id: {
        "fetch": {p: sorted(whom_to_ask(s) - {id}) for p, s in table.items() if must_fetch(s, id)},
        "keep": [p for p, s in table.items() if not may_drop(ring, s, id)],
    } for id in map(int, sys.argv[2:])},
}))`;

test("and so do the page's quorums and work", ({ needs }) => {
  needs("Python's msgpack");
  const { quorums, work } = expectedOf('quorums');
  const found = JSON.parse(mustRun(PYTHON, ['-c', WORK_PROGRAM, pathOf('quorums.ring'), ...Object.keys(work)]).stdout);
  const inOrder = (sets) => mapValues(sets, (partition) => sets[partition].toSorted());
  expect([inOrder(found.quorums), found.work]).toEqual([inOrder(quorums), work]);
});

// What docs/rollout.md promises, and where its promise ends. The checker is in support/rollout.
import { murmur3Hash } from 'ring-reader/internal';
import { describe, expect, test } from 'vitest';
import { built, grid, range } from '../support/rings.js';
import { canDoWithout, exploreAll, exploreAtRandom } from '../support/rollout/explore.js';
import { History } from '../support/rollout/history.js';
import { PROTOCOL } from '../support/rollout/protocol.js';

const FUZZ = Number(process.env.FUZZ ?? 1);

/** A script is a replica count, then the operator's steps. A number after a step picks one of the key's disks. */
function explore(script, changes = {}) {
  const [replicas, ...steps] = script.split(', ');
  const start = new History(built(grid(7, 1, 1), { partPower: 0, minPartHours: 1, replicas: Number(replicas) }));
  const nextStep = (history) => steps.slice(history.steps.length, history.steps.length + 1);
  const found = exploreAll(start, nextStep, { ...PROTOCOL, ...changes });
  return { ...found, isFinished: found.histories.some((history) => history.steps.length === steps.length) };
}

/** A slot with a dead source is as good as a disk that is away, so it uses up what a quorum can spare. */
function expectOneMayBeAway({ versions, steps }, protocol = PROTOCOL) {
  for (const version of versions.slice(1)) {
    const spareSlots = Math.ceil(version.owners.length / 2) - 1 - version.deadSlots;
    const needed = [undefined, ...(spareSlots > 0 ? version.asked : [])].filter(
      (away) => !canDoWithout(version, away, protocol),
    );
    expect(needed, `version ${version.ring.version} of: ${steps.join(', ')}`).toEqual([]);
  }
}

describe('in every interleaving', () => {
  test.for([
    '3, drain:0, end, drain:1, end',
    '3, drain:0, unlock, drain:0, end',
    '3, drain:0, end, roll back:2, end',
    '3, drain:0, roll back:1, end',
    '3, drain:0, kill:0, end',
    '3, drain:0, kill:1, end',
    '3, drain:0, kill a source, end',
    '3, replicas:4, replicas:3',
    '4, kill:0, drop the replica of:1, end',
    '3, kill:0, end, kill:1, end, kill:2, end',
    '3, replace:0, end, drain:0, end',
    '3, part power, part power, part power, drain:0, end',
    '3, replicas:4, end, replicas:3',
    '4, drain:0, end',
    '3, lead:1, drain:0, end',
    '3, drain:0, lead:2, roll back:2, end',
    '3, lead:1, kill:0, lead:2, end',
    ...(FUZZ > 1
      ? [
          '5, drain:0, end',
          '3, replicas:5, end',
          '3, replicas:5, replicas:3',
          '3, drain:0, drain despite the lock:0, end',
          '3, drain:0, part power, part power, part power, end',
        ]
      : []),
  ])('no read misses a write, and one disk may be away: %s', (script) => {
    const { miss, isFinished, histories } = explore(script);
    expect({ miss, isFinished }).toEqual({ miss: undefined, isFinished: true });
    expectOneMayBeAway(histories.at(-1));
  });

  test.for(['1, drain:0, end', '2, drain:0, end, kill:1, end', '2, replicas:3, end', '1, replicas:2, end'])(
    'no read misses a write with fewer replicas: %s',
    (script) => expect(explore(script)).toMatchObject({ miss: undefined, isFinished: true }),
  );

  const majority = (ids, { owners }) => 2 * ids.length > owners.length;
  test.for([
    ['a node answers a client that is behind', '3, drain:0, end', { refuses: () => false }],
    ['a node answers without loading the newer ring', '3, drain:0, end', { versionAfterAnswering: (own) => own }],
    ['a node forgets its version in a restart', '3, drain:0, end', { versionAfterRestart: () => 1 }],
    ['any two answers are a quorum', '3, drain:0, end', { isQuorum: (version, ids) => majority(ids, version) }],
    [
      'a majority of the owners is a quorum',
      '3, drain:0, end',
      {
        isQuorum: (version, ids) =>
          majority(
            ids.filter((id) => version.owners.includes(id)),
            version,
          ),
      },
    ],
    [
      'a dead source counts as having answered',
      '3, kill:0, end',
      { isQuorum: (version, ids) => majority(ids, version) },
    ],
    ['a fetch takes the first answer', '3, drain:0, end', { hasFetched: (_, __, heard) => heard.length > 0 }],
    ['a change ends without its reports', '3, drain:0, end', { hasArrived: () => true }],
    [
      'a source drops its copy before the end',
      '3, drain:0, end',
      { mayDrop: ({ owners }, id) => !owners.includes(id) },
    ],
  ])('a read misses a write if %s', ([, script, changes]) => {
    expect(explore(script, changes).miss?.at(-1)).toMatch(/^the read hears/);
  });

  test('a disk may not be away if a quorum is everyone', () => {
    const protocol = { ...PROTOCOL, isQuorum: ({ asked }, ids) => asked.every((id) => ids.includes(id)) };
    expect(() => expectOneMayBeAway(explore('3, drain:0, end').histories.at(-1), protocol)).toThrow();
  });
});

describe('past the promise', () => {
  test('with two of three replicas dead, the rebuild ends, and keeps the writes that the survivor took', () => {
    const script = '3, kill:0, kill:1, end';
    const isAcknowledged = (version, heard) => PROTOCOL.isQuorum(version, heard) && heard.includes(version.owners[2]);
    const isOn = ({ ring }, id) => ring.device(id) !== undefined;
    expect(explore(script, { isAcknowledged, isOn })).toMatchObject({ miss: undefined, isFinished: true });
    // The other writes may be lost, and dead disks that are left on are a quorum for a client that is far behind.
    for (const changes of [{ isOn }, { isAcknowledged }]) expect(explore(script, changes).miss).toBeDefined();
  });

  test('two replicas fewer may lose a write, even one at a time', () => {
    expect(explore('5, replicas:4').miss).toBeUndefined();
    expect(explore('5, replicas:4, replicas:3').miss).toBeDefined();
  });
});

describe('in long random runs of larger clusters', () => {
  const STEPS = ['drain', 'drain', 'kill', 'kill a source', 'replace', 'grow', 'go on', 'part power', 'lead'];
  const OVERRULING = ['drain despite the lock', 'roll back'];

  const hash = murmur3Hash();

  function run(seed, changes = {}) {
    let draws = 0;
    const random = () => (hash(`${process.env.SEED ?? 1}/${seed}/${draws++}`) >>> 0) / 2 ** 32;
    const below = (count) => Math.floor(random() * count);
    const [replicas, overrules] = [[3, 3, 4, 5, 3.5][seed % 5], seed % 2 === 1];
    const names = [...STEPS, ...(overrules ? OVERRULING : [])];
    const steps = (history) => {
      if (random() > 0.15) return [];
      if (random() < 0.7) return [random() < 0.5 ? 'end' : 'unlock'];
      const step = random() < 0.1 ? 'roll back:1' : `${names[below(names.length)]}:${1 + below(5)}`;
      const { builder, newest } = history.after(step) ?? {};
      return builder && builder.partPower < 6 && 2 * newest.deadSlots < newest.owners.length ? [step] : [];
    };
    const start = new History(built(grid(6, 2, 1), { partPower: 3, minPartHours: 1, replicas }));
    return {
      overrules,
      ...exploreAtRandom(start, steps, { events: 600, random, protocol: { ...PROTOCOL, ...changes } }),
    };
  }

  test('no read misses a write, and one disk may be away unless a lock was overruled', () => {
    let [reads, versions] = [0, 0];
    for (const seed of range(22 * FUZZ)) {
      const { miss, history, overrules, finishedReads } = run(seed);
      expect(miss, `seed ${seed}`).toBeUndefined();
      if (!overrules) expectOneMayBeAway(history);
      reads += finishedReads;
      versions += history.versions.length;
    }
    expect(reads).toBeGreaterThan(500);
    expect(versions).toBeGreaterThan(150);
  });

  test.for([
    ['the fence', { refuses: () => false }],
    ['the quorum', { isQuorum: ({ owners }, ids) => 2 * ids.length > owners.length }],
  ])('a read misses a write without %s', ([, changes]) => {
    expect(range(200).some((seed) => run(seed, changes).miss)).toBe(true);
  });
});

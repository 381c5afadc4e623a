// Times one way of looking keys up, in a process of its own so that no other disturbs how V8 compiles it.
// Usage: contenders.js NAME FOLDER PART_POWER. It prints JSON, which is null if the contender is not installed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadRing } from 'ring-reader';
import { md5Hash, murmur3Hash, openEnvelope, RING_HEADER, readRingFields } from 'ring-reader/internal';
import { swiftNames } from './keys.js';

const [name, folder, partPower] = process.argv.slice(2);
const secret = { prefix: 'pre', suffix: 'suf' };
const pathOf = (hash) => join(folder, `${hash}-${partPower}`, 'x.ring');
const ringOf = (hash) => loadRing(pathOf(hash), hash === 'md5' ? { secret } : {});
const nodeNames = async () => (await ringOf('murmur3')).devices.map(({ host, device }) => `${host}-${device}`);
const BATCH = 1000;

/** Each returns a function that looks a batch of keys up, and returns something that depends on the answers. */
function oneByOne(lookUp) {
  return (keys) => {
    let checksum = 0;
    for (let index = 0; index < keys.length; index++) checksum ^= lookUp(keys[index]);
    return checksum;
  };
}

/** Keeps an answer alive, so that V8 cannot leave out making it. */
function kept(answer) {
  kept.last = answer;
  return answer.length;
}

/** The least that any lookup must do: the hash, and a bare read of the table. */
function floorOf(hashName, hash) {
  const { cells, width } = readRingFields(openEnvelope(readFileSync(pathOf(hashName)), RING_HEADER)).table;
  const shift = 32 - partPower;
  return oneByOne((key) => cells[(hash(key) >>> shift) * width]);
}

const CONTENDERS = {
  async murmur3() {
    const ring = await ringOf('murmur3');
    return oneByOne((key) => kept(ring.lookup(key)));
  },
  async md5() {
    const ring = await ringOf('md5');
    return oneByOne((key) => kept(ring.lookup(key)));
  },
  async lookupInto() {
    const [ring, ids] = [await ringOf('murmur3'), new Uint16Array(3)];
    return oneByOne((key) => ring.lookupInto(key, ids));
  },
  async lookupBatch() {
    const [ring, ids] = [await ringOf('murmur3'), new Uint16Array(3 * BATCH)];
    return (keys) => ring.lookupBatch(keys, ids)[0];
  },
  'murmur3 floor': () => floorOf('murmur3', murmur3Hash()),
  'md5 floor': () => floorOf('md5', md5Hash(secret)),
  async 'consistent-hash'() {
    const ring = new (await import('consistent-hash')).default();
    for (const node of await nodeNames()) ring.add(node);
    return oneByOne((key) => kept(ring.get(key)));
  },
  async hashring() {
    const ring = new (await import('hashring')).default(await nodeNames());
    return oneByOne((key) => kept(ring.get(key)));
  },
};

async function timeLoad() {
  const started = performance.now();
  await ringOf('murmur3');
  return performance.now() - started;
}

async function timeLookups() {
  const lookUp = await CONTENDERS[name]();
  const keys = swiftNames(name === 'hashring' ? 100_000 : 1_000_000).map((parts) => ['', ...parts].join('/'));
  const batches = Array.from({ length: keys.length / BATCH }, (_, batch) =>
    keys.slice(batch * BATCH, (batch + 1) * BATCH),
  );
  // The first pass warms the code up.
  const [, nanoseconds] = [1, 2].map(() => {
    const started = performance.now();
    for (const batch of batches) kept.checksum = lookUp(batch);
    return ((performance.now() - started) * 1e6) / keys.length;
  });
  return nanoseconds;
}

try {
  console.log(JSON.stringify(await (name === 'load' ? timeLoad() : timeLookups())));
} catch (error) {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  console.log('null');
}

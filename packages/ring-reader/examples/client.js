// A client for the nodes of node.js.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { watchRing } from 'ring-reader';
import { askQuorum } from 'ring-reader/store';
import { isNewer } from './objects.js';
import { call } from './transport.js';

const LONGEST_PAUSE_MS = 500;

/** Keys are strings, and values anything that JSON holds. A request that fails is tried again for `patienceMs`. */
export async function connect(ringSource, { patienceMs = 10_000 } = {}) {
  const watcher = await watchRing(ringSource);

  async function request(key, route, argument) {
    const deadline = performance.now() + patienceMs;
    for (let pauseMs = 5; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      try {
        return await askQuorum(watcher, key, (device, ring) => call(device, ring, route, argument));
      } catch (error) {
        if (error.code !== 'NO_QUORUM' || performance.now() > deadline) throw error;
        await sleep(pauseMs);
      }
    }
  }

  async function newest(key) {
    const copies = await request(key, '/get', key);
    return copies.reduce((best, copy) => (copy && isNewer(copy, best) ? copy : best), undefined);
  }

  /** A write counts on from the newest one, so no clock has to be right. */
  async function write(key, value) {
    const count = ((await newest(key))?.count ?? 0) + 1;
    await request(key, '/put', { key, count, writer: randomUUID(), value });
  }

  return {
    get: async (key) => (await newest(key))?.value,
    put: write,
    /** A disk that missed a plain delete would bring the object back, so this writes a tombstone. */
    delete: (key) => write(key, undefined),
    close: () => watcher.close(),
  };
}

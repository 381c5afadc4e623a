// A client for the nodes of node.js.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { watchRing } from 'ring-reader';
import { ask, Behind, catchingUp, isNewer } from './quorum.js';

const LONGEST_PAUSE_MS = 500;

/** Keys are strings, and values anything that JSON holds. A request that fails is tried again for `patienceMs`. */
export async function connect(ringSource, { patienceMs = 10_000 } = {}) {
  const watcher = await watchRing(ringSource);
  const catchUp = catchingUp(watcher);

  /** Reads and writes go to the same devices, and need the same quorum. */
  async function askQuorum(key, route, argument) {
    const deadline = performance.now() + patienceMs;
    for (let pauseMs = 5; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const ring = watcher.current;
      const partition = ring.partitionOf(key);
      try {
        return await ask(ring, ring.inFlight.readFrom(key), route, argument, (ids) =>
          ring.inFlight.isQuorum(partition, ids),
        );
      } catch (error) {
        if (performance.now() > deadline) throw error;
        if (error instanceof Behind) await catchUp(error.version);
        if (watcher.current === ring) await sleep(pauseMs);
      }
    }
  }

  async function newest(key) {
    const copies = await askQuorum(key, '/get', key);
    return copies.reduce((best, copy) => (copy && isNewer(copy, best) ? copy : best), undefined);
  }

  /** It counts on from the newest write, so no clock has to be right. */
  async function write(key, value) {
    const count = ((await newest(key))?.count ?? 0) + 1;
    await askQuorum(key, '/put', { key, count, writer: randomUUID(), value });
  }

  return {
    get: async (key) => (await newest(key))?.value,
    put: write,
    /** A disk that missed a plain delete would bring the object back, so this writes a tombstone. */
    delete: (key) => write(key, undefined),
    close: () => watcher.close(),
  };
}

import { writeSync } from 'node:fs';
import { attempt } from '../io/files.js';
import type { Progress } from '../placement/in-batches.js';

const QUIET_MS = 700;
const REFRESH_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

let shownAt = 0;
/** While `withHeartbeat` runs: the memory that it shares with its thread. */
let heartbeat: Int32Array | undefined;

/** Keeps one line up to date on a terminal, once a command has run long enough to keep someone waiting. */
export const showProgress: Progress = (stage, done) => {
  if (!process.stderr.isTTY) return;
  const now = performance.now();
  if (now < Math.max(QUIET_MS, shownAt + REFRESH_MS)) return;
  shownAt = now;
  if (heartbeat) Atomics.add(heartbeat, DRAWINGS, 1);
  // Bypasses `process.stderr`: Ctrl-C can break a write off midway, and the stream would then hold back all later
  // output.
  attempt(() => writeSync(process.stderr.fd, `${CLEAR_LINE}${stage}… ${Math.floor(100 * done)}%`));
};

export function clearProgress(): void {
  if (shownAt > 0 || (heartbeat && performance.now() > QUIET_MS)) process.stderr.write(CLEAR_LINE);
  shownAt = 0;
}

// On a large cluster, many steps each take seconds and report no progress, and no timer fires while they run. So another
// thread shows that the command is alive.

const SILENCE_MS = 1000;

/**
 * Indexes into the shared memory: the heartbeat thread's state, and how often the main thread has drawn its progress.
 */
const [STATE, DRAWINGS] = [0, 1];
const [IDLE, DRAWING, STOPPED] = [0, 1, 2];

const THREAD = `
const { workerData: shared } = require('node:worker_threads');
const { writeSync } = require('node:fs');
const startedAt = Date.now();
for (let seen = 0; Atomics.wait(shared, ${STATE}, ${IDLE}, ${SILENCE_MS}) === 'timed-out'; seen = shared[${DRAWINGS}]) {
  if (seen !== shared[${DRAWINGS}] || Atomics.compareExchange(shared, ${STATE}, ${IDLE}, ${DRAWING}) !== ${IDLE}) continue;
  try {
    writeSync(2, ${JSON.stringify(CLEAR_LINE)} + 'Working… ' + Math.round((Date.now() - startedAt) / 1000) + ' s');
  } catch {}
  Atomics.store(shared, ${STATE}, ${IDLE});
}`;

/** On a terminal, shows the elapsed seconds whenever `work` has shown no progress for a second. */
export async function withHeartbeat<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  if (!process.stderr.isTTY) return work();
  const { Worker } = await import('node:worker_threads');
  const shared = new Int32Array(new SharedArrayBuffer(8));
  // The command works without the heartbeat, so the thread's errors are ignored.
  new Worker(THREAD, { eval: true, workerData: shared }).on('error', () => {}).unref();
  heartbeat = shared;
  try {
    return await work();
  } finally {
    while (Atomics.compareExchange(shared, STATE, IDLE, STOPPED) !== IDLE) Atomics.wait(shared, STATE, DRAWING, 1);
    Atomics.notify(shared, STATE);
    clearProgress();
    heartbeat = undefined;
  }
}

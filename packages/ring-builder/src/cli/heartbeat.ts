// On a large cluster, many steps each take seconds and report no progress, and no timer fires while they run. So another
// thread shows that the command is alive.

import { CLEAR_LINE, clearProgress, onDrawing } from './progress.js';

const SILENCE_MS = 1000;

/** The places in the memory that both threads share. */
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

/** On a terminal, counts the seconds whenever `work` has shown no progress for one. */
export async function withHeartbeat<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  if (!process.stderr.isTTY) return work();
  const { Worker } = await import('node:worker_threads');
  const shared = new Int32Array(new SharedArrayBuffer(8));
  // The command does just as well without it.
  new Worker(THREAD, { eval: true, workerData: shared }).on('error', () => {}).unref();
  onDrawing(() => Atomics.add(shared, DRAWINGS, 1));
  try {
    return await work();
  } finally {
    while (Atomics.compareExchange(shared, STATE, IDLE, STOPPED) !== IDLE) Atomics.wait(shared, STATE, DRAWING, 1);
    Atomics.notify(shared, STATE);
    clearProgress();
    onDrawing(undefined);
  }
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Steps } from '../steps.js';

const SLICE_MS = 1;

/** Runs steps for a moment at a time, so that the process keeps answering requests. */
export async function inSlices<Result>(steps: Steps<Result>): Promise<Result> {
  for (;;) {
    await nextTurn();
    const deadline = performance.now() + SLICE_MS;
    do {
      const step = steps.next();
      if (step.done) return step.value;
    } while (performance.now() < deadline);
  }
}

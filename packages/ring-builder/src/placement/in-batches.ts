/** Told, many times a second, what is being worked on and what fraction of it is done. */
export type Progress = (stage: string, done: number) => void;

const BATCH_SIZE = 2048;

/**
 * Runs `work` over 0 to `count` in short ranges. V8 optimises a function that is called often sooner and
 * better than one long loop, and between ranges there is a moment to report progress.
 */
export function inBatches(
  count: number,
  work: (first: number, end: number) => void,
  report?: (done: number) => void,
): void {
  for (let first = 0; first < count; first += BATCH_SIZE) {
    work(first, Math.min(first + BATCH_SIZE, count));
    report?.(first / count);
  }
}

/** Long work that yields wherever it may be paused. `finish` runs it at once, and `inSlices` between other events. */
export type Steps<Result = void> = Generator<void, Result, void>;

export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Works through 0 to `count`, a range at each step. Hot loops stay in plain functions, which V8 optimises sooner. */
export function* inRanges(count: number, size: number, work: (first: number, end: number) => void): Steps {
  for (let first = 0; first < count; first += size) yield work(first, Math.min(first + size, count));
}

// Each step takes a fraction of a millisecond, even before its code is optimised.
export const STEP_BYTES = 262144;
export const STEP_CELLS = 4096;
export const STEP_DEVICES = 32;

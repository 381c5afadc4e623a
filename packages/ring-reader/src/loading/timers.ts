/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** `setTimeout`, for any delay up to Infinity. */
export function startTimer(delayMs: number, callback: () => void): NodeJS.Timeout {
  return setTimeout(callback, Math.min(delayMs, LONGEST_TIMER_MS));
}

/** A timer that does not keep the process alive. */
export function backgroundTimer(delayMs: number, callback: () => void): NodeJS.Timeout {
  return startTimer(delayMs, callback).unref();
}

/** Our sockets and timers let the process end, so work that a caller awaits must hold it open. */
export function keepingAlive<Result>(work: Promise<Result>): Promise<Result> {
  const hold = setInterval(() => {}, LONGEST_TIMER_MS);
  return work.finally(() => clearInterval(hold));
}

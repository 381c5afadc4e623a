import { RingError } from '../errors.js';
import { startTimer } from '../loading/timers.js';

/** Stops waiting for work after a time. The work itself goes on. */
export function within<Result>(timeoutMs: number, subject: string, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = startTimer(timeoutMs, () => reject(timedOut(subject, timeoutMs)));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export function timedOut(subject: string, timeoutMs: number): RingError {
  return new RingError('TIMED_OUT', `${subject} took more than ${timeoutMs} ms.`);
}

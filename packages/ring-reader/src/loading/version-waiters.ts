import type { RingError } from '../errors.js';
import type { Ring } from '../ring.js';
import { backgroundTimer, startTimer } from './timers.js';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 1000;

interface Watched {
  /** Looks for a newer ring. Without `force`, the request may be conditional. */
  look(force: boolean): Promise<unknown>;
  /** False during a pause that the server has asked for with Retry-After. */
  mayAsk(): boolean;
  unavailable(version: number): RingError;
}

interface Waiter {
  readonly version: number;
  /** Without a ring, the wait has failed. */
  end(ring?: Ring): void;
}

/**
 * The callers of `atLeast`. One loop looks for all of them, with growing pauses, so a flood of requests for a version
 * that does not exist costs the ring's server about one request a second.
 */
export class VersionWaiters {
  readonly #watched: Watched;
  readonly #waiters = new Set<Waiter>();
  #isLooking = false;
  #isClosed = false;

  constructor(watched: Watched) {
    this.#watched = watched;
  }

  waitFor(version: number, timeoutMs: number): Promise<Ring> {
    if (this.#isClosed) return Promise.reject(this.#watched.unavailable(version));
    return new Promise((resolve, reject) => {
      const timer = startTimer(timeoutMs, () => waiter.end());
      const waiter: Waiter = {
        version,
        end: (ring) => {
          clearTimeout(timer);
          this.#waiters.delete(waiter);
          if (ring) resolve(ring);
          else reject(this.#watched.unavailable(version));
        },
      };
      this.#waiters.add(waiter);
      if (!this.#isLooking) this.#lookWhileWanted();
    });
  }

  offer(ring: Ring): void {
    for (const waiter of this.#waiters) if (ring.version >= waiter.version) waiter.end(ring);
  }

  close(): void {
    this.#isClosed = true;
    for (const waiter of this.#waiters) waiter.end();
  }

  async #lookWhileWanted(): Promise<void> {
    this.#isLooking = true;
    for (let looks = 0; this.#waiters.size > 0; looks++) {
      if (this.#watched.mayAsk()) await this.#watched.look(looks === 0);
      const pauseMs = Math.min(FIRST_PAUSE_MS * 2 ** looks, LONGEST_PAUSE_MS);
      if (this.#waiters.size > 0) await new Promise<void>((resume) => backgroundTimer(pauseMs, resume));
    }
    this.#isLooking = false;
  }
}

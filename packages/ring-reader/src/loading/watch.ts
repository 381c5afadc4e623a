import { checkWhole, RingError } from '../errors.js';
import { Ring } from '../ring.js';
import { Transition } from '../transition.js';
import { Feed } from './feed.js';
import { openSource } from './open-source.js';
import { checkPositive, type WatchOptions } from './options.js';
import { notify } from './report.js';
import { inSlices } from './slices.js';
import { backgroundTimer, keepingAlive } from './timers.js';
import { VersionWaiters } from './version-waiters.js';

const DEFAULT_WAIT_MS = 5000;

type ChangeListener = (ring: Ring, previous: Ring) => void;

export interface RingWatcher {
  readonly current: Ring;
  /** The ring that `current` replaced. */
  readonly previous: Ring | undefined;
  /** From `previous` to `current`. */
  readonly transition: Transition;
  /** Whether `current` is in `cacheFile`, so that a restart cannot go back to an older version. */
  readonly isCached: boolean;
  /**
   * Reads the file or the URL now. Resolves to whether the ring changed, and never rejects. Calls that come together
   * share a read, which starts after all of them.
   */
  reload(): Promise<boolean>;
  /**
   * Resolves with a ring of this version or a later one. Callers that wait together share their reads. Rejects with
   * VERSION_UNAVAILABLE after `timeoutMs`, which is 5,000 by default.
   */
  atLeast(version: number, options?: { timeoutMs?: number }): Promise<Ring>;
  /** Like the option `onChange`, for any number of listeners. Returns the function that ends the subscription. */
  subscribe(listener: ChangeListener): () => void;
  /** Stops looking, and ends a download that is under way. */
  close(): void;
}

/**
 * Loads a ring from a file, or from an http or https URL, and keeps it up to date. Rejects if there is no ring to
 * start with; after that a failure only gets reported.
 */
export async function watchRing(location: string | URL, options: WatchOptions = {}): Promise<RingWatcher> {
  const source = openSource(location, options);
  const feed = new Feed(source, options, (ring, current) => prepareAndCheck(ring, current, options));
  let served = await keepingAlive(feed.first());
  let transition = new Transition(undefined, served.ring);
  let previous: Ring | undefined;
  let timer: NodeJS.Timeout | undefined;
  let closed = false;
  let retryAtMs = 0;
  let queue = Promise.resolve(false);
  /** A reload that has not started yet. One that is under way may have missed what was published since. */
  let nextReload: Promise<boolean> | undefined;
  const listeners = new Set<ChangeListener>([(ring, replaced) => options.onChange?.(ring, replaced)]);
  const waiters = new VersionWaiters({
    look: (force) => (force ? reload() : enqueue(() => look(false))),
    mayAsk: () => performance.now() >= retryAtMs,
    unavailable: (version) => {
      const cause = closed
        ? 'The watcher is closed.'
        : (feed.lastFailure?.message ?? `${source.name} has no newer one.`);
      const message = `Version ${version} could not be loaded, and the ring is still at ${served.ring.version}. ${cause}`;
      return new RingError('VERSION_UNAVAILABLE', message, { cause: feed.lastFailure });
    },
  });

  async function look(force: boolean): Promise<boolean> {
    // The timer restarts after a reload too, as the server's answer may carry a longer Retry-After.
    clearTimeout(timer);
    const next = await feed.next(served, force);
    schedule();
    if (next === served || closed) return false;
    const replaced = served.ring;
    [previous, transition, served] = [replaced, new Transition(replaced, next.ring), next];
    for (const listener of listeners) notify(() => listener(next.ring, replaced));
    waiters.offer(next.ring);
    return true;
  }

  function enqueue(work: () => Promise<boolean>): Promise<boolean> {
    queue = queue.then(work);
    return queue;
  }

  function reload(): Promise<boolean> {
    nextReload ??= enqueue(() => {
      nextReload = undefined;
      return look(true);
    });
    return nextReload;
  }

  function schedule(): void {
    retryAtMs = performance.now() + (source.retryAfterMs ?? 0);
    if (!closed) timer = backgroundTimer(source.delayMs(feed.failures), () => enqueue(() => look(false)));
  }

  schedule();

  return {
    get current() {
      return transition.current;
    },
    get previous() {
      return previous;
    },
    get transition() {
      return transition;
    },
    get isCached() {
      return feed.hasCached(served.ring);
    },
    reload: () => keepingAlive(reload()),
    async atLeast(version, { timeoutMs = DEFAULT_WAIT_MS } = {}) {
      checkWhole('a version', version);
      checkPositive({ timeoutMs });
      return served.ring.version >= version ? served.ring : waiters.waitFor(version, timeoutMs);
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    close() {
      closed = true;
      clearTimeout(timer);
      feed.close();
      waiters.close();
    },
  };
}

async function prepareAndCheck(ring: Ring, current: Ring | undefined, options: WatchOptions): Promise<void> {
  // This comes first because a check that calls `holders()` would otherwise block the event loop to find them.
  await inSlices(Ring.prepareHandoffs(ring));
  try {
    if ((await options.check?.(ring, current)) === false) throw new Error('it returned false');
  } catch (cause) {
    throw new RingError('REJECTED', `The check rejected version ${ring.version}: ${String(cause)}`, { cause });
  }
}

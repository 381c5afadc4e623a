import { RingError } from '../errors.js';
import { Ring } from '../ring.js';
import { Transition } from '../transition.js';
import { Feed } from './feed.js';
import { openSource } from './open-source.js';
import type { WatchOptions } from './options.js';
import { notify } from './report.js';
import { inSlices } from './slices.js';
import { backgroundTimer, keepingAlive } from './timers.js';

export interface RingWatcher {
  readonly current: Ring;
  /** The ring that `current` replaced. */
  readonly previous: Ring | undefined;
  /** From `previous` to `current`. */
  readonly transition: Transition;
  /** Reads the file or the URL now. Resolves to whether the ring changed, and never rejects. */
  reload(): Promise<boolean>;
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
  let queue = Promise.resolve(false);

  async function look(force: boolean): Promise<boolean> {
    // The wait starts anew after every look, as the answer to a reload may ask for a longer one.
    clearTimeout(timer);
    const next = await feed.next(served, force);
    schedule();
    if (next === served || closed) return false;
    const replaced = served.ring;
    [previous, transition, served] = [replaced, new Transition(replaced, next.ring), next];
    notify(() => options.onChange?.(next.ring, replaced));
    return true;
  }

  function enqueue(force: boolean): Promise<boolean> {
    queue = queue.then(() => look(force));
    return queue;
  }

  function schedule(): void {
    if (!closed) timer = backgroundTimer(source.delayMs(feed.failures), () => enqueue(false));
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
    reload: () => keepingAlive(enqueue(true)),
    close() {
      closed = true;
      clearTimeout(timer);
      feed.close();
    },
  };
}

async function prepareAndCheck(ring: Ring, current: Ring | undefined, options: WatchOptions): Promise<void> {
  // Before the check, which may well ask for the holders.
  await inSlices(Ring.prepareHandoffs(ring));
  try {
    if ((await options.check?.(ring, current)) === false) throw new Error('it returned false');
  } catch (cause) {
    throw new RingError('REJECTED', `The check rejected version ${ring.version}: ${String(cause)}`, { cause });
  }
}

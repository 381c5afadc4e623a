import { hash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { badArgument, RingError } from './errors.js';
import { aboutFile, readRingBytes } from './load.js';
import { parseRing, type Ring, type RingOptions } from './ring.js';
import { checkSameLineage, Transition } from './transition.js';

export interface WatchOptions extends RingOptions {
  /** Vets each ring, the first included. Return `false` or throw to reject it. */
  check?(ring: Ring, current: Ring | undefined): unknown;
  onChange?(ring: Ring, previous: Ring): void;
  /** Told once about each file that was not taken. The default is a process warning. */
  onError?(error: RingError): void;
  /** How often to look at the file. The default is 250. */
  intervalMs?: number;
}

export interface RingWatcher {
  readonly current: Ring;
  /** The ring that `current` replaced. */
  readonly previous: Ring | undefined;
  /** From `previous` to `current`. */
  readonly transition: Transition;
  /** Looks at the file now. Resolves to whether the ring changed, and never rejects. */
  reload(): Promise<boolean>;
  close(): void;
}

/** File times can be this coarse, so a file that changed this recently may change again unnoticed. */
const TIMESTAMP_GRAIN_MS = 2000;

/**
 * Loads a ring and keeps it up to date. Rejects if the first load fails; after that a bad file only gets reported.
 * It polls, because change events miss swapped symlinks and network file systems.
 */
export async function watchRing(path: string | URL, options: WatchOptions = {}): Promise<RingWatcher> {
  const { intervalMs = 250, onError = (error) => process.emitWarning(error) } = options;
  if (!(intervalMs > 0)) throw badArgument('an interval above 0', intervalMs);
  let transition: Transition;
  let previous: Ring | undefined;
  let servedDigest: string;
  let settledStamp = '';
  let lastComplaint = '';
  let timer: NodeJS.Timeout | undefined;
  let closed = false;
  let queue = Promise.resolve(false);

  async function vet(bytes: Uint8Array, current?: Ring): Promise<Ring> {
    const ring = parseRing(bytes, options);
    if (current) checkSuccessor(current, ring);
    try {
      if ((await options.check?.(ring, current)) === false) throw new Error('it returned false');
    } catch (cause) {
      throw new RingError('REJECTED', `The check rejected version ${ring.version}: ${String(cause)}`, { cause });
    }
    return ring;
  }

  async function look(force: boolean): Promise<boolean> {
    let stamp = '';
    try {
      const { ino, size, mtimeMs, ctimeMs } = await stat(path);
      stamp = [ino, size, mtimeMs, ctimeMs].join();
      if (closed || (stamp === settledStamp && !force)) return false;
      const settled = Math.abs(Date.now() - ctimeMs) > TIMESTAMP_GRAIN_MS;
      const bytes = await readRingBytes(path);
      settledStamp = settled ? stamp : '';
      const digest = digestOf(bytes);
      const ring = digest === servedDigest ? undefined : await vet(bytes, transition.current);
      lastComplaint = '';
      if (!ring || closed) return false;
      const replaced = transition.current;
      [previous, transition, servedDigest] = [replaced, new Transition(replaced, ring), digest];
      notify(() => options.onChange?.(ring, replaced));
      return true;
    } catch (failure) {
      const error = aboutFile(path, failure);
      if (!closed && lastComplaint !== stamp + error.code) notify(() => onError(error));
      lastComplaint = stamp + error.code;
      return false;
    }
  }

  function enqueue(force: boolean): Promise<boolean> {
    queue = queue.then(() => look(force));
    return queue;
  }

  function schedule(): void {
    if (!closed) timer = setTimeout(() => enqueue(false).then(schedule), intervalMs).unref();
  }

  try {
    const bytes = await readRingBytes(path);
    transition = new Transition(undefined, await vet(bytes));
    servedDigest = digestOf(bytes);
  } catch (error) {
    throw aboutFile(path, error);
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
    reload: () => enqueue(true),
    close() {
      closed = true;
      clearTimeout(timer);
    },
  };
}

function checkSuccessor(current: Ring, ring: Ring): void {
  checkSameLineage(current, ring);
  if (ring.version < current.version) {
    throw new RingError('OLDER_VERSION', `Version ${ring.version} is older than the current ${current.version}.`);
  }
  if (ring.version === current.version) {
    throw new RingError('VERSION_CONFLICT', `This is another version ${ring.version}.`);
  }
}

/** Tells the served file from another without keeping it. */
function digestOf(bytes: Uint8Array): string {
  return hash('sha256', bytes);
}

/** A callback that fails must neither stop the watcher nor end the process. */
async function notify(callback: () => unknown): Promise<void> {
  try {
    await callback();
  } catch (error) {
    process.emitWarning(`A watchRing callback failed: ${String(error)}`);
  }
}

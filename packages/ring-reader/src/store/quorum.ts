import type { Device } from '../device.js';
import { badArgument, RingError } from '../errors.js';
import type { Key } from '../key-hash.js';
import { checkPositive } from '../loading/options.js';
import { startTimer } from '../loading/timers.js';
import type { RingWatcher } from '../loading/watch.js';
import type { Ring } from '../ring.js';
import { StaleRing } from './stale-ring.js';
import { nameOf, reasonOf } from './wording.js';

const DEFAULT_TIMEOUT_MS = 10_000;

export interface QuorumOptions {
  /** The limit for the whole call, with any new starts. The default is 10,000. */
  timeoutMs?: number;
}

/**
 * Calls `ask` for each of a key's owners and sources, and resolves with the answers as soon as they are a quorum. The
 * slower calls go on. It starts again under a newer ring when `ask` throws a `StaleRing`, so asking twice must be safe.
 * Rejects with NO_QUORUM as soon as no quorum is possible, or the time is up.
 */
export async function askQuorum<Answer>(
  watcher: Pick<RingWatcher, 'current' | 'atLeast'>,
  key: Key,
  ask: (device: Device, ring: Ring) => Answer | PromiseLike<Answer>,
  { timeoutMs = DEFAULT_TIMEOUT_MS }: QuorumOptions = {},
): Promise<Answer[]> {
  if (!watcher?.current) throw badArgument('a watcher from watchRing', 'something without a current ring');
  if (typeof ask !== 'function') throw badArgument('a function that asks a device', typeof ask);
  checkPositive({ timeoutMs });
  const deadline = performance.now() + timeoutMs;
  for (let leftMs = timeoutMs; ; ) {
    const ring = watcher.current;
    const partition = ring.partitionOf(key);
    const devices = ring.inFlight.devicesOf(partition);
    const isEnough = (ids: number[]): boolean => ring.inFlight.isQuorum(partition, ids);
    try {
      return await gather(watcher, { ring, partition, devices, ask, isEnough, timeoutMs: leftMs });
    } catch (error) {
      leftMs = Math.ceil(deadline - performance.now());
      if (watcher.current === ring || leftMs <= 0) throw error;
    }
  }
}

/** One question to some devices. Answers count only together with others under the same ring. */
interface Question<Answer> {
  ring: Ring;
  partition: number;
  devices: readonly Device[];
  ask(device: Device, ring: Ring): Answer | PromiseLike<Answer>;
  /** Must stay true when ids are added. */
  isEnough(ids: number[]): boolean;
  timeoutMs: number;
}

/** Resolves once the answers are enough. Rejects once they cannot be, or a node's newer ring has been loaded. */
export function gather<Answer>(watcher: Pick<RingWatcher, 'atLeast'>, question: Question<Answer>): Promise<Answer[]> {
  const { ring, devices, ask, isEnough, timeoutMs } = question;
  return new Promise((resolve, reject) => {
    const answers: Answer[] = [];
    const answeredIds: number[] = [];
    const failures: Failure[] = [];
    let isOpen = true;
    const timer = startTimer(timeoutMs, () => {
      for (const device of devices.filter(({ id }) => !answeredIds.includes(id) && !hasFailed(id)))
        failures.push({ device, error: new RingError('TIMED_OUT', `No answer in ${timeoutMs} ms.`) });
      end(false);
    });

    const hasFailed = (id: number): boolean => failures.some(({ device }) => device.id === id);
    const isPossible = (): boolean => isEnough(devices.map(({ id }) => id).filter((id) => !hasFailed(id)));

    function end(hasQuorum: boolean): void {
      isOpen = false;
      clearTimeout(timer);
      if (hasQuorum) resolve(answers);
      else reject(noQuorum(question, failures));
    }

    function fail(device: Device, error: unknown, isFinal = false): void {
      if (!isOpen) return;
      failures.push({ device, error });
      if (isFinal || !isPossible()) end(false);
    }

    async function hear(device: Device): Promise<void> {
      try {
        const answer = await ask(device, ring);
        if (!isOpen) return;
        answers.push(answer);
        answeredIds.push(device.id);
        if (isEnough(answeredIds)) end(true);
      } catch (error) {
        if (!(error instanceof StaleRing && error.version > ring.version)) return fail(device, error);
        // The others may still make a quorum, so a ring that is slow to load holds nothing up.
        watcher.atLeast(error.version).then(
          () => fail(device, error, true),
          (unavailable) => fail(device, unavailable),
        );
      }
    }

    if (isEnough(answeredIds)) end(true);
    else if (!isPossible()) end(false);
    else for (const device of devices) hear(device);
  });
}

interface Failure {
  device: Device;
  error: unknown;
}

function noQuorum({ ring, partition }: Question<unknown>, failures: Failure[]): RingError {
  const reasons = failures.map(({ device, error }) => `${nameOf(device)}: ${reasonOf(error)}`).join(' ');
  return new RingError(
    'NO_QUORUM',
    `Partition ${partition} has no quorum under version ${ring.version}. ${reasons || 'Too many of its replicas are still being rebuilt.'}`,
    { cause: new AggregateError(failures.map(({ error }) => error)) },
  );
}

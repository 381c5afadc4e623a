import { badArgument, checkWhole, type RingError } from '../errors.js';
import { checkPositive } from '../loading/options.js';
import { report } from '../loading/report.js';
import { backgroundTimer } from '../loading/timers.js';
import type { Ring } from '../ring.js';
import type { MoverCallbacks } from './callbacks.js';
import { Fence } from './fence.js';
import { Pass, type PassLimits } from './pass.js';
import { Progress } from './progress.js';

export interface MoverOptions<Item> extends MoverCallbacks<Item> {
  /** How many partitions the node fetches at once. The default is 4. */
  concurrency?: number;
  /** The limit for a callback, and for each item of a fetch. The default is 30,000. */
  timeoutMs?: number;
  /** The first wait after a failure. It doubles up to `intervalMs`. The default is 1,000. */
  retryMs?: number;
  /** How often a node with nothing to do reports again, and looks for partitions to drop. The default is 60,000. */
  intervalMs?: number;
  /** Told of each failure, which will be retried. The default is a process warning. */
  onError?(error: RingError): void;
}

/** Does a node's part in each change of the ring: it fetches, reports and drops. It starts at once. */
export class Mover<Item> {
  readonly #fence: Fence;
  readonly #options: MoverOptions<Item>;
  readonly #limits: PassLimits;
  readonly #unsubscribe: () => void;
  /** Passes run one after another, so that a repair stays within the limits too. */
  #queue: Promise<unknown> = Promise.resolve();
  #pass: Pass<Item> | undefined;
  #wake: (() => void) | undefined;
  #isStopped = false;

  constructor(fence: Fence, options: MoverOptions<Item>) {
    if (!(fence instanceof Fence)) throw badArgument("the node's Fence", 'something else');
    for (const name of ['fetch', 'save', 'partitions', 'drop', 'report'] as const) {
      if (typeof options?.[name] !== 'function') throw badArgument(`a function as ${name}`, typeof options?.[name]);
    }
    const { concurrency = 4, timeoutMs = 30_000, retryMs = 1000, intervalMs = 60_000 } = options;
    checkWhole('concurrency', concurrency);
    checkPositive({ concurrency, timeoutMs, retryMs, intervalMs });
    this.#fence = fence;
    this.#options = options;
    this.#limits = { concurrency, timeoutMs };
    this.#unsubscribe = fence.watcher.subscribe(() => this.#interrupt());
    this.#follow(retryMs, intervalMs);
  }

  /**
   * Fetches every partition that the node owns, which brings it the writes that it missed while it was away. Resolves to
   * whether it got them all. A new ring cuts it short.
   */
  repair(): Promise<boolean> {
    return this.#runPass((pass) => pass.repair());
  }

  /** Starts no further callback. Resolves once those on the node's disks have ended, or have timed out. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#unsubscribe();
    this.#interrupt();
    await this.#queue;
  }

  async #follow(retryMs: number, intervalMs: number): Promise<void> {
    let progress: Progress | undefined;
    for (let failures = 0; !this.#isStopped; ) {
      const hasSucceeded = await this.#runPass((pass, ring) => {
        if (progress?.ring !== ring)
          [progress, failures] = [new Progress(ring, this.#fence.devicesIn(ring), progress), 0];
        return pass.move(progress);
      });
      if (this.#isStopped || this.#fence.watcher.current !== progress?.ring) continue;
      failures = hasSucceeded ? 0 : failures + 1;
      await this.#sleep(hasSucceeded ? intervalMs : Math.min(retryMs * 2 ** (failures - 1), intervalMs));
    }
  }

  /** Resolves to whether all of the work was done. */
  #runPass(work: (pass: Pass<Item>, ring: Ring) => Promise<void>): Promise<boolean> {
    const result = this.#queue.then(async () => {
      if (this.#isStopped) return false;
      const ring = this.#fence.watcher.current;
      const pass = new Pass(this.#fence, this.#options, this.#limits, ring);
      this.#pass = pass;
      await work(pass, ring);
      const errors = await pass.finish();
      for (const error of errors) report(error, this.#options);
      return errors.length === 0 && !pass.isCancelled;
    });
    this.#queue = result;
    return result;
  }

  #sleep(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = backgroundTimer(delayMs, resolve);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #interrupt(): void {
    this.#pass?.cancel();
    this.#wake?.();
  }
}

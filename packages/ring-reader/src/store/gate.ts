import { within } from './time-limit.js';

/** Keeps the work on one disk under one version at a time. Its caller starts no work under a version that is outdated. */
export class Gate {
  /** The version that the disk is ready for. */
  version = -1;
  #running = 0;
  #onIdle: (() => void) | undefined;
  #opening: Promise<void> | undefined;

  async run<Result>(work: () => Result | PromiseLike<Result>): Promise<Result> {
    this.#running++;
    try {
      return await work();
    } finally {
      this.#running--;
      this.#signalIfIdle();
    }
  }

  /**
   * Waits for the running work to end, then prepares the disk for a version. Callers share an attempt that is under
   * way, which may be for an older version.
   */
  open(version: number, prepare: () => Promise<void>, timeoutMs: number, subject: string): Promise<void> {
    const advance = async (): Promise<void> => {
      // An attempt that timed out may have succeeded since.
      if (this.version < version) await prepare();
      this.version = version;
    };
    this.#opening ??= within(timeoutMs, subject, this.#runAlone(advance)).finally(() => {
      this.#opening = undefined;
    });
    return this.#opening;
  }

  #runAlone(work: () => Promise<void>): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = () => resolve(this.run(work));
      this.#signalIfIdle();
    });
  }

  #signalIfIdle(): void {
    if (this.#running > 0) return;
    const onIdle = this.#onIdle;
    this.#onIdle = undefined;
    onIdle?.();
  }
}

import type { RingError } from '../errors.js';
import type { Ring } from '../ring.js';
import { Cache } from './cache.js';
import { type Edition, parseEdition } from './edition.js';
import type { LoadOptions } from './options.js';
import { errorAbout, report } from './report.js';
import type { Source } from './source.js';

/** Throws to refuse a ring. */
type Vet = (ring: Ring, current: Ring | undefined) => Promise<void>;

/** Takes rings from a source. Each must be newer than the last and pass the check, and is cached before it is served. */
export class Feed {
  /** How many polls in a row have failed. */
  failures = 0;
  /** Why the source has given no newer ring, if that is a failure. */
  lastFailure: RingError | undefined;
  readonly #source: Source;
  readonly #options: LoadOptions;
  readonly #vet: Vet | undefined;
  readonly #cache: Cache | undefined;
  #lastComplaint = '';
  #closed = false;

  constructor(source: Source, options: LoadOptions, vet?: Vet) {
    this.#source = source;
    this.#options = options;
    this.#vet = vet;
    this.#cache = options.cacheFile ? new Cache(options.cacheFile, options) : undefined;
  }

  /** The source's ring, or else the cached one. Without either, it rejects with the source's failure. */
  async first(): Promise<Edition> {
    const cached = await this.#cache?.load();
    try {
      // No ring older than the cached one is taken, even if the cached one would fail the check.
      return await this.#take(await this.#source.read(), cached, undefined);
    } catch (failure) {
      if (!cached || !(await this.#passes(cached))) throw errorAbout(this.#source.name, failure);
      this.#complain(failure);
      return cached;
    }
  }

  /** A newer ring if there is one, and otherwise `current`. Failures are reported. */
  async next(current: Edition, force: boolean): Promise<Edition> {
    if (!this.#closed) await this.#cache?.retryFailedSave();
    if (this.#closed) return current;
    try {
      const bytes = await (force ? this.#source.read() : this.#source.readIfChanged());
      const edition = bytes ? await this.#take(bytes, current, current) : current;
      // An answer of "unchanged" ends an outage, but a file that was refused is still refused.
      if (bytes || this.lastFailure?.code === 'UNREADABLE') [this.#lastComplaint, this.lastFailure] = ['', undefined];
      this.failures = 0;
      return edition;
    } catch (failure) {
      this.#complain(failure);
      return current;
    }
  }

  hasCached(ring: Ring): boolean {
    return this.#cache?.covers(ring) ?? false;
  }

  close(): void {
    this.#closed = true;
    this.#source.close?.();
  }

  async #take(bytes: Uint8Array, known: Edition | undefined, current: Edition | undefined): Promise<Edition> {
    const edition = await parseEdition(bytes, this.#options, known);
    if (edition !== current && !this.#closed) await this.#vet?.(edition.ring, current?.ring);
    if (!this.#closed) await this.#cache?.save(edition, bytes);
    return edition;
  }

  async #passes({ ring }: Edition): Promise<boolean> {
    try {
      await this.#vet?.(ring, undefined);
      return true;
    } catch (failure) {
      report(errorAbout(this.#options.cacheFile ?? '', failure), this.#options);
      return false;
    }
  }

  #complain(failure: unknown): void {
    const error = errorAbout(this.#source.name, failure);
    if (error.code === 'DAMAGED' || error.code === 'NOT_A_RING') this.#source.distrustLastRead?.();
    const complaint = this.#source.stamp + error.code;
    if (!this.#closed && complaint !== this.#lastComplaint) report(error, this.#options);
    this.#lastComplaint = complaint;
    this.lastFailure = error;
    this.failures++;
  }
}

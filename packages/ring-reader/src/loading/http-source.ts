import { readHeader } from '../envelope.js';
import { RingError } from '../errors.js';
import { MAX_FILE_BYTES } from '../limits.js';
import { isGzipped, readBody } from './http-body.js';
import { get } from './http-get.js';
import { type Target, targetOf, withFreshHeaders, withHeaders } from './http-target.js';
import type { RequestHeaders, SourceOptions } from './options.js';
import { retryAfterMs } from './retry-after.js';
import type { Source } from './source.js';
import { backgroundTimer } from './timers.js';
import { Validators } from './validators.js';

const DEFAULT_INTERVAL_MS = 30_000;
const DEFAULT_TIMEOUT_MS = 30_000;
const DEFAULT_MAX_BYTES = 256 * 2 ** 20;
/** The longest wait after failures, as a multiple of the interval. */
const LONGEST_BACK_OFF = 10;
/** Spreads out the polls of nodes that started or failed together. */
const JITTER = 0.25;

/** A ring on a static server, polled with conditional requests. */
export class HttpSource implements Source {
  readonly name: string;
  stamp = '';
  retryAfterMs = 0;
  readonly #target: Target;
  readonly #options: SourceOptions;
  readonly #validators = new Validators();
  #download: AbortController | undefined;
  /** Set once the server has answered a request that accepts gzip with something other than a ring. */
  #refusesGzip = false;

  constructor(location: string | URL, options: SourceOptions) {
    const { headers = {} } = options;
    this.#target = withHeaders(targetOf(location), typeof headers === 'function' ? {} : headers);
    this.#options = options;
    this.name = this.#target.url.origin + this.#target.url.pathname;
  }

  async read(): Promise<Uint8Array> {
    // Only a conditional request can come back without bytes.
    return (await this.#request({})) as Uint8Array;
  }

  readIfChanged(): Promise<Uint8Array | undefined> {
    return this.#request(this.#validators.nextConditions());
  }

  distrustLastRead(): void {
    this.#validators.distrust();
    // An error page may have a new ETag each time. Clearing the stamp keeps it from being reported each time.
    this.stamp = '';
  }

  delayMs(failures: number): number {
    const { intervalMs = DEFAULT_INTERVAL_MS } = this.#options;
    const ownMs = intervalMs * Math.min(2 ** failures, LONGEST_BACK_OFF) * (1 + JITTER * (2 * Math.random() - 1));
    return Math.max(ownMs, this.retryAfterMs * (1 + JITTER * Math.random()));
  }

  close(): void {
    this.#download?.abort();
  }

  async #targetNow(signal: AbortSignal): Promise<Target> {
    const { headers } = this.#options;
    return typeof headers === 'function' ? withFreshHeaders(this.#target, headers, signal) : this.#target;
  }

  async #request(conditions: RequestHeaders): Promise<Uint8Array | undefined> {
    const { timeoutMs = DEFAULT_TIMEOUT_MS, maxBytes = DEFAULT_MAX_BYTES, keepGzip } = this.#options;
    const download = new AbortController();
    const timer = backgroundTimer(timeoutMs, () => download.abort());
    const askedMs = performance.now();
    this.#download = download;
    this.stamp = '';
    this.retryAfterMs = 0;
    try {
      const asked = this.#refusesGzip ? { ...conditions, 'accept-encoding': 'identity' } : conditions;
      const response = await get(await this.#targetNow(download.signal), asked, download.signal);
      const { statusCode, headers } = response;
      if (statusCode === 304 && Object.keys(conditions).length > 0) return undefined;
      this.stamp = String(statusCode);
      if (statusCode !== 200) {
        this.retryAfterMs = retryAfterMs(headers);
        throw new RingError('UNREADABLE', `The server answered with status ${statusCode}.`);
      }
      const bytes = await readBody(response, Math.min(maxBytes, MAX_FILE_BYTES), keepGzip);
      // A body of no stated length ends without an error when its connection does.
      download.signal.throwIfAborted();
      if (!this.#refusesGzip && !keepGzip && isGzipped(response) && !readHeader(bytes)) {
        // nginx's gzip_static takes Swift's X.ring.gz for a compressed X.ring, and sends it instead.
        this.#refusesGzip = true;
        return await this.#request({});
      }
      this.#validators.remember(headers, askedMs);
      this.stamp = [headers.etag, headers['last-modified']].join();
      return bytes;
    } catch (error) {
      if (error instanceof RingError) throw error;
      if (download.signal.aborted) throw new RingError('UNREADABLE', `The download took more than ${timeoutMs} ms.`);
      throw withoutDetails(error as NodeJS.ErrnoException);
    } finally {
      clearTimeout(timer);
      download.abort();
    }
  }
}

/** Node's errors can carry what the server sent, which may repeat the request and its credentials. */
function withoutDetails({ code, message }: NodeJS.ErrnoException): Error {
  return Object.assign(new Error(`The download failed: ${message || code}.`), { code });
}

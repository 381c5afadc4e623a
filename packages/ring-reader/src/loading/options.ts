import { badArgument, type RingError } from '../errors.js';
import type { Ring, RingOptions } from '../ring.js';

export type RequestHeaders = Readonly<Record<string, string>>;

export interface LoadOptions extends RingOptions {
  /** Sent to the URL's origin and no other. No error shows them. A function is asked before each download. */
  headers?: RequestHeaders | (() => RequestHeaders | Promise<RequestHeaders>);
  /** The longest that a download may take, from the call for its headers to the end of its body. The default is 30,000. */
  timeoutMs?: number;
  /** The largest ring to take, also after decompression. The default for a URL is 256 MiB. */
  maxBytes?: number;
  /** Where to keep the last good ring. It serves if the source fails at the start, and no older ring is ever taken. */
  cacheFile?: string | URL;
  /** Called once for each failure after which a ring can still be served. The default is a process warning. */
  onError?(error: RingError): void;
}

export interface WatchOptions extends LoadOptions {
  /** Vets each ring, the first included. Return `false` or throw to reject it. */
  check?(ring: Ring, current: Ring | undefined): unknown;
  onChange?(ring: Ring, previous: Ring): void;
  /** How often to look. The default is 250 for a file, and 30,000 for a URL. */
  intervalMs?: number;
}

/** For ring-builder, which also downloads Swift's rings. */
export interface SourceOptions extends WatchOptions {
  /** Does not decompress the answer. Some servers send `Content-Encoding: gzip` for any file that is gzip itself. */
  keepGzip?: boolean;
}

/** Each limit may be left out. */
export function checkPositive(limits: Record<string, number | undefined>): void {
  for (const [name, value] of Object.entries(limits)) {
    if (value !== undefined && !(value > 0)) throw badArgument(`${name} to be above 0`, value);
  }
}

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
  /** Keeps the last good ring here, to start from when the source fails and never to go back from. */
  cacheFile?: string | URL;
  /** Told once about each failure that leaves a ring to serve. The default is a process warning. */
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
  /** Leaves a gzip-encoded answer as it came. Some servers give that label to any file that is gzip itself. */
  keepGzip?: boolean;
}

export function checkLimits(options: WatchOptions): void {
  for (const name of ['intervalMs', 'timeoutMs', 'maxBytes'] as const) {
    const value = options[name];
    if (value !== undefined && !(value > 0)) throw badArgument(`${name} to be above 0`, value);
  }
}

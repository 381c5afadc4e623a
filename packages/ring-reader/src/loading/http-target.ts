import { badArgument, RingError } from '../errors.js';
import type { RequestHeaders } from './options.js';

// No message here quotes a header or a URL, as either may hold credentials.

/** A URL without user and password, and the caller's headers for it. */
export interface Target {
  readonly url: URL;
  readonly headers: RequestHeaders;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

export function targetOf(location: string | URL): Target {
  const url = httpUrl(String(location));
  if (!url) throw new RingError('UNREADABLE', 'The URL is not a valid http or https URL.');
  const credentials = Buffer.from(percentDecoded(`${url.username}:${url.password}`), 'latin1');
  const basic = url.username || url.password ? { authorization: `Basic ${credentials.toString('base64')}` } : undefined;
  return { url: withoutCredentials(url), headers: { ...basic } };
}

export function withHeaders(target: Target, headers: RequestHeaders): Target {
  return { ...target, headers: { ...target.headers, ...checkedHeaders(headers) } };
}

/** Asks the caller's function for this download's headers, and stops waiting for it when `signal` says so. */
export async function withFreshHeaders(
  target: Target,
  ask: () => RequestHeaders | Promise<RequestHeaders>,
  signal: AbortSignal,
): Promise<Target> {
  const failure = (reason: string): RingError => new RingError('UNREADABLE', `The headers function ${reason}`);
  const headers = await new Promise<RequestHeaders>((resolve, reject) => {
    signal.addEventListener('abort', () => reject(failure('took longer than timeoutMs.')));
    Promise.resolve()
      .then(ask)
      .then(resolve, () => reject(failure('threw an error, which is not shown as it may hold credentials.')));
  });
  try {
    return withHeaders(target, headers);
  } catch (error) {
    throw failure(`gave a wrong answer. ${(error as Error).message}`);
  }
}

/** The caller's headers are dropped for good once a redirect leaves the origin. */
export function redirected(from: Target, location: string): Target {
  const url = httpUrl(location, from.url);
  if (!url) throw new RingError('UNREADABLE', 'The server redirects to something that is not an http or https URL.');
  if (from.url.protocol === 'https:' && url.protocol === 'http:') {
    throw new RingError('UNREADABLE', 'The server redirects from https to http, which is not followed.');
  }
  return { url: withoutCredentials(url), headers: url.origin === from.url.origin ? from.headers : {} };
}

function httpUrl(text: string, base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

function withoutCredentials(url: URL): URL {
  return new URL(url.origin + url.pathname + url.search);
}

/** Decodes to one character for each byte. Unlike `decodeURIComponent`, it accepts a lone percent sign. */
function percentDecoded(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

function checkedHeaders(headers: RequestHeaders): RequestHeaders {
  // A Map or a Headers has no entries of its own, and would silently send nothing.
  if (typeof headers !== 'object' || headers === null || Symbol.iterator in headers) {
    throw badArgument('headers as a plain object', 'something else');
  }
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => {
      if (!HEADER_NAME.test(name)) throw badArgument('valid header names', 'one that is not');
      if (typeof value !== 'string' || !HEADER_VALUE.test(value)) {
        throw badArgument(`one line of Latin-1 text for the header ${name}`, 'something else');
      }
      return [name.toLowerCase(), value];
    }),
  );
}

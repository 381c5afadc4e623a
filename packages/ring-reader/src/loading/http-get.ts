import type { IncomingMessage } from 'node:http';
import { RingError } from '../errors.js';
import { redirected, type Target } from './http-target.js';
import type { RequestHeaders } from './options.js';

const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 5;
const DEFAULT_HEADERS = {
  'accept-encoding': 'gzip',
  // Without this header, a proxy or a CDN may answer with an old ring for hours, and nothing would look wrong.
  'cache-control': 'no-cache',
  'user-agent': 'ring-reader',
};

/** Follows redirects, and resolves when the last answer's headers have come. `signal` ends every connection. */
export async function get(first: Target, conditions: RequestHeaders, signal: AbortSignal): Promise<IncomingMessage> {
  let target = first;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await send(target.url, { ...DEFAULT_HEADERS, ...target.headers, ...conditions }, signal);
    const { location } = response.headers;
    if (!location || !REDIRECT_STATUSES.includes(response.statusCode ?? 0)) return response;
    response.destroy();
    target = redirected(target, location);
  }
  throw new RingError('UNREADABLE', `The server redirects more than ${MOST_REDIRECTS} times.`);
}

/** Uses node:http and not `fetch`, whose requests keep the process alive. */
async function send(url: URL, headers: RequestHeaders, signal: AbortSignal): Promise<IncomingMessage> {
  // The HTTP modules load late, so that a node which only reads files starts sooner.
  const client = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const request = client.get(url, { headers, agent: false }, resolve);
    request.on('socket', (socket) => socket.unref());
    request.on('error', reject);
    // Node ends a request that is answered with an upgrade without any error.
    request.on('close', () => reject(new Error('the server closed the connection')));
    signal.addEventListener('abort', () => request.destroy(), { once: true });
  });
}

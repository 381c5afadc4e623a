import type { IncomingHttpHeaders } from 'node:http';

/** One wrong header must not keep a node from its next ring for days. */
const LONGEST_WAIT_MS = 3_600_000;

/** The wait that Retry-After asks for. A date in it is compared with the server's own Date header, if there is one. */
export function retryAfterMs({ 'retry-after': wanted = '', date = '' }: IncomingHttpHeaders): number {
  const nowMs = Number.isNaN(Date.parse(date)) ? Date.now() : Date.parse(date);
  const waitMs = /^\d+$/.test(wanted) ? Number(wanted) * 1000 : Date.parse(wanted) - nowMs;
  return waitMs > 0 ? Math.min(waitMs, LONGEST_WAIT_MS) : 0;
}

import type { IncomingHttpHeaders } from 'node:http';
import { TIMESTAMP_GRAIN_MS } from './source.js';

/** `cp -p` can change a file and leave its ETag and date alone, so a full download follows this many conditional ones. */
const MOST_CONDITIONAL_REQUESTS = 100;

/**
 * Decides when a request may be conditional. A static server makes its validators from a file's size and its time in
 * whole seconds, so a file that changes again within that second can keep them.
 */
export class Validators {
  #conditions: Record<string, string> = {};
  #firstSeenMs = 0;
  #usesLeft = 0;

  /** The headers for the next request. Without any, it is a full download. */
  nextConditions(): Record<string, string> {
    if (this.#usesLeft === 0) return {};
    this.#usesLeft--;
    return this.#conditions;
  }

  /** Takes the headers of a full download that was asked for at `askedMs`, by `performance.now()`. */
  remember({ etag, 'last-modified': modified, date }: IncomingHttpHeaders, askedMs: number): void {
    const conditions = { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) };
    if (JSON.stringify(conditions) !== JSON.stringify(this.#conditions)) this.#firstSeenMs = performance.now();
    this.#conditions = conditions;
    const settled =
      !modified ||
      Date.parse(date ?? '') - Date.parse(modified) >= TIMESTAMP_GRAIN_MS ||
      // For a server that sends no date, or whose files are dated ahead of its clock.
      askedMs - this.#firstSeenMs >= TIMESTAMP_GRAIN_MS;
    this.#usesLeft = settled ? MOST_CONDITIONAL_REQUESTS : 0;
  }

  distrust(): void {
    this.#usesLeft = 0;
  }
}

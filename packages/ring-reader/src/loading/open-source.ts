import { FileSource } from './file-source.js';
import { HttpSource } from './http-source.js';
import { checkPositive, type SourceOptions } from './options.js';
import type { Source } from './source.js';

/** Any scheme but `file` counts, so that a mistyped URL is never shown whole as a path, with its credentials. */
const REMOTE = /^\s*(?!file:)[a-z][a-z\d+.-]+:\/\//i;

export function openSource(location: string | URL, options: SourceOptions): Source {
  const { intervalMs, timeoutMs, maxBytes } = options;
  checkPositive({ intervalMs, timeoutMs, maxBytes });
  return REMOTE.test(String(location)) ? new HttpSource(location, options) : new FileSource(location, options);
}

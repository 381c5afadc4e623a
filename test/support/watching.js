import { encodeRing } from 'ring-builder';
import { watchRing } from 'ring-reader';
import { onTestFinished } from 'vitest';
import { built } from './rings.js';

/** Watches until the test ends, and collects the codes of the errors. */
export async function watching(location, options) {
  const errors = [];
  const watcher = await watchRing(location, { onError: ({ code }) => errors.push(code), ...options });
  onTestFinished(() => watcher.close());
  return { watcher, errors };
}

/** Versions 1 to 3 of a new ring, in files of one size. */
export function threeVersions() {
  const { ring } = built();
  return [1, 2, 3].map((version) => Buffer.from(encodeRing({ ...ring, version })));
}

import { RingError } from '../errors.js';
import type { LoadOptions } from './options.js';

/** Gives any failure a code and the name of its file or URL. */
export function errorAbout(name: string | URL, error: unknown): RingError {
  const code = error instanceof RingError ? error.code : 'UNREADABLE';
  return new RingError(code, `${name}: ${(error as Error).message}`, { cause: error });
}

export function report(error: RingError, { onError = (warning) => process.emitWarning(warning) }: LoadOptions): void {
  notify(() => onError(error));
}

/** A callback that fails must neither stop the watcher nor end the process. */
export async function notify(callback: () => unknown): Promise<void> {
  try {
    await callback();
  } catch (error) {
    process.emitWarning(`A ring-reader callback failed: ${String(error)}`);
  }
}

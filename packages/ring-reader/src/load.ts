import { readFile, stat } from 'node:fs/promises';
import { checkFileSize } from './envelope.js';
import { RingError } from './errors.js';
import { parseRing, type Ring, type RingOptions } from './ring.js';

/** Reads and checks a ring file. */
export async function loadRing(path: string | URL, options?: RingOptions): Promise<Ring> {
  try {
    return parseRing(await readRingBytes(path), options);
  } catch (error) {
    throw aboutFile(path, error);
  }
}

export async function readRingBytes(path: string | URL): Promise<Uint8Array> {
  const stats = await stat(path);
  // A pipe or a device might never end.
  if (!stats.isFile()) throw new Error('it is not a regular file');
  checkFileSize(stats.size);
  return readFile(path);
}

/** Gives any failure a code and the file's name. */
export function aboutFile(path: string | URL, error: unknown): RingError {
  const code = error instanceof RingError ? error.code : 'UNREADABLE';
  return new RingError(code, `${path}: ${(error as Error).message}`, { cause: error });
}

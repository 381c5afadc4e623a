import fs from 'node:fs';
import { BuilderError } from '../notices/errors.js';
import { amount } from '../text/words.js';

export function errorCodeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null)?.code;
}

/** Turns a system call's error into a `BuilderError`. Any other error is returned as it is. */
export function asIoError(error: unknown, attempt: string, advice = ''): unknown {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  const cause = /^\w+: ([^,]+)/.exec(error.message)?.[1] ?? error.message;
  return new BuilderError('IO', `Cannot ${attempt}: ${cause}.${advice && ` ${advice}`}`, { cause: error });
}

const CHUNK_BYTES = 1 << 16;

/**
 * Reads a file, a pipe or standard input (0), and refuses one above the limit before holding it in memory. With
 * `patienceMs`, a pipe that nobody writes is empty, and one that does not end in that time is refused.
 */
export function readBounded(source: string | 0, limit: number, patienceMs?: number): Uint8Array {
  const deadline = performance.now() + (patienceMs ?? Infinity);
  const name = source === 0 ? 'standard input' : source;
  const checkSize = (size: number): void => {
    if (size > limit) {
      throw new BuilderError('TOO_LARGE', `${name} is larger than the limit of ${amount(limit / 2 ** 20)} MiB.`);
    }
  };
  let descriptor = 0;
  try {
    if (source !== 0)
      descriptor = fs.openSync(
        source,
        patienceMs === undefined ? 'r' : fs.constants.O_RDONLY | fs.constants.O_NONBLOCK,
      );
    const stats = fs.fstatSync(descriptor);
    checkSize(stats.size);
    if (stats.isFile()) return fs.readFileSync(descriptor);
    const chunks: Buffer[] = [];
    const chunk = Buffer.alloc(CHUNK_BYTES);
    const next = (): number =>
      readSome(descriptor, chunk, () => {
        if (performance.now() > deadline) throw new BuilderError('IO', `Cannot read ${name}: it does not end.`);
      });
    for (let size = 0, length = next(); length > 0; length = next()) {
      size += length;
      checkSize(size);
      chunks.push(Buffer.from(chunk.subarray(0, length)));
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw asIoError(error, `read ${name}`);
  } finally {
    if (descriptor !== 0) attempt(() => fs.closeSync(descriptor));
  }
}

/**
 * Reads one chunk, and retries on EAGAIN: another process may have left a shared pipe or terminal in non-blocking mode.
 */
function readSome(descriptor: number, chunk: Buffer, onWait: () => void): number {
  for (;;) {
    try {
      return fs.readSync(descriptor, chunk);
    } catch (error) {
      if (errorCodeOf(error) !== 'EAGAIN') throw error;
      onWait();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/** Returns undefined if the file or folder that `read` needs is not there. */
export function unlessMissing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (errorCodeOf(error instanceof BuilderError ? error.cause : error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Undefined if nothing is there. A path that cannot be followed, as through a file, is refused. */
export function statOf(path: string): fs.Stats | undefined {
  try {
    return unlessMissing(() => fs.statSync(path));
  } catch (error) {
    throw asIoError(error, `reach ${path}`);
  }
}

export function exists(path: string): boolean {
  return statOf(path) !== undefined;
}

/** The names in a folder, or none if it is not there. */
export function filesIn(folder: string): string[] {
  try {
    return unlessMissing(() => fs.readdirSync(folder)) ?? [];
  } catch (error) {
    throw asIoError(error, `read ${folder}`);
  }
}

/** Runs an action and ignores its errors. For clean-up, where a failure must not hide the outcome. */
export function attempt(action: () => void): void {
  try {
    action();
  } catch {}
}

/** Does `cleanUp` if the process exits first, as it does on Ctrl-C. Returns the function that does it now. */
export function onExit(cleanUp: () => void): () => void {
  if (cleanUps.size === 0) process.on('exit', cleanUpAll);
  cleanUps.add(cleanUp);
  return () => {
    if (cleanUps.delete(cleanUp)) attempt(cleanUp);
    if (cleanUps.size === 0) process.off('exit', cleanUpAll);
  };
}

const cleanUps = new Set<() => void>();

function cleanUpAll(): void {
  for (const cleanUp of [...cleanUps].reverse()) attempt(cleanUp);
}

/** Runs the listeners of signals that came during synchronous work. One turn of the event loop may not poll. */
export async function letSignalsThrough(): Promise<void> {
  await new Promise(setImmediate);
  await new Promise(setImmediate);
}

/** Makes a name unique. It decides nothing about a ring, so it needs no seed. */
export function uniqueSuffix(): string {
  return Math.random().toString(36).slice(2, 12).padEnd(10, '0');
}

export function firstFreeName(nameFor: (number: number) => string): string {
  let number = 1;
  while (exists(nameFor(number))) number++;
  return nameFor(number);
}

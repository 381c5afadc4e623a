/** Why the reader refused something. The codes are stable; the messages may be reworded. */
export type RingErrorCode =
  | 'UNREADABLE'
  | 'TOO_LARGE'
  | 'NOT_A_RING'
  | 'DAMAGED'
  | 'NEWER_FORMAT'
  | 'SECRET_REQUIRED'
  | 'BAD_ARGUMENT'
  | 'DIFFERENT_RING'
  | 'OLDER_VERSION'
  | 'VERSION_CONFLICT'
  | 'REJECTED'
  | 'CACHE_UNWRITABLE'
  | 'VERSION_UNAVAILABLE'
  | 'STALE_RING'
  | 'NO_QUORUM'
  | 'WRONG_DEVICE'
  | 'TIMED_OUT'
  | 'MOVE_FAILED';

export class RingError extends Error {
  override readonly name = 'RingError';
  readonly code: RingErrorCode;

  constructor(code: RingErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function damaged(detail: string): RingError {
  return new RingError('DAMAGED', `The file is damaged: ${detail}.`);
}

export function badArgument(expected: string, actual: unknown): RingError {
  return new RingError('BAD_ARGUMENT', `Expected ${expected}, but got ${String(actual)}.`);
}

/** A number from a command line, a header or a file's name is text. It would match nothing, and so fail silently. */
export function checkWhole(name: string, value: number): void {
  if (!Number.isInteger(value)) throw badArgument(`a whole number as ${name}`, `${typeof value} ${String(value)}`);
}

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
  | 'CACHE_UNWRITABLE';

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

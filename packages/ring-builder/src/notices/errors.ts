import { RingError, type RingErrorCode } from 'ring-reader/internal';
import type { Worded, Wording } from '../text/wording.js';
import { inWords, worded, wordedFor, wordingOf } from '../text/wording.js';
import type { BuilderErrorCode, NoticeCode } from './catalogue.js';

/** Something the operator can fix. Any other error is a bug in ring-builder. */
export class BuilderError extends Error {
  override readonly name = 'BuilderError';
  readonly code: BuilderErrorCode;

  constructor(code: BuilderErrorCode, message: Wording, options?: { cause?: unknown }) {
    super(inWords(message), options);
    Object.assign(this, worded(message));
    this.code = code;
  }
}

export function badInput(message: Wording): BuilderError {
  return new BuilderError('BAD_INPUT', message);
}

export function invariant(holds: boolean, promise: string): asserts holds {
  if (!holds) throw new Error(`A check of ring-builder's own work failed: ${promise}.`);
}

/** Worth an operator's attention, but no reason to stop. The codes are stable; the messages may be reworded. */
export interface Warning extends Worded {
  code: NoticeCode;
}

/**
 * Exported to programs as `Warning`. Its code is any text, as later releases add codes, and a program may have its own.
 */
export interface AnyWarning extends Worded {
  code: string;
}

/** The warnings that apply, from messages by code. */
export function warningsFrom(messages: { [Code in NoticeCode]?: Wording | false | 0 | null }): Warning[] {
  return Object.entries(messages).flatMap(([code, message]) =>
    message ? { code: code as NoticeCode, ...worded(message) } : [],
  );
}

/** The warnings, worded for someone who keeps a cluster file. */
export function forFile<Item extends Warning>(warnings: readonly Item[], builderPath?: string): Item[] {
  return warnings.map((warning) => wordedFor({ uses: 'file', builderPath }, warning));
}

export function asWarning(error: Warning): Warning {
  return { code: error.code, ...worded(wordingOf(error)) };
}

const CODES: Partial<Record<RingErrorCode, BuilderErrorCode>> = {
  NEWER_FORMAT: 'NEWER_FORMAT',
  NOT_A_RING: 'WRONG_KIND_OF_FILE',
  TOO_LARGE: 'TOO_LARGE',
  BAD_ARGUMENT: 'BAD_INPUT',
  SECRET_REQUIRED: 'SECRET_REQUIRED',
};

/** Runs code that uses the reader, so that it throws only our errors, with the file's name if there is one. */
export function decoding<Result>(path: string | undefined, decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof RingError || error instanceof BuilderError)) throw error;
    const code = error instanceof RingError ? (CODES[error.code] ?? 'BAD_FILE') : error.code;
    throw new BuilderError(code, [path === undefined ? '' : `${path}: `, wordingOf(error)], { cause: error });
  }
}

/** The first warning of each code that has not been `told`, where several sources may say the same. */
export function onceEach(warnings: readonly Warning[], told: readonly Warning[] = []): Warning[] {
  const codes = new Set(told.map(({ code }) => code));
  return warnings.filter(({ code }) => !codes.has(code) && codes.add(code));
}

/** What `work` returns, or else the refusal that it throws. */
export function orRefusal<Result>(work: () => Result): Result | BuilderError {
  try {
    return work();
  } catch (error) {
    if (error instanceof BuilderError) return error;
    throw error;
  }
}

/** What `work` returns, or undefined if it refuses. Given a `code`, any other refusal is thrown. */
export function unlessRefused<Result>(work: () => Result, code?: BuilderErrorCode): Result | undefined {
  const result = orRefusal(work);
  if (!(result instanceof BuilderError)) return result;
  if (code && result.code !== code) throw result;
  return undefined;
}

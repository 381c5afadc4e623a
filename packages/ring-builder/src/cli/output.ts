import { asIoError, errorCodeOf } from '../io/files.js';
import { BuilderError, type Warning } from '../notices/errors.js';
import { printable, safeJson } from '../text/safe-text.js';
import type { Outcome, StreamedOutcome } from './command.js';
import { clearProgress } from './progress.js';

/** The exit code when files were changed, but some write did not finish. */
export const EXIT_UNFINISHED = 3;

const CHUNK_LENGTH = 1 << 16;

export function tell(message: string): void {
  clearProgress();
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export async function printOutcome(outcome: Outcome | StreamedOutcome, asJson: boolean): Promise<void> {
  const warnings: readonly Warning[] = outcome.warnings ?? [];
  clearProgress();
  const lines = 'pieces' in outcome || asJson ? [] : outcome.text();
  try {
    if ('pieces' in outcome) await print(outcome.pieces);
    else await print(asJson ? [jsonText({ ...outcome.json, warnings })] : lines.map((line) => `${printable(line)}\n`));
  } catch (error) {
    // Exit code 2 promises that nothing changed.
    if (!hasChangedFiles || !(error instanceof BuilderError)) throw error;
    process.exitCode = EXIT_UNFINISHED;
    tell(`Warning: ${error.message} The change was made all the same.`);
  }
  for (const { message } of warnings) if (!lines.some((line) => line.endsWith(message))) tell(`Warning: ${message}`);
}

let hasChangedFiles = false;

export function noteChangedFiles(): void {
  hasChangedFiles = true;
}

export async function printFailure(error: unknown, asJson: boolean): Promise<void> {
  const isOurs = error instanceof BuilderError;
  const message = isOurs
    ? error.message
    : `This is a bug in ring-builder. Please report it.\n${error instanceof Error ? error.stack : error}`;
  tell(`Error: ${message}`);
  const details = isOurs && 'problems' in error && { problems: error.problems };
  const report = isOurs && 'report' in error && (error.report as object);
  // The error may itself be that standard output cannot be written, so a second failure is ignored.
  if (asJson)
    await print([jsonText({ error: { code: isOurs ? error.code : 'BUG', message, ...details }, ...report })]).catch(
      () => {},
    );
}

function jsonText(value: object): string {
  return `${safeJson(value, 2)}\n`;
}

/** Waits for a slow reader, so that memory stays flat. */
async function print(pieces: Iterable<string>): Promise<void> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    if (!(await write(chunk))) return;
    chunk = '';
  }
  if (chunk) await write(chunk);
}

/** Resolves to false once the reader has seen enough, as `head` does, which is no error. */
function write(text: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error) =>
      error && errorCodeOf(error) !== 'EPIPE' ? reject(asIoError(error, 'write to standard output')) : resolve(!error),
    );
  });
}

/** `write` gets a failure through its callback. Without a listener, the stream's own error event would end the process. */
export function ignoreStreamErrors(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
}

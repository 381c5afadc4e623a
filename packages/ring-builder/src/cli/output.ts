import { once } from 'node:events';
import { BuilderError, type Warning } from '../errors.js';
import { printable, safeJson } from '../safe-text.js';
import { asIoError, errorCodeOf } from '../store/files.js';
import type { Outcome, StreamedOutcome } from './command.js';
import { clearProgress } from './progress.js';

const CHUNK_LENGTH = 1 << 16;

export function tell(message: string): void {
  clearProgress();
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export async function printOutcome(outcome: Outcome | StreamedOutcome, asJson: boolean): Promise<void> {
  const warnings: readonly Warning[] = outcome.warnings ?? [];
  clearProgress();
  if ('pieces' in outcome) await print(outcome.pieces);
  else if (asJson) await print([jsonText({ ...outcome.json, warnings })]);
  else await print(outcome.text().map((line) => `${printable(line)}\n`));
  for (const { message } of warnings) tell(`Warning: ${message}`);
}

export async function printFailure(error: unknown, asJson: boolean): Promise<void> {
  const isOurs = error instanceof BuilderError;
  const message = isOurs
    ? error.message
    : `This is a bug in ring-builder. Please report it.\n${error instanceof Error ? error.stack : error}`;
  tell(`Error: ${message}`);
  const details = isOurs && 'problems' in error && { problems: error.problems };
  if (asJson) await print([jsonText({ error: { code: isOurs ? error.code : 'BUG', message, ...details } })]);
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
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
    chunk = '';
  }
  if (chunk) process.stdout.write(chunk);
}

/** A reader that has seen enough, such as `head`, is no error. */
export function endQuietlyOnClosedPipes(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error) => {
    if (errorCodeOf(error) === 'EPIPE') process.exit();
    tell(`Error: ${(asIoError(error, 'write to standard output') as Error).message}`);
    process.exit(2);
  });
}

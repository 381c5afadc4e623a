import type { BuilderError } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';

/** Why a file cannot be read, on one line. An error that lists a table's faults is cut to its first. */
export function summaryOf({ message }: BuilderError): string {
  return printable(message.split('\n', 2).join(' '));
}

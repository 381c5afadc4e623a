import { BuilderError } from '../errors.js';
import { printable } from '../safe-text.js';
import { counted } from '../words.js';
import type { InventoryProblem } from './entries.js';

/** Lists everything that is wrong with an inventory. */
export class InventoryError extends BuilderError {
  readonly problems: readonly InventoryProblem[];

  constructor(name: string, found: readonly InventoryProblem[]) {
    // A default or a range repeats its fault for every device that it serves.
    const problems = [...new Map(found.map(({ line, message }) => [`${line} ${message}`, { line, message }])).values()];
    problems.sort((left, right) => left.line - right.line);
    const lines = problems.map(({ line, message }) =>
      printable(`${name} line ${line}: ${message.replace(/^The /, 'the ')}`),
    );
    super(
      'BAD_INVENTORY',
      lines.length === 1
        ? lines[0]
        : [`${printable(name)} has ${counted(lines.length, 'error')}, so none of it is used.`, ...lines].join('\n'),
    );
    this.problems = problems;
  }
}

import { BuilderError, orRefusal } from '../../notices/errors.js';
import { printable } from '../../text/safe-text.js';
import { joined, type Wording, worded, wordingOf } from '../../text/wording.js';
import { counted } from '../../text/words.js';
import type { InventoryProblem } from './entries.js';

/** A file of the wrong kind has a fault on every line, and the first thousand are enough. */
export const MOST_LISTED_PROBLEMS = 1000;

/** Lists what is wrong with an inventory. */
export class InventoryError extends BuilderError {
  readonly problems: readonly InventoryProblem[];

  /** `beside` is the error of another file, which is told in the same message. */
  constructor(name: string, found: readonly InventoryProblem[], beside?: BuilderError) {
    // A default or a range repeats its fault for every device that it serves.
    const all = [...new Map(found.map((problem) => [`${problem.line} ${problem.message}`, problem])).values()];
    const problems = all
      .sort((left, right) => left.line - right.line)
      .slice(0, MOST_LISTED_PROBLEMS)
      .map((problem) => ({ line: problem.line, ...worded(wordingOf(problem)) }));
    const count =
      all.length >= MOST_LISTED_PROBLEMS
        ? `at least ${counted(MOST_LISTED_PROBLEMS, 'error')}`
        : counted(all.length, 'error');
    const heading = all.length !== 1 && `${printable(name)} has ${count}, so none of it is used.`;
    super(
      'BAD_INVENTORY',
      joined([heading, ...problems.map((problem) => lineFor(name, problem)), beside && wordingOf(beside)], '\n'),
    );
    this.problems = problems;
  }
}

function lineFor(name: string, problem: InventoryProblem): Wording {
  const wording = wordingOf(problem);
  // An error from a field's check is a whole sentence, and here it continues one.
  const cause = typeof wording === 'string' ? printable(wording.replace(/^The /, 'the ')) : wording;
  return [printable(`${name} line ${problem.line}: `), cause];
}

/** Runs `read`, and turns a refusal into a problem on that line. */
export function onLine<Value>(line: number, problems: InventoryProblem[], read: () => Value): Value | undefined {
  const value = orRefusal(read);
  if (!(value instanceof BuilderError)) return value;
  problems.push({ line, ...worded(wordingOf(value)) });
  return undefined;
}

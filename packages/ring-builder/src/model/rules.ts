import type { Labels } from 'ring-reader/internal';
import { MAX_REPLICAS } from 'ring-reader/internal';
import { badInput } from '../notices/errors.js';
import { printable } from '../text/safe-text.js';
import { say, setter } from '../text/wording.js';
import { counted, listed, quoted } from '../text/words.js';
import { checkLabel } from './device.js';
import { checkHost } from './host.js';
import { levelsDownTo, MOST_LEVELS } from './levels.js';
import { checkWhole } from './numbers.js';

/** The least or the most replicas of any one partition that each domain of a level holds. */
export interface Rule {
  readonly level: string;
  /** Only the domains with these labels, at this level or above it. */
  readonly where?: Labels;
  readonly min?: number;
  readonly max?: number;
  /** The replica indexes that the domain holds. This needs a single domain and an exact count. */
  readonly indexes?: readonly number[];
}

/** A rule as an operator gives it: a label may be a number. */
export interface RuleSpec extends Omit<Rule, 'where'> {
  readonly where?: Readonly<Record<string, string | number>>;
}

const RULE_KEYS = ['level', 'where', 'min', 'max', 'indexes'];

/** Checks what can be known without the devices, and returns the rule in its one spelling. */
export function checkRule(spec: RuleSpec, levels: readonly string[]): Rule {
  const unknown = Object.keys(spec).find((key) => !RULE_KEYS.includes(key));
  if (unknown) throw badInput(`A rule has no ${quoted(unknown)}. It has ${listed(RULE_KEYS)}.`);
  const scope = checkScope(spec, levels);
  const indexes = spec.indexes && checkIndexes(spec.indexes);
  const { min = indexes?.length, max = indexes?.length } = spec;
  if (min === undefined && max === undefined) throw badInput('A rule needs a min, a max, or both.');
  if (min !== undefined) checkWhole(min, "rule's min", 0, MAX_REPLICAS);
  if (max !== undefined) checkWhole(max, "rule's max", 0, MAX_REPLICAS);
  if ((min ?? 0) > (max ?? Infinity)) throw badInput(`The rule's min, ${min}, is above its max, ${max}.`);
  if (indexes && (min !== indexes.length || max !== indexes.length)) {
    throw badInput(
      `A rule with ${counted(indexes.length, 'index', 'indexes')} needs an exact count: make its min and its max ${indexes.length}.`,
    );
  }
  return {
    ...scope,
    ...(min !== undefined && { min }),
    ...(max !== undefined && { max }),
    ...(indexes && { indexes }),
  };
}

/** The part of a rule that says which domains it covers. */
export function checkScope({ level, where = {} }: RuleSpec, levels: readonly string[]): Pick<Rule, 'level' | 'where'> {
  if (!levels.includes(level)) {
    const wayOut =
      level === 'device'
        ? 'A device never holds more than one replica'
        : say`Add it with ${setter('levels')}, or clear the rule first`;
    throw badInput(
      say`A rule names the level ${quoted(level)}, but the levels are ${listed(levels, MOST_LEVELS)}. ${wayOut}.`,
    );
  }
  const above = levelsDownTo(levels, level);
  const stray = Object.keys(where).find((name) => !above.includes(name));
  if (stray !== undefined) {
    throw badInput(
      `A rule for each ${level} can choose by ${listed(above, MOST_LEVELS)}, but not by ${quoted(stray)}.`,
    );
  }
  const labels = above
    .filter((name) => Object.hasOwn(where, name))
    .map((name) => [name, name === 'host' ? checkHost(String(where[name]), name) : checkLabel(where[name], name)]);
  return labels.length > 0 ? { level, where: Object.fromEntries(labels) } : { level };
}

function checkIndexes(indexes: readonly number[]): number[] {
  if (!Array.isArray(indexes) || indexes.length === 0 || new Set(indexes).size < indexes.length) {
    throw badInput(`A rule's indexes must be a list without repeats, such as 0-5, not ${quoted(indexes)}.`);
  }
  return indexes
    .map((index) => checkWhole(index, 'replica index', 0, MAX_REPLICAS - 1))
    .sort((left, right) => left - right);
}

/** Reads "0-5" or "0,2,4-5". */
export function parseIndexes(text: string): number[] {
  return text.split(',').flatMap((part) => {
    const [, first, last = first] = /^\s*(\d{1,2})(?:-(\d{1,2}))?\s*$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last))) throw badInput(`The indexes must be like 0-5 or 0,2, not ${quoted(text)}.`);
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, step) => Number(first) + step);
  });
}

/** The inverse of `parseIndexes`. */
function formatIndexes(indexes: readonly number[]): string {
  const isRun = indexes.length > 1 && indexes.every((index, place) => index === indexes[0] + place);
  return isRun ? `${indexes[0]}-${indexes.at(-1)}` : indexes.join();
}

/** Such as "each zone with region=eu holds at most 1". */
export function describeRule({ level, where = {}, min, max, indexes }: Rule): string {
  const terms = Object.entries(where);
  const subject =
    terms.length === 1 && terms[0][0] === level
      ? `${level} ${terms[0][1]}`
      : `each ${level}${terms.length > 0 ? ` with ${terms.map((term) => term.join('=')).join()}` : ''}`;
  const bounds = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`].filter(Boolean);
  const count = min === max ? `exactly ${min}` : bounds.join(' and ');
  const which = indexes ? ` (${indexes.length > 1 ? 'replicas' : 'replica'} ${formatIndexes(indexes)})` : '';
  return printable(`${subject} holds ${count}${which}`);
}

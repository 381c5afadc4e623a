import { MAX_PART_POWER } from 'ring-reader/internal';
import type { BudgetOptions } from '../builder/budget.js';
import { checkBudget } from '../builder/budget.js';
import type { CreateOptions } from '../builder/builder.js';
import type { SettingName, Settings } from '../builder/settings.js';
import { entryOf, SETTING_NAMES } from '../builder/settings.js';
import type { InventoryProblem } from '../input/inventory/entries.js';
import { onLine } from '../input/inventory/inventory-error.js';
import type { Pair, Tree } from '../input/inventory/tree.js';
import { simplified } from '../input/inventory/vocabulary.js';
import type { Where } from '../input/inventory/where.js';
import type { Leaders, PreferredLeaders } from '../model/leaders.js';
import { checkLeaders } from '../model/leaders.js';
import { checkWhole, parseNumber, parseTolerance } from '../model/numbers.js';
import type { RuleSpec } from '../model/rules.js';
import { parseIndexes } from '../model/rules.js';
import { parsePart } from '../model/usage.js';
import { badInput } from '../notices/errors.js';
import { listed, nearestWord, quoted } from '../text/words.js';

/** What a cluster file says of one ring. */
export interface RingKeys extends Partial<CreateOptions> {
  port?: number;
  replicationPort?: number;
  select?: Where;
  tolerance?: number;
  maxFill?: number;
  evenFill?: number | null;
}

/** Turns a key's value into ours. It throws for a fault of its own line, and reports those of the lines inside. */
type Reader<Value> = (tree: Tree, name: string, problems: InventoryProblem[]) => Value;
export type Readers<Values> = { [Key in keyof Values]-?: Reader<Values[Key]> };

export function pairsOf(tree: Tree, name: string): Pair[] {
  if (tree.kind === 'map') return tree.pairs;
  if (tree.kind === 'text' && tree.text === '') return [];
  throw badInput(`${name} must be a map of keys and values.`);
}

/** Keys that begin with "x-" are free for anchors. */
export function isOurs({ key }: Pair): boolean {
  return !key.startsWith('x-');
}

export function readKeys<Values>(
  readers: Readers<Values>,
  pairs: Pair[],
  problems: InventoryProblem[],
): Partial<Values> {
  const names = Object.keys(readers) as (keyof Values & string)[];
  const values: Partial<Values> = {};
  for (const { key, line, value } of pairs.filter(isOurs)) {
    const name = names.find((known) => known === key);
    const read = onLine(line, problems, () => {
      if (name) return readers[name](value, name, problems);
      const meant = names.find((known) => simplified(known) === simplified(key)) ?? nearestWord(key, names);
      throw badInput(
        `${quoted(key)} is not known here. ${meant ? `Did you mean "${meant}"?` : `The keys are ${listed(names, Infinity)}.`}`,
      );
    });
    if (name && read !== undefined) values[name] = read;
  }
  return values;
}

export const text: Reader<string> = (tree, name) => {
  if (tree.kind === 'text' && tree.text !== '') return tree.text;
  throw badInput(`${name} needs one value.`);
};

const itemsOf = (tree: Tree): Tree[] =>
  tree.kind === 'list' ? tree.items : tree.kind === 'text' && tree.text === '' ? [] : [tree];
export const texts: Reader<string[]> = (tree, name, problems) =>
  itemsOf(tree).map((item) => text(item, name, problems));

/** Reads a value as a command would read that word. */
export function word<Value>(parse: (text: string, name: string) => Value): Reader<Value> {
  return (tree, name, problems) => parse(text(tree, name, problems), name);
}

/** Reads a YAML list as a command would read its items joined with commas. */
function list<Value>(parse: (text: string, name: string) => Value): Reader<Value> {
  return (tree, name, problems) => parse(texts(tree, name, problems).join(), name);
}

const number = word(parseNumber);
const port = word((given, name) => checkWhole(parseNumber(given, name), name, 1, 65535));
export const part = word(parsePart);

export function mapOf<Value>(read: Reader<Value>): Reader<Record<string, Value>> {
  return (tree, name, problems) =>
    Object.fromEntries(pairsOf(tree, name).map(({ key, value }) => [key, read(value, key, problems)]));
}

function oneOf<Choice extends string>(...choices: Choice[]): Reader<Choice> {
  return word((given, name) => {
    const choice = choices.find((known) => known === given);
    if (!choice) throw badInput(`${name} must be ${choices.join(' or ')}, not ${quoted(given)}.`);
    return choice;
  });
}

export const yesOrNo: Reader<boolean> = (tree, name, problems) =>
  oneOf('true', 'false')(tree, name, problems) === 'true';

/** "none", or no value, turns a setting off. */
function orNone<Value>(read: Reader<Value>): Reader<Value | null> {
  return (tree, name, problems) =>
    tree.kind === 'text' && ['', 'none'].includes(tree.text) ? null : read(tree, name, problems);
}

/** A reader for each setting that is a word or a list of words. Checks between settings come later. */
const WORDS = Object.fromEntries(
  SETTING_NAMES.flatMap((setting) => {
    const { parse, check = (value) => value, initial } = entryOf(setting);
    if (!parse) return [];
    const read = (Array.isArray(initial) ? list : word)((given, name) => check(parse(given, name)));
    return [[setting, initial === null ? orNone(read) : read]];
  }),
) as Readers<{
  [Name in SettingName as Settings[Name] extends string | readonly string[] | number | null
    ? Name
    : never]: Settings[Name];
}>;

const BUDGET: Readers<BudgetOptions> = { maxMoves: text, maxMovesPerDevice: number, roundHours: number };

const RULE: Readers<RuleSpec> = {
  level: text,
  where: mapOf(text),
  min: number,
  max: number,
  indexes: list(parseIndexes),
};

/** Where each rule was written, for faults that show only beside the ring's levels. */
export const ruleLines = new WeakMap<RuleSpec, number>();

function readRule(tree: Tree, problems: InventoryProblem[]): RuleSpec[] {
  const problemCount = problems.length;
  const { level, ...bounds } = readKeys(
    RULE,
    onLine(tree.line, problems, () => pairsOf(tree, 'a rule')) ?? [],
    problems,
  );
  if (problems.length > problemCount) return [];
  if (level === undefined) problems.push({ line: tree.line, message: 'a rule needs a level.' });
  const rule = { level: level ?? '', ...bounds };
  ruleLines.set(rule, tree.line);
  return level === undefined ? [] : [rule];
}

const PREFERENCE: Readers<Pick<PreferredLeaders, 'prefer'>> = { prefer: mapOf(texts) };

const leaders: Reader<Leaders | null> = (tree, name, problems) => {
  if (tree.kind === 'text') return checkLeaders(tree.text as Leaders);
  const { prefer = {} } = readKeys(PREFERENCE, pairsOf(tree, name), problems);
  return checkLeaders({ prefer });
};

export const RING: Readers<RingKeys> = {
  partPower: word((given, name) => checkWhole(parseNumber(given, name), 'part power', 0, MAX_PART_POWER)),
  hash: oneOf('murmur3', 'md5'),
  needsSecret: yesOrNo,
  ...WORDS,
  rules: (tree, _name, problems) => itemsOf(tree).flatMap((item) => readRule(item, problems)),
  budget: orNone((tree, name, problems) => checkBudget(readKeys(BUDGET, pairsOf(tree, name), problems))),
  spreadFloors: yesOrNo,
  leaders: orNone(leaders),
  tolerance: word(parseTolerance),
  maxFill: part,
  evenFill: orNone(part),
  port,
  replicationPort: port,
  select: mapOf(texts),
};

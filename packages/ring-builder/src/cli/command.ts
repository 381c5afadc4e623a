import type { SettingName, Settings } from '../builder/settings.js';
import { parseSetting } from '../builder/settings.js';
import { parseNumber } from '../model/numbers.js';
import { splitTerm } from '../model/selector.js';
import type { Warning } from '../notices/errors.js';
import { badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';

/** A flag. A command that passes its flags on as options lists each under the library's name for it. */
export interface Option<Value = unknown> {
  /** A list takes several words at once, and a repeated flag one each time. An optional value is empty if it is left out. */
  kind: 'switch' | 'value' | 'list' | 'repeated' | 'optional';
  describe: string;
  alias?: string;
  /** The flag's spelling, if that is not the option's name with dashes. */
  flag?: string;
  /** Gets the words as they were typed, so that zone 01 is not 1, and weight "abc" is not NaN. */
  read(words: string[]): Value;
}

export function aSwitch(describe: string, alias?: string): Option<boolean> {
  return { kind: 'switch', describe, alias, read: (words) => words.includes('true') };
}

export function aParsed<Value>(parse: (text: string) => Value, describe: string, alias?: string): Option<Value> {
  return { kind: 'value', describe, alias, read: ([word]) => parse(word) };
}

/** A flag that takes any word. `Word` only narrows its type, for a library function that checks it. */
export function aValue<Word extends string = string>(describe: string, alias?: string): Option<Word> {
  return aParsed((text) => text as Word, describe, alias);
}

/** A flag that takes a number. `name` is what an error message calls it. */
export function aNumber(name: string, describe: string, alias?: string): Option<number> {
  return aParsed((text) => parseNumber(text, name), describe, alias);
}

export function aSetting<Name extends SettingName>(name: Name, describe: string): Option<Settings[Name]> {
  return aParsed((text) => parseSetting(name, text), describe);
}

export function someWords(kind: 'list' | 'repeated', describe: string): Option<string[]> {
  return { kind, describe, read: (words) => words };
}

export function spelled<Value>(flag: string, option: Option<Value>): Option<Value> {
  return { ...option, flag };
}

export type Options = Record<string, Option>;

/** The values of the flags that were given. */
export type Flags<Given extends Options> = { [Name in keyof Given]?: ReturnType<Given[Name]['read']> };

/** What a command found, in both of the forms that it can be printed in. */
export interface Outcome {
  /** What `--json` prints. Its `warnings` key is filled in from the field below. */
  json: object;
  /** Lines, which are made safe for a terminal as they are printed. It is a function so that `--json` does not pay for it. */
  text: () => string[];
  warnings?: readonly Warning[];
  /** 1 if a check says no, and 3 if only a part of a change was written. */
  exitCode?: 0 | 1 | 3;
}

/** Output that is too large to hold, or must not be touched. Its pieces are already safe to print. */
export interface StreamedOutcome {
  pieces: Iterable<string>;
  warnings?: readonly Warning[];
}

export interface Command<Given extends Options = Options, Result = Outcome | StreamedOutcome> {
  name: string;
  /** Such as "<builder> <selector> [weight]...". The brackets also say how many there may be. */
  operands: string;
  summary: string;
  /** Example command lines, without the leading `ring-builder`. */
  examples: string[];
  options: Given;
  /** Set if an operand can be any word at all. */
  takesKeys?: boolean;
  /** Set if the command can work for seconds without reporting progress. */
  mayTakeLong?: boolean;
  run(operands: string[], flags: Flags<Given>, asJson: boolean): Result | Promise<Result>;
}

export function defineCommand<Given extends Options>(command: Command<Given>): Command<Given> {
  return command;
}

/** Reads `--label rack=a7 --label row=2`, or `--label rack=a7,row=2`. */
export function readPairs(words: string[]): Record<string, string> {
  const pairs = words.flatMap((text) => text.split(/,(?=\w+=)/).map(splitTerm));
  const [twice] = pairs.find(([name], place) => pairs.findIndex(([other]) => other === name) < place) ?? [];
  if (twice) throw badInput(`${quoted(twice)} is given twice.`);
  return Object.fromEntries(pairs);
}

/** A command whose outcome is not streamed, so that another command can build on it. */
export function defineWholeCommand<Given extends Options>(command: Command<Given, Outcome>): Command<Given, Outcome> {
  return command;
}

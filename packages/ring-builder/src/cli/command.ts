import { parseNumber } from '../cluster/numbers.js';
import { splitTerm } from '../cluster/selector.js';
import type { Warning } from '../errors.js';
import { badInput } from '../errors.js';
import { quoted } from '../words.js';

type OptionKind = 'switch' | 'value' | 'list' | 'repeated' | 'optional';

export interface Option<Kind extends OptionKind = OptionKind> {
  kind: Kind;
  describe: string;
  alias?: string;
}

export const aSwitch = (describe: string, alias?: string): Option<'switch'> => ({ kind: 'switch', describe, alias });
export const aValue = (describe: string, alias?: string): Option<'value'> => ({ kind: 'value', describe, alias });
export const aList = (describe: string): Option<'list'> => ({ kind: 'list', describe });

/** Its value is empty if it is given without one. */
export const anOptionalValue = (describe: string): Option<'optional'> => ({ kind: 'optional', describe });

/** Once or several times. Unlike a list, it takes only one word each time. */
export const aRepeatedValue = (describe: string): Option<'repeated'> => ({ kind: 'repeated', describe });

export type Options = Record<string, Option>;

/** Values stay text until a command reads them, so that zone 01 is not 1, and weight "abc" is not NaN. */
export type Flags<Given extends Options> = {
  [Name in keyof Given]?: {
    switch: boolean;
    value: string;
    list: string[];
    repeated: string | string[];
    optional: string;
  }[Given[Name]['kind']];
};

/** What a command found, in both of the forms that it can be printed in. */
export interface Outcome {
  /** Its `warnings` are filled in from those below when it is printed. */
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

export interface Command<Given extends Options = Options> {
  name: string;
  /** Such as "<builder> <selector> [weight]...". The brackets also say how many there may be. */
  operands: string;
  summary: string;
  /** Each is what follows `ring-builder`. */
  examples: string[];
  options: Given;
  /** Set if an operand can be any word at all. */
  takesKeys?: boolean;
  /** Set if it can work for seconds without reporting progress. */
  mayTakeLong?: boolean;
  run(
    operands: string[],
    flags: Flags<Given> & { json?: boolean },
  ): Outcome | StreamedOutcome | Promise<Outcome | StreamedOutcome>;
}

export function defineCommand<Given extends Options>(command: Command<Given>): Command<Given> {
  return command;
}

/** Reads a flag's value if the flag was given. */
export function ifGiven<Value>(
  text: string | undefined,
  read: (text: string, name: string) => Value,
  name: string,
): Value | undefined {
  return text === undefined ? undefined : read(text, name);
}

export function numberIfGiven(text: string | undefined, name: string): number | undefined {
  return ifGiven(text, parseNumber, name);
}

/** Reads `--label rack=a7 --label row=2`, or `--label rack=a7,row=2`. */
export function pairsIfGiven(given: string | string[] | undefined): Record<string, string> | undefined {
  if (given === undefined) return undefined;
  const pairs = [given].flat().flatMap((text) => text.split(/,(?=\w+=)/).map(splitTerm));
  const [twice] = pairs.find(([name], place) => pairs.findIndex(([other]) => other === name) < place) ?? [];
  if (twice) throw badInput(`${quoted(twice)} is given twice.`);
  return Object.fromEntries(pairs);
}

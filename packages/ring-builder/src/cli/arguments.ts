import parser from 'yargs-parser';
import { badInput } from '../notices/errors.js';
import { dashed } from '../text/wording.js';
import { nearestWord, quoted } from '../text/words.js';
import type { Option } from './command.js';
import { aSwitch, type Command, type Flags, type Options } from './command.js';

export const PROGRAM = 'ring-builder';

const COMMON: Options = { json: aSwitch('Print one JSON document'), help: aSwitch('Show this help', 'h') };

const flagOf = (name: string, { flag = dashed(name) }: Option): string => flag;

/** A command's options and the common ones, by flag. */
export function optionsOf({ options }: Command): Options {
  return Object.fromEntries(
    Object.entries({ ...options, ...COMMON }).map(([name, option]) => [flagOf(name, option), option]),
  );
}

export const PARSING = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'parse-numbers': false,
  'parse-positional-numbers': false,
  'populate--': true,
  'short-option-groups': false,
  // A selector may begin with a dash.
  'unknown-options-as-args': true,
};

function split(args: string[], options: Options): parser.Arguments {
  const named = Object.entries(options);
  const namesWhere = (isMeant: (kind: Options[string]['kind']) => boolean): string[] =>
    named.flatMap(([name, { kind }]) => (isMeant(kind) ? name : []));
  const { argv, error } = parser.detailed(args, {
    boolean: namesWhere((kind) => kind === 'switch'),
    string: namesWhere((kind) => kind !== 'switch'),
    array: namesWhere((kind) => kind === 'list'),
    // NaN asks for at least one value.
    narg: Object.fromEntries(
      namesWhere((kind) => kind !== 'switch' && kind !== 'optional').map((name) => [name, Number.NaN]),
    ),
    alias: Object.fromEntries(named.flatMap(([name, { alias }]) => (alias ? [[name, alias]] : []))),
    configuration: PARSING,
  });
  if (error) throw badInput(`${error.message}.`);
  return argv;
}

/** Splits a command's arguments, and refuses any that would otherwise be ignored. */
export function parseArguments(
  command: Command,
  usage: string,
  args: string[],
): 'help' | { operands: string[]; flags: Flags<Options>; json: boolean } {
  const options = optionsOf(command);
  // yargs takes a "true" or "false" after a switch for its value, which would swallow such a key.
  const isSwitch = (arg: string): boolean =>
    Object.entries(options).some(
      ([name, { kind, alias }]) => kind === 'switch' && [`--${name}`, `-${alias}`].includes(arg),
    );
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const closed = command.takesKeys
    ? args.map((arg, place) => (place < end && isSwitch(arg) ? `${arg}=true` : arg))
    : args;
  const parsed = split(closed, options);
  const plain = parsed._.map(String);
  const operands = [...plain, ...((parsed['--'] ?? []) as string[])];
  if (parsed.help) return 'help';

  const unknown = plain.find((operand) => /^(--|-[a-zA-Z]$)/.test(operand))?.split('=')[0];
  if (unknown) {
    const meant = nearestWord(
      unknown,
      Object.keys(options).map((name) => `--${name}`),
    );
    throw badInput(
      `${command.name} has no flag ${quoted(unknown)}. ${meant ? `Did you mean ${meant}?` : 'Its --help lists those it has.'}`,
    );
  }
  for (const [name, { kind }] of Object.entries(options)) {
    if ((kind === 'value' || kind === 'optional') && Array.isArray(parsed[name]))
      throw badInput(`--${name} is given twice.`);
    const hasValue = args.some((arg) => arg.startsWith(`--${name}=`) && !/=(true|false)$/.test(arg));
    if (kind === 'switch' && hasValue) throw badInput(`--${name} takes no value.`);
  }
  const fewest = command.operands.match(/<[^>]+>/g)?.length ?? 0;
  const most = command.operands.includes('...') ? Infinity : (command.operands.match(/[<[]/g)?.length ?? 0);
  if (operands.length < fewest || operands.length > most) {
    const cause =
      operands.length < fewest ? 'An argument is missing' : `${quoted(operands[most])} is one argument too many`;
    throw badInput(`${cause}. Usage: ${PROGRAM} ${usage}`);
  }
  const given = Object.entries(command.options).flatMap(([name, option]) => {
    const words = parsed[flagOf(name, option)];
    return words === undefined ? [] : [[name, option.read([words].flat().map(String))]];
  });
  return { operands, flags: Object.fromEntries(given), json: parsed.json === true };
}

import yargs, { type Argv, type Options as YargsOptions } from 'yargs';
import { badInput } from '../errors.js';
import { nearestWord, quoted } from '../words.js';
import { aSwitch, type Command, type Flags, type Options } from './command.js';

export const PROGRAM = 'ring-builder';

export const COMMON: Options = { json: aSwitch('Print one JSON document'), help: aSwitch('Show this help', 'h') };

export function newParser(): Argv {
  return yargs()
    .scriptName(PROGRAM)
    .detectLocale(false)
    .exitProcess(false)
    .help(false)
    .version(false)
    .wrap(Math.min(110, process.stdout.columns || 110))
    .fail((message, error) => {
      throw message ? badInput(`${message}.`) : error;
    })
    .parserConfiguration({
      'boolean-negation': false,
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-numbers': false,
      'parse-positional-numbers': false,
      'populate--': true,
      'short-option-groups': false,
      // A selector may begin with a dash.
      'unknown-options-as-args': true,
    });
}

export function withOptions(parser: Argv, command: Command): Argv {
  for (const [name, { kind, describe, alias }] of Object.entries({ ...command.options, ...COMMON })) {
    const shape: YargsOptions =
      kind === 'switch'
        ? { type: 'boolean' }
        : { type: 'string', array: kind === 'list', requiresArg: kind !== 'optional' };
    parser.option(name, { ...shape, describe, ...(alias && { alias }) });
  }
  return parser;
}

export function helpFor(command: Command, usage: string): Promise<string> {
  const parser = withOptions(newParser(), command).usage(`${PROGRAM} ${usage}\n\n${command.summary}`);
  return parser
    .epilogue(['Examples:', ...command.examples.map((example) => `  ${PROGRAM} ${example}`)].join('\n'))
    .getHelp();
}

/** Splits a command's arguments, and refuses any that would otherwise be ignored. */
export function parseArguments(
  command: Command,
  usage: string,
  args: string[],
): { operands: string[]; flags: Flags<Options> & { json?: boolean; help?: boolean } } {
  const options = { ...command.options, ...COMMON };
  // yargs takes a "true" or "false" after a switch for its value, which would swallow such a key.
  const isSwitch = (arg: string): boolean =>
    Object.entries(options).some(
      ([name, { kind, alias }]) => kind === 'switch' && [`--${name}`, `-${alias}`].includes(arg),
    );
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const closed = command.takesKeys
    ? args.map((arg, place) => (place < end && isSwitch(arg) ? `${arg}=true` : arg))
    : args;
  const parsed = withOptions(newParser(), command).parseSync(closed);
  const plain = parsed._.map(String);
  const operands = [...plain, ...((parsed['--'] ?? []) as string[])];
  const flags = Object.fromEntries(Object.keys(options).map((name) => [name, parsed[name] as string | undefined]));
  if (flags.help) return { operands, flags };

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
    if ((kind === 'value' || kind === 'optional') && Array.isArray(flags[name]))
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
  return { operands, flags };
}

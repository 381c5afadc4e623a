import yargs, { type Argv, type Options as YargsOptions } from 'yargs';
import { badInput } from '../errors.js';
import { COMMON, PARSING, PROGRAM } from './arguments.js';
import type { Command } from './command.js';

// All of yargs is slow to load, so only help and completion do. A command needs just its parser.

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
    .parserConfiguration(PARSING);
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

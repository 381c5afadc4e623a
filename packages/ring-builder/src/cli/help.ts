import yargs, { type Argv, type Options as YargsOptions } from 'yargs';
import { largest } from '../collections.js';
import { badInput } from '../notices/errors.js';
import { optionsOf, PARSING, PROGRAM } from './arguments.js';
import type { Command } from './command.js';

// Help and tab completion. They need all of yargs, which is slow to load, so this file is loaded only on demand.

function newParser(): Argv {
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

function withOptions(parser: Argv, command: Command): Argv {
  for (const [name, { kind, describe, alias }] of Object.entries(optionsOf(command))) {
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

/** The top-level help, for these commands. */
async function overview(groups: Record<string, readonly Command[]>, closing: readonly string[]): Promise<string> {
  const width = largest(Object.values(groups).flat(), ({ name }) => name.length);
  const lineFor = ({ name, summary }: Command): string =>
    `  ${name.padEnd(width)}  ${summary.replace(/\. .*|\.$/s, '')}`;
  return [
    `${PROGRAM} <command> [arguments] [--json]\nTells a storage cluster where data lives, moving exactly the fewest replicas.`,
    ...Object.entries(groups).map(([job, commands]) => [`${job}:`, ...commands.map(lineFor)].join('\n')),
    await newParser().usage(closing.join('\n')).getHelp(),
  ].join('\n\n');
}

/** The first help that a user sees. It fits 24 lines of 80 columns. */
export function firstHelp(groups: Record<string, readonly Command[]>): Promise<string> {
  return overview(groups, [`\`${PROGRAM} <command> --help\` explains one. \`--help --all\` lists them all.`]);
}

export function fullHelp(groups: Record<string, readonly Command[]>, swiftVerbs: readonly Command[]): Promise<string> {
  const closing = [
    `Swift's word order works too, as in \`${PROGRAM} object.builder create 18 3 1\`: ${swiftVerbs.map(({ name }) => name).join(', ')}.`,
    `\`${PROGRAM} <command> --help\` gives a command's flags and examples, and \`${PROGRAM} --version\` the version.`,
    'Exit codes: 0 for success, 1 when a check says no, 2 for an error that changed nothing, 3 when a command did only a part.',
  ];
  return overview(groups, [closing.join('\n\n')]);
}

/** yargs's script, for zsh if that is the user's shell, and otherwise for bash. */
export function completionScript(): Promise<string> {
  return new Promise((resolve) => {
    newParser()
      .completion('completion')
      .parse(['completion'], {}, (_error, _argv, output) => resolve(output));
  });
}

/** Answers the completion script. `words` is the command line so far. An empty answer makes the shell offer files. */
export async function completionsFor(words: string[], commands: readonly Command[]): Promise<string> {
  const typed = words[0]?.endsWith(PROGRAM) ? words.slice(1) : words;
  const command = typed.length > 1 ? commands.find(({ name }) => name === typed[0]) : undefined;
  if (typed.length > 1 && !(command && typed.at(-1)?.startsWith('-'))) return '';
  const parser = command ? withOptions(newParser(), command) : newParser();
  if (!command) for (const { name, summary } of commands) parser.command(name, summary);
  return (await parser.getCompletion(typed.slice(-1))).join('\n');
}

import { exists } from '../io/files.js';
import { forCommands } from '../io/paths.js';
import { badInput } from '../notices/errors.js';
import { nearestWord, quoted } from '../text/words.js';
import { optionsOf, PROGRAM, parseArguments } from './arguments.js';
import type { Command } from './command.js';
import { COMMAND_GROUPS, COMMANDS, FIRST_COMMANDS } from './commands/index.js';
import { EXIT_UNFINISHED, ignoreStreamErrors, printFailure, printOutcome } from './output.js';
import { withHeartbeat } from './progress.js';
import { summaryVerb } from './swift-order/reading-verbs.js';
import { spellOutFlags } from './swift-order/spell-out.js';
import { SWIFT_VERBS } from './swift-order/verbs.js';

/** Set by the build. */
declare const PACKAGE_VERSION: string;

const EXIT_ERROR = 2;

export async function main(args: string[]): Promise<void> {
  ignoreStreamErrors();
  const asJson = args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).includes('--json');
  try {
    await dispatch(args, asJson);
  } catch (error) {
    process.exitCode = EXIT_ERROR;
    await printFailure(error, asJson);
  }
}

async function dispatch(args: string[], asJson: boolean): Promise<void> {
  const say = (text: string): Promise<void> => printOutcome({ pieces: [`${text}\n`] }, false);
  const [first = '--help', ...rest] = args[0] === '--json' ? [args[1], ...args.slice(2), '--json'] : args;
  if (first === '--version') return say(asJson ? JSON.stringify({ version: PACKAGE_VERSION }) : PACKAGE_VERSION);
  if (first === '--get-yargs-completions') {
    return say(await (await import('./help.js')).completionsFor(rest, COMMANDS));
  }
  if (['--help', '-h', 'help'].includes(first)) {
    if (rest.length > 0 && !rest[0].startsWith('-')) return dispatch([rest[0], '--help'], asJson);
    const { firstHelp, fullHelp } = await import('./help.js');
    return say(await (rest.includes('--all') ? fullHelp(COMMAND_GROUPS, SWIFT_VERBS) : firstHelp(FIRST_COMMANDS)));
  }

  const { command, usage, commandArgs } = chooseCommand(first, rest);
  const parsed = parseArguments(command, usage, commandArgs);
  if (parsed === 'help') return say(await (await import('./help.js')).helpFor(command, usage));
  const { operands, flags, json } = parsed;
  const run = (): ReturnType<Command['run']> => command.run(operands, flags, json);
  const outcome = await (command.mayTakeLong ? withHeartbeat(run) : run());
  const isUnfinished = outcome.warnings?.some(({ code }) => code === 'WRITE_UNFINISHED');
  process.exitCode = isUnfinished ? EXIT_UNFINISHED : 'exitCode' in outcome ? outcome.exitCode : 0;
  return printOutcome({ ...outcome, warnings: forCommands(outcome.warnings ?? [], operands[0]) }, asJson);
}

/** A first word that is no command is a file, followed by one of Swift's verbs. */
function chooseCommand(first: string, rest: string[]): { command: Command; usage: string; commandArgs: string[] } {
  const named = (commands: readonly Command[], word: string): Command | undefined =>
    commands.find(({ name }) => name === word);
  const command = named(COMMANDS, first);
  if (command) return { command, usage: `${command.name} ${command.operands}`.trim(), commandArgs: rest };

  const hasVerb = rest.length > 0 && !rest[0].startsWith('-');
  const verb = hasVerb ? named(SWIFT_VERBS, rest[0]) : summaryVerb;
  const isFile = !first.startsWith('-') && (/[./]/.test(first) || (hasVerb && verb) || exists(first));
  if (!isFile) throw unknown(first, COMMANDS);
  if (!verb && named(COMMANDS, rest[0])) {
    throw badInput(`The command comes before the file: ${[PROGRAM, rest[0], first, ...rest.slice(1)].join(' ')}`);
  }
  if (!verb) throw unknown(rest[0], SWIFT_VERBS);
  return {
    command: verb,
    usage: verb.operands.replace('<file>', `<file> ${verb.name}`),
    commandArgs: [first, ...spellOutFlags(rest.slice(Number(hasVerb)), optionsOf(verb))],
  };
}

function unknown(word: string, commands: readonly Command[]): Error {
  const names = commands.map(({ name }) => name);
  const meant = nearestWord(word, names) ?? names.find((name) => word.length > 2 && name.startsWith(word));
  return badInput(
    `There is no command ${quoted(word)}. ${meant ? `Did you mean ${meant}?` : `\`${PROGRAM} --help --all\` lists them.`}`,
  );
}

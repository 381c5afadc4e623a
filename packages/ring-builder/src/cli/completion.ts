import { PROGRAM } from './arguments.js';
import type { Command } from './command.js';
import { newParser, withOptions } from './help.js';

/** yargs's script, for zsh if that is the user's shell, and otherwise for bash. */
export function completionScript(): Promise<string> {
  return new Promise((resolve) => {
    newParser()
      .completion('completion')
      .parse(['completion'], {}, (_error, _argv, output) => resolve(output));
  });
}

/** Answers the script. `words` is the command line so far. No answer makes the shell offer files. */
export async function completionsFor(words: string[], commands: readonly Command[]): Promise<string> {
  const typed = words[0]?.endsWith(PROGRAM) ? words.slice(1) : words;
  const command = typed.length > 1 ? commands.find(({ name }) => name === typed[0]) : undefined;
  if (typed.length > 1 && !(command && typed.at(-1)?.startsWith('-'))) return '';
  const parser = command ? withOptions(newParser(), command) : newParser();
  if (!command) for (const { name, summary } of commands) parser.command(name, summary);
  return (await parser.getCompletion(typed.slice(-1))).join('\n');
}

import { newParser, PROGRAM } from './arguments.js';
import type { Command } from './command.js';

/** The top-level help. */
export function overview(commands: readonly Command[], swiftVerbs: readonly Command[]): Promise<string> {
  const parser = newParser().usage(
    `${PROGRAM} <command> [arguments] [--json]\n\nTells a storage cluster where data lives, moving exactly the fewest replicas.`,
  );
  for (const { name, summary } of commands) parser.command(name, summary.replace(/\. .*|\.$/s, ''));
  const closing = [
    `Swift's word order works too, as in \`${PROGRAM} object.builder create 18 3 1\`: ${swiftVerbs.map(({ name }) => name).join(', ')}.`,
    `\`${PROGRAM} <command> --help\` gives a command's flags and examples, and \`${PROGRAM} --version\` the version.`,
    'Exit codes: 0 for success, 1 when a check says no, 2 for an error.',
  ];
  return parser.epilogue(closing.join('\n\n')).getHelp();
}

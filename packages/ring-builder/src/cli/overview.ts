import { largest } from '../collections.js';
import { PROGRAM } from './arguments.js';
import type { Command } from './command.js';
import { newParser } from './help.js';

/** The top-level help. */
export async function overview(
  groups: Record<string, readonly Command[]>,
  swiftVerbs: readonly Command[],
): Promise<string> {
  const width = largest(Object.values(groups).flat(), ({ name }) => name.length);
  const lineFor = ({ name, summary }: Command): string =>
    `  ${name.padEnd(width)}  ${summary.replace(/\. .*|\.$/s, '')}`;
  const opening = [
    `${PROGRAM} <command> [arguments] [--json]`,
    'Tells a storage cluster where data lives, moving exactly the fewest replicas.',
    ...Object.entries(groups).map(([job, commands]) => [`${job}:`, ...commands.map(lineFor)].join('\n')),
  ];
  const closing = [
    `Swift's word order works too, as in \`${PROGRAM} object.builder create 18 3 1\`: ${swiftVerbs.map(({ name }) => name).join(', ')}.`,
    `\`${PROGRAM} <command> --help\` gives a command's flags and examples, and \`${PROGRAM} --version\` the version.`,
    'Exit codes: 0 for success, 1 when a check says no, 2 for an error that changed nothing, 3 when sync did only a part.',
  ];
  return [...opening, await newParser().usage(closing.join('\n\n')).getHelp()].join('\n\n');
}

import { badInput } from '../../notices/errors.js';
import { quoted } from '../../text/words.js';
import type { Options } from '../command.js';

/** Expands the short forms that Swift's parser takes: `-r1`, `-yr1` and any unambiguous prefix of a long flag. */
export function spellOutFlags(args: readonly string[], options: Options): string[] {
  const names = Object.keys(options);
  const spelled: string[] = [];
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (arg === '--') return [...spelled, arg, ...rest];
    const [, long, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(arg) ?? [];
    const name = long
      ? completed(long, names)
      : names.find((known) => arg.startsWith(`-${options[known].alias ?? '-'}`) && arg[1] !== '-');
    const value = long ? attached : arg.slice(2) || undefined;
    if (!name) spelled.push(arg);
    else if (options[name].kind !== 'switch') spelled.push(...withValue(name, value ?? rest.shift()));
    else if (long || value === undefined) spelled.push(...withValue(name, value));
    else {
      spelled.push(`--${name}`);
      rest.unshift(`-${value}`);
    }
  }
  return spelled;
}

function withValue(name: string, value: string | undefined): string[] {
  if (value === undefined) return [`--${name}`];
  return value === '' ? [`--${name}`, value] : [`--${name}=${value}`];
}

function completed(beginning: string, names: string[]): string | undefined {
  const matches = names.includes(beginning) ? [beginning] : names.filter((name) => name.startsWith(beginning));
  if (matches.length < 2) return matches[0];
  throw badInput(
    `${quoted(`--${beginning}`)} could be ${matches.map((name) => `--${name}`).join(' or ')}. Write more of it.`,
  );
}

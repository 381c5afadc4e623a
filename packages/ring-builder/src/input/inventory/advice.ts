// How to tell the readers what a file means: with a flag, or with a key of the cluster file.

import { printable, safeJson } from '../../text/safe-text.js';
import { say, shellWord, type Wording } from '../../text/wording.js';

/** Chooses the column for a field. An empty title means none. */
export function fieldChoice(field: string, title: string): Wording {
  const value = printable(`${field}=${title}`);
  return {
    commands: `--field ${/^[\w=.-]+$/.test(value) ? value : shellWord(value)}`,
    file: `\`fields: { ${field}: ${safeJson(title)} }\``,
  };
}

export function passFieldChoice(field: string, title: string): Wording {
  return say`${{ commands: 'pass', file: 'write' }} ${fieldChoice(field, title)}`;
}

export function sheetChoice(name: string): Wording {
  return { commands: `--sheet ${name}`, file: `\`sheet: ${name}\`` };
}

export const PASS_DECIMAL_MARK: Wording = { commands: 'pass --decimal with', file: 'give the key `decimal` as' };

// Advice depends on who reads it. An operator who runs commands is told which command to run. One who keeps a cluster
// file is told which key to write, as the next `sync` would undo the command. So such a message is kept as data, and is
// only put into words once its reader is known.

/** Stands for the builder's path, which the library does not know. */
export const BUILDER = Symbol('builder');

export type Wording = string | typeof BUILDER | { commands: Wording; file: Wording } | readonly Wording[];

export interface Audience {
  uses: 'commands' | 'file';
  builderPath?: string;
}

export function inWords(wording: Wording, audience: Audience = { uses: 'commands' }): string {
  if (typeof wording === 'string') return wording;
  if (wording === BUILDER) return shellWord(audience.builderPath ?? 'BUILDER');
  if ('commands' in wording) return inWords(wording[audience.uses], audience);
  return wording.map((part) => inWords(part, audience)).join('');
}

export function shellWord(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

/** A template literal whose values may be wordings. */
export function say(texts: TemplateStringsArray, ...values: (Wording | number)[]): Wording {
  const parts = values.map((value): Wording => (typeof value === 'number' ? String(value) : value));
  return texts.map((text, place): Wording => [text, parts[place] ?? '']);
}

/** Like `Array.join`, and leaves out the parts that are absent. */
export function joined(parts: readonly (Wording | false | 0 | null | undefined)[], separator = ' '): Wording {
  return parts.flatMap((part): Wording[] => (part ? [separator, part] : [])).slice(1);
}

/** How a setting is changed: "`set-levels`", or "the key `levels`". */
export function setter(key: string): Wording {
  return { commands: `\`${setterOf(key)}\``, file: `the key \`${key}\`` };
}

/** How it is given one value: "run `set-spread x.builder safest`", or "write `spread: safest`". */
export function setTo(key: string, value: string): Wording {
  return { commands: say`run \`${setterOf(key)} ${BUILDER} ${value}\``, file: `write \`${key}: ${value}\`` };
}

function setterOf(key: string): string {
  return key === 'rules' ? 'set-rule' : `set-${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

const WORDING = Symbol('wording');

/** A warning or an error. Its `message` is worded for commands, and JSON shows no more than that. */
export interface Worded {
  message: string;
  [WORDING]?: Wording;
}

export function worded(wording: Wording): Worded {
  return isPlain(wording) ? { message: inWords(wording) } : { message: inWords(wording), [WORDING]: wording };
}

function isPlain(wording: Wording): boolean {
  return typeof wording === 'string' || (Array.isArray(wording) && wording.every(isPlain));
}

export function wordingOf(item: Worded): Wording {
  return item[WORDING] ?? item.message;
}

/** The same warning in its final words. */
export function wordedFor<Item extends Worded>(audience: Audience, item: Item): Item {
  const { [WORDING]: wording, ...rest } = item;
  return wording === undefined ? item : ({ ...rest, message: inWords(wording, audience).trimEnd() } as Item);
}

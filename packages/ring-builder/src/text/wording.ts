// Advice depends on who reads it. An operator who runs commands is told which command to run. One who keeps a cluster
// file is told which key to write, as the next `sync` would undo the command. So such a message is kept as data, and is
// only put into words once its reader is known.

/** Stands for the builder's path, which the library does not know. */
export const BUILDER = Symbol('builder');

export type Wording =
  | string
  | typeof BUILDER
  | { commands: Wording; file: Wording }
  // What differs from ring to ring, such as a disk's port, is left out where one message speaks for several rings.
  | { oneRing: Wording; severalRings: Wording }
  | readonly Wording[];

export interface Audience {
  uses: 'commands' | 'file';
  builderPath?: string;
  ofSeveralRings?: boolean;
}

export function inWords(wording: Wording, audience: Audience = { uses: 'commands' }): string {
  if (typeof wording === 'string') return wording;
  if (wording === BUILDER) return shellWord(audience.builderPath ?? 'BUILDER');
  if ('commands' in wording) return inWords(wording[audience.uses], audience);
  if ('oneRing' in wording) return inWords(audience.ofSeveralRings ? wording.severalRings : wording.oneRing, audience);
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

/** How a setting is given a value: "run `set-spread x.builder safest`", or "write `spread: safest`". */
export function setTo(key: string, value: string): Wording {
  return { commands: say`run \`${setterOf(key)} ${BUILDER} ${value}\``, file: `write \`${key}: ${value}\`` };
}

function setterOf(key: string): string {
  return key === 'rules' ? 'set-rule' : `set-${dashed(key)}`;
}

/** How the command line spells a name: "minPartHours" is "min-part-hours". */
export function dashed(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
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

/** Puts a warning into words for its audience. Only whether it speaks for one ring or for several is left open. */
export function wordedFor<Item extends Worded>(audience: Audience, item: Item): Item {
  const { [WORDING]: wording, ...rest } = item;
  if (wording === undefined) return item;
  const [oneRing, severalRings] = [false, true].map((ofSeveralRings) =>
    inWords(wording, { ...audience, ofSeveralRings }).trimEnd(),
  );
  return { ...rest, ...worded(oneRing === severalRings ? oneRing : { oneRing, severalRings }) } as Item;
}

/** Copies a warning with a final message, which no audience rewords. */
export function withMessage<Item extends Worded>(item: Item, message: string): Item {
  const { [WORDING]: _, ...rest } = item;
  return { ...rest, message } as Item;
}

/** Makes every warning in a report plain data, for a program that compares or prints it. */
export function hideWordings(value: unknown): void {
  if (Array.isArray(value)) value.forEach(hideWordings);
  else if (typeof value === 'object' && value !== null) {
    if (WORDING in value) Object.defineProperty(value, WORDING, { enumerable: false });
    for (const key of HOLDERS_OF_WARNINGS) hideWordings(Reflect.get(value, key));
  }
}

const HOLDERS_OF_WARNINGS = ['report', 'rings', 'plan', 'diff', 'fault', 'objections', 'warnings'];

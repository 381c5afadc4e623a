import type { Placed } from './levels.js';
import { labelAt, levelsDownTo } from './levels.js';
import type { Rule } from './rules.js';

// Unicode can write "ü" as one character or as two, and both are the same label. A new label is stored composed, unless
// the builder has it decomposed. Stored labels never change, as placement tells domains apart by their exact text.

/** Only a label with such a character can have a second spelling. */
const BEYOND_ASCII = /\P{ASCII}/u;

export function isSameLabel(left: string, right: string): boolean {
  return left === right || left.normalize() === right.normalize();
}

interface Labelled {
  readonly devices: readonly (Placed & { readonly id: number })[];
  readonly levels: readonly string[];
  readonly rules: readonly Rule[];
}

/** Gives incoming labels the Unicode spelling that the builder already uses. */
export class Speller {
  readonly #builder: Labelled;
  #spellings: Map<string, string> | undefined;

  constructor(builder: Labelled) {
    this.#builder = builder;
  }

  /**
   * Respells a device's labels. It prefers the device's stored spelling, then its domain's, then any other in the
   * builder.
   */
  device<Item extends Placed & { readonly id?: number }>(device: Item): Item {
    const { region, zone, labels = {} } = device;
    if (!BEYOND_ASCII.test(region + zone + Object.values(labels).join(''))) return device;
    const spelled = (level: string): string => this.#find(this.#keysOf(device, level), labelAt(device, level));
    return {
      ...device,
      region: spelled('region'),
      zone: spelled('zone'),
      labels: Object.fromEntries(Object.keys(labels).map((name) => [name, spelled(name)])),
    };
  }

  rule<Item extends Pick<Rule, 'where'>>(rule: Item): Item {
    if (!rule.where) return rule;
    const where = Object.entries(rule.where).map(([level, label]) => [
      level,
      BEYOND_ASCII.test(label) ? this.#find([`exactly ${level}=${label}`, keyOf(level, label)], label) : label,
    ]);
    return { ...rule, where: Object.fromEntries(where) };
  }

  #find(keys: readonly string[], label: string): string {
    this.#spellings ??= this.#gather();
    return keys.map((key) => this.#spellings?.get(key)).find(Boolean) ?? label.normalize();
  }

  #gather(): Map<string, string> {
    const spellings = new Map<string, string>();
    const note = (level: string, label: string, keys: readonly string[]): void => {
      for (const key of [`exactly ${level}=${label}`, ...keys]) spellings.set(key, label);
    };
    for (const { where = {} } of this.#builder.rules) {
      for (const [level, label] of Object.entries(where)) note(level, label, [keyOf(level, label)]);
    }
    for (const device of this.#builder.devices) {
      for (const level of ['region', 'zone', ...Object.keys(device.labels ?? {})]) {
        const label = labelAt(device, level);
        if (BEYOND_ASCII.test(label)) note(level, label, this.#keysOf(device, level));
      }
    }
    return spellings;
  }

  #keysOf(device: Placed & { readonly id?: number }, level: string): string[] {
    const key = keyOf(level, labelAt(device, level));
    const path = levelsDownTo(this.#builder.levels, level).map((above) => keyOf(above, labelAt(device, above)));
    return [`d${device.id} ${key}`, `in ${path.join()} ${key}`, key];
  }
}

const keyOf = (level: string, label: string): string => `${level}=${label.normalize()}`;

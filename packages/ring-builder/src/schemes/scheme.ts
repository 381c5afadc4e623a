import { type Key, murmur3Hash } from 'ring-reader/internal';
import { isValidWeight } from '../model/device.js';
import { checkWhole } from '../model/numbers.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { counted, quoted } from '../text/words.js';

/** `modulo` and `jump` take a whole number as a hash that is already made. The others hash its digits. */
export type SchemeKey = string | Uint8Array | number | bigint;

export interface Member {
  readonly name: string;
  /** The default is 1. A scheme without weights refuses any other. */
  readonly weight?: number;
  /** Failure domains, which only `fixed-partition` uses. */
  readonly region?: string;
  readonly zone?: string;
  readonly host?: string;
}

export type WeightedMember = Member & { readonly weight: number };

export interface Scheme {
  readonly name: string;
  readonly hasWeights: boolean;
  add(member: string | Member): void;
  remove(name: string): void;
  /** Replaces all members. If it throws, the old ones stay. */
  set(members: readonly (string | Member)[]): void;
  members(): WeightedMember[];
  /** The name of the member that the key goes to. */
  get(key: SchemeKey): string;
  /** The names of `count` different members. The first is the one that `get` gives. */
  getN(key: SchemeKey, count: number): string[];
  /** The size of the lookup structure, without the members' names. */
  tableBytes(): number;
}

/** A scheme's structure for one list of members. It answers with places in that list. */
export interface Locator {
  readonly bytes: number;
  first(key: SchemeKey): number;
  several(key: SchemeKey, count: number): number[];
}

export interface Strategy {
  readonly name: string;
  readonly hasWeights: boolean;
  /** Throws if the scheme cannot go from one list to the other. */
  checkChange?(before: readonly WeightedMember[], after: readonly WeightedMember[]): void;
  build(members: readonly WeightedMember[]): Locator;
}

/** Keeps the members and checks the arguments, for every scheme. It builds at the first lookup after a change. */
export class MemberList implements Scheme {
  readonly name: string;
  readonly hasWeights: boolean;
  readonly #strategy: Strategy;
  #members: readonly WeightedMember[] = [];
  #locator: Locator | undefined;

  constructor(strategy: Strategy) {
    this.name = strategy.name;
    this.hasWeights = strategy.hasWeights;
    this.#strategy = strategy;
  }

  add(member: string | Member): void {
    const added = this.#checked(member);
    if (this.#members.some(({ name }) => name === added.name)) throw duplicate(added.name);
    this.#change([...this.#members, added]);
  }

  remove(name: string): void {
    const rest = this.#members.filter((member) => member.name !== name);
    if (rest.length === this.#members.length) throw new BuilderError('NO_MATCH', `There is no member ${quoted(name)}.`);
    this.#change(rest);
  }

  set(members: readonly (string | Member)[]): void {
    const checked = members.map((member) => this.#checked(member));
    const names = new Set<string>();
    for (const { name } of checked) {
      if (names.has(name)) throw duplicate(name);
      names.add(name);
    }
    this.#change(checked);
  }

  members(): WeightedMember[] {
    return [...this.#members];
  }

  get(key: SchemeKey): string {
    return this.#members[this.#built().first(key)].name;
  }

  getN(key: SchemeKey, count: number): string[] {
    const locator = this.#built();
    if (checkWhole(count, 'number of members', 1) > this.#members.length) {
      throw new BuilderError(
        'TOO_FEW_DEVICES',
        `Cannot give ${count} different members, as ${this.name} has ${counted(this.#members.length, 'member')}.`,
      );
    }
    return locator.several(key, count).map((place) => this.#members[place].name);
  }

  tableBytes(): number {
    return this.#members.length === 0 ? 0 : this.#built().bytes;
  }

  #built(): Locator {
    if (this.#locator) return this.#locator;
    if (this.#members.length === 0) {
      throw new BuilderError('TOO_FEW_DEVICES', `${this.name} has no members. Add one before you look a key up.`);
    }
    this.#locator = this.#strategy.build(this.#members);
    return this.#locator;
  }

  #change(members: readonly WeightedMember[]): void {
    this.#strategy.checkChange?.(this.#members, members);
    this.#members = members;
    this.#locator = undefined;
  }

  #checked(given: string | Member): WeightedMember {
    const { name, weight = 1, ...place }: Member = typeof given === 'string' ? { name: given } : { ...given };
    if (typeof name !== 'string' || name === '') throw badInput(`A member needs a name, not ${quoted(name)}.`);
    if (!isValidWeight(weight) || weight === 0) {
      throw badInput(`The weight of ${quoted(name)} must be from 1e-9 to 1e15, not ${quoted(weight)}.`);
    }
    if (weight !== 1 && !this.hasWeights) {
      throw new BuilderError(
        'UNSUPPORTED',
        `${this.name} has no weights, so ${quoted(name)} cannot have weight ${weight}.`,
      );
    }
    return Object.freeze({ name, weight, ...place });
  }
}

function duplicate(name: string): BuilderError {
  return new BuilderError('DUPLICATE_DEVICE', `The member ${quoted(name)} is given twice.`);
}

export function asKey(key: SchemeKey): Key {
  if (typeof key === 'string' || key instanceof Uint8Array) return key;
  if (typeof key === 'number' || typeof key === 'bigint') return String(key);
  throw badInput(`A key must be text, bytes or a number, not ${quoted(key)}.`);
}

const murmur3 = murmur3Hash();

/** Murmur3 of the key, from 0 to 2^32 − 1. */
export function hashOf(key: SchemeKey): number {
  return murmur3(asKey(key)) >>> 0;
}

export function asUint64(key: number | bigint): bigint {
  const isWhole = typeof key === 'bigint' || Number.isSafeInteger(key);
  if (!isWhole || key < 0 || key >= 2n ** 64n) {
    throw badInput(
      `A numeric key must be a whole number from 0 to 2^64 − 1, and a BigInt from 2^53 up, not ${quoted(key)}.`,
    );
  }
  return BigInt(key);
}

/** The members' places in order of name, so that a tie never depends on the order of adding. */
export function placesByName(members: readonly Member[]): number[] {
  return [...members.keys()].sort((left, right) => (members[left].name < members[right].name ? -1 : 1));
}

/** The first `count` different owners from `start` on, going round. There must be that many. */
export function distinctOwners(owners: ArrayLike<number>, start: number, count: number): number[] {
  const found = new Set<number>();
  for (let slot = start; found.size < count; slot = (slot + 1) % owners.length) found.add(owners[slot]);
  return [...found];
}

import { checkWhole } from '../model/numbers.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { amount } from '../text/words.js';
import { distinctOwners, hashOf, MemberList, placesByName, type Scheme, type WeightedMember } from './scheme.js';

// Maglev hashing, by Eisenbud and others (NSDI 2016).

/** A member wants the slots offset, offset + skip, offset + 2 × skip and so on, modulo the table's size. */
export type Preference = readonly [offset: number, skip: number];

export interface MaglevOptions {
  /** A prime, best 100 times the number of members or more. The default is 65,537. */
  tableSize?: number;
  /** Replaces the hashes of a member's name. It is called once for each member, for as long as it stays a member. */
  preferenceOf?: (name: string) => Preference;
}

export interface Maglev extends Scheme {
  /** The member in each slot. */
  table(): string[];
}

const LARGEST_TABLE = 2 ** 26;
const FREE = -1;

/** Members take turns to claim the slot that each wants most, and a key goes to slot hash mod size. */
export function maglev({ tableSize = 65537, preferenceOf }: MaglevOptions = {}): Maglev {
  if (primeFrom(checkWhole(tableSize, 'table size', 2, LARGEST_TABLE)) !== tableSize) {
    throw badInput(
      `The table size must be a prime, so that every skip reaches every slot. The next is ${primeFrom(tableSize)}.`,
    );
  }
  const choose = (name: string): Preference => {
    const [offset, skip] = preferenceOf?.(name) ?? [
      hashOf(name) % tableSize,
      (hashOf(`skip ${name}`) % (tableSize - 1)) + 1,
    ];
    return [checkWhole(offset, 'offset', 0, tableSize - 1), checkWhole(skip, 'skip', 1, tableSize - 1)];
  };
  let preferences = new Map<string, Preference>();
  let slots: Int32Array;
  const scheme = new MemberList({
    name: 'maglev',
    hasWeights: true,
    checkChange(_, { length }) {
      if (length > tableSize) {
        throw new BuilderError(
          'TOO_LARGE',
          `A table of ${amount(tableSize)} slots has no room for ${amount(length)} members.`,
        );
      }
    },
    build(members) {
      preferences = new Map(members.map(({ name }) => [name, preferences.get(name) ?? choose(name)]));
      slots = fillTable(members, [...preferences.values()], tableSize);
      return {
        bytes: slots.byteLength,
        first: (key) => slots[hashOf(key) % tableSize],
        several: (key, count) => distinctOwners(slots, hashOf(key) % tableSize, count),
      };
    },
  });
  const table = (): string[] => {
    const members = scheme.members();
    return scheme.tableBytes() === 0 ? [] : Array.from(slots, (place) => members[place].name);
  };
  return Object.assign(scheme, { table });
}

/** The heaviest members have a turn in every round, and others in proportion. All have one in the first. */
function fillTable(members: readonly WeightedMember[], preferences: readonly Preference[], size: number): Int32Array {
  const slots = new Int32Array(size).fill(FREE);
  const wanted = Int32Array.from(preferences, ([offset]) => offset);
  const turns = new Int32Array(members.length);
  const heaviest = members.reduce((most, { weight }) => Math.max(most, weight), 0);
  const places = placesByName(members);
  for (let round = 0, filled = 0; ; round++) {
    for (const place of places) {
      if (turns[place] > round * (members[place].weight / heaviest)) continue;
      while (slots[wanted[place]] !== FREE) wanted[place] = (wanted[place] + preferences[place][1]) % size;
      slots[wanted[place]] = place;
      turns[place]++;
      if (++filled === size) return slots;
    }
  }
}

/** The least prime that is not below `number`. */
export function primeFrom(number: number): number {
  for (let divisor = 2; divisor * divisor <= number; divisor++) {
    if (number % divisor === 0) return primeFrom(number + 1);
  }
  return number;
}

import { MAX_REPLICAS } from 'ring-reader/internal';
import { badInput } from '../notices/errors.js';
import { quoted } from '../text/words.js';
import { checkWhole } from './numbers.js';

/** The settings that say how a partition's replicas add up to its data. */
export interface Coding {
  /** Such as "8+3": data and parity fragments. Null where every replica is a whole copy. */
  readonly erasureCode: string | null;
  /** How many replicas hold each fragment. */
  readonly duplication: number;
}

/** Replica i holds fragment i mod `fragments`, and a partition is readable while `needed` different ones are left. */
export interface Code {
  readonly fragments: number;
  readonly needed: number;
}

/** Without an erasure code, every replica holds the one fragment there is. */
export const WHOLE_COPIES: Code = { fragments: 1, needed: 1 };

export function codeOf({ erasureCode }: Pick<Coding, 'erasureCode'>): Code {
  if (erasureCode === null) return WHOLE_COPIES;
  const [, data, parity] = /^([1-9]\d?)\+([1-9]\d?)$/.exec(erasureCode) ?? [];
  if (!data)
    throw badInput(`The erasure code must be data and parity fragments, such as 8+3, not ${quoted(erasureCode)}.`);
  return { fragments: Number(data) + Number(parity), needed: Number(data) };
}

export function isCoded({ fragments }: Code): boolean {
  return fragments > 1;
}

export function checkCoding({ erasureCode, duplication }: Coding): Coding {
  checkWhole(duplication, 'duplication', 1, MAX_REPLICAS);
  if (erasureCode === null && duplication > 1) throw badInput('Duplication needs an erasure code, such as 4+2.');
  const coding = { erasureCode, duplication };
  const replicas = replicasUnder(coding) ?? 1;
  if (replicas > MAX_REPLICAS) {
    throw badInput(
      `The erasure code ${describeCoding(coding)} takes ${replicas} replicas, and the limit is ${MAX_REPLICAS}.`,
    );
  }
  return coding;
}

/** The replica count that a code fixes. */
export function replicasUnder(coding: Coding): number | undefined {
  return coding.erasureCode === null ? undefined : codeOf(coding).fragments * coding.duplication;
}

export function describeCoding({ erasureCode, duplication }: Coding): string {
  return `${erasureCode ?? 'none'}${duplication > 1 ? ` × ${duplication}` : ''}`;
}

import { badArgument } from './errors.js';

export const DEFAULT_LOAD_FACTOR = 1.25;

export function checkLoadFactor(factor: number): number {
  if (!(Number.isFinite(factor) && factor >= 1)) throw badArgument('a load factor of 1 or more', factor);
  return factor;
}

/**
 * Shares ceil(factor × requests) slots among members by weight, rounding as HAProxy does. The caps add up
 * to more than the requests in flight, so some member always has room.
 */
export class LoadCaps<Member> {
  readonly #factor: number;
  /** For each member, the running total of the weights before it and after it. */
  readonly #spans = new Map<Member, [number, number]>();
  readonly #totalWeight: number;

  constructor(weights: Iterable<readonly [Member, number]>, factor: number) {
    this.#factor = factor;
    let total = 0;
    for (const [member, weight] of weights) {
      if (weight > 0) this.#spans.set(member, [total, total + weight]);
      total += weight;
    }
    this.#totalWeight = total;
  }

  /** The most that a member may carry once one more request joins those in flight. */
  capOf(member: Member, inFlight: number): number {
    const span = this.#spans.get(member);
    if (!span) return 0;
    // The small terms keep float error from adding or losing a slot.
    const slots = Math.ceil((inFlight + 1) * this.#factor - 1e-9);
    const slotsUpTo = (weight: number): number => Math.floor(slots * (weight / this.#totalWeight) + 1e-9);
    return Math.max(1, slotsUpTo(span[1]) - slotsUpTo(span[0]));
  }
}

/** Counts requests in flight, for each member and in all. */
export class Loads<Member> {
  total = 0;
  readonly #counts = new Map<Member, number>();

  of(member: Member): number {
    return this.#counts.get(member) ?? 0;
  }

  /** Counts one request, and returns the function that ends it. Calling that twice does no harm. */
  acquire(member: Member): () => void {
    let held = true;
    this.#add(member, 1);
    return () => {
      if (held) this.#add(member, -1);
      held = false;
    };
  }

  #add(member: Member, change: number): void {
    const count = this.of(member) + change;
    this.total += change;
    if (count > 0) this.#counts.set(member, count);
    else this.#counts.delete(member);
  }
}

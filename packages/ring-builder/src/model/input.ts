import type { Warning } from '../notices/errors.js';

/** One input of a decision. A lost input must never be taken for an empty one, or for one that nobody asked for. */
export type Input<Value> =
  | { readonly status: 'present'; readonly value: Value }
  | { readonly status: 'unasked' }
  | { readonly status: 'lost'; readonly reason: Warning };

export const UNASKED: Input<never> = { status: 'unasked' };

export const present = <Value>(value: Value): Input<Value> => ({ status: 'present', value });

export const lost = (reason: Warning): Input<never> => ({ status: 'lost', reason });

export function valueIfPresent<Value>(input: Input<Value>): Value | undefined {
  return input.status === 'present' ? input.value : undefined;
}

export function reasonIfLost(input: Input<unknown>): Warning | undefined {
  return input.status === 'lost' ? input.reason : undefined;
}

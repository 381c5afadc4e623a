import type { Kind } from './policy.js';

/**
 * How a warning is treated, beyond being printed:
 * - `grave`: data is at risk, so reports lead with it and pages show it in red.
 * - `standing`: it describes a state, so it comes in every run until an id under `accept:` silences it.
 * - `hidesHealth`: a death or an outage may have gone unread, so `ok-to-stop` does not answer.
 * - `harmless`: a cluster that has it still counts as healthy.
 * - `inStatus`: `show` gives the same facts in its own lines, and does not repeat it.
 * - `ofHosts`: it is part of the hosts' state, so `show` prints it among its own lines.
 * - `everyRun`: `sync` gives it even when the round changes nothing.
 * - `routineWait`: normal under a timer, so `sync` gives it only if a disk is too full.
 * - `firstRound`: it concerns forced moves, so a plan takes it from its first round.
 * - `lastingDanger`: even the settled ring is not safe, so a plan does not call it that.
 * - `staleFile`: servers would not get the builder's newest ring, so `validate` fails.
 */
export type Trait =
  | 'grave'
  | 'standing'
  | 'hidesHealth'
  | 'harmless'
  | 'inStatus'
  | 'ofHosts'
  | 'everyRun'
  | 'routineWait'
  | 'firstRound'
  | 'lastingDanger'
  | 'staleFile';

/** A code's entry in the catalogue. docs/codes.md is made from these. */
export interface Notice {
  means: string;
  todo: string;
  /** Set if the code is a finding of a change's review. A milder case may be given a milder kind. */
  kind?: Kind;
  traits?: readonly Trait[];
}

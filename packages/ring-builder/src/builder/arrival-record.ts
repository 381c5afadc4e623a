import type { ServerWatch } from './swift-passes.js';

// The record of which moves the disks have yet to report, for a ring whose cluster file has `reports`.
// `arrival.ts` keeps it up to date, and `in-flight.ts` says what follows from it.

/** Partitions that are in flight until the disks concerned have reported this version, or a later one. */
export interface AwaitedMoves {
  readonly version: number;
  /** When they began to move, in Unix seconds. */
  readonly since: number;
  /** In rising order, and never empty. */
  readonly partitions: Uint32Array;
}

export type VersionsById = readonly (readonly [deviceId: number, version: number])[];

export interface Arrival {
  /** Oldest first. No partition is in two of them. */
  readonly awaited: readonly AwaitedMoves[];
  /** What devices have reported, as far as that still matters. So a report counts even once its file is lost. */
  readonly reported: VersionsById;
  /** Reports that named a version before it existed. They stay void while they stand, even once it does exist. */
  readonly premature: VersionsById;
  /** Swift's servers, as they have been seen since the newest version was made. */
  readonly watches: readonly ServerWatch[];
  /** When reports last ended a move, in Unix seconds, or 0. */
  readonly lastArrivalAt: number;
}

export const NOTHING_AWAITED: Arrival = { awaited: [], reported: [], premature: [], watches: [], lastArrivalAt: 0 };

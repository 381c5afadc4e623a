// What a ring whose cluster file has `reports` remembers of them. `arrival.ts` keeps this record up to date, and
// `in-flight.ts` says what follows from it.

/** Partitions that are in flight until the disks concerned have reported this version, or a later one. */
export interface AwaitedMoves {
  readonly version: number;
  /** When they began to move, in Unix seconds. */
  readonly since: number;
  /** In rising order, and never empty. */
  readonly partitions: Uint32Array;
}

export type VersionsById = readonly (readonly [deviceId: number, version: number])[];

/** Why a disk or a client is waited for, and what messages say of it. What needs a person comes first. */
export const OBSTACLE_WORDS = {
  down: 'down',
  'other-disk': 'not the disk that was there before',
  unmounted: 'not mounted',
  unlisted: 'not among the folders that its host lists',
  unreadable: 'hung or unreadable',
  clock: 'the clock is ahead',
  silent: 'silent',
  'own-fault':
    'its last pass counts a fault against every disk, so look on this host for a stray folder among the partitions, an unmounted disk or a broken network',
  failures: 'the last pass failed',
  'idle-pass':
    'its last pass attempted nothing, which proves nothing. See that the replicator finds itself in the ring, or use host reports from `probe`',
  'other-ring': 'no report shows the newest ring yet',
  'no-report': 'no report yet',
  'no-pass': 'no full pass yet',
  copying: 'still copying',
} as const;

export type Obstacle = keyof typeof OBSTACLE_WORDS;

/** The obstacles that pass by themselves. */
export const AT_WORK: readonly Obstacle[] = ['no-pass', 'no-report', 'copying'];

export const OBSTACLES = Object.keys(OBSTACLE_WORDS) as Obstacle[];

/** What is remembered of one Swift server's passes, under one version of one ring. */
export interface ServerWatch {
  /** Its `serverKey`. */
  readonly server: string;
  /** A digest of all rings that can cut its passes short. It is empty unless this ring is known to be among them. */
  readonly rings: string;
  readonly passesLeft: number;
  /** The end of the last pass that was counted, by the server's clock. The same pass must not count twice. */
  readonly lastEnd: number;
  /** The next pass counts if it ends after this, in Unix seconds. It is 0 until every server has the ring. */
  readonly after: number;
  readonly obstacle: Obstacle;
  /** The devices that are unmounted or unlisted, or that its last pass failed with. */
  readonly faultyIds: readonly number[];
}

/** What host reports have shown of a device. From then on only they speak for it, so losing one proves nothing. */
export interface SeenDisk {
  readonly id: number;
  /** Empty if no report has had one. */
  readonly serial: string;
  readonly fileSystem: string;
  /** Whether a report has had the passes of the daemon that serves it. A rebuild then waits for those. */
  readonly hasPasses: boolean;
}

/** What the host reports show of a draining device. */
export interface Drain {
  readonly id: number;
  /** The partitions last seen on it that it does not own. Once it owns none, waiting updates count as one more. */
  readonly left: number;
  /** When `left` last fell, in Unix seconds. */
  readonly since: number;
  /** Why the last run could not see what is on it. */
  readonly obstacle?: Obstacle;
}

/** A client that is not seen to have the newest ring. */
export interface LateClient {
  readonly host: string;
  readonly obstacle: Obstacle;
  /** In Unix seconds. */
  readonly since: number;
}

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

  // Each of the rest is absent while it would be empty, as it needs builder format 5.
  readonly seenDisks?: readonly SeenDisk[];
  /** The devices that held moves up by their host reports in the last run. */
  readonly obstacles?: readonly (readonly [deviceId: number, obstacle: Obstacle])[];
  readonly drains?: readonly Drain[];
  readonly lateClients?: readonly LateClient[];
}

export const NOTHING_AWAITED: Arrival = { awaited: [], reported: [], premature: [], watches: [], lastArrivalAt: 0 };

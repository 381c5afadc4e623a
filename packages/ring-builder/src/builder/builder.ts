import {
  type Device,
  type HashName,
  MAX_CELLS,
  MAX_PART_POWER,
  MAX_REPLICAS,
  type RingData,
} from 'ring-reader/internal';
import { checkRange, checkWhole } from '../cluster/numbers.js';
import { BuilderError, badInput } from '../errors.js';
import type { Overload } from '../placement/rules/shares.js';
import { amount, quoted } from '../words.js';

/**
 * `retiring`: being drained, and leaves the ring once it is empty.
 * `removed`: dead. It leaves at the next rebalance, and cannot be copied from.
 */
export type DeviceState = (typeof DEVICE_STATES)[number];
export const DEVICE_STATES = ['active', 'retiring', 'removed'] as const;

export interface BuilderDevice extends Device {
  readonly state: DeviceState;
}

export type SwiftFormat = 1 | 2;

export interface Settings {
  /** May be fractional. */
  readonly replicas: number;
  /** How long a partition stays put after it has moved. */
  readonly minPartHours: number;
  readonly overload: Overload;
  /** How many ring versions the history keeps. */
  readonly keepVersions: number;
  /** If set, every version is also written as Swift's `X.ring.gz`. */
  readonly swiftFormat: SwiftFormat | null;
}

/** What a ring file holds beyond what nodes need: enough to check it, and to rebuild a lost builder. */
export interface Provenance extends Settings {
  readonly tolerance: number;
  readonly nextDeviceId: number;
  /** The listed devices that are not active. */
  readonly retiringIds: readonly number[];
  readonly removedIds: readonly number[];
}

export interface PublishedRing extends RingData {
  readonly provenance: Provenance;
}

export const ACTIONS = ['build', 'rebalance', 'publish', 'rollback', 'part-power', 'import', 'recover'] as const;

export interface LogEntry {
  readonly version: number;
  /** Unix seconds. */
  readonly time: number;
  readonly action: (typeof ACTIONS)[number];
  readonly moves: number;
  readonly summary: string;
}

/** When each partition last moved. */
export interface MoveTimes {
  /** Up to 256 times in Unix seconds, none earlier than the one before it. The first is 0, for never. */
  readonly times: readonly number[];
  /** By partition: a place in `times`. */
  readonly timeOf: Uint8Array;
}

/** Where the operator wants the cluster to be, and where it is. Operations return a new builder and keep the old. */
export interface Builder extends Settings {
  readonly id: string;
  readonly partPower: number;
  readonly hash: HashName;
  readonly needsSecret: boolean;
  /** In rising order of id, with the edits that the next rebalance publishes. */
  readonly devices: readonly BuilderDevice[];
  readonly nextDeviceId: number;
  /** The newest version, or null before the first rebalance. */
  readonly ring: PublishedRing | null;
  /** Null if no partition has moved. */
  readonly moveTimes: MoveTimes | null;
  /** The latest time this builder has seen, in Unix seconds. No move is dated earlier. */
  readonly lastSeenAt: number;
  /** Oldest first. */
  readonly log: readonly LogEntry[];
}

export interface CreateOptions extends Partial<Settings> {
  partPower: number;
  hash?: HashName;
  /** Makes readers of an md5 ring refuse lookups until they are given a secret. */
  needsSecret?: boolean;
}

const DEFAULT_SETTINGS: Settings = {
  replicas: 3,
  minPartHours: 1,
  overload: 'auto',
  keepVersions: 20,
  swiftFormat: null,
};
export const MOST_HOURS = 100_000;
export const MOST_KEPT_VERSIONS = 10_000;

export function createBuilder({
  partPower,
  hash = 'murmur3',
  needsSecret = false,
  ...settings
}: CreateOptions): Builder {
  checkWhole(partPower, 'part power', 0, MAX_PART_POWER);
  if (hash !== 'murmur3' && hash !== 'md5') throw badInput(`The hash must be murmur3 or md5, not ${quoted(hash)}.`);
  if (needsSecret && hash !== 'md5') throw badInput('Only md5 takes a secret. Choose it with --hash md5.');
  const id = Buffer.from(crypto.getRandomValues(new Uint8Array(16))).toString('hex');
  const blank = { devices: [], nextDeviceId: 0, ring: null, moveTimes: null, lastSeenAt: 0, log: [] };
  return configure({ ...DEFAULT_SETTINGS, ...blank, id, partPower, hash, needsSecret: Boolean(needsSecret) }, settings);
}

/** Changes the settings that are given. A new replica count or overload takes effect at the next rebalance. */
export function configure(builder: Builder, changes: Partial<Settings>): Builder {
  const { replicas = builder.replicas, minPartHours = builder.minPartHours, overload = builder.overload } = changes;
  const { keepVersions = builder.keepVersions, swiftFormat = builder.swiftFormat } = changes;
  const settings: Settings = {
    replicas: checkRange(replicas, 'replica count', 1, MAX_REPLICAS),
    minPartHours: checkRange(minPartHours, 'min-part-hours', 0, MOST_HOURS),
    overload: checkOverload(overload),
    keepVersions: checkWhole(keepVersions, 'number of versions to keep', 1, MOST_KEPT_VERSIONS),
    swiftFormat: swiftFormat === null ? null : (checkWhole(swiftFormat, 'Swift format version', 1, 2) as SwiftFormat),
  };
  checkCellCount(cellCountOf({ ...builder, ...settings }));
  if (swiftFormat !== null) checkHashSuitsSwift(builder.hash);
  const names = Object.keys(settings) as (keyof Settings)[];
  return names.every((name) => settings[name] === builder[name]) ? builder : { ...builder, ...settings };
}

export function settingsOf({ replicas, minPartHours, overload, keepVersions, swiftFormat }: Settings): Settings {
  return { replicas, minPartHours, overload, keepVersions, swiftFormat };
}

export function provenanceOf(builder: Builder, tolerance = 0): Provenance {
  const idsIn = (wanted: DeviceState): number[] =>
    builder.devices.filter(({ state }) => state === wanted).map(({ id }) => id);
  return {
    ...settingsOf(builder),
    tolerance,
    nextDeviceId: builder.nextDeviceId,
    retiringIds: idsIn('retiring'),
    removedIds: idsIn('removed'),
  };
}

function checkOverload(overload: Overload): Overload {
  if (overload === 'auto' || (Number.isFinite(overload) && overload >= 0)) return overload;
  throw badInput(`The overload must be auto, or 0 or more, such as 0.1 or 10%, not ${quoted(overload)}.`);
}

export function checkCellCount(cellCount: number): void {
  if (cellCount > MAX_CELLS) {
    const limit = `The table would have ${amount(cellCount)} cells (partitions × replicas), and the limit is ${amount(MAX_CELLS)}`;
    throw new BuilderError('TOO_LARGE', `${limit}. Lower the part power or the replica count.`);
  }
}

export function checkHashSuitsSwift(hash: HashName): void {
  if (hash !== 'md5') {
    const cause = `Swift hashes names with md5, so it would look in the wrong partitions of a ring hashed with ${hash}`;
    throw new BuilderError('UNSUPPORTED', `${cause}. Create the builder with --hash md5.`);
  }
}

export function cellCountOf({ partPower, replicas }: Pick<Builder, 'partPower' | 'replicas'>): number {
  return Math.floor(replicas * 2 ** partPower);
}

export function requireRing({ ring }: Builder): PublishedRing {
  if (!ring) throw new BuilderError('WRONG_STATE', 'This builder has no ring yet. Add devices, then run `rebalance`.');
  return ring;
}

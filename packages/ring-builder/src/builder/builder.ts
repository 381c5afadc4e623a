import { type HashName, MAX_CELLS, MAX_PART_POWER, type RingData } from 'ring-reader/internal';
import type { Address } from '../model/device.js';
import type { Coding } from '../model/erasure-code.js';
import { checkCoding, describeCoding, replicasUnder } from '../model/erasure-code.js';
import { checkWhole } from '../model/numbers.js';
import { BuilderError, badInput } from '../notices/errors.js';
import { replicaCountOf } from '../placement/tables.js';
import type { Wording } from '../text/wording.js';
import { say } from '../text/wording.js';
import { amount, quoted } from '../text/words.js';
import type { Arrival } from './arrival-record.js';
import type { LastRound } from './budget.js';
import type { Correction, FillPass } from './corrections.js';
import { correctionsOf } from './corrections.js';
import type { DeadDisk } from './dead-disk-record.js';
import { deadAddresses } from './dead-disk-record.js';
import type { FormerDevice } from './device-notes.js';
import type { BuilderDevice, HealthLists } from './health.js';
import { healthListsOf } from './health.js';
import type { LogEntry } from './log.js';
import type { SettingChanges, Settings } from './settings.js';
import { changeSettings, DEFAULT_SETTINGS, differingSettings, settingsOf } from './settings.js';

/** An id that was listed under `accept`. `parts` has a digest of each finding that it let through, in all rings. */
export interface Consent {
  readonly id: string;
  readonly parts: readonly string[];
}

/** What a ring file holds beyond what nodes need: enough to check it, and to rebuild a lost builder. */
export interface Provenance extends Settings, HealthLists {
  readonly tolerance: number;
  readonly nextDeviceId: number;
  readonly deadDisks: readonly Address[];
  readonly consents: readonly Consent[];
  readonly corrections: readonly Correction[];
  /** The digest of the last measurement that `even-fill` acted on. */
  readonly correctedFor: string | null;
  /** Whether every partition that was locked is among the ring's moves in flight. */
  readonly listsAllMoves: boolean;
  /** The moves that were left under these settings. Null for a version that no round made. */
  readonly remainingMoves: number | null;
}

export interface PublishedRing extends RingData {
  readonly provenance: Provenance;
}

/** When each partition last moved. */
export interface MoveTimes {
  /** Up to 256 times in Unix seconds, none earlier than the one before it. The first is 0, for never. */
  readonly times: readonly number[];
  /** By partition: a place in `times`. */
  readonly timeOf: Uint8Array;
}

/**
 * All that is known of one ring. Operations return a new builder and keep the old. It has four parts:
 * - what is wanted: the settings and `devices`
 * - what is published: `ring` and `log`
 * - what is known today: the devices' serials and outages, `deadDisks`, and the times of moves
 * - what has been consented to: `consents`, `strict`, `acceptedDoubts` and `fileKeys`
 */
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
  /** The moves that the disks have yet to report. Only a ring whose cluster file has `reports` has this. */
  readonly arrival?: Arrival;
  /** The `published` of its cluster file, once `sync` has found its ring there. */
  readonly seenPublishedAt?: string;
  readonly lastRound: LastRound | null;
  readonly lastFillPass: FillPass | null;
  /** Disks that left the ring dead, oldest first. They may return, and an inventory may still list them. */
  readonly deadDisks: readonly DeadDisk[];
  /** Recent weights and drained devices, oldest first, so that an edit which goes back to them is recognised. */
  readonly formerDevices?: readonly FormerDevice[];
  /** The fields that had a column in the inventory at the last strict `sync`. Absent if it was no table. */
  readonly inventoryColumns?: readonly string[];
  /** The consents that `sync` has acted on, oldest first. */
  readonly consents: readonly Consent[];
  /** Whether `sync` last ran with `strict`. A cluster file that loses that line must not lose the guard with it. */
  readonly strict: boolean;
  /** The rows and columns in doubt that a strict `sync` has been told to go on with. */
  readonly acceptedDoubts: readonly string[];
  /** The cluster file's keys that are no settings of a builder, as the last strict `sync` had them. */
  readonly fileKeys: FileKeys;
  /** The latest time this builder has seen, in Unix seconds. No move is dated earlier. */
  readonly lastSeenAt: number;
  /** Oldest first. */
  readonly log: readonly LogEntry[];
}

const MD5: Wording = { commands: '--hash md5', file: '`hash: md5`' };

export interface CreateOptions extends SettingChanges {
  partPower: number;
  hash?: HashName;
  /** Makes readers of an md5 ring refuse lookups until they are given a secret. */
  needsSecret?: boolean;
}

/** What a builder has before anything has happened to it. */
export const BLANK = {
  devices: [],
  nextDeviceId: 0,
  ring: null,
  moveTimes: null,
  lastRound: null,
  lastFillPass: null,
  deadDisks: [],
  consents: [],
  strict: false,
  acceptedDoubts: [],
  fileKeys: {},
  lastSeenAt: 0,
  log: [],
} satisfies Partial<Builder>;

export function createBuilder(options: CreateOptions): Builder {
  return createBuilderWithId(newBuilderId(), options);
}

export function newBuilderId(): string {
  return Buffer.from(crypto.getRandomValues(new Uint8Array(16))).toString('hex');
}

export function createBuilderWithId(
  id: string,
  { partPower, hash = 'murmur3', needsSecret = false, ...settings }: CreateOptions,
): Builder {
  checkWhole(partPower, 'part power', 0, MAX_PART_POWER);
  if (hash !== 'murmur3' && hash !== 'md5') throw badInput(`The hash must be murmur3 or md5, not ${quoted(hash)}.`);
  if (needsSecret && hash !== 'md5') throw badInput(say`Only md5 takes a secret. Choose it with ${MD5}.`);
  return configure({ ...DEFAULT_SETTINGS, ...BLANK, id, partPower, hash, needsSecret: Boolean(needsSecret) }, settings);
}

/** Changes the settings that are given. Those that decide placement take effect at the next rebalance. */
export function configure(builder: Builder, changes: SettingChanges): Builder {
  const settings = changeSettings(builder, changes);
  checkCellCount(cellCountOf({ ...builder, ...settings }));
  if (settings.swiftFormat !== null) checkHashSuitsSwift(builder.hash);
  if (builder.ring) checkCodeFits(settings, builder.ring);
  return differingSettings(builder, settings).length === 0 ? builder : { ...builder, ...settings };
}

/** A code says what the replicas of a ring are. It cannot turn them into others. */
export function checkCodeFits(coding: Coding, { table }: Pick<RingData, 'table'>): void {
  const [needed, replicas] = [replicasUnder(coding), replicaCountOf(table)];
  if (needed === undefined || needed === replicas) return;
  const duplication = (replicas / needed) * coding.duplication;
  const hint =
    replicas % needed === 0
      ? say`${{ commands: `Pass --duplication ${duplication}`, file: `Write \`duplication: ${duplication}\`` }} if its fragments are duplicated`
      : 'Data under another code needs a ring of its own';
  throw badInput(
    say`The erasure code ${describeCoding(coding)} takes ${needed} replicas, but the ring has ${amount(replicas, 4)}. ${hint}.`,
  );
}

/** The same ring, known to hold fragments of the given code, if one is given. */
export function withCoding(ring: PublishedRing, { erasureCode, duplication }: Partial<Coding>): PublishedRing {
  if (erasureCode === undefined && duplication === undefined) return ring;
  const coding = checkCoding({
    erasureCode: erasureCode === undefined ? ring.provenance.erasureCode : erasureCode,
    duplication: duplication ?? 1,
  });
  checkCodeFits(coding, ring);
  return { ...ring, provenance: { ...ring.provenance, ...coding } };
}

export function provenanceOf(builder: Builder, tolerance = 0): Provenance {
  return {
    ...settingsOf(builder),
    tolerance,
    nextDeviceId: builder.nextDeviceId,
    ...healthListsOf(builder),
    deadDisks: deadAddresses(builder.deadDisks),
    consents: builder.consents,
    corrections: correctionsOf(builder.devices),
    correctedFor: builder.lastFillPass?.digest ?? null,
    listsAllMoves: false,
    remainingMoves: null,
  };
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
    throw new BuilderError('UNSUPPORTED', say`${cause}. Create the builder with ${MD5}.`);
  }
}

export function cellCountOf({ partPower, replicas }: Pick<Builder, 'partPower' | 'replicas'>): number {
  return Math.floor(replicas * 2 ** partPower);
}

export function requireRing({ ring }: Builder): PublishedRing {
  if (!ring) throw new BuilderError('WRONG_STATE', 'This builder has no ring yet. Add devices, then run `rebalance`.');
  return ring;
}

export type FileKeys = Readonly<Record<string, string>>;

import type { Moves } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import { marking, sum } from '../collections.js';
import { markIds } from '../model/device.js';
import { codeOf } from '../model/erasure-code.js';
import { inBatches } from '../placement/in-batches.js';
import { rowOf } from '../placement/tables.js';
import type { Builder, MoveTimes, PublishedRing } from './builder.js';
import { requireRing, withCoding } from './builder.js';
import type { BuilderDevice } from './health.js';
import { absentIdsOf, healthListsOf, isDown, isLiving } from './health.js';
import { MoveList } from './move-list.js';
import { settingsMixed } from './settings.js';

// What is in flight, and when it will have arrived. Rounds, the ring's own list, risk, ok-to-stop, fill and drains all
// ask here.
//
// A move is in flight from the version that makes it until it has arrived. That takes min-part-hours, and under a
// cluster file's `reports`, the disks must have reported it as well. Meanwhile its partition is locked. The ring lists
// which replicas move. The builder knows when they began to (`locks.ts`), and which are unreported (`arrival.ts`).

/** Whether the builder is only what a ring file implies. It then has no times, so nothing is known to have arrived. */
export function isRingAlone({ log }: Builder): boolean {
  return log.length === 0;
}

/** While the part power changes, nothing may move. Swift replicates nothing either, so no lock runs out. */
export function isChangingPartPower({ ring }: Builder): boolean {
  return ring !== null && ring.nextPartPower !== null;
}

/** The first place in `moveTimes.times` whose partitions are locked, or undefined if none are. */
export function firstLockedTime(builder: Builder, now: number): number | undefined {
  const { moveTimes, minPartHours } = builder;
  if (!moveTimes || minPartHours === 0) return undefined;
  const arrivedBy = isChangingPartPower(builder) ? 0 : Math.max(0, now - minPartHours * 3600);
  const place = moveTimes.times.findIndex((time) => time > arrivedBy);
  return place < 0 ? undefined : place;
}

export function awaitsReports({ arrival }: Builder): boolean {
  return arrival !== undefined && arrival.awaited.length > 0;
}

export function unreportedPartitions({ arrival, partPower }: Builder): Uint8Array {
  const marks = new Uint8Array(2 ** partPower);
  for (const { partitions } of arrival?.awaited ?? []) marking(marks, partitions);
  return marks;
}

/**
 * Whether the next round must wait for reports. Without that wait, a budget would pace nothing, and each new ring
 * would cut Swift's passes short. A move that waits for a down disk delays no round, as an outage can last for days.
 */
export function roundAwaitsReports(builder: Builder): boolean {
  const { arrival, ring } = builder;
  if (arrival?.lateClients) return true;
  if (!arrival || !ring || !awaitsReports(builder)) return false;
  const unreported = unreportedPartitions(builder);
  for (const partition of stalledPartitions(ring)) unreported[partition] = 0;
  // By host reports a move ends when its source lets go, which a replicator does only once every owner is up.
  if (arrival.seenDisks && builder.swiftFormat !== null && builder.erasureCode === null) {
    const isDownId = markIds(ring.provenance.downIds);
    for (const { partitions } of ring.provenance.downIds.length > 0 ? arrival.awaited : [])
      for (const partition of partitions)
        if (rowOf(ring.table, partition).some((id) => isDownId[id])) unreported[partition] = 0;
  }
  return unreported.includes(1);
}

/** Whether some move was still unreported at that time, for all that is known. */
export function awaitedReportsAt(builder: Builder, time: number): boolean {
  return awaitsReports(builder) || time < (builder.arrival?.lastArrivalAt ?? 0);
}

/** 1 for each partition that may not move yet. */
function lockedPartitions(builder: Builder, now: number): Uint8Array {
  const locked = unreportedPartitions(builder);
  const firstLocked = firstLockedTime(builder, now);
  if (!builder.moveTimes || firstLocked === undefined) return locked;
  const { timeOf } = builder.moveTimes;
  inBatches(locked.length, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      locked[partition] |= Number(timeOf[partition] >= firstLocked);
    }
  });
  return locked;
}

export interface Locks {
  count: number;
  /** The locked partitions that wait for reports. */
  unreported: number;
  /** When the first and the last of them end, in Unix seconds. Frozen and unreported ones go on beyond that. */
  firstEnd: number;
  lastEnd: number;
}

/** The locks on all partitions, or on those that `among` marks. */
export function findLocks(builder: Builder, now: number, among?: Uint8Array): Locks | undefined {
  if (!hasLocks(builder, now)) return undefined;
  const [locked, isUnreported] = [lockedPartitions(builder, now), unreportedPartitions(builder)];
  const { times, timeOf } = timesOf(builder);
  const counts = new Int32Array(times.length);
  let unreported = 0;
  inBatches(locked.length, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (!locked[partition] || among?.[partition] === 0) continue;
      counts[timeOf[partition]]++;
      unreported += isUnreported[partition];
    }
  });
  const ends = times
    .filter((_, place) => counts[place] > 0)
    .map((time) => Math.max(now, time + builder.minPartHours * 3600));
  return ends.length > 0
    ? { count: sum(counts, Number), unreported, firstEnd: ends[0], lastEnd: ends[ends.length - 1] }
    : undefined;
}

function hasLocks(builder: Builder, now: number): boolean {
  return awaitsReports(builder) || firstLockedTime(builder, now) !== undefined;
}

function timesOf({ moveTimes, partPower }: Builder): MoveTimes {
  return moveTimes ?? { times: [0], timeOf: new Uint8Array(2 ** partPower) };
}

/**
 * When the oldest move in flight began, in Unix seconds, or undefined if none is. Without `reports`, a pause dates
 * moves anew, as it does their locks.
 */
export function oldestMoveTime(builder: Builder, now: number): number | undefined {
  const inFlight = partitionsInFlight(builder, now);
  const { times, timeOf } = timesOf(builder);
  let oldest = builder.arrival?.awaited.at(0)?.since ?? Infinity;
  for (let partition = inFlight.indexOf(1); partition >= 0; partition = inFlight.indexOf(1, partition + 1))
    oldest = Math.min(oldest, times[timeOf[partition]] || Infinity);
  return oldest < Infinity ? oldest : undefined;
}

/** By partition: when its lock ends, in Unix seconds, or 0. */
export function lockEndsOf({ moveTimes, minPartHours, partPower }: Builder): Float64Array {
  const ends = new Float64Array(2 ** partPower);
  if (!moveTimes || minPartHours === 0) return ends;
  const endAt = moveTimes.times.map((time) => (time === 0 ? 0 : time + minPartHours * 3600));
  inBatches(ends.length, (first, end) => {
    for (let partition = first; partition < end; partition++) ends[partition] = endAt[moveTimes.timeOf[partition]];
  });
  return ends;
}

/** The ring's moves that are still locked, or stalled. A ring that was read alone has no clock, so they all count. */
export function movesInFlight(builder: Builder, now: number): Moves | undefined {
  const moves = builder.ring?.inFlight;
  if (!moves || isRingAlone(builder)) return moves;
  const locked = partitionsInFlight(builder, now);
  const kept = new MoveList();
  for (let move = 0; move < moves.partition.length; move++) {
    if (locked[moves.partition[move]]) kept.add(moves.partition[move], moves.index[move], moves.source[move]);
  }
  return kept.finish(moves.departed);
}

/** 1 for each partition whose last move may not have arrived. */
export function partitionsInFlight(builder: Builder, now: number): Uint8Array {
  return marking(lockedPartitions(builder, now), builder.minPartHours > 0 ? stalledPartitions(builder.ring) : []);
}

/**
 * The partitions with a move in flight that no time will finish while the ring's devices are down: its receiver is
 * one of them, or there is nothing to copy from without them.
 */
export function stalledPartitions(ring: PublishedRing | null): number[] {
  if (!ring?.inFlight || ring.provenance.downIds.length === 0) return [];
  const { table, inFlight, provenance } = ring;
  const down = new Set(provenance.downIds);
  const { fragments, needed } = codeOf(provenance);
  const stalled: number[] = [];
  for (let first = 0, end = 0; first < inFlight.partition.length; first = end) {
    const partition = inFlight.partition[first];
    while (inFlight.partition[end] === partition) end++;
    const row = rowOf(table, partition);
    const sources = inFlight.source.subarray(first, end);
    if (!row.some((id) => down.has(id)) && !sources.some((id) => down.has(id))) continue;
    const indexes = inFlight.index.subarray(first, end);
    const isUp = (id: number): boolean => id !== NO_DEVICE && !down.has(id);
    const canBeRead = (index: number): boolean =>
      indexes.includes(index) ? sources.every((id, move) => indexes[move] !== index || isUp(id)) : isUp(row[index]);
    const readable = new Set([...row.keys()].filter(canBeRead).map((index) => index % fragments));
    const canArrive = (index: number): boolean =>
      isUp(row[index]) && (readable.has(index % fragments) || readable.size >= needed);
    if (!indexes.every(canArrive)) stalled.push(partition);
  }
  return stalled;
}

/** The newest ring, with what the builder has learnt since: its settings but for shares, health, and what has arrived. */
export function ringAsKnown(builder: Builder, now: number): PublishedRing {
  const ring = withCoding(requireRing(builder), builder);
  const settings = settingsMixed(['shares'], ring.provenance, builder);
  const health = healthListsOf(builder);
  const downIds = [...health.downIds, ...catchingUp(builder, now).map(({ id }) => id)];
  return {
    ...ring,
    inFlight: movesInFlight(builder, now),
    provenance: { ...ring.provenance, ...settings, ...health, downIds },
  };
}

/** When data last began to move, or 0. A builder that was recovered cannot rule out that it was just then. */
export function lastMoveTime({ log }: Builder): number {
  return log.findLast(({ action, moves }) => action === 'recover' || (moves > 0 && action !== 'build'))?.time ?? 0;
}

// A builder from Swift or from the first release knows when a partition moved, but not which of its replicas did.

/** 1 for each partition that is locked, but has no move among the listed ones. Undefined if there is none. */
export function unlistedMoves(builder: Builder, listed: Moves | undefined, now: number): Uint8Array | undefined {
  if (!hasLocks(builder, now)) return undefined;
  const locked = lockedPartitions(builder, now);
  for (const partition of listed?.partition ?? []) locked[partition] = 0;
  return locked.includes(1) ? locked : undefined;
}

/** Whether there is neither a list of moves nor a time to go by, as with Swift's ring file. */
export function knowsNoMoves(builder: Builder): boolean {
  return isRingAlone(builder) && !builder.moveTimes && !builder.ring?.provenance.listsAllMoves;
}

/** Whether replicas may be in flight that the ring does not list. */
export function mayHideMoves(builder: Builder, now: number): boolean {
  return knowsNoMoves(builder) || (!builder.ring?.provenance.listsAllMoves && findLocks(builder, now) !== undefined);
}

/** The devices that are back from an outage, and may still lack the writes that they missed. They count as absent. */
export function catchingUp(builder: Builder, now: number): BuilderDevice[] {
  return withReturnsDated(builder, now).filter(({ backSince }) => backSince !== undefined);
}

/** The devices, with `backSince` set only on those that are catching up. A return that is in no ring yet is dated now. */
export function withReturnsDated(
  { ring, devices, minPartHours, lastSeenAt }: Builder,
  now: number,
): readonly BuilderDevice[] {
  const wasAway = new Set(ring ? absentIdsOf(ring) : []);
  const dated = devices.map((device) => {
    const since = wasAway.has(device.id) ? Math.max(Math.floor(now), lastSeenAt) : device.backSince;
    const isBehind =
      since !== undefined &&
      minPartHours > 0 &&
      isLiving(device) &&
      !isDown(device) &&
      now < since + minPartHours * 3600;
    if (device.backSince === (isBehind ? since : undefined)) return device;
    const { backSince, ...plain } = device;
    return isBehind ? { ...plain, backSince: since } : plain;
  });
  return dated.every((device, place) => device === devices[place]) ? devices : dated;
}

import type { Moves } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import { codeOf } from '../cluster/erasure-code.js';
import { rowOf } from '../placement/tables.js';
import { type Builder, downIdsOf, idsIn, type PublishedRing, requireRing, withCoding } from './builder.js';
import { lockedPartitions } from './locks.js';
import { MoveList } from './move-list.js';
import { settingsMixed } from './settings.js';

/** Whether the builder is only what a ring file implies. */
export function isRingAlone({ log }: Builder): boolean {
  return log.length === 0;
}

/** The ring's moves that are still locked, or stalled. A ring that was read alone has no clock, so they all count. */
export function movesInFlight(builder: Builder, now: number): Moves | undefined {
  const moves = builder.ring?.inFlight;
  if (!moves || isRingAlone(builder)) return moves;
  const locked = lockedOrStalled(builder, now);
  const kept = new MoveList();
  for (let move = 0; move < moves.partition.length; move++) {
    if (locked[moves.partition[move]]) kept.add(moves.partition[move], moves.index[move], moves.source[move]);
  }
  return kept.finish(moves.departed);
}

/** 1 for each partition whose last move may not have arrived. */
export function lockedOrStalled(builder: Builder, now: number): Uint8Array {
  const locked = lockedPartitions(builder, now);
  if (builder.minPartHours > 0) for (const partition of stalledPartitions(builder.ring)) locked[partition] = 1;
  return locked;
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

/** The newest ring, with what the builder has learnt since: its code, what is dead or down, and what has arrived. */
export function ringAsKnown(builder: Builder, now: number): PublishedRing {
  const ring = withCoding(requireRing(builder), builder);
  const settings = settingsMixed(['shares'], ring.provenance, builder);
  return {
    ...ring,
    inFlight: movesInFlight(builder, now),
    provenance: { ...ring.provenance, ...settings, removedIds: idsIn(builder, 'removed'), downIds: downIdsOf(builder) },
  };
}

import { indexById } from 'ring-reader/internal';
import type { Arrival, AwaitedMoves } from './arrival-record.js';
import type { Builder, PublishedRing } from './builder.js';
import { absentIdsOf } from './health.js';

/** Notes that the partitions which `moved` marks with 1 begin to move in that version. */
export function awaitMoves(arrival: Arrival, version: number, moved: Uint8Array, now: number): Arrival {
  const partitions: number[] = [];
  for (let at = moved.indexOf(1); at >= 0; at = moved.indexOf(1, at + 1)) partitions.push(at);
  if (partitions.length === 0) return arrival;
  const fresh = { version, since: Math.floor(now), partitions: Uint32Array.from(partitions) };
  return { ...arrival, awaited: [...keepAwaited(arrival.awaited, (partition) => moved[partition] === 0), fresh] };
}

/** The record once `ring` has followed the builder's own. What was seen under the old version is dropped. */
export function carriedOver(arrival: Arrival, { ring: old }: Builder, ring: PublishedRing): Arrival {
  const { obstacles, drains, ...lasting } = arrival;
  const needsNewReports = old !== null && hasDiskComeBack(old, ring);
  return {
    ...lasting,
    awaited: arrival.awaited.map((moves) => (needsNewReports ? { ...moves, version: ring.version } : moves)),
    watches: [],
    ...(drains && { drains: drains.map((drain) => ({ ...drain, obstacle: 'no-report' as const })) }),
  };
}

/**
 * Whether a disk is back from an outage, or at a new address. Swift's passes skipped it, and its host's rows did not
 * cover it, so no report from before may speak for it.
 */
function hasDiskComeBack(old: PublishedRing, ring: PublishedRing): boolean {
  const [wasAway, isAway] = [old, ring].map((one) => new Set(absentIdsOf(one)));
  const before = indexById(old.devices);
  return ring.devices.some((device) => {
    const earlier = before[device.id];
    if (!earlier || isAway.has(device.id)) return false;
    return (
      wasAway.has(device.id) ||
      earlier.host !== device.host ||
      earlier.port !== device.port ||
      earlier.device !== device.device
    );
  });
}

export function keepAwaited(
  awaited: readonly AwaitedMoves[],
  keeps: (partition: number, version: number) => boolean,
): AwaitedMoves[] {
  return awaited
    .map((moves) => ({ ...moves, partitions: moves.partitions.filter((partition) => keeps(partition, moves.version)) }))
    .filter(({ partitions }) => partitions.length > 0);
}

/** The same record at the next part power: partition x becomes 2x and 2x + 1. */
export function splitArrival(arrival: Arrival): Arrival {
  const split = (partitions: Uint32Array): Uint32Array =>
    new Uint32Array(2 * partitions.length).map((_, place) => 2 * partitions[place >>> 1] + (place & 1));
  return { ...arrival, awaited: arrival.awaited.map((moves) => ({ ...moves, partitions: split(moves.partitions) })) };
}

/** The builder with its record changed, if it has one. */
export function withArrival(builder: Builder, change: (arrival: Arrival) => Arrival): Builder {
  return builder.arrival ? { ...builder, arrival: change(builder.arrival) } : builder;
}

/** The builder as if moves ended by the clock alone. */
export function withoutReports(builder: Builder): Builder {
  const { arrival, ...rest } = builder;
  return arrival ? rest : builder;
}

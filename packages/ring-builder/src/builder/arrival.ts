import type { Arrival, AwaitedMoves } from './arrival-record.js';
import type { Builder, PublishedRing } from './builder.js';

/** Notes that the partitions which `moved` marks with 1 begin to move in that version. */
export function awaitMoves(arrival: Arrival, version: number, moved: Uint8Array, now: number): Arrival {
  const partitions: number[] = [];
  for (let at = moved.indexOf(1); at >= 0; at = moved.indexOf(1, at + 1)) partitions.push(at);
  if (partitions.length === 0) return arrival;
  const fresh = { version, since: Math.floor(now), partitions: Uint32Array.from(partitions) };
  return { ...arrival, awaited: [...keepAwaited(arrival.awaited, (partition) => moved[partition] === 0), fresh] };
}

/** The record once `ring` has followed the builder's own. */
export function carriedOver(arrival: Arrival, { ring: old, swiftFormat }: Builder, ring: PublishedRing): Arrival {
  const down = new Set(ring.provenance.downIds);
  // Swift's passes skipped a disk that was down, so once it is back, only later passes count.
  const needsNewPasses = swiftFormat !== null && old?.provenance.downIds.some((id) => !down.has(id));
  const awaited = arrival.awaited.map((moves) => (needsNewPasses ? { ...moves, version: ring.version } : moves));
  return { ...arrival, awaited, watches: [] };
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

import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import { movesInFlight, unlistedMoves } from '../builder/in-flight.js';
import { OPENINGS } from '../builder/log.js';
import { withVersion } from './publish.js';

/**
 * Publishes the ring again without the moves that have arrived, so that clients stop asking their sources, and those may
 * drop their copies. Edits that await a rebalance keep waiting. Returns the same builder if no listed move has arrived.
 */
export function endMoves(builder: Builder, clock: ClockOptions = {}): Builder {
  const [ring, now] = [requireRing(builder), secondsOf(clock.now)];
  const inFlight = movesInFlight(builder, now);
  if (inFlight?.partition.length === ring.inFlight?.partition.length) return builder;
  const provenance = { ...ring.provenance, listsAllMoves: !unlistedMoves(builder, inFlight, now) };
  return withVersion(
    builder,
    { ...ring, version: ring.version + 1, inFlight, provenance },
    { action: 'publish', moves: 0, summary: OPENINGS.arrivals, only: 'arrivals' },
    now,
  );
}

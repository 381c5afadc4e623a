import type { RingData } from 'ring-reader/internal';
import { awaitMoves, carriedOver, withArrival } from '../builder/arrival.js';
import { type Builder, type PublishedRing, provenanceOf, requireRing } from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf, seeTime } from '../builder/clock.js';
import { deadDisksAfter } from '../builder/dead-disks.js';
import { hasDeviceChanges } from '../builder/device-changes.js';
import { withFormerDevices } from '../builder/former-devices.js';
import type { BuilderDevice } from '../builder/health.js';
import { idsWhere, isDead, isLiving } from '../builder/health.js';
import { movesInFlight, stalledPartitions, unlistedMoves, withReturnsDated } from '../builder/in-flight.js';
import { lockPartitions } from '../builder/locks.js';
import type { LogEntry } from '../builder/log.js';
import { keptEntries, OPENINGS } from '../builder/log.js';
import { describePending, pendingOf } from '../builder/pending.js';
import { compareSettings } from '../builder/settings.js';
import { asRingDevice } from '../builder/to-terms.js';
import { marking } from '../collections.js';
import { addressKey } from '../model/device.js';
import { BuilderError } from '../notices/errors.js';
import { counted } from '../text/words.js';
import { areLeadersDue, withLeaders } from './leaders.js';
import { recordMoves } from './record-moves.js';

interface NextVersion extends Pick<RingData, 'table'>, Partial<Pick<RingData, 'nextPartPower'>> {
  tolerance?: number;
  remainingMoves?: number;
  /** 1 for each partition that gets locked. */
  moved?: Uint8Array;
  /** Devices that leave with this version, and can still be copied from. */
  retiredIds?: readonly number[];
  /** The builder's devices before any left. */
  known?: readonly BuilderDevice[];
}

/** Makes the builder's devices and the given table the next version of the ring. */
export function makeVersion(
  builder: Builder,
  next: NextVersion,
  entry: Pick<LogEntry, 'action' | 'moves' | 'lostPartitions' | 'only'> & { note?: string },
  now: number,
): Builder {
  const old = builder.ring;
  const { known = builder.devices, retiredIds = [] } = next;
  const devices = builder.devices.map(asRingDevice);
  const present = new Set(devices.map(({ id }) => id));
  const dead = new Set(idsWhere({ devices: known }, isDead));
  const earlier = movesInFlight(builder, now);
  const deadDisks = deadDisksAfter(builder, { known, retiredIds, isSettled: next.remainingMoves === 0 }, now);
  const bare: PublishedRing = {
    id: builder.id,
    version: (old?.version ?? 0) + 1,
    hash: builder.hash,
    needsSecret: builder.needsSecret,
    nextPartPower: next.nextPartPower ?? null,
    devices,
    retiredIds: [...new Set([...(old?.retiredIds ?? []), ...retiredIds])].filter(
      (id) => !present.has(id) && !dead.has(id),
    ),
    table: next.table,
    provenance: {
      ...provenanceOf({ ...builder, deadDisks }, next.tolerance),
      listsAllMoves: !unlistedMoves(builder, earlier, now),
      remainingMoves: next.remainingMoves ?? null,
    },
  };
  const leaving = known.filter(({ id }) => !present.has(id)).map(asRingDevice);
  const ring = {
    ...bare,
    inFlight: old ? recordMoves(old, earlier, bare, entry.moves, next.moved, leaving) : undefined,
  };
  const { action, moves, lostPartitions, only, note } = entry;
  const loss = lostPartitions && `DATA LOSS accepted in ${counted(lostPartitions, 'partition')}`;
  // The log also names a new overload or replica count, as settings.
  const settings = old ? compareSettings(old.provenance, builder) : [];
  const edits = describePending({ ...pendingOf(builder, builder.devices), replicas: undefined, settings }, '; ');
  const summary = (only ? `${OPENINGS[only]}: ` : '') + [loss, note, edits].filter(Boolean).join('; ');
  const begun = next.moved?.slice() ?? new Uint8Array(2 ** builder.partPower);
  // Under a lower replica count every move begins anew, as it may have to carry what a dropped replica held.
  if (old && ring.table.cellCount < old.table.cellCount) marking(begun, ring.inFlight?.partition);
  // A move that was stalled gets its whole time again, so that its lock runs from when the device came back.
  const locked = lockPartitions(builder, marking(begun.slice(), stalledPartitions(old)), now);
  const published = withNextVersion(
    { ...withFormerDevices(locked, known, ring, now), deadDisks, devices: withReturnsDated(builder, now) },
    ring,
    { action, moves, summary, ...(loss && { lostPartitions }), ...(only && { only }) },
    now,
  );
  return withArrival(published, (arrival) => awaitMoves(arrival, ring.version, begun, now));
}

/** Chooses the leaders of a ring that is not published yet, and makes it the newest version. */
export function withNextVersion(
  builder: Builder,
  ring: PublishedRing,
  entry: Omit<LogEntry, 'version' | 'time'>,
  now: number,
): Builder {
  return withVersion(...withLeaders(builder, ring, now), entry, now);
}

/** Installs a ring as the newest version, just as it is, and logs it. */
export function withVersion(
  builder: Builder,
  ring: PublishedRing,
  entry: Omit<LogEntry, 'version' | 'time'>,
  now: number,
): Builder {
  const log = keptEntries(
    [...builder.log, { version: ring.version, time: Math.floor(now), ...entry }],
    builder.keepVersions,
  );
  const carried = withArrival(builder, (arrival) => carriedOver(arrival, builder, ring));
  return { ...seeTime(carried, now), ring, log };
}

/** Publishes the edits to devices, such as a new address, without moving any replica. */
export function publishDevices(builder: Builder, { now }: ClockOptions = {}): Builder {
  const ring = requireRing(builder);
  const { devices, down, up } = pendingOf(builder, builder.devices);
  if (!hasDeviceChanges(devices) && down + up === 0) return builder;
  const inUse = new Set(builder.devices.filter(isLiving).map(addressKey));
  if (builder.devices.some((device) => isDead(device) && inUse.has(addressKey(device)))) {
    throw new BuilderError(
      'WRONG_STATE',
      'A dead disk and its replacement cannot both be in a ring, as they have one address. Run `rebalance`.',
    );
  }
  return makeVersion(
    builder,
    { ...ring, tolerance: ring.provenance.tolerance },
    { action: 'publish', moves: 0 },
    secondsOf(now),
  );
}

/**
 * Publishes the ring again without the moves that have arrived, so that clients stop asking their sources, and those may
 * drop their copies. Edits that await a rebalance keep waiting. Returns the same builder if no listed move has arrived.
 */
export function endMoves(builder: Builder, clock: ClockOptions = {}): Builder {
  const now = secondsOf(clock.now);
  const next = reissued(builder, now);
  const hasArrivals = next.inFlight?.partition.length !== builder.ring?.inFlight?.partition.length;
  if (!hasArrivals && !areLeadersDue(builder, now)) return builder;
  return withNextVersion(
    builder,
    next,
    { action: 'publish', moves: 0, summary: OPENINGS.arrivals, only: 'arrivals' },
    now,
  );
}

/** The newest ring as the next version, with only the moves that are still in flight. */
export function reissued(builder: Builder, now: number): PublishedRing {
  const [ring, inFlight] = [requireRing(builder), movesInFlight(builder, now)];
  const provenance = { ...ring.provenance, listsAllMoves: !unlistedMoves(builder, inFlight, now) };
  return { ...ring, version: ring.version + 1, inFlight, provenance };
}

import type { Moves, RingData } from 'ring-reader/internal';
import type { BuilderDevice } from '../builder/builder.js';
import { type Builder, isLiving, type PublishedRing, provenanceOf, requireRing } from '../builder/builder.js';
import { deadDisksAfter } from '../builder/dead-disks.js';
import { describeDownChanges } from '../builder/down-since.js';
import type { ClockOptions } from '../builder/locks.js';
import { findLocks, lockPartitions, secondsOf, seeTime } from '../builder/locks.js';
import type { LogEntry } from '../builder/log.js';
import { keptEntries } from '../builder/log.js';
import { movesInFlight, stalledPartitions } from '../builder/moves-in-flight.js';
import { compareSettings, describeSettingChange } from '../builder/settings.js';
import { asRingDevice } from '../builder/to-terms.js';
import { addressKey } from '../cluster/device.js';
import { BuilderError } from '../errors.js';
import { compareDevices, describeDeviceChanges, hasDeviceChanges } from '../reports/difference/device-changes.js';
import { countInFlight } from '../reports/state/in-flight-counts.js';
import { describeNewCorrections } from '../reports/state/pending.js';
import { counted } from '../words.js';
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
export function publish(
  builder: Builder,
  next: NextVersion,
  entry: Pick<LogEntry, 'action' | 'moves' | 'lostPartitions'> & { note?: string },
  now: number,
): Builder {
  const old = builder.ring;
  const { known = builder.devices, retiredIds = [] } = next;
  const devices = builder.devices.map(asRingDevice);
  const present = new Set(devices.map(({ id }) => id));
  const earlier = movesInFlight(builder, now);
  const deadDisks = deadDisksAfter(builder, { known, retiredIds, isSettled: next.remainingMoves === 0 }, now);
  const bare: PublishedRing = {
    id: builder.id,
    version: (old?.version ?? 0) + 1,
    hash: builder.hash,
    needsSecret: builder.needsSecret,
    nextPartPower: next.nextPartPower ?? null,
    devices,
    retiredIds: [...new Set([...(old?.retiredIds ?? []), ...retiredIds])].filter((id) => !present.has(id)),
    table: next.table,
    provenance: {
      ...provenanceOf({ ...builder, deadDisks }, next.tolerance),
      listsAllMoves: listsAllLocks(builder, earlier, now),
      remainingMoves: next.remainingMoves ?? null,
    },
  };
  const ring = { ...bare, inFlight: old ? recordMoves(old, earlier, bare, entry.moves, next.moved) : undefined };
  const { action, moves, lostPartitions, note } = entry;
  const loss = lostPartitions && `DATA LOSS accepted in ${counted(lostPartitions, 'partition')}`;
  const summary = [
    loss,
    note,
    ...describeChanges(old, ring),
    describeDownChanges(builder),
    describeNewCorrections(builder),
  ]
    .filter(Boolean)
    .join('; ');
  const locked = lockPartitions(builder, withStalled(next.moved, builder), now);
  return withVersion({ ...locked, deadDisks }, ring, { action, moves, summary, ...(loss && { lostPartitions }) }, now);
}

/** A move that was stalled gets its whole time again, so that its lock runs from when the device came back. */
function withStalled(moved: Uint8Array | undefined, { ring, partPower }: Builder): Uint8Array {
  const marks = moved?.slice() ?? new Uint8Array(2 ** partPower);
  for (const partition of stalledPartitions(ring)) marks[partition] = 1;
  return marks;
}

/** Locks from Swift, or from the first release, have no record of where their data comes from. */
export function listsAllLocks(builder: Builder, moves: Moves | undefined, now: number): boolean {
  return (findLocks(builder, now)?.count ?? 0) <= countInFlight(moves).partitions;
}

/** Installs a ring as the newest version, and logs it. */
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
  return { ...seeTime(builder, now), ring, log };
}

function describeChanges(old: PublishedRing | null, ring: PublishedRing): string[] {
  const settings = old ? compareSettings(old.provenance, ring.provenance) : [];
  return [
    describeDeviceChanges(compareDevices(old?.devices ?? [], ring.devices)),
    ...settings.map((change) => describeSettingChange(change)),
  ];
}

/** Publishes the edits to devices, such as a new address, without moving any replica. */
export function publishDevices(builder: Builder, { now }: ClockOptions = {}): Builder {
  const ring = requireRing(builder);
  const unchanged = !hasDeviceChanges(compareDevices(ring.devices, builder.devices.map(asRingDevice)));
  if (unchanged && !describeDownChanges(builder)) return builder;
  const inUse = new Set(builder.devices.filter(isLiving).map(addressKey));
  if (builder.devices.some((device) => !isLiving(device) && inUse.has(addressKey(device)))) {
    throw new BuilderError(
      'WRONG_STATE',
      'A dead disk and its replacement cannot both be in a ring, as they have one address. Run `rebalance`.',
    );
  }
  return publish(
    builder,
    { ...ring, tolerance: ring.provenance.tolerance },
    { action: 'publish', moves: 0 },
    secondsOf(now),
  );
}

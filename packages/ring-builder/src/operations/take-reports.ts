import { isDeepStrictEqual } from 'node:util';
import { awaitMoves, keepAwaited } from '../builder/arrival.js';
import type { Arrival, VersionsById } from '../builder/arrival-record.js';
import { NOTHING_AWAITED } from '../builder/arrival-record.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { absentIdsOf } from '../builder/health.js';
import { awaitsReports, isChangingPartPower, partitionsInFlight } from '../builder/in-flight.js';
import type { ServerWatch } from '../builder/swift-passes.js';
import { watchServers } from '../builder/swift-passes.js';
import { partiesTo, partyFinder, reportedVersions } from '../builder/waits.js';
import { groupBy, marking, sum } from '../collections.js';
import { diskKey } from '../model/device.js';
import type { DiskReports, VersionReport } from '../model/disk-reports.js';
import { serverKey } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import { replicaCountOf } from '../placement/tables.js';

/**
 * From now on, moves end only once the disks have reported them. That begins with all that the ring lists, as only a
 * clock has said that those have arrived.
 */
export function expectReports(builder: Builder, now: number): Builder {
  const { ring, arrival, log } = builder;
  if (arrival) return builder;
  if (!ring) return { ...builder, arrival: NOTHING_AWAITED };
  const moving = marking(partitionsInFlight(builder, now), ring.inFlight?.partition);
  const since = Math.min(now, log.at(-1)?.time ?? now);
  return { ...builder, arrival: awaitMoves(NOTHING_AWAITED, ring.version, moving, since) };
}

/** One ring's part of the reports. */
export interface RingReports extends DiskReports {
  /** The MD5 of each file that holds the newest version for Swift. */
  readonly md5s: readonly string[];
  /** By `diskKey`, the disks that the inventory has as down or failed, even if no ring says so yet. */
  readonly awayDisks?: ReadonlySet<string>;
}

export interface TakenReports {
  /** The same builder, if the reports have no news. */
  builder: Builder;
  /** How many partitions they have ended the wait of. */
  arrived: number;
  /** The rows that name a version which did not exist when they were first read. */
  premature: VersionReport[];
}

/** Ends the wait of each partition whose disks have reported. */
export function takeReports(builder: Builder, reports: RingReports, now: number): TakenReports {
  const { ring, arrival } = builder;
  if (!ring || !arrival) return { builder, arrived: 0, premature: [] };
  const reported = reportedVersions(builder);
  const { premature, voidRows } = enterRows(reported, reports.versions, ring, arrival, reports.awayDisks);
  const isHalted = builder.swiftFormat !== null && isChangingPartPower(builder);
  const settled = isHalted || !awaitsReports(builder) ? arrival : settle(builder, arrival, reported, reports, now);
  const arrived = countOf(arrival) - countOf(settled);
  const next = { ...settled, premature, ...(arrived > 0 && { lastArrivalAt: Math.ceil(now) }) };
  return {
    builder: isDeepStrictEqual(next, arrival) ? builder : { ...builder, arrival: next },
    arrived,
    premature: voidRows,
  };
}

/** Raises each device's entry in `reported` to the highest version that a row gives for it. */
function enterRows(
  reported: Float64Array,
  rows: readonly VersionReport[],
  ring: PublishedRing,
  arrival: Arrival,
  awayDisks: RingReports['awayDisks'],
): { premature: VersionsById; voidRows: VersionReport[] } {
  const wasPremature = new Set(arrival.premature.map(String));
  const highestVoid = Math.max(0, ...new Set(arrival.premature.map(([, version]) => version)));
  const premature = new Map<string, readonly [number, number]>();
  const voidRows = new Set<VersionReport>();
  // With nothing awaited, only the rows that name too high a version matter.
  const needed = arrival.awaited.at(0)?.version ?? Infinity;
  const telling = rows.filter(({ version }) => version >= needed || version > ring.version || version <= highestVoid);
  const byHost = groupBy(telling.length > 0 ? ring.devices : [], ({ host }) => hostKey(host));
  const awayIds = new Set(absentIdsOf(ring));
  for (const row of telling) {
    const { version } = row;
    if (version > ring.version) voidRows.add(row);
    for (const { id, host, port, device } of byHost.get(row.host) ?? []) {
      if ((row.device ?? device) !== device || (row.port ?? port) !== port) continue;
      if (version > ring.version || (version <= highestVoid && wasPremature.has(`${id},${version}`))) {
        premature.set(`${id},${version}`, [id, version]);
        voidRows.add(row);
        continue;
      }
      // A host speaks only for the disks that it can reach.
      const isUnheard = row.device === undefined && (awayIds.has(id) || awayDisks?.has(diskKey({ host, device })));
      if (!isUnheard) reported[id] = Math.max(reported[id], version);
    }
  }
  return { premature: [...premature.values()], voidRows: [...voidRows] };
}

/** Adds what Swift's servers have done to `reported`, and keeps waiting only for the partitions that lack a report. */
function settle(
  builder: Builder,
  arrival: Arrival,
  reported: Float64Array,
  reports: RingReports,
  now: number,
): Arrival {
  const ring = requireRing(builder);
  let watches: readonly ServerWatch[] = [];
  if (builder.swiftFormat !== null && reports.servers.size + arrival.watches.length > 0) {
    const awayIds = new Set(absentIdsOf(ring));
    const { involved } = partiesTo(builder);
    const up = ring.devices.filter(({ id }) => involved[id] && !awayIds.has(id));
    const watched = {
      devices: ring.devices,
      awayIds,
      md5s: reports.md5s,
      isCoded: builder.erasureCode !== null,
      replicas: replicaCountOf(ring.table),
    };
    watches = watchServers(arrival.watches, watched, up, reports.servers, now);
    const done = new Set(watches.filter(({ passesLeft }) => passesLeft === 0).map(({ server }) => server));
    for (const device of up) if (done.has(serverKey(device))) reported[device.id] = ring.version;
  }
  const awaited = stillAwaited(builder, arrival, reported);
  const needed = awaited.at(0)?.version ?? Infinity;
  return {
    ...arrival,
    awaited,
    reported: ring.devices.filter(({ id }) => reported[id] >= needed).map(({ id }) => [id, reported[id]]),
    watches: awaited.length > 0 ? watches : [],
  };
}

function stillAwaited(builder: Builder, { awaited }: Arrival, reported: Float64Array): Arrival['awaited'] {
  const visitParties = partyFinder(builder);
  return keepAwaited(awaited, (partition, version) => {
    let isOwed = false;
    visitParties(partition, (id, mustReport) => {
      isOwed ||= mustReport && reported[id] < version;
    });
    return isOwed;
  });
}

function countOf({ awaited }: Arrival): number {
  return sum(awaited, ({ partitions }) => partitions.length);
}

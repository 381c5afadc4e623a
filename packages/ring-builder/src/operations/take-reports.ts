import { isDeepStrictEqual } from 'node:util';
import { awaitMoves } from '../builder/arrival.js';
import type { Arrival, VersionsById } from '../builder/arrival-record.js';
import { NOTHING_AWAITED } from '../builder/arrival-record.js';
import type { Builder, PublishedRing } from '../builder/builder.js';
import { findLateClients } from '../builder/clients.js';
import { followDrains } from '../builder/drains.js';
import { absentIdsOf } from '../builder/health.js';
import { awaitsReports, isChangingPartPower, partitionsInFlight } from '../builder/in-flight.js';
import { sightDisks } from '../builder/sightings.js';
import { reportedVersions } from '../builder/waits.js';
import { groupBy, marking, sum } from '../collections.js';
import { diskKey } from '../model/device.js';
import type { VersionReport } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import type { RingReports } from './settle-moves.js';
import { settleMoves } from './settle-moves.js';

/**
 * Starts the record of arrival, so that moves end only once the disks have reported them. Every move that the ring lists
 * is awaited at first, as nothing but a clock has vouched for it.
 */
export function expectReports(builder: Builder, now: number): Builder {
  const { ring, arrival, log } = builder;
  if (arrival) return builder;
  if (!ring) return { ...builder, arrival: NOTHING_AWAITED };
  const moving = marking(partitionsInFlight(builder, now), ring.inFlight?.partition);
  const since = Math.min(now, log.at(-1)?.time ?? now);
  return { ...builder, arrival: awaitMoves(NOTHING_AWAITED, ring.version, moving, since) };
}

export interface TakenReports {
  /** The same builder, if the reports have no news. */
  builder: Builder;
  /** How many partitions have arrived in this run. */
  arrived: number;
  /** How many of those partitions were rebuilds, judged by folders alone. */
  counted: number;
  /** The rows that name a version which did not exist when they were first read. */
  premature: VersionReport[];
  /** The rows that are ignored, as their hosts send host reports. */
  overruled: VersionReport[];
}

/** Takes the reports into the builder's record, and ends the wait of each partition that they prove to have arrived. */
export function takeReports(builder: Builder, reports: RingReports, now: number): TakenReports {
  const { ring, arrival } = builder;
  if (!ring || !arrival) return { builder, arrived: 0, counted: 0, premature: [], overruled: [] };
  const sightings = sightDisks(builder, reports, reports.hosts, now);
  const lateClients = findLateClients(builder, reports.clients ?? [], reports, now);
  const reported = reportedVersions(builder);
  // Under Swift, only host reports speak for a disk that has had one.
  const sighted = builder.swiftFormat === null ? [] : ring.devices.filter(({ id }) => sightings.has(id));
  const sightedHosts = new Set(reports.versions.length > 0 ? sighted.map(({ host }) => hostKey(host)) : []);
  const overruled = reports.versions.filter(({ host }) => sightedHosts.has(host));
  const rows = reports.versions.filter(({ host }) => !sightedHosts.has(host));
  const { premature, voidRows } = enterRows(reported, rows, ring, arrival, reports.awayDisks);
  for (const [id, { change }] of sightings) if (change) reported[id] = 0;

  const isHalted = builder.swiftFormat !== null && isChangingPartPower(builder);
  const findings = { reports, reported, sightings, hasLateClients: lateClients.length > 0 };
  const { counted, ...settled } =
    isHalted || !awaitsReports(builder) ? { ...arrival, counted: 0 } : settleMoves(builder, arrival, findings, now);
  const arrived = countOf(arrival) - countOf(settled);
  const [seenDisks, drains] = [
    Array.from(sightings.values(), ({ seen }) => seen),
    followDrains(builder, sightings, now),
  ];
  const next: Arrival = {
    awaited: settled.awaited,
    reported: settled.reported,
    watches: settled.watches,
    premature,
    lastArrivalAt: arrived > 0 ? Math.ceil(now) : arrival.lastArrivalAt,
    ...(settled.obstacles && { obstacles: settled.obstacles }),
    ...(seenDisks.length > 0 && { seenDisks }),
    ...(drains.length > 0 && { drains }),
    ...(lateClients.length > 0 && { lateClients }),
  };
  const taken = isDeepStrictEqual(next, arrival) ? builder : { ...builder, arrival: next };
  return { builder: taken, arrived, counted, premature: voidRows, overruled };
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

function countOf({ awaited }: Pick<Arrival, 'awaited'>): number {
  return sum(awaited, ({ partitions }) => partitions.length);
}

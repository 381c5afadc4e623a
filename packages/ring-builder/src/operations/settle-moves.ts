import { countReplicas, type Device } from 'ring-reader/internal';
import { keepAwaited } from '../builder/arrival.js';
import type { Arrival, Obstacle, ServerWatch } from '../builder/arrival-record.js';
import type { Builder } from '../builder/builder.js';
import { requireRing } from '../builder/builder.js';
import { absentIdsOf } from '../builder/health.js';
import { holdingsJudge } from '../builder/holdings-proof.js';
import { obstacleOfReport, type RingFiles, roleAmong, type Sighting } from '../builder/sightings.js';
import { isPresent, type ServedRing, watchServers } from '../builder/swift-passes.js';
import { everyMoveHasOwnerUp, partiesTo, partyFinder } from '../builder/waits.js';
import { groupBy } from '../collections.js';
import { asServerReport } from '../input/hosts/as-server.js';
import { type DiskReports, type ServerReport, serverKey } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import { replicaCountOf } from '../placement/tables.js';

/** One ring's part of the reports, and what is needed to read it. */
export interface RingReports extends DiskReports, RingFiles {
  /** By `diskKey`, the disks that the inventory has as down or failed, even if no ring says so yet. */
  readonly awayDisks?: ReadonlySet<string>;
  /** By `hostKey`, the hosts that load the ring and hold no disks. */
  readonly clients?: readonly string[];
  /** The cluster's other Swift rings. */
  readonly others?: readonly ServedRing[];
}

/** What a run has learnt of a ring before it judges the moves. */
export interface Findings {
  readonly reports: RingReports;
  /** By device id: the highest version that it has reported. Swift's passes are added to it. */
  readonly reported: Float64Array;
  readonly sightings: ReadonlyMap<number, Sighting>;
  readonly hasLateClients: boolean;
}

export interface Settled extends Pick<Arrival, 'awaited' | 'reported' | 'watches' | 'obstacles'> {
  /** The partitions whose rebuild was judged by folders alone. */
  readonly counted: number;
}

/** Keeps waiting only for the partitions that are not proved to have arrived. */
export function settleMoves(builder: Builder, arrival: Arrival, findings: Findings, now: number): Settled {
  const { reported, sightings, hasLateClients } = findings;
  const ring = requireRing(builder);
  const isSwift = builder.swiftFormat !== null;
  const watches = isSwift ? watchPasses(builder, arrival, findings, now) : [];
  const watchOf = new Map(watches.map((watch) => [watch.server, watch]));
  const isAbsent = new Set<number>();
  const away = new Set(absentIdsOf(ring));
  for (const device of watches.length > 0 ? ring.devices : []) {
    const watch = away.has(device.id) ? undefined : watchOf.get(serverKey(device));
    if (watch?.passesLeft === 0) reported[device.id] = ring.version;
    if (watch && !isPresent(watch)) isAbsent.add(device.id);
  }

  const obstacles = new Map<number, Obstacle>();
  // `no-pass` leaves the cause to the server's watch, so any other says more.
  const blame = (id: number, obstacle: Obstacle): void => {
    if (obstacle !== 'no-pass' || !obstacles.has(id)) obstacles.set(id, obstacle);
  };
  const judge = isSwift && sightings.size > 0 ? holdingsJudge(builder, sightings, blame) : undefined;
  const visitParties = partyFinder(builder);
  let counted = 0;
  const awaited = keepAwaited(arrival.awaited, (partition, version) => {
    const verdict = judge?.(partition, (id) => reported[id] >= version) ?? 'unseen';
    let isOwed = verdict === 'waiting' || hasLateClients;
    if (verdict === 'counted' && !isOwed) counted++;
    if (verdict !== 'unseen') return isOwed;
    visitParties(partition, (id, mustReport, isReceiver) => {
      isOwed ||= (mustReport && reported[id] < version) || (isReceiver && isAbsent.has(id));
      if (judge) blame(id, 'no-pass');
    });
    return isOwed;
  });
  const needed = awaited.at(0)?.version ?? Infinity;
  return {
    awaited,
    reported: ring.devices.filter(({ id }) => reported[id] >= needed).map(({ id }) => [id, reported[id]]),
    watches: awaited.length > 0 ? watches : [],
    obstacles: judge && awaited.length > 0 ? [...obstacles].sort(([left], [right]) => left - right) : undefined,
    counted,
  };
}

function watchPasses(builder: Builder, arrival: Arrival, findings: Findings, now: number): ServerWatch[] {
  const { reports, sightings, hasLateClients } = findings;
  if (reports.servers.size + sightings.size + arrival.watches.length === 0) return [];
  const ring = requireRing(builder);
  const awayIds = new Set(absentIdsOf(ring));
  const { involved } = partiesTo(builder);
  const up = ring.devices.filter(({ id }) => !awayIds.has(id));
  const isCoded = builder.erasureCode !== null;
  const watched = {
    ...{ name: reports.name, md5s: reports.md5s, others: reports.others ?? [] },
    ...{ devices: ring.devices, awayIds, isCoded, hasLateClients },
    replicas: replicaCountOf(ring.table),
    held: countReplicas(ring.table),
    countsFailures: !isCoded && everyMoveHasOwnerUp(builder),
  };
  const concerned = up.filter(({ id }) => involved[id]);
  return watchServers(arrival.watches, watched, concerned, withHostReports(up, findings, now), now);
}

/** By `serverKey`. Where a host sends reports, those take the place of what `swift-recon` heard from its servers. */
function withHostReports(
  up: readonly Device[],
  { reports, sightings }: Findings,
  now: number,
): Map<string, ServerReport> {
  const servers = new Map(reports.servers);
  for (const [server, own] of groupBy(
    up.filter(({ id }) => sightings.has(id)),
    serverKey,
  )) {
    const report = reports.hosts.get(hostKey(own[0].host));
    const role = report && roleAmong(report.rings, reports);
    // The pass over a disk with no partitions has nothing to attempt.
    const holders = own.filter(({ id }) => role && sightings.get(id)?.disk?.partitions[role.dataFolder]);
    if (!report || obstacleOfReport(report, now)) servers.delete(server);
    else
      servers.set(
        server,
        asServerReport(
          report,
          role?.kind,
          holders.map(({ device }) => device),
        ),
      );
  }
  return servers;
}

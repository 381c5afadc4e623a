import type { Device } from 'ring-reader/internal';
import { emptyMoves, firstMoveOf, indexById, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { serverKey } from '../cluster/disk-reports.js';
import { hostKey } from '../cluster/host.js';
import { groupBy } from '../collections.js';
import { inBatches } from '../placement/in-batches.js';
import type { AwaitedMoves } from './arrival-record.js';
import type { Builder, PublishedRing } from './builder.js';
import { requireRing } from './builder.js';
import { stalledPartitions } from './in-flight.js';
import type { Obstacle } from './swift-passes.js';

// Whose reports a move waits for. A store's nodes fetch, so there it is the receiver's. Swift's servers push, so there
// it is those of all that hold the partition.

/** The ring's devices that are down or dead. */
export function awayIdsOf({ provenance }: PublishedRing): Set<number> {
  return new Set([...provenance.downIds, ...provenance.removedIds]);
}

/** Is told of each device that has a part in a partition's moves, and whether that device must report them. */
type PartyVisitor = (id: number, mustReport: boolean) => void;

/** Gives a function that visits the parties to a partition's moves. Every run asks this of all that are awaited. */
export function partyFinder(builder: Builder): (partition: number, visit: PartyVisitor) => void {
  const ring = requireRing(builder);
  const { table, inFlight = emptyMoves(0) } = ring;
  const isPushed = builder.swiftFormat !== null;
  const away = awayIdsOf(ring);
  const stalled = new Set(isPushed ? stalledPartitions(ring) : []);
  const isListed = new Uint8Array(NO_DEVICE + 1);
  for (const { id } of ring.devices) isListed[id] = 1;
  const receivedIn = new Int32Array(NO_DEVICE + 1).fill(-1);

  return (partition, visit) => {
    const [row, replicas] = [partition * table.width, replicasOf(table, partition)];
    const first = firstMoveOf(inFlight, partition);
    let end = first;
    for (; end < inFlight.partition.length && inFlight.partition[end] === partition; end++)
      receivedIn[table.cells[row + inFlight.index[end]]] = partition;
    // Where the ring lists no move, any owner may be a receiver. And the holders' passes alone mean nothing while the
    // data has nowhere to go, or nowhere to come from.
    const needsAll = end === first || stalled.has(partition);
    let hasHolder = false;
    for (let place = 0; (isPushed || needsAll) && place < replicas + end - first; place++) {
      const id = place < replicas ? table.cells[row + place] : inFlight.source[first + place - replicas];
      if (!isListed[id] || receivedIn[id] === partition || (away.has(id) && !needsAll)) continue;
      visit(id, true);
      hasHolder = true;
    }
    for (let move = first; move < end; move++) visit(table.cells[row + inFlight.index[move]], needsAll || !hasHolder);
  };
}

/** By device id: the version that it has reported, or 0. */
export function reportedVersions({ arrival }: Builder): Float64Array {
  const versions = new Float64Array(NO_DEVICE);
  for (const [id, version] of arrival?.reported ?? []) versions[id] = version;
  return versions;
}

/** By device id: the oldest awaited moves that it has a part in, and the oldest that it has yet to report. */
export function partiesTo(builder: Builder): Record<'involved' | 'owing', (AwaitedMoves | undefined)[]> {
  const reported = reportedVersions(builder);
  const visitParties = partyFinder(builder);
  const [involved, owing] = [new Array(NO_DEVICE), new Array(NO_DEVICE)];
  for (const moves of builder.arrival?.awaited ?? []) {
    const note: PartyVisitor = (id, mustReport) => {
      involved[id] ??= moves;
      if (mustReport && reported[id] < moves.version) owing[id] ??= moves;
    };
    const { partitions } = moves;
    inBatches(partitions.length, (first, end) => {
      for (let place = first; place < end; place++) visitParties(partitions[place], note);
    });
  }
  return { involved, owing };
}

/** Disks of one host that hold moves up for the same reason, and have done so for as long. */
export interface Wait {
  host: string;
  devices: Device[];
  /** Of the oldest moves that wait for them: the version that made those, and when, in Unix seconds. */
  version: number;
  since: number;
  obstacle: Obstacle | 'down';
  /** The devices that are unmounted, or that the host's last pass failed with. */
  faulty: Device[];
}

/** Whom the ring's moves wait for, longest first. It is empty for a ring without `reports`. */
export function waitsOf(builder: Builder): Wait[] {
  const { ring, arrival } = builder;
  if (!ring || !arrival || arrival.awaited.length === 0) return [];
  const { owing, involved } = partiesTo(builder);
  const away = awayIdsOf(ring);
  const watches = new Map(arrival.watches.map((watch) => [watch.server, watch]));
  // No pass counts until all of Swift's servers have the ring, so until then only those that lack it are to blame.
  const isRingOut = arrival.watches.every(({ rings }) => rings !== '');
  const disks = ring.devices.flatMap((device) => {
    const { id } = device;
    if (!involved[id]) return [];
    const watch = away.has(id) || watches.size === 0 ? undefined : watches.get(serverKey(device));
    const moves = watch?.rings === '' ? involved[id] : (isRingOut || away.has(id)) && owing[id];
    const obstacle: Wait['obstacle'] = away.has(id) ? 'down' : (watch?.obstacle ?? 'no-report');
    return moves ? { device, moves, obstacle, faultyIds: watch?.faultyIds ?? [] } : [];
  });
  const byId = indexById(ring.devices);
  return Array.from(
    groupBy(disks, ({ device, obstacle, moves }) => `${hostKey(device.host)} ${obstacle} ${moves.since}`).values(),
    (own) => {
      const [{ device, obstacle, moves }] = own;
      return {
        host: device.host,
        devices: own.map((disk) => disk.device),
        version: moves.version,
        since: moves.since,
        obstacle,
        faulty: [...new Set(own.flatMap(({ faultyIds }) => faultyIds))].flatMap((id) => byId[id] ?? []),
      };
    },
  ).sort((left, right) => left.since - right.since);
}

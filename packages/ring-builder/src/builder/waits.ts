import { emptyMoves, firstMoveOf, indexById, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { groupBy } from '../collections.js';
import { addressOf, markIds } from '../model/device.js';
import { serverKey } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import { inBatches } from '../placement/in-batches.js';
import type { AwaitedMoves } from './arrival-record.js';
import type { Builder } from './builder.js';
import { requireRing } from './builder.js';
import { isoTime } from './clock.js';
import { absentIdsOf } from './health.js';
import { stalledPartitions } from './in-flight.js';
import type { Obstacle } from './swift-passes.js';

// Whose reports a move waits for. A store's nodes fetch, so there it is the receiver's. Swift's servers push, so there
// it is those of all that hold the partition.

/** Is told of each device that has a part in a partition's moves, and whether that device must report them. */
type PartyVisitor = (id: number, mustReport: boolean) => void;

/** Gives a function that visits the parties to a partition's moves. Every run asks this of all that are awaited. */
export function partyFinder(builder: Builder): (partition: number, visit: PartyVisitor) => void {
  const ring = requireRing(builder);
  const { table, inFlight = emptyMoves(0) } = ring;
  const isPushed = builder.swiftFormat !== null;
  const away = new Set(absentIdsOf(ring));
  const stalled = new Set(isPushed ? stalledPartitions(ring) : []);
  const isListed = markIds(ring.devices.map(({ id }) => id));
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

/** Disks of one host whose reports a ring's moves wait for, all for one cause. */
export interface WaitingFor {
  host: string;
  /** Their names. */
  devices: string[];
  /** The version that made the oldest of those moves, and when, in ISO 8601. */
  version: number;
  since: string;
  cause: Obstacle | 'down';
  /** The addresses of the disks that are unmounted, or that the host's last pass failed with. */
  faulty: string[];
}

/** Whom the ring's moves wait for, longest first. It is empty for a ring without `reports`. */
export function waitingFor(builder: Builder): WaitingFor[] {
  const { ring, arrival } = builder;
  if (!ring || !arrival || arrival.awaited.length === 0) return [];
  const { owing, involved } = partiesTo(builder);
  const away = new Set(absentIdsOf(ring));
  const watches = new Map(arrival.watches.map((watch) => [watch.server, watch]));
  // No pass counts until all of Swift's servers have the ring, so until then only those that lack it are to blame.
  const isRingOut = arrival.watches.every(({ rings }) => rings !== '');
  const disks = ring.devices.flatMap((device) => {
    const { id } = device;
    if (!involved[id]) return [];
    const watch = away.has(id) || watches.size === 0 ? undefined : watches.get(serverKey(device));
    const moves = watch?.rings === '' ? involved[id] : (isRingOut || away.has(id)) && owing[id];
    const cause: WaitingFor['cause'] = away.has(id) ? 'down' : (watch?.obstacle ?? 'no-report');
    return moves ? { device, moves, cause, faultyIds: watch?.faultyIds ?? [] } : [];
  });
  const byId = indexById(ring.devices);
  return Array.from(
    groupBy(disks, ({ device, cause, moves }) => `${hostKey(device.host)} ${cause} ${moves.since}`).values(),
    (own) => {
      const [{ device, cause, moves }] = own;
      return {
        host: device.host,
        devices: own.map((disk) => disk.device.device),
        version: moves.version,
        since: isoTime(moves.since),
        cause,
        faulty: [...new Set(own.flatMap(({ faultyIds }) => faultyIds))].flatMap((id) => byId[id] ?? []).map(addressOf),
      };
    },
  ).sort((left, right) => Date.parse(left.since) - Date.parse(right.since));
}

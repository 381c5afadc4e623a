import { type Device, emptyMoves, firstMoveOf, indexById, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { groupBy } from '../collections.js';
import { addressOf, markIds } from '../model/device.js';
import { serverKey } from '../model/disk-reports.js';
import { hostKey } from '../model/host.js';
import { isPlainNode } from '../model/plain-node.js';
import { inBatches } from '../placement/in-batches.js';
import type { AwaitedMoves, Obstacle } from './arrival-record.js';
import type { Builder } from './builder.js';
import { requireRing } from './builder.js';
import { isoTime } from './clock.js';
import { absentIdsOf } from './health.js';
import { stalledPartitions } from './in-flight.js';
import { isPresent } from './swift-passes.js';

// Which disks must report before a move ends. In a store whose nodes fetch, the receiver must. Swift's servers push, so
// there every disk that holds the partition must.

/** Called for each party to a partition's moves: its receivers, and under Swift also its other owners and its sources. */
type PartyVisitor = (id: number, mustReport: boolean, isReceiver: boolean) => void;

/** Gives a function that visits the parties to a partition's moves. Every run calls it for every awaited partition. */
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
    // Every party must report if the ring lists no move, as any owner may then be the receiver, or if the move is stalled,
    // as the holders' passes then succeed without copying anything.
    const needsAll = end === first || stalled.has(partition);
    let hasHolder = false;
    for (let place = 0; (isPushed || needsAll) && place < replicas + end - first; place++) {
      const id = place < replicas ? table.cells[row + place] : inFlight.source[first + place - replicas];
      if (!isListed[id] || receivedIn[id] === partition || (away.has(id) && !needsAll)) continue;
      visit(id, true, end === first);
      hasHolder = true;
    }
    for (let move = first; move < end; move++)
      visit(table.cells[row + inFlight.index[move]], needsAll || !hasHolder, true);
  };
}

/** Whether each awaited partition that can arrive has an owner which is up, and had it before the move. */
export function everyMoveHasOwnerUp(builder: Builder): boolean {
  const ring = requireRing(builder);
  const { table, inFlight = emptyMoves(0) } = ring;
  const [isAway, stalled] = [markIds(absentIdsOf(ring)), new Set(stalledPartitions(ring))];
  const hasOwnerUp = (partition: number): boolean => {
    const [first, row] = [firstMoveOf(inFlight, partition), partition * table.width];
    let owners = 0;
    for (let index = 0; index < replicasOf(table, partition); index++) owners += 1 - isAway[table.cells[row + index]];
    // A partition with no listed move has one receiver at least.
    let receivers = Number(inFlight.partition[first] !== partition);
    for (let move = first; inFlight.partition[move] === partition; move++) receivers++;
    return owners > receivers || stalled.has(partition);
  };
  return (builder.arrival?.awaited ?? []).every(({ partitions }) => partitions.every(hasOwnerUp));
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
  const [involved, owing] = [new Array(builder.nextDeviceId), new Array(builder.nextDeviceId)];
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

/** Disks of one host that a ring waits for, all for one cause. */
export interface WaitingFor {
  host: string;
  /** Their names. A client has none. */
  devices: string[];
  /** For plain nodes, which have no names of their own: their ports. */
  ports?: number[];
  /** The version that they must report, and when the oldest of their moves began, in ISO 8601. */
  version: number;
  since: string;
  cause: Obstacle;
  /** The addresses of the disks that are unmounted or unlisted, or that the host's last pass failed with. */
  faulty: string[];
}

/** The hosts that the ring's moves or its next round wait for, longest first. It is empty for a ring without `reports`. */
export function waitingFor(builder: Builder): WaitingFor[] {
  const { ring, arrival } = builder;
  if (!ring || !arrival) return [];
  const isBusy = arrival.awaited.length > 0 || Boolean(ring.provenance.remainingMoves);
  const clients = (isBusy ? (arrival.lateClients ?? []) : []).map(
    ({ host, obstacle, since }): WaitingFor => ({
      host,
      devices: [],
      version: ring.version,
      since: isoTime(since),
      cause: obstacle,
      faulty: [],
    }),
  );
  const disks = arrival.awaited.length > 0 ? awaitedDisks(builder) : [];
  const byId = disks.length > 0 ? indexById(ring.devices) : [];
  const hosts = Array.from(
    groupBy(disks, ({ device, cause, moves }) => `${hostKey(device.host)} ${cause} ${moves.since}`).values(),
    (own): WaitingFor => {
      const [{ device, cause, moves }] = own;
      return {
        host: device.host,
        devices: own.map((disk) => disk.device.device),
        ...(isPlainNode(device) && { ports: own.map((node) => node.device.port) }),
        version: moves.version,
        since: isoTime(moves.since),
        cause,
        faulty: [...new Set(own.flatMap(({ faultyIds }) => faultyIds))].flatMap((id) => byId[id] ?? []).map(addressOf),
      };
    },
  );
  return [...clients, ...hosts].sort((left, right) => Date.parse(left.since) - Date.parse(right.since));
}

interface AwaitedDisk {
  device: Device;
  moves: AwaitedMoves;
  cause: Obstacle;
  faultyIds: readonly number[];
}

function awaitedDisks(builder: Builder): AwaitedDisk[] {
  const [ring, { watches = [], obstacles, lateClients } = {}] = [requireRing(builder), builder.arrival];
  const { owing, involved } = partiesTo(builder);
  const away = new Set(absentIdsOf(ring));
  const [watchOf, shownBy] = [new Map(watches.map((watch) => [watch.server, watch])), obstacles && new Map(obstacles)];
  // No pass counts until all of Swift's servers have the ring, so until then only those that lack it are to blame.
  const isRingOut = watches.every(({ rings }) => rings !== '');
  return ring.devices.flatMap((device): AwaitedDisk | [] => {
    const { id } = device;
    const [shown, moves] = [shownBy?.get(id), involved[id] ?? builder.arrival?.awaited[0]];
    if (shown && shown !== 'no-pass' && moves)
      return { device, moves, cause: shown, faultyIds: shown === 'unmounted' || shown === 'unlisted' ? [id] : [] };
    if (!involved[id] || !moves) return [];
    if (away.has(id)) return owing[id] ? { device, moves: owing[id], cause: 'down', faultyIds: [] } : [];
    const watch = watchOf.get(serverKey(device));
    const { obstacle: cause = 'no-report', faultyIds = [] } = watch ?? {};
    if (watch && !isPresent(watch)) return { device, moves, cause, faultyIds };
    const isOwing = isRingOut && (!shownBy || shown) && !(lateClients && watch);
    return isOwing && (owing[id] || shown) && watch?.passesLeft !== 0
      ? { device, moves: owing[id] ?? moves, cause, faultyIds }
      : [];
  });
}

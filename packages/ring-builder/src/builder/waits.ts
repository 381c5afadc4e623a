import type { Device } from 'ring-reader/internal';
import { firstMoveOf, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { serverKey } from '../cluster/disk-reports.js';
import { hostKey } from '../cluster/host.js';
import { groupBy } from '../collections.js';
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

export interface Parties {
  /** The ids of the devices that must report. */
  reporters: number[];
  /** The ids of the devices that the data goes to. */
  receivers: number[];
}

/** Gives the parties to a partition's moves. Where the ring lists none, any of its owners may be a receiver. */
export function partyFinder(builder: Builder): (partition: number) => Parties {
  const ring = requireRing(builder);
  const { table, inFlight } = ring;
  const isPushed = builder.swiftFormat !== null;
  const away = awayIdsOf(ring);
  const stalled = new Set(isPushed ? stalledPartitions(ring) : []);
  const listed = new Set(ring.devices.map(({ id }) => id));
  return (partition) => {
    const first = partition * table.width;
    const owners = Array.from(table.cells.subarray(first, first + replicasOf(table, partition)));
    const [receivers, sources]: number[][] = [[], []];
    for (let move = inFlight ? firstMoveOf(inFlight, partition) : 0; inFlight?.partition[move] === partition; move++) {
      receivers.push(owners[inFlight.index[move]]);
      if (listed.has(inFlight.source[move])) sources.push(inFlight.source[move]);
    }
    if (receivers.length === 0) return { reporters: owners, receivers: owners };
    if (!isPushed) return { reporters: receivers, receivers };
    const members = [...owners, ...sources];
    // The holders' passes mean nothing while the data has nowhere to go, or nowhere to come from.
    if (stalled.has(partition)) return { reporters: members, receivers };
    const holders = members.filter((id) => !receivers.includes(id) && !away.has(id));
    return { reporters: holders.length > 0 ? holders : receivers, receivers };
  };
}

/** By device id: the version that it has reported, or 0. */
export function reportedVersions({ arrival }: Builder): Float64Array {
  const versions = new Float64Array(NO_DEVICE);
  for (const [id, version] of arrival?.reported ?? []) versions[id] = version;
  return versions;
}

/** By device id: the oldest awaited moves that it has a part in, and the oldest that it has yet to report. */
export function partiesTo(builder: Builder): Record<'involved' | 'owing', Map<number, AwaitedMoves>> {
  const reported = reportedVersions(builder);
  const partiesOf = partyFinder(builder);
  const [involved, owing] = [new Map<number, AwaitedMoves>(), new Map<number, AwaitedMoves>()];
  for (const moves of builder.arrival?.awaited.toReversed() ?? []) {
    for (const partition of moves.partitions) {
      const { reporters, receivers } = partiesOf(partition);
      for (const id of receivers) involved.set(id, moves);
      for (const id of reporters) {
        involved.set(id, moves);
        if (reported[id] < moves.version) owing.set(id, moves);
      }
    }
  }
  return { involved, owing };
}

/** Disks of one host that hold moves up for the same reason. */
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
  const watchOf = (device: Device) => (away.has(device.id) ? undefined : watches.get(serverKey(device)));
  // No pass counts until all of Swift's servers have the ring, so until then only those that lack it are to blame.
  const lacksRing = (device: Device): boolean => watchOf(device)?.rings === '';
  const isRingOut = arrival.watches.every(({ rings }) => rings !== '');
  const disks = ring.devices.flatMap((device) => {
    const moves = (lacksRing(device) ? involved : isRingOut || away.has(device.id) ? owing : undefined)?.get(device.id);
    const watch = watchOf(device);
    const obstacle: Wait['obstacle'] = away.has(device.id) ? 'down' : (watch?.obstacle ?? 'no-report');
    return moves ? { device, moves, obstacle, faultyIds: watch?.faultyIds ?? [] } : [];
  });
  const byId = new Map(ring.devices.map((device) => [device.id, device]));
  return Array.from(groupBy(disks, ({ device, obstacle }) => `${hostKey(device.host)} ${obstacle}`).values(), (own) => {
    const [{ device, obstacle, moves }] = own.toSorted((left, right) => left.moves.since - right.moves.since);
    return {
      host: device.host,
      devices: own.map((disk) => disk.device),
      version: moves.version,
      since: moves.since,
      obstacle,
      faulty: [...new Set(own.flatMap(({ faultyIds }) => faultyIds))].flatMap((id) => byId.get(id) ?? []),
    };
  }).sort((left, right) => left.since - right.since);
}

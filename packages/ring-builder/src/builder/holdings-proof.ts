import { emptyMoves, firstMoveOf, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { markIds } from '../model/device.js';
import { codeOf } from '../model/erasure-code.js';
import { forEachPartition } from '../model/host-report.js';
import type { Obstacle } from './arrival-record.js';
import type { Builder, PublishedRing } from './builder.js';
import { requireRing } from './builder.js';
import { absentIdsOf } from './health.js';
import { stalledPartitions, unreportedPartitions } from './in-flight.js';
import type { Sighting } from './sightings.js';

// Arrival under Swift, by what the disks hold. Swift deletes a partition from a disk that no longer owns it only once the
// owners have taken it. So a source that has let go is proof, and needs no pass. A rebuild has no such sign: there the
// receiver must have as many suffix folders as the other owners, and those must have made a full pass.

export type Verdict =
  /** Some disk is blamed. */
  | 'waiting'
  | 'arrived'
  /** Rebuilt as far as folders show, with no pass to say that they are full. */
  | 'counted'
  /** Nothing speaks against it, but some host sends no report, so the passes decide. */
  | 'unseen';

/** Is told of each device that keeps a partition waiting. */
export type Blame = (id: number, obstacle: Obstacle) => void;

/** One disk's part in a partition. */
interface Party {
  id: number;
  /** Its suffix folders there. */
  suffixes: number;
}

/**
 * Writes go on while the hosts are probed, so a receiver may lack a few suffixes that a later report shows on another
 * owner. With a larger shortfall the source cannot have handed over a whole replica.
 */
const LAG_OF_SUFFIXES = 0.1;

/** Gives the function that judges an awaited partition. `hasPassed` says whether a device's daemon has made its passes. */
export function holdingsJudge(
  builder: Builder,
  sightings: ReadonlyMap<number, Sighting>,
  blame: Blame,
): (partition: number, hasPassed: (id: number) => boolean) => Verdict {
  const ring = requireRing(builder);
  const partiesOf = partyReader(builder, ring, sightings);
  const [isAway, stalled] = [markIds(absentIdsOf(ring)), new Set(stalledPartitions(ring))];
  const isCoded = builder.erasureCode !== null;
  const { needed } = codeOf(builder);
  const diskOf = ({ id }: Party): unknown => sightings.get(id)?.disk ?? id;

  return (partition, hasPassed) => {
    const { owners, receivers, sources, lacksSource, isListed } = partiesOf(partition);
    let isWaiting = false;
    const wait = ({ id }: Party, obstacle: Obstacle): void => {
      isWaiting = true;
      blame(id, obstacle);
    };
    const up: Party[] = [];
    for (const party of [...owners, ...sources]) {
      const obstacle = sightings.get(party.id)?.obstacle;
      if (!isAway[party.id]) up.push(party);
      else if (receivers.includes(party) || stalled.has(partition)) wait(party, 'down');
      if (obstacle && !isAway[party.id]) wait(party, obstacle);
    }
    // A source that is also an owner keeps its folder. With whole copies it has nothing to hand over.
    const isOwner = (source: Party): boolean => owners.some((owner) => diskOf(owner) === diskOf(source));
    const leavers = sources.filter((source) => !isAway[source.id] && !isOwner(source));
    const tradesFragments = isCoded && sources.some((source) => isOwner(source) && source.id !== source.receiverId);
    const isRebuild = lacksSource || leavers.length === 0 || sources.some(({ id }) => isAway[id]) || tradesFragments;

    for (const source of leavers.filter(({ suffixes }) => suffixes > 0)) {
      wait(source, 'copying');
      // A replicator keeps its copy until every owner has taken it.
      for (const owner of isCoded ? [] : owners) if (isAway[owner.id]) wait(owner, 'down');
    }
    for (const receiver of receivers.filter(({ id }) => !isAway[id] && sightings.get(id)?.disk)) {
      const peers = owners.filter((owner) => owner !== receiver && !isAway[owner.id]).map(({ suffixes }) => suffixes);
      if (receiver.suffixes < suffixesExpected(peers, needed, isRebuild)) wait(receiver, 'copying');
    }
    if (isWaiting) return 'waiting';
    if (!up.every(({ id }) => sightings.has(id))) return 'unseen';
    if (!isRebuild) return 'arrived';

    // Every holder must have pushed what it has, as one receiver may have been handed what another lacks. Only a lone
    // receiver is spared, if others have the data to fill it. Where disks trade fragments, only passes can tell.
    const holders = up.filter(({ suffixes }) => suffixes > 0);
    const isSpared = (party: Party): boolean =>
      isListed && !tradesFragments && holders.length > 1 && receivers.every((receiver) => receiver === party);
    const pushers = holders.filter((party) => !isSpared(party));
    const watched = pushers.filter(({ id }) => tradesFragments || sightings.get(id)?.seen.hasPasses);
    for (const pusher of watched) if (!hasPassed(pusher.id)) wait(pusher, 'no-pass');
    if (isWaiting) return 'waiting';
    return watched.length < pushers.length ? 'counted' : 'arrived';
  };
}

/** The fewest suffix folders that show a receiver to have a partition, of which the other owners have `peers`. */
function suffixesExpected(peers: number[], needed: number, isRebuild: boolean): number {
  const [most = 0] = peers.sort((left, right) => right - left);
  // An object is rebuilt only if `needed` owners have it. A failed upload leaves fragments on fewer.
  const rebuildable = peers[Math.min(needed, peers.length) - 1] ?? 0;
  return Math.max(Math.min(1, most), isRebuild ? rebuildable : Math.floor(rebuildable * (1 - LAG_OF_SUFFIXES)));
}

interface Parties {
  owners: Party[];
  /** Some of the owners. Where the ring lists no move of the partition, any of them may be one. */
  receivers: Party[];
  /** The sources that the ring still lists. */
  sources: (Party & { receiverId: number })[];
  /** Whether some replica comes from a dead disk, or from none. */
  lacksSource: boolean;
  isListed: boolean;
}

/** Reads the disks' lists once, keeping a count for each cell and each source of the awaited partitions. */
function partyReader(
  builder: Builder,
  { table, inFlight = emptyMoves(0), devices }: PublishedRing,
  sightings: ReadonlyMap<number, Sighting>,
): (partition: number) => Parties {
  const isAwaited = unreportedPartitions(builder);
  const [ofCell, ofSource] = [new Uint16Array(table.cells.length), new Uint16Array(inFlight.source.length)];
  let currentId = 0;
  const note = (partition: number, count: number): void => {
    const suffixes = Math.min(count, SUFFIX_COUNT);
    for (let cell = partition * table.width; cell < (partition + 1) * table.width; cell++)
      if (table.cells[cell] === currentId) ofCell[cell] = suffixes;
    for (let move = firstMoveOf(inFlight, partition); inFlight.partition[move] === partition; move++)
      if (inFlight.source[move] === currentId) ofSource[move] = suffixes;
  };
  for (const [id, { disk, role }] of sightings) {
    currentId = id;
    forEachPartition((role && disk?.partitions[role.dataFolder]) ?? '', note, isAwaited);
  }

  const isInRing = markIds(devices.map(({ id }) => id));
  return (partition) => {
    const row = partition * table.width;
    const [owners, receivers, sources]: [Party[], Party[], Parties['sources']] = [[], [], []];
    for (let index = 0; index < replicasOf(table, partition); index++)
      owners.push({ id: table.cells[row + index], suffixes: ofCell[row + index] });
    let lacksSource = false;
    for (let move = firstMoveOf(inFlight, partition); inFlight.partition[move] === partition; move++) {
      const [id, receiver] = [inFlight.source[move], owners[inFlight.index[move]]];
      receivers.push(receiver);
      if (id !== NO_DEVICE && isInRing[id]) sources.push({ id, suffixes: ofSource[move], receiverId: receiver.id });
      else lacksSource = true;
    }
    const isListed = receivers.length > 0;
    return { owners, receivers: isListed ? receivers : owners, sources, lacksSource, isListed };
  };
}

/** A suffix is three hexadecimal digits. */
const SUFFIX_COUNT = 4096;

import type { Device } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { isoTime } from '../../builder/clock.js';
import { findLocks, isChangingPartPower } from '../../builder/in-flight.js';
import { sortedByName } from '../../collections.js';
import { markIds } from '../../model/device.js';
import { codeOf } from '../../model/erasure-code.js';
import { hostKey } from '../../model/host.js';
import { inBatches } from '../../placement/in-batches.js';
import { devicesWithData, servesSwift } from '../failures/presence.js';
import { NO_DOMAIN, STAYS_UP } from '../failures/row-losses.js';
import type { Stakes } from './stakes.js';
import { afterArrival, StopTest } from './stakes.js';

/** What a stop would do to one ring. A partition is short if it has fewer than `keep` replicas, or different fragments. */
export interface RingVerdict {
  name: string;
  version: number;
  erasureCode: string | null;
  /**
   * What each partition must keep. With a fractional replica count, the figure for the partitions that have the most.
   */
  keep: number;
  shortPartitions: number;
  /** The partitions that are short even with nothing stopped. */
  alreadyShort: number;
  /** The hosts to be stopped that short partitions need. */
  hosts: string[];
  /** The hosts of the dead and down disks that short partitions need. */
  absentHosts: string[];
  /** The short partitions that will have enough once their moves have arrived. */
  awaitingMoves: number;
  /**
   * When those moves arrive, in ISO 8601. Null without a clock, while a change of part power halts them, or if they
   * await reports.
   */
  waitUntil: string | null;
  awaitsReports: boolean;
  /** Set if those moves must also be ended, as clients count their quorums by the moves that the ring lists. */
  awaitsEnd: boolean;
  /** If waiting will not help, a lower `keep` that gives a yes and leaves every partition readable. Otherwise null. */
  lowerKeep: number | null;
}

/** Judges the stop of each group by itself. `groupById` numbers the groups from 1. */
export function judgeStops(stakes: Stakes, groupById: Int32Array, groupCount: number, now: number): RingVerdict {
  const { name, ring, builder } = stakes;
  const short = findShort(stakes, groupById, groupCount);
  const isMoving = ring.inFlight !== undefined || stakes.hasUnlistedMove !== undefined;
  const lasting = short.count > 0 && isMoving ? findShort(afterArrival(stakes), groupById, groupCount) : short;
  const awaitingMoves = short.count - lasting.count;
  const locks =
    awaitingMoves > 0 && !isChangingPartPower(builder)
      ? findLocks(
          builder,
          now,
          short.isShort.map((mark, partition) => mark - lasting.isShort[partition]),
        )
      : undefined;
  const isNeeded = short.count > 0 ? markNeeded(ring, short.isShort) : new Uint8Array(0);
  const isAbsent = markIds(stakes.absentIds);
  const needed = devicesWithData(ring).filter(({ id }) => isNeeded[id]);
  return {
    name,
    version: ring.version,
    erasureCode: builder.erasureCode,
    keep: stakes.keepOf[ring.table.width],
    shortPartitions: short.count,
    alreadyShort: short.already,
    hosts: hostsOf(needed.filter(({ id }) => !isAbsent[id] && short.isToBlame[groupById[id]])),
    absentHosts: hostsOf(needed.filter(({ id }) => isAbsent[id])),
    awaitingMoves,
    waitUntil: locks?.unreported === 0 ? isoTime(locks.lastEnd) : null,
    awaitsReports: Boolean(locks?.unreported),
    awaitsEnd: awaitingMoves > 0 && stakes.hasQuorums && !isChangingPartPower(builder),
    lowerKeep: lasting.count > 0 && short.fewestKept >= codeOf(builder).needed ? short.fewestKept : null,
  };
}

interface Shortfall {
  count: number;
  already: number;
  /** The fewest replicas, or different fragments, that a short partition keeps. */
  fewestKept: number;
  /** By partition: 1 if it is short. */
  isShort: Uint8Array;
  /** By group: 1 if stopping it leaves a partition short. */
  isToBlame: Uint8Array;
}

function findShort(stakes: Stakes, groupById: Int32Array, groupCount: number): Shortfall {
  const { partitionCount } = stakes.ring.table;
  const test = new StopTest(stakes, groupById, groupCount + 1);
  const { row } = test;
  const found = {
    count: 0,
    already: 0,
    fewestKept: Infinity,
    isShort: new Uint8Array(partitionCount),
    isToBlame: new Uint8Array(groupCount + 1),
  };
  inBatches(partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      test.load(partition);
      let isShort = test.isShortAlready();
      if (isShort) {
        found.already++;
        found.fewestKept = Math.min(found.fewestKept, test.mostKeptWithout(NO_DOMAIN));
      }
      for (let place = 0; place < row.domainCount; place++) {
        const group = row.domains[place];
        if (group === STAYS_UP || !test.isShortWithout(group)) continue;
        found.isToBlame[group] = 1;
        found.fewestKept = Math.min(found.fewestKept, test.mostKeptWithout(group));
        isShort = true;
      }
      if (!isShort) continue;
      found.isShort[partition] = 1;
      found.count++;
    }
  });
  return found;
}

/** By id: the devices that hold the marked partitions, or that those are coming from. */
function markNeeded(ring: PublishedRing, isMarked: Uint8Array): Uint8Array {
  const { table, inFlight } = ring;
  const isNeeded = new Uint8Array(NO_DEVICE + 1);
  for (let partition = 0; partition < isMarked.length; partition++) {
    if (!isMarked[partition]) continue;
    for (let cell = partition * table.width; cell < (partition + 1) * table.width; cell++)
      isNeeded[table.cells[cell]] = 1;
  }
  if (!inFlight || servesSwift(ring)) return isNeeded;
  for (let move = 0; move < inFlight.partition.length; move++)
    if (isMarked[inFlight.partition[move]]) isNeeded[inFlight.source[move]] = 1;
  return isNeeded;
}

/** The devices' hosts, sorted, each once and in its canonical spelling. */
export function hostsOf(devices: readonly Pick<Device, 'host'>[]): string[] {
  return sortedByName([...new Set(devices.map(({ host }) => hostKey(host)))], (host) => host);
}

import type { Builder } from '../../builder/builder.js';
import { awaitedReportsAt, movesInFlight } from '../../builder/in-flight.js';
import { clamp, largest, sum } from '../../collections.js';
import { diskKey } from '../../model/device.js';
import type { Usage } from '../../model/usage.js';
import { freshSince } from '../../model/usage.js';
import type { Disk, KnownDisk, MeasuredRing } from './disks.js';
import { findDisks, isKnown } from './disks.js';
import { doubtEmptiness, doubtOddSizes, doubtsInFile } from './plausibility.js';

// From the bytes on each disk to the size of a replica, and how far that varies. docs/fill.md explains the estimate.

export interface FillOptions extends Pick<MeasuredRing, 'measuredRing'> {
  /** How full the disks are. Without it, a report says nothing of fill. */
  usage?: Usage;
  /** The part of a disk that no change should fill it beyond. The default is 0.9. */
  maxFill?: number;
}

/** What a measurement says of the rings on its disks. */
export interface Measurement {
  /** Its time is that of the earliest figure that is not stale. Only `disks` says which figures are believed. */
  readonly usage: Usage;
  readonly rings: readonly RingOnDisks[];
  readonly disks: readonly Disk[];
  /** The standard deviation of a replica's size, as a part of its mean. */
  readonly scatter: number;
  /** What a disk holds once the moves that were in flight are over. */
  settledBytes(disk: Disk): number;
  /** How much more than that it may be. */
  doubt(disk: Disk): number;
  /** The size of a disk's replicas, as a multiple of their rings' means. */
  scaleOf(disk: Disk): number;
}

export interface RingOnDisks extends MeasuredRing {
  readonly diskOf: ReadonlyMap<number, Disk>;
  /** The mean. It is 0 if no disk that holds a replica has a figure. */
  readonly replicaBytes: number;
  /** More than the mean, if the ring shares all its disks with others, as any of them may own the bytes. */
  readonly mostReplicaBytes: number;
  /** Whether moves were in flight when the disks were measured, by the locks or by the figures themselves. */
  readonly wasMoving: boolean;
}

/** The stated error is this many standard deviations. */
export const DEVIATIONS = 3;
/** With fewer disks, or with data on the move, the differences between disks do not show the scatter. */
const FEWEST_DISKS = 8;
const ASSUMED_SCATTER = 0.5;
const FITTING_STEPS = 200;

/** Without `now`, a figure of any age is believed. */
export function measureDisks(given: readonly MeasuredRing[], file: Usage, now: number | undefined): Measurement {
  const usage = now === undefined ? file : { ...file, measuredAt: freshSince(file, now) };
  const diskMaps = findDisks(given, file, doubtsInFile(file, given, now));
  const disks = [...new Set(diskMaps.flatMap((diskOf) => [...diskOf.values()]))];
  const findTelling = (): KnownDisk[] => disks.filter(isKnown).filter(({ isBlank }) => !isBlank);
  const atRest = given.map(() => false);
  doubtOddSizes(given, diskMaps);
  doubtEmptiness(findTelling(), fitSizes(findTelling(), atRest));
  const telling = findTelling();
  const firstSizes = fitSizes(telling, atRest);
  const moving = given.map(
    (ring, place) => wasLocked(ring, usage) || lagsBehind(telling, place, firstSizes, ring.builder),
  );
  const sizes = moving.includes(true) ? fitSizes(telling, moving) : firstSizes;

  const settledBytes = (disk: Disk): number => {
    if (disk.isBlank) return 0;
    return isKnown(disk) ? settle(disk, sizes, moving) : bytesIn(disk.held, sizes);
  };
  const holders = telling.filter(({ held }) => bytesIn(held, sizes) > 0);
  const squares = sizes.map((size) => size ** 2);
  const seen = Math.sqrt(
    sum(holders, (disk) => (settledBytes(disk) - bytesIn(disk.held, sizes)) ** 2) /
      sum(holders, ({ held }) => bytesIn(held, squares)) || 0,
  );
  const scatter = holders.length < FEWEST_DISKS || moving.includes(true) ? Math.max(seen, ASSUMED_SCATTER) : seen;
  return {
    usage,
    disks,
    scatter,
    rings: given.map((ring, place) => ({
      ...ring,
      diskOf: diskMaps[place],
      replicaBytes: sizes[place],
      mostReplicaBytes: largestPossibleSize(holders, place) ?? sizes[place],
      wasMoving: moving[place],
    })),
    settledBytes,
    doubt: (disk) =>
      isKnown(disk) && !disk.isBlank
        ? Math.min(
            rangeOf(disk, sizes, moving)[1] - settledBytes(disk),
            DEVIATIONS * scatter * Math.sqrt(bytesIn(disk.held, squares)),
          )
        : 0,
    scaleOf: (disk) => (bytesIn(disk.held, sizes) > 0 ? settledBytes(disk) / bytesIn(disk.held, sizes) : 1),
  };
}

function bytesIn(counts: readonly number[], sizes: readonly number[]): number {
  return sum(counts.keys(), (ring) => counts[ring] * sizes[ring]);
}

/**
 * The least and the most that a disk holds once its moves in flight are over. It is the least if all had arrived and
 * nothing had left when it was measured, and the most in the reverse case.
 */
function rangeOf(disk: KnownDisk, sizes: readonly number[], moving: readonly boolean[]): [number, number] {
  const inFlight = sizes.map((size, ring) => (moving[ring] ? size : 0));
  const { used } = disk.figure;
  return [used - bytesIn(disk.outgoing, disk.isUndrained ? sizes : inFlight), used + bytesIn(disk.incoming, inFlight)];
}

/** The bytes on a disk once its moves are over: what its replica count suggests, kept within `rangeOf`. */
function settle(disk: KnownDisk, sizes: readonly number[], moving: readonly boolean[]): number {
  return clamp(bytesIn(disk.held, sizes), ...rangeOf(disk, sizes, moving));
}

/**
 * By ring: the replica size that best explains the figures. Each step shares every disk's bytes among its rings by the
 * sizes so far. Rings that have the same disks cannot be told apart, and keep the equal sizes that they start with.
 */
function fitSizes(disks: readonly KnownDisk[], moving: readonly boolean[]): number[] {
  const counts = moving.map((_, ring) => sum(disks, ({ held }) => held[ring]));
  const mean = sum(disks, ({ figure }) => figure.used) / sum(counts, Number);
  let sizes = counts.map((count) => (count > 0 ? mean : 0));
  for (let step = 0, change = 1; step < FITTING_STEPS && change > 1e-9; step++) {
    const old = sizes;
    const scales = disks.map((disk) => settle(disk, old, moving) / (bytesIn(disk.held, old) || Infinity));
    const growth = counts.map((count, ring) =>
      count > 0 ? sum(disks.keys(), (disk) => disks[disk].held[ring] * scales[disk]) / count : 1,
    );
    sizes = old.map((size, ring) => size * growth[ring]);
    change = largest(growth, (factor) => Math.abs(factor - 1));
  }
  return sizes;
}

/** Undefined if the ring has a disk to itself, which shows the size. */
function largestPossibleSize(disks: readonly KnownDisk[], ring: number): number | undefined {
  const own = disks.filter(({ held }) => held[ring] > 0);
  if (own.length === 0 || own.some(({ held }) => held[ring] === sum(held, Number))) return undefined;
  return sum(own, ({ figure }) => figure.used) / sum(own, ({ held }) => held[ring]);
}

/** Whether the builder's times show moves in flight at the measurement. Never for a ring file alone, which has no times. */
function wasLocked({ builder, measuredRing }: MeasuredRing, { measuredAt }: Usage): boolean {
  const ring = measuredRing ?? builder.ring;
  const entry = builder.log.find(({ version }) => version === ring?.version);
  if (!ring?.inFlight || !entry) return false;
  if (measuredAt < entry.time || awaitedReportsAt(builder, measuredAt)) return true;
  return movesInFlight({ ...builder, ring }, measuredAt) !== undefined;
}

/**
 * Replication can take longer than the locks allow for. It shows when receivers are short and senders over, in
 * proportion to their moves and well beyond chance. Disks with a correction are out of line anyway.
 */
function lagsBehind(disks: readonly KnownDisk[], ring: number, sizes: readonly number[], builder: Builder): boolean {
  const corrected = new Set(builder.devices.filter(({ correction }) => correction !== undefined).map(diskKey));
  const points = disks
    .filter(({ device }) => !corrected.has(diskKey(device)))
    .map(({ held, incoming, outgoing, figure }) => ({
      due: (incoming[ring] - outgoing[ring]) * sizes[ring],
      short: bytesIn(held, sizes) - figure.used,
    }));
  const weight = sum(points, ({ due }) => due ** 2);
  const missing = sum(points, ({ due, short }) => due * short) / weight;
  const noise = Math.sqrt(sum(points, ({ due, short }) => (short - missing * due) ** 2) / (points.length - 1));
  return missing > 0.25 && missing < 1.5 && missing * Math.sqrt(weight) > (DEVIATIONS + 1) * noise;
}

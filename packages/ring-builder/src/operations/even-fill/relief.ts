import { LEAST_CORRECTION, MOST_CORRECTION } from '../../builder/corrections.js';
import type { BuilderDevice } from '../../builder/health.js';
import { clamp, sum } from '../../collections.js';

// Which disks shed how many replicas, and which take them.

/** A device that may shed or take replicas. */
export interface Candidate {
  readonly device: BuilderDevice;
  readonly used: number;
  readonly size: number;
  readonly held: number;
  /** Its share, in replicas. */
  readonly ideal: number;
  /** The expected size of a replica that it sheds. */
  readonly replicaBytes: number;
}

/** The limits on a disk's fill, as fractions of its size. */
export interface Band {
  /** A disk that is fuller than this sheds replicas. */
  readonly line: number;
  /** The fill that a sender should end at, and that no receiver is taken beyond. */
  readonly aim: number;
}

export const fillOn = ({ used, size }: Candidate): number => used / size;

export function meanFill(disks: readonly Candidate[]): number {
  return sum(disks, ({ used }) => used) / sum(disks, ({ size }) => size);
}

/**
 * How many replicas each affected disk gains or sheds, 0 in all. `margin` is how many standard deviations of one
 * replica's size a sender allows for, in case the replicas that leave are small ones.
 */
export function planRelief(disks: readonly Candidate[], { line, aim }: Band, margin: number): Map<Candidate, number> {
  const senders = disks
    .filter((disk) => fillOn(disk) > line && disk.replicaBytes > 0)
    .sort((left, right) => fillOn(right) - fillOn(left));
  const wishes = senders.map((disk) => {
    const needed = (disk.used - aim * disk.size) / disk.replicaBytes;
    const most = Math.floor(disk.held - idealAt(disk, LEAST_CORRECTION));
    return clamp(Math.ceil(needed + margin * Math.sqrt(needed)), 0, Math.max(0, most));
  });
  const wanted = sum(wishes, Number);
  if (wanted === 0) return new Map();
  const arriving = sum(senders.keys(), (place) => wishes[place] * senders[place].replicaBytes) / wanted;
  const changes = fillEmptiest(disks, wanted, arriving, aim);
  // Where there is no room for all, the fullest disks get what there is.
  let room = sum(changes.values(), Number);
  for (const [place, disk] of senders.entries()) {
    const shed = Math.min(wishes[place], room);
    if (shed > 0) changes.set(disk, -shed);
    room -= shed;
  }
  return changes;
}

function idealAt({ ideal, device }: Candidate, correction: number): number {
  return (ideal * correction) / (device.correction ?? 1);
}

/** Raises the emptiest disks to one level: the lowest at which they take `count` replicas, and at most `highest`. */
function fillEmptiest(
  disks: readonly Candidate[],
  count: number,
  replicaBytes: number,
  highest: number,
): Map<Candidate, number> {
  const takenAt = (level: number, disk: Candidate): number => {
    const room = Math.min((level * disk.size - disk.used) / replicaBytes, idealAt(disk, MOST_CORRECTION) - disk.held);
    return Math.max(0, Math.floor(room));
  };
  let [low, high] = [0, highest];
  while (high - low > 1e-12) {
    const level = (low + high) / 2;
    if (sum(disks, (disk) => takenAt(level, disk)) >= count) high = level;
    else low = level;
  }
  const taken = new Map<Candidate, number>();
  let left = count - sum(disks, (disk) => takenAt(low, disk));
  for (const disk of disks) {
    const more = Math.min(left, takenAt(high, disk) - takenAt(low, disk));
    left -= more;
    if (takenAt(low, disk) + more > 0) taken.set(disk, takenAt(low, disk) + more);
  }
  return taken;
}

/**
 * The corrections, by id, under which the fewest moves make just these changes. A sender stops at the ceiling of its
 * share and a receiver at the floor, so each has nearly a replica of play. That is used to keep the sum of their shares
 * as it was, and with it the share of every other device.
 */
export function correctionsFor(changes: ReadonlyMap<Candidate, number>, tolerance: number): Map<number, number> {
  const spare = sum(changes.keys(), ({ ideal, held }) => ideal - held);
  const takesUp = (change: number): boolean => change * spare > 0;
  const play = clamp(spare / sum(changes.values(), (change) => Number(takesUp(change))), -0.95, 0.95);
  return new Map(
    Array.from(changes, ([{ device, held, ideal }, change]) => {
      const share = (held + change + (takesUp(change) ? play : 0)) / (1 - Math.sign(change) * Math.min(tolerance, 0.5));
      return [device.id, clamp(((device.correction ?? 1) * share) / ideal, LEAST_CORRECTION, MOST_CORRECTION)];
    }),
  );
}

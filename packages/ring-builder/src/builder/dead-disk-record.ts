import { MAX_REPLICAS } from 'ring-reader/internal';
import type { Address } from '../model/device.js';

/** What a builder remembers of a disk that left the ring dead. A ring file keeps only its address. */
export interface DeadDisk extends Address {
  readonly serial?: string;
  /** When it went down or, failing that, left the ring. In Unix seconds. */
  readonly awaySince?: number;
  /** The replicas that it held. Each is its partition × MAX_REPLICAS + its index. */
  readonly replicas?: Uint32Array;
  /** Set once another disk has had its address. From then on only its serial identifies it. */
  readonly isReplaced?: boolean;
  /** The id under which it is back in the ring, while moves remain that may give it those replicas. */
  readonly returnedAs?: number;
}

export const replicaAt = (partition: number, index: number): number => partition * MAX_REPLICAS + index;
export const partitionOf = (replica: number): number => Math.floor(replica / MAX_REPLICAS);
export const indexOf = (replica: number): number => replica % MAX_REPLICAS;

/** The addresses of the dead disks that have neither been replaced nor come back. */
export function deadAddresses(disks: readonly DeadDisk[]): Address[] {
  return disks
    .filter(({ isReplaced, returnedAs }) => !isReplaced && returnedAs === undefined)
    .map(({ host, port, device }) => ({ host, port, device }));
}

/** A dead disk's record at the next part power: partition x becomes 2x and 2x + 1. */
export function withPartitionsSplit(disk: DeadDisk): DeadDisk {
  const halves = (replica: number): number[] =>
    [0, 1].map((half) => replicaAt(2 * partitionOf(replica) + half, indexOf(replica)));
  return disk.replicas ? { ...disk, replicas: Uint32Array.from([...disk.replicas].flatMap(halves)) } : disk;
}

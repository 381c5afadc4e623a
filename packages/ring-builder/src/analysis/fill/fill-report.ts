import { isoTime } from '../../builder/clock.js';
import { sum } from '../../collections.js';
import type { Address } from '../../model/device.js';
import type { DiskUsage } from '../../model/usage.js';
import { checkPart, DEFAULT_MAX_FILL, wasRead } from '../../model/usage.js';
import { tidy } from '../state/quality.js';
import type { Disk } from './disks.js';
import type { FillOptions } from './measurement.js';
import type { Projection } from './projection.js';

/** How full one disk is. Each fill is a fraction of its size. */
export interface DiskFill extends Address {
  id: number;
  /** In bytes. */
  size: number;
  /** As measured. */
  now: number;
  /** Once all moves are over. */
  after: number;
  peak: number;
  /** How far `after` and `peak` may be off. */
  error: number;
}

/** How full the disks of a ring are, and will be. What other rings keep on them is included. */
export interface FillReport {
  /** In ISO 8601. Null if the usage could not be read. */
  measuredAt: string | null;
  maxFill: number;
  /** The mean fill of the disks that have a figure. This field and the next three are null if none has. */
  mean: number | null;
  fullest: DiskFill | null;
  fullestAfter: DiskFill | null;
  fullestAtPeak: DiskFill | null;
  /** This ring's own bytes, every replica counted. Null, like the next two, if no figure shows a replica's size. */
  bytesStored: number | null;
  /** The bytes that all rounds together copy. */
  bytesToCopy: number | null;
  bytesInFirstRound: number | null;
  disks: DiskFill[];
  /** The disks that have no usage figure, or only one that was rejected. */
  unknown: (Address & { id: number })[];
}

export function maxFillOf({ maxFill = DEFAULT_MAX_FILL }: FillOptions): number {
  return checkPart(maxFill, 'max fill');
}

export function fullestOf(disks: readonly DiskFill[], when: 'now' | 'after' | 'peak'): DiskFill | null {
  return disks.reduce((most: DiskFill | null, disk) => (most && most[when] >= disk[when] ? most : disk), null);
}

export function fillOf(
  { measurement, disks: expected, copies }: Projection,
  ring: number,
  maxFill: number,
): FillReport {
  const { builder, diskOf, replicaBytes } = measurement.rings[ring];
  const disks: DiskFill[] = [];
  const unknown: FillReport['unknown'] = [];
  const known = new Map<Disk, DiskUsage>();
  for (const { id, host, port, device } of builder.devices) {
    const disk = diskOf.get(id);
    const bytes = disk && expected.get(disk);
    if (!disk || !bytes) continue;
    if (!disk.figure) {
      unknown.push({ id, host, port, device });
      continue;
    }
    const { size } = disk.figure;
    const used = disk.isBlank ? 0 : disk.figure.used;
    const [now, after, peak, error] = [used, bytes.after, bytes.peak, bytes.error].map((part) => tidy(part / size));
    disks.push({ id, host, port, device, size, now, after, peak, error });
    known.set(disk, { ...disk.figure, used });
  }
  const isSized = !builder.ring || [...known.keys()].some(({ held }) => held[ring] > 0);
  const ifSized = (bytes: number): number | null => (isSized ? Math.round(bytes) : null);
  return {
    measuredAt: wasRead(measurement.usage) ? isoTime(Math.floor(measurement.usage.measuredAt)) : null,
    maxFill,
    mean:
      known.size > 0 ? tidy(sum(known.values(), ({ used }) => used) / sum(known.values(), ({ size }) => size)) : null,
    fullest: fullestOf(disks, 'now'),
    fullestAfter: fullestOf(disks, 'after'),
    fullestAtPeak: fullestOf(disks, 'peak'),
    bytesStored: ifSized(replicaBytes * (builder.ring?.table.cellCount ?? 0)),
    bytesToCopy: ifSized(copies[ring].bytes),
    bytesInFirstRound: ifSized(copies[ring].bytesInFirstRound),
    disks,
    unknown,
  };
}

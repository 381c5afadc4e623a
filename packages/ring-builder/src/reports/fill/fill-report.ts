import { isoTime } from '../../builder/clock.js';
import type { Address } from '../../cluster/device.js';
import { addressOf } from '../../cluster/device.js';
import type { DiskUsage, Usage } from '../../cluster/usage.js';
import { checkPart, DEFAULT_MAX_FILL } from '../../cluster/usage.js';
import { sum } from '../../collections.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import { printable } from '../../safe-text.js';
import { amount, counted, listed, percent } from '../../words.js';
import { tidy } from '../state/quality.js';
import type { Disk, KnownDisk, MeasuredRing } from './disks.js';
import { firstMoveAfter, isKnown } from './disks.js';
import type { FillOptions, Measurement } from './measurement.js';
import type { Projection } from './projection.js';

/** How full one disk is, as parts of its size. */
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
  /** Of the disks that have a figure. This and the next three are null if none has. */
  mean: number | null;
  fullest: DiskFill | null;
  fullestAfter: DiskFill | null;
  fullestAtPeak: DiskFill | null;
  /** This ring's own bytes, every replica counted. Null, like the next two, if no figure shows a replica's size. */
  bytesStored: number | null;
  /** In all rounds together. */
  bytesToCopy: number | null;
  bytesInFirstRound: number | null;
  disks: DiskFill[];
  /** The disks that have no figure. */
  unknown: (Address & { id: number })[];
}

const OLD_AFTER_HOURS = 24;

export function maxFillOf({ maxFill = DEFAULT_MAX_FILL }: FillOptions): number {
  return checkPart(maxFill, 'max fill');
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
  const fullestBy = (when: 'now' | 'after' | 'peak'): DiskFill | null =>
    disks.reduce((most: DiskFill | null, disk) => (most && most[when] >= disk[when] ? most : disk), null);
  const isSized = !builder.ring || [...known.keys()].some(({ held }) => held[ring] > 0);
  const ifSized = (bytes: number): number | null => (isSized ? Math.round(bytes) : null);
  return {
    measuredAt: measurement.usage.disks.length > 0 ? isoTime(Math.floor(measurement.usage.measuredAt)) : null,
    maxFill,
    mean:
      known.size > 0 ? tidy(sum(known.values(), ({ used }) => used) / sum(known.values(), ({ size }) => size)) : null,
    fullest: fullestBy('now'),
    fullestAfter: fullestBy('after'),
    fullestAtPeak: fullestBy('peak'),
    bytesStored: ifSized(replicaBytes * (builder.ring?.table.cellCount ?? 0)),
    bytesToCopy: ifSized(copies[ring].bytes),
    bytesInFirstRound: ifSized(copies[ring].bytesInFirstRound),
    disks,
    unknown,
  };
}

/** What is amiss with a measurement of one ring's disks, and those that it finds too full. */
export function warnOfUsage({ usage, rings }: Measurement, ring: number, maxFill: number, now: number): Warning[] {
  // Whoever failed to read the file has said so.
  if (usage.disks.length === 0) return [];
  const disks = [...new Set(rings[ring].diskOf.values())];
  const name = printable(usage.name);
  const unknown = disks.filter((disk) => !isKnown(disk)).map(({ device }) => addressOf(device));
  const fillOn = ({ figure }: KnownDisk): number => figure.used / figure.size;
  const full = disks
    .filter(isKnown)
    .filter((disk) => !disk.isBlank && fillOn(disk) > maxFill)
    .sort((left, right) => fillOn(right) - fillOn(left))
    .map((disk) => `${addressOf(disk.device)} (${percent(fillOn(disk))})`);
  const hours = (now - usage.measuredAt) / 3600;
  const isOld = hours > OLD_AFTER_HOURS;
  return warningsFrom({
    USAGE_OLD:
      (isOld || hasUnseenMoves(rings[ring], usage)) &&
      `${name} was measured at ${isoTime(Math.floor(usage.measuredAt))}, ${isOld ? `${amount(hours)} hours ago` : 'before the last moves'}, so the disks may be fuller than it says. Measure again.`,
    USAGE_UNKNOWN:
      unknown.length > 0 &&
      `${name} has no figure for ${counted(unknown.length, 'disk')}, whose fill is unknown: ${listed(unknown)}.`,
    DISKS_TOO_FULL:
      full.length > 0 &&
      `${counted(full.length, 'disk is', 'disks are')} above the max fill of ${percent(maxFill)}: ${listed(full, 3)}.`,
  });
}

/** Without the ring of the measurement's time, it is unknown what the disks held then. */
function hasUnseenMoves({ builder, measuredRing }: MeasuredRing, { measuredAt }: Usage): boolean {
  return measuredRing === undefined && firstMoveAfter(builder, measuredAt) !== undefined;
}

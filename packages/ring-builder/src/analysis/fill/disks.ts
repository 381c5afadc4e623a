import type { Device } from 'ring-reader/internal';
import { countReplicas, indexById, NO_DEVICE } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../../builder/builder.js';
import { isLiving } from '../../builder/health.js';
import { awaitedReportsAt } from '../../builder/in-flight.js';
import type { LogEntry } from '../../builder/log.js';
import { median } from '../../collections.js';
import { diskKey } from '../../model/device.js';
import type { DiskUsage, Usage } from '../../model/usage.js';
import { freshSince } from '../../model/usage.js';

/** A ring whose data is on the measured disks. */
export interface MeasuredRing {
  /** With its edits, and before the change in question. */
  builder: Builder;
  /** The version that nodes had when the disks were measured. The default is the builder's newest. */
  measuredRing?: PublishedRing;
}

/** Why what a usage file says of a disk gives no figure. */
export interface Doubt {
  kind: 'implausible' | 'stale' | 'postdated' | 'unmounted' | 'almost empty';
  cause: string;
}

/** One disk, however many rings use it. */
export interface Disk {
  /** As the first of those rings lists it. */
  readonly device: Device;
  figure: DiskUsage | undefined;
  /** A disk that the file does not mention has neither this nor a figure. */
  doubt: Doubt | undefined;
  /** Its figure may be that of the dead disk whose place it takes, so the used space does not count. */
  isBlank: boolean;
  /** Its drain is being undone, so its figure may include replicas that it has handed over and is to get back. */
  isUndrained?: boolean;
  /** By ring: its replicas when it was measured, and of the moves that the ring listed then, those to it and from it. */
  readonly held: number[];
  readonly incoming: number[];
  readonly outgoing: number[];
}

export interface KnownDisk extends Disk {
  figure: DiskUsage;
}

export function isKnown(disk: Disk): disk is KnownDisk {
  return disk.figure !== undefined;
}

/** The first version after the given time that moved data. */
export function firstMoveAfter({ log }: Builder, seconds: number): LogEntry | undefined {
  return log.find(({ time, moves, action }) => time > seconds && moves > 0 && action !== 'build');
}

/** The version that was the newest when the disks were measured, if data has begun to move since. */
export function measuredVersionOf(builder: Builder, usage: Usage, now: number | undefined): number | undefined {
  const since = now === undefined ? usage.measuredAt : freshSince(usage, now);
  // Under `reports`, even a version without moves may have stopped listing those that were in flight then.
  const next = awaitedReportsAt(builder, since)
    ? builder.log.find(({ time, action }) => time > since && action !== 'build')
    : firstMoveAfter(builder, since);
  return next && usage.disks.length > 0 ? next.version - 1 : undefined;
}

/** For each ring, its living devices' disks by id. */
export function findDisks(
  rings: readonly MeasuredRing[],
  usage: Usage,
  doubts: ReadonlyMap<string, Doubt>,
): Map<number, Disk>[] {
  const figures = new Map(usage.disks.map((figure) => [diskKey(figure), figure]));
  const disks = new Map<string, Disk>();
  const zeros = (): number[] => rings.map(() => 0);
  return rings.map(({ builder, measuredRing = builder.ring ?? undefined }, ring) => {
    const living = builder.devices.filter(isLiving);
    const then = indexById(measuredRing?.devices ?? []);
    const diskOf = new Map<number, Disk>();
    for (const device of living) {
      const addresses = [device, then[device.id] ?? device].map(diskKey);
      const key = addresses.find((address) => figures.has(address) || doubts.has(address)) ?? addresses[0];
      const disk = disks.get(key) ?? {
        device,
        figure: doubts.has(key) ? undefined : figures.get(key),
        doubt: doubts.get(key),
        isBlank: false,
        held: zeros(),
        incoming: zeros(),
        outgoing: zeros(),
      };
      disks.set(key, disk);
      diskOf.set(device.id, disk);
    }
    if (measuredRing) {
      countOnDisks(diskOf, ring, measuredRing, 2 ** (builder.partPower - measuredRing.table.partPower));
      resizeBlankDisks(living, diskOf, measuredRing);
      for (const { id, weight } of living) {
        const disk = diskOf.get(id);
        if (disk && weight > 0 && !then[id]?.weight && disk.outgoing[ring] > 0) disk.isUndrained = true;
      }
    }
    return diskOf;
  });
}

/**
 * The figure at a swapped disk's address may be the old disk's. If its size fits the old weight better than the new, the
 * new disk's own size follows from its weight. A disk that several rings share is resized once, as it then fits.
 */
function resizeBlankDisks(living: readonly Device[], diskOf: ReadonlyMap<number, Disk>, measured: PublishedRing): void {
  const blank = living.filter(({ id, weight }) => weight > 0 && diskOf.get(id)?.isBlank);
  const sizesPerWeight = (blank.length > 0 ? measured.devices : []).flatMap(({ id, weight }) => {
    const size = diskOf.get(id)?.figure?.size;
    return size && weight > 0 ? size / weight : [];
  });
  if (sizesPerWeight.length === 0) return;
  const bytesPerWeight = median(sizesPerWeight);
  const oldWeights = new Map(measured.devices.map((device) => [diskKey(device), device.weight]));
  for (const device of blank) {
    const [disk, oldWeight] = [diskOf.get(device.id), oldWeights.get(diskKey(device))];
    if (!disk?.figure || !oldWeight) continue;
    const { size } = disk.figure;
    const misfit = (weight: number): number => Math.abs(Math.log(size / (weight * bytesPerWeight)));
    if (misfit(oldWeight) < misfit(device.weight))
      disk.figure = { ...disk.figure, size: (size * device.weight) / oldWeight };
  }
}

/** A ring from before a change of part power has fewer and larger replicas, each of which counts `split` times. */
function countOnDisks(diskOf: Map<number, Disk>, ring: number, measured: PublishedRing, split: number): void {
  const { table, inFlight, devices } = measured;
  const held = countReplicas(table);
  const [incoming, outgoing] = [new Int32Array(NO_DEVICE + 1), new Int32Array(NO_DEVICE + 1)];
  for (let move = 0; inFlight && move < inFlight.partition.length; move++) {
    const [partition, index] = [inFlight.partition[move], inFlight.index[move]];
    // A replica that moved again on its way has an entry for each source.
    const isRepeat = inFlight.partition[move - 1] === partition && inFlight.index[move - 1] === index;
    if (!isRepeat) incoming[table.cells[partition * table.width + index]]++;
    outgoing[inFlight.source[move]]++;
  }
  const listed = new Set(devices.map(({ id }) => id));
  const vacated = new Set(devices.filter(({ id }) => held[id] > 0 && !diskOf.has(id)).map(diskKey));
  for (const [id, disk] of diskOf) {
    disk.held[ring] += held[id] * split;
    disk.incoming[ring] += incoming[id] * split;
    disk.outgoing[ring] += outgoing[id] * split;
    disk.isBlank ||= !listed.has(id) && vacated.has(diskKey(disk.device));
  }
}

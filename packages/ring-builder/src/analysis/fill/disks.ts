import type { Device } from 'ring-reader/internal';
import { countReplicas, indexById, NO_DEVICE } from 'ring-reader/internal';
import type { Builder, PublishedRing } from '../../builder/builder.js';
import { isLiving } from '../../builder/health.js';
import type { LogEntry } from '../../builder/log.js';
import { diskKey } from '../../model/device.js';
import type { DiskUsage, Usage } from '../../model/usage.js';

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
  /** Its figure may be that of the dead disk whose place it takes, so only the size counts. */
  isBlank: boolean;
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
    if (measuredRing) countOnDisks(diskOf, ring, measuredRing, 2 ** (builder.partPower - measuredRing.table.partPower));
    return diskOf;
  });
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

import type { Device, Table } from 'ring-reader/internal';
import { indexById, MAX_DEVICES, NO_DEVICE } from 'ring-reader/internal';
import { groupBy, sum } from '../collections.js';
import type { Address } from '../model/device.js';
import { diskKey, serialKey } from '../model/device.js';
import { NONE } from '../placement/device-set.js';
import { inBatches } from '../placement/in-batches.js';
import type { Builder } from './builder.js';
import type { DeadDisk } from './dead-disk-record.js';
import { indexOf, partitionOf, replicaAt } from './dead-disk-record.js';
import { areOtherDisks, withSerialOf } from './device-notes.js';
import type { BuilderDevice } from './health.js';
import { isLiving } from './health.js';

/** What a new version changes about the dead disks. */
interface Departures {
  /** The builder's devices before any left. */
  known: readonly BuilderDevice[];
  /** The ids of the devices that leave drained, and can still be copied from. */
  retiredIds: readonly number[];
  /** Whether no moves remain, so that the disks that have returned have all that they will get. */
  isSettled: boolean;
}

/** The dead disks once the builder's devices are published, oldest first. */
export function deadDisksAfter(
  builder: Builder,
  { known, retiredIds, isSettled }: Departures,
  now: number,
): DeadDisk[] {
  const { ring, devices, deadDisks } = builder;
  const alive = new Set([...devices.map(({ id }) => id), ...retiredIds]);
  const died = (ring?.devices ?? []).filter(({ id }) => !alive.has(id));
  if (!ring || deadDisks.length + died.length === 0) return [];

  const occupantOf = occupantFinder(devices);
  const returns = returnsAmong(deadDisks, devices, ring.devices);
  const present = new Set(devices.map(({ id }) => id));
  const earlier = deadDisks.flatMap((disk): DeadDisk | [] => {
    const returnedAs = disk.returnedAs ?? returns.get(disk)?.id;
    if (returnedAs === undefined) return disk;
    return isSettled || !present.has(returnedAs) ? [] : { ...disk, returnedAs };
  });
  const notes = indexById(known);
  const held = replicasOn(ring.table, died);
  const latest = died.map(({ id, host, port, device }, place): DeadDisk => {
    // A disk that returned and dies again still has the data of the replicas that it had not been given back yet.
    const last = deadDisks.find(({ returnedAs }) => returnedAs === id);
    const awaySince = last?.awaySince ?? (notes[id]?.downSince || Math.floor(now));
    return withSerialOf(notes[id], { host, port, device, awaySince, replicas: joined(held[place], last?.replicas) });
  });
  const all = [...earlier, ...latest].flatMap((disk) => {
    if (disk.returnedAs !== undefined || !occupantOf(disk)) return disk;
    return disk.serial === undefined ? [] : { ...disk, isReplaced: true };
  });
  return withinBounds(all, ring.table.cellCount);
}

/** The dead disks that an edit brings back, each with the device that it is now. */
export function returningDisks(before: Builder, after: Builder): { disk: DeadDisk; device: Device }[] {
  if (before.deadDisks.length === 0) return [];
  const known = new Set(before.devices.map(({ id }) => id));
  return Array.from(returnsAmong(before.deadDisks, after.devices, before.devices), ([disk, device]) => ({
    disk,
    device,
  })).filter(({ device }) => !known.has(device.id));
}

/** By cell of the ring's table: the id of a disk that has returned and once held it, or NO_DEVICE. Null if none has. */
export function formerHolders({ ring, devices, deadDisks }: Builder): Uint16Array | null {
  if (!ring || deadDisks.length === 0) return null;
  const { cells, width } = ring.table;
  const returns = returnsAmong(deadDisks, devices, ring.devices);
  let former: Uint16Array | null = null;
  for (const disk of deadDisks) {
    const id = disk.returnedAs ?? returns.get(disk)?.id;
    if (id === undefined || !disk.replicas) continue;
    former ??= new Uint16Array(cells.length).fill(NO_DEVICE);
    for (const replica of disk.replicas) {
      if (indexOf(replica) < width) former[partitionOf(replica) * width + indexOf(replica)] = id;
    }
  }
  return former;
}

/** Finds the dead disks among the devices: by serial, or without serials to compare, as a new device at their address. */
function returnsAmong(
  disks: readonly DeadDisk[],
  devices: readonly BuilderDevice[],
  oldDevices: readonly Device[],
): Map<DeadDisk, BuilderDevice> {
  const away = disks.filter(({ returnedAs }) => returnedAs === undefined);
  const bySerial = new Map(devices.filter(isLiving).map((device) => [serialKey(device), device]));
  const returns = new Map<DeadDisk, BuilderDevice>();
  for (const disk of away) {
    const device = disk.serial === undefined ? undefined : bySerial.get(serialKey(disk));
    if (device) returns.set(disk, device);
  }
  const accountedFor = new Set([...oldDevices, ...returns.values()].map(({ id }) => id));
  const occupantOf = occupantFinder(devices);
  for (const disk of away.filter((other) => !other.isReplaced && !returns.has(other))) {
    const device = occupantOf(disk);
    if (device && !accountedFor.has(device.id) && !areOtherDisks(disk, device)) returns.set(disk, device);
  }
  return returns;
}

/** As in an inventory, the port matters only where a host has one name under several. */
function occupantFinder(devices: readonly BuilderDevice[]): (address: Address) => BuilderDevice | undefined {
  const byDisk = groupBy(devices.filter(isLiving), diskKey);
  return (address) => {
    const namesakes = byDisk.get(diskKey(address)) ?? [];
    return namesakes.length === 1 ? namesakes[0] : namesakes.find(({ port }) => port === address.port);
  };
}

function replicasOn({ cells, width, partitionCount }: Table, devices: readonly Device[]): number[][] {
  const held = devices.map((): number[] => []);
  const placeOf = new Int32Array(NO_DEVICE + 1).fill(NONE);
  for (const [place, { id }] of devices.entries()) placeOf[id] = place;
  inBatches(devices.length > 0 ? partitionCount : 0, (first, end) => {
    for (let cell = first * width; cell < end * width; cell++) {
      const place = placeOf[cells[cell]];
      if (place !== NONE) held[place].push(replicaAt(Math.floor(cell / width), cell % width));
    }
  });
  return held;
}

function joined(held: number[], earlier: Uint32Array | undefined): Uint32Array {
  if (!earlier) return Uint32Array.from(held);
  const partitions = new Set(held.map(partitionOf));
  return Uint32Array.from([...held, ...earlier.filter((replica) => !partitions.has(partitionOf(replica)))]);
}

/** No more disks are remembered than a ring can list, and no more replicas than its table has. The oldest go first. */
function withinBounds(disks: DeadDisk[], cellCount: number): DeadDisk[] {
  const newest = disks.slice(-MAX_DEVICES);
  let excess = sum(newest, ({ replicas }) => replicas?.length ?? 0) - cellCount;
  return newest.map((disk) => {
    if (excess <= 0) return disk;
    const { replicas, ...rest } = disk;
    excess -= replicas?.length ?? 0;
    return rest;
  });
}

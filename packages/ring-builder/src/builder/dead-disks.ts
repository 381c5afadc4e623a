import type { Device } from 'ring-reader/internal';
import type { Address } from '../cluster/device.js';
import { diskKey } from '../cluster/device.js';
import { groupBy } from '../collections.js';
import type { Builder, BuilderDevice } from './builder.js';

/** The dead disks once the builder's devices are published: those that leave now join them, and those replaced do not. */
export function deadDisksAfter({ ring, devices, deadDisks }: Builder, retiredIds: readonly number[]): Address[] {
  const alive = new Set([...devices.map(({ id }) => id), ...retiredIds]);
  const died = (ring?.devices ?? [])
    .filter(({ id }) => !alive.has(id))
    .map(({ host, port, device }) => ({ host, port, device }));
  const all = [...deadDisks, ...died];
  const successors = all.length > 0 ? successorsOf(all, devices) : new Map();
  return all.filter((disk) => !successors.has(disk));
}

/** The devices that an edit adds where a dead disk was. */
export function returningDisks(before: Builder, after: Builder): Device[] {
  if (before.deadDisks.length === 0) return [];
  const known = new Set(before.devices.map(({ id }) => id));
  return [...successorsOf(before.deadDisks, after.devices).values()].filter(({ id }) => !known.has(id));
}

/** As in an inventory, the port matters only where a host has one name under several. */
function successorsOf(disks: readonly Address[], devices: readonly BuilderDevice[]): Map<Address, Device> {
  const byDisk = groupBy(
    devices.filter(({ state }) => state !== 'removed'),
    diskKey,
  );
  return new Map(
    disks.flatMap((disk) => {
      const namesakes = byDisk.get(diskKey(disk)) ?? [];
      const successor = namesakes.length === 1 ? namesakes[0] : namesakes.find(({ port }) => port === disk.port);
      return successor ? [[disk, successor] as const] : [];
    }),
  );
}

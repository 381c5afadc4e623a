import { diskKey } from '../cluster/device.js';
import { groupBy, sum } from '../collections.js';
import type { Proposal } from './proposal.js';

/**
 * Splits the data of a whole cluster among its rings, as if all disks were equally full, and the rings that share a disk
 * had equal parts of it.
 */
export function dataSizesOf(rings: readonly Proposal[], dataSize: number | undefined): Map<Proposal, number> {
  if (dataSize === undefined) return new Map();
  const builders = rings.map(({ stored, edited }) => stored.before ?? edited);
  const users = groupBy(
    builders.flatMap(({ devices }) => devices),
    diskKey,
  );
  const rooms = builders.map(({ devices }) =>
    sum(devices, (device) => device.weight / (users.get(diskKey(device))?.length ?? 1)),
  );
  const total = sum(rooms, Number);
  return new Map(
    rings.map((ring, place) => [ring, total > 0 ? (dataSize * rooms[place]) / total : dataSize / rings.length]),
  );
}

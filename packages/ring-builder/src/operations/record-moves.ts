import type { Device, Moves, Table } from 'ring-reader/internal';
import { indexById, NO_DEVICE, replicasOf, sourcesOf } from 'ring-reader/internal';
import { pairRings } from '../analysis/difference/ring-pair.js';
import { RowDiff } from '../analysis/difference/row-diff.js';
import type { PublishedRing } from '../builder/builder.js';
import { MoveList } from '../builder/move-list.js';
import { addressKey } from '../model/device.js';
import { isCoded } from '../model/erasure-code.js';
import { NONE } from '../placement/device-set.js';
import { inBatches } from '../placement/in-batches.js';

const UNCHANGED = -1;
const SEVERAL = -2;

/**
 * What the next version has in flight: its own moves, and the `earlier` ones that may still be under way. An earlier
 * move follows its replica, to another index or on to the device that takes it over. `changed` spares a look at the
 * partitions that it gives 0, which must have gained no device. `updated` has what is now known of sources that leave.
 */
export function recordMoves(
  old: PublishedRing,
  earlier: Moves | undefined,
  next: PublishedRing,
  expected: number,
  changed?: Uint8Array,
  updated: readonly Device[] = [],
): Moves | undefined {
  const rings = { ...pairRings(old, next), inFlight: undefined };
  const { pairOfOld, devices } = rings;
  const listed = new Set(next.devices.map(({ id }) => id));
  const newest = indexById(updated);
  const departed = [...old.devices, ...(earlier?.departed ?? [])]
    .filter(({ id }) => !listed.has(id) && next.retiredIds.includes(id))
    .map((device) => (newest[device.id] ? { ...newest[device.id], weight: device.weight } : device));
  const sourceOf = new Uint16Array(NO_DEVICE + 1).fill(NO_DEVICE);
  for (const { id } of [...next.devices, ...departed]) sourceOf[id] = id;
  // One address never has two live ids. If a listed device has that of a departed source, it is the source.
  const idAt = new Map(departed.length > 0 ? next.devices.map((device) => [addressKey(device), device.id]) : []);
  for (const device of departed) sourceOf[device.id] = idAt.get(addressKey(device)) ?? device.id;
  for (const id of next.provenance.removedIds) sourceOf[id] = NO_DEVICE;

  const list = new MoveList(expected + (earlier?.partition.length ?? 0));
  const [before, after] = [old.table, next.table];
  const row = new RowDiff(rings);

  const recordRow = (partition: number): void => {
    row.load(partition);
    const chains = new Map<number, number[]>();
    const earlierChains = earlier ? sourcesOf(earlier, partition) : new Map<number, number[]>();
    for (const [oldIndex, sources] of earlierChains) {
      const receiver = pairOfOld[before.cells[partition * before.width + oldIndex]];
      const stays = row.new.indexOf(receiver, oldIndex);
      const takenOver = row.moveFrom.subarray(0, row.moveCount).indexOf(receiver);
      if (stays !== NONE || takenOver >= 0) chains.set(stays !== NONE ? stays : row.moveIndex[takenOver], sources);
    }
    for (let move = 0; move < row.moveCount; move++) {
      const source = row.moveFrom[move] === NONE ? NO_DEVICE : devices[row.moveFrom[move]].id;
      chains.set(row.moveIndex[move], [...(chains.get(row.moveIndex[move]) ?? []), source]);
    }
    if (row.dropCount > 0 && !isCoded(rings.code)) {
      const dropped = Array.from(row.dropIndex.subarray(0, row.dropCount), (index) => [
        ...(earlierChains.get(index) ?? []),
        before.cells[partition * before.width + index],
      ]);
      handOver(dropped, chains, (id) => sourceOf[id] !== NO_DEVICE);
    }
    for (const [index, sources] of chains) {
      // A dead source stays, as a sign that part of this replica's data went with it.
      for (const source of new Set(sources.map((id) => sourceOf[id]))) list.add(partition, index, source);
    }
  };

  let nextEarlier = 0;
  const earlierPartitions = earlier?.partition ?? new Int32Array(0);
  inBatches(after.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      const firstEarlier = nextEarlier;
      while (nextEarlier < earlierPartitions.length && earlierPartitions[nextEarlier] === partition) nextEarlier++;
      const earlierCount = nextEarlier - firstEarlier;
      if (earlierCount === 0 && changed?.[partition] === 0) continue;
      const index = onlyChangedIndex(before, after, partition);
      // Nearly every row is unchanged, or has one swap and no earlier move in flight.
      if (earlierCount === 0 && index >= 0)
        list.add(partition, index, sourceOf[before.cells[partition * before.width + index]]);
      else if (index !== UNCHANGED || earlierCount > 1) recordRow(partition);
      else if (earlier && earlierCount === 1)
        list.add(partition, earlier.index[firstEarlier], sourceOf[earlier.source[firstEarlier]]);
    }
  });
  return list.finish(departed);
}

/**
 * A lower replica count may drop a whole replica, and keep one that has no whole source. The dropped one, with the devices
 * that it came through, then becomes that source, so that the ring forgets no full copy in favour of an empty one.
 */
function handOver(dropped: number[][], chains: Map<number, number[]>, isAlive: (id: number) => boolean): void {
  const whole = dropped.filter((holders) => holders.every(isAlive));
  for (const [index, sources] of chains) {
    const holders = sources.every(isAlive) ? undefined : whole.pop();
    if (holders) chains.set(index, [...holders, ...sources.filter(isAlive)]);
  }
}

/** The one index at which a partition's row differs, or else UNCHANGED or SEVERAL. */
function onlyChangedIndex(before: Table, after: Table, partition: number): number {
  const length = replicasOf(after, partition);
  if (length !== replicasOf(before, partition)) return SEVERAL;
  let found = UNCHANGED;
  for (let index = 0; index < length; index++) {
    if (before.cells[partition * before.width + index] !== after.cells[partition * after.width + index])
      found = found === UNCHANGED ? index : SEVERAL;
  }
  return found;
}

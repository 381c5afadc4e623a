import { avalanche, MAX_REPLICAS, NO_DEVICE, type RingData, replicasOf, type Table } from 'ring-reader/internal';
import { Holdings } from '../../placement/solver/holdings.js';
import { replicaIndexOf } from '../../placement/tables.js';

/** For each device, in the ring's order, how many others share a partition with it. */
export function countPeers({ devices, table }: RingData): number[] {
  const { cells, width } = table;
  const holdings = new Holdings({ idOf: devices.map(({ id }) => id) }, table);
  const lastSeenBy = new Int32Array(NO_DEVICE + 1).fill(-1);
  return devices.map(({ id }, device) => {
    lastSeenBy[id] = device;
    lastSeenBy[NO_DEVICE] = device;
    let peers = 0;
    for (let index = holdings.countOn(device) - 1; index >= 0; index--) {
      const row = holdings.partitionAt(device, index) * width;
      for (let cell = row; cell < row + width; cell++) {
        if (lastSeenBy[cells[cell]] !== device) peers++;
        lastSeenBy[cells[cell]] = device;
      }
    }
    return peers;
  });
}

/** How many different sets of devices hold a partition, indexed by the size of the set. */
export function countReplicaSets(table: Table): Int32Array {
  const bySize = new Int32Array(MAX_REPLICAS + 1);
  // Open addressing. A slot holds a partition plus one, so that 0 is free.
  const slots = new Int32Array(2 * table.partitionCount);
  const mask = slots.length - 1;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    let hash = 0;
    let size = 0;
    for (let replica = 0; replica < replicasOf(table, partition); replica++) {
      const id = table.cells[partition * table.width + replica];
      if (replicaIndexOf(table, partition, id) < replica) continue;
      hash = (hash + avalanche(id + 1)) | 0;
      size++;
    }
    let slot = avalanche(hash) & mask;
    while (
      slots[slot] !== 0 &&
      !(covers(table, slots[slot] - 1, partition) && covers(table, partition, slots[slot] - 1))
    )
      slot = (slot + 1) & mask;
    if (slots[slot] === 0) bySize[size]++;
    slots[slot] = partition + 1;
  }
  return bySize;
}

function covers(table: Table, partition: number, other: number): boolean {
  for (let replica = 0; replica < replicasOf(table, other); replica++) {
    if (replicaIndexOf(table, partition, table.cells[other * table.width + replica]) < 0) return false;
  }
  return true;
}

/**
 * The chance that `failures` of `deviceCount` devices, picked at random, include a whole set. It is exact unless
 * some set is smaller than `failures`, which only a table from Swift can have; then it is an upper bound.
 */
export function chanceOfLoss(setsBySize: Int32Array, deviceCount: number, failures: number): number {
  let chance = 0;
  let chanceForOneSet = 1;
  for (let size = 1; size <= failures; size++) {
    chanceForOneSet *= (failures - size + 1) / (deviceCount - size + 1);
    chance += setsBySize[size] * chanceForOneSet;
  }
  return Math.min(1, chance);
}

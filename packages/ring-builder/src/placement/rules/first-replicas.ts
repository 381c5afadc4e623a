import type { Table } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { inBatches } from '../in-batches.js';
import type { Layout } from './layout.js';
import { isInPlace } from './pins.js';

// Readers ask a partition's first replica first, so each device should have its fair part of those.

/** By device: how many partitions have their first replica on it. */
export function countFirsts({ deviceOf, deviceCount }: Layout, { cells, width, partitionCount }: Table): Int32Array {
  const firsts = new Int32Array(deviceCount);
  inBatches(partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) firsts[deviceOf[cells[partition * width]]]++;
  });
  return firsts;
}

/** By device: its even part of the first replicas, if it holds `held`. A pin may keep all of them off a device. */
export function evenFirsts({ idOf, pins, terms }: Layout, held: Int32Array): Float64Array {
  const eligible = Float64Array.from(idOf, (id, device) => (isInPlace(pins, id, 0) ? held[device] : 0));
  const part = 2 ** terms.partPower / Math.max(1, sum(eligible, Number));
  return eligible.map((count) => count * part);
}

import type { Device, Moves, RingData, Table } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { markIds } from '../../model/device.js';
import { inBatches } from '../../placement/in-batches.js';

/** The replicas that can be read, and the devices that each needs. A plain `RingData` fits, and means that all are there. */
export interface Presence {
  readonly devices: readonly Device[];
  /** NO_DEVICE stands for a replica that is absent. */
  readonly table: Table;
  /** Replicas in flight, which also need the devices that they come from. */
  readonly sources?: Sources;
}

export interface Sources extends Moves {
  /** The index of each partition's first move, with one more entry to end the last partition. */
  readonly firstMove: Int32Array;
  /** A bit for each partition that has a move. Unlike `firstMove`, it fits in the processor's cache. */
  readonly movingBits: Uint8Array;
}

/** Swift's proxy asks only primaries and handoffs, so the source of a move is of no use to it. */
export function servesSwift({ provenance }: PublishedRing): boolean {
  return provenance.swiftFormat !== null;
}

/** The ring's devices, and those that have left it but still have data to hand over. */
export function devicesWithData({ devices, inFlight }: RingData): Device[] {
  return [...devices, ...(inFlight?.departed ?? [])];
}

/** The replicas that can be read once every move has arrived. */
export function presenceOnArrival({ devices, table }: RingData, absentIds: readonly number[]): Presence {
  if (absentIds.length === 0) return { devices, table };
  const isAbsent = markIds(absentIds);
  const cells = table.cells.slice();
  inBatches(cells.length, (first, end) => {
    for (let cell = first; cell < end; cell++) if (isAbsent[cells[cell]]) cells[cell] = NO_DEVICE;
  });
  return { devices, table: { ...table, cells } };
}

/**
 * The readable replicas if no move has arrived. A replica in flight has its old data on its sources and its new writes
 * on its receiver, so it is whole only with all of them, and only for clients that ask its sources.
 */
export function presenceNow(
  ring: RingData,
  absentIds: readonly number[],
  { asksSources }: { asksSources: boolean },
): Presence {
  const { table } = presenceOnArrival(ring, absentIds);
  const { inFlight } = ring;
  if (!inFlight) return { devices: ring.devices, table };
  const isAbsent = markIds([...absentIds, NO_DEVICE]);
  const cells = table === ring.table ? table.cells.slice() : table.cells;
  const firstMove = new Int32Array(table.partitionCount + 1);
  const movingBits = new Uint8Array(Math.ceil(table.partitionCount / 8));
  for (let move = 0; move < inFlight.partition.length; move++) {
    const partition = inFlight.partition[move];
    firstMove[partition + 1]++;
    movingBits[partition >>> 3] |= 1 << (partition & 7);
    if (!asksSources || isAbsent[inFlight.source[move]])
      cells[partition * table.width + inFlight.index[move]] = NO_DEVICE;
  }
  if (!asksSources) return { devices: ring.devices, table: { ...table, cells } };
  for (let partition = 0; partition < table.partitionCount; partition++)
    firstMove[partition + 1] += firstMove[partition];
  return {
    devices: devicesWithData(ring),
    table: { ...table, cells },
    sources: { ...inFlight, firstMove, movingBits },
  };
}

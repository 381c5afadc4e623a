import { viewOf } from './bytes.js';
import { type Device, readDevicesInSteps } from './device.js';
import { damaged } from './errors.js';
import type { Fields } from './fields.js';
import { inRanges, STEP_CELLS, type Steps } from './steps.js';
import { bitsPerCell, NO_DEVICE, PACKING_PAD_BYTES, replicasOf, type Table } from './table.js';

/**
 * The replicas that may not have arrived yet, in order of partition. A replica that moved again meanwhile has an entry
 * for each device that it came through, and the first of those is the one that had all of its data.
 */
export interface Moves {
  readonly partition: Int32Array;
  readonly index: Uint8Array;
  /** A device id, or NO_DEVICE if it is dead or the replica is new. The other replicas then have to supply the data. */
  readonly source: Uint16Array;
  /** The sources that have left the ring, in rising order of id. */
  readonly departed: readonly Device[];
}

export function emptyMoves(count: number, departed: readonly Device[] = []): Moves {
  return { partition: new Int32Array(count), index: new Uint8Array(count), source: new Uint16Array(count), departed };
}

/** A file packs each entry as its index, its source's position, and a bit that says whether the partition has more. */
export function moveLayout(
  width: number,
  sourceCount: number,
  count: number,
): { indexBits: number; bits: number; size: number } {
  const indexBits = bitsPerCell(width);
  const bits = indexBits + bitsPerCell(sourceCount + 1) + 1;
  return { indexBits, bits, size: Math.ceil((count * bits) / 8) + PACKING_PAD_BYTES };
}

export function* readMoves(fields: Fields, table: Table, devices: readonly Device[]): Steps<Moves> {
  const { partitionCount } = table;
  const impossible = (): Error => damaged('its moves in flight are impossible');
  const departed = fields.has('departed') ? yield* readDevicesInSteps(fields.map('departed')) : [];
  const ids = [...devices, ...departed].map(({ id }) => id);
  const [marks, packed, count] = [fields.bytes('partitions'), fields.bytes('moves'), fields.integer('count', 1)];
  const { indexBits, bits, size } = moveLayout(table.width, ids.length, count);
  if (marks.length !== Math.ceil(partitionCount / 8) || packed.length !== size || new Set(ids).size < ids.length)
    throw impossible();
  ids.push(NO_DEVICE);
  const moves = emptyMoves(count, departed);
  const words = viewOf(packed);
  let move = 0;
  yield* inRanges(partitionCount, STEP_CELLS, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      for (let more = (marks[partition >>> 3] >> (partition & 7)) & 1; more; move++) {
        if (move === count) throw impossible();
        const entry = words.getInt32(Math.floor((move * bits) / 8), true) >> ((move * bits) & 7);
        const index = entry & ((1 << indexBits) - 1);
        const position = (entry & ((1 << (bits - 1)) - 1)) >> indexBits;
        if (index >= replicasOf(table, partition) || position >= ids.length) throw impossible();
        moves.partition[move] = partition;
        moves.index[move] = index;
        moves.source[move] = ids[position];
        more = (entry >> (bits - 1)) & 1;
      }
    }
  });
  if (move < count) throw impossible();
  return moves;
}

/** The first entry of a partition, or of the next that has one. */
export function firstMoveOf({ partition: partitions }: Moves, partition: number): number {
  let [low, high] = [0, partitions.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (partitions[middle] < partition) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** For each replica index of a partition that is in flight: the devices that it came through, the earliest first. */
export function sourcesOf(moves: Moves, partition: number): Map<number, number[]> {
  const sources = new Map<number, number[]>();
  for (let move = firstMoveOf(moves, partition); moves.partition[move] === partition; move++) {
    sources.set(moves.index[move], [...(sources.get(moves.index[move]) ?? []), moves.source[move]]);
  }
  return sources;
}

/** By device id, in rising order: the partitions that it is waiting for, and those of which it is a source. */
export type PartitionsByDevice = [arriving: (number[] | undefined)[], leaving: (number[] | undefined)[]];

export function partitionsByDevice({ partition, index, source }: Moves, { cells, width }: Table): PartitionsByDevice {
  const [arriving, leaving]: number[][][] = [[], []];
  const add = (lists: number[][], id: number, item: number): void => {
    lists[id] ??= [];
    if (lists[id].at(-1) !== item) lists[id].push(item);
  };
  for (let move = 0; move < partition.length; move++) {
    add(arriving, cells[partition[move] * width + index[move]], partition[move]);
    if (source[move] !== NO_DEVICE) add(leaving, source[move], partition[move]);
  }
  return [arriving, leaving];
}

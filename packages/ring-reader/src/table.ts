import { viewOf } from './bytes.js';
import type { Device } from './device.js';
import { badArgument, checkWhole, damaged } from './errors.js';
import { finish, inRanges, STEP_CELLS, type Steps } from './steps.js';

/** Fills the last cell of the partitions that a fractional replica count leaves one short. */
export const NO_DEVICE = 0xffff;

/** Lets every packed cell be read or written as one 32-bit word. */
export const PACKING_PAD_BYTES = 3;

/** Which devices hold each partition: `cells[partition * width + replica]` is a device id. */
export interface Table {
  readonly partPower: number;
  readonly partitionCount: number;
  /** The replica count, rounded up. */
  readonly width: number;
  /** How many cells are filled: partitions × the replica count. */
  readonly cellCount: number;
  /** Partitions below this number have `width` replicas, and the rest one fewer. */
  readonly fullPartitions: number;
  readonly cells: Uint16Array;
}

export function emptyTable(partPower: number, cellCount: number): Table {
  const table = allocateTable(partPower, cellCount);
  table.cells.fill(NO_DEVICE, table.fullPartitions * table.width);
  return table;
}

function allocateTable(partPower: number, cellCount: number): Table {
  const partitionCount = 1 << partPower;
  const width = Math.ceil(cellCount / partitionCount);
  const fullPartitions = cellCount - (width - 1) * partitionCount;
  const cells = new Uint16Array(partitionCount * width);
  return { partPower, partitionCount, width, cellCount, fullPartitions, cells };
}

/** A hash's partition. JavaScript cannot shift by 32, which power 0 would need. */
export function topBits(hash: number, partPower: number): number {
  return (hash >>> 1) >>> (31 - partPower);
}

export function checkPartition({ partitionCount }: Table, partition: number): void {
  checkWhole('a partition', partition);
  if (partition < 0 || partition >= partitionCount) {
    throw badArgument(`a partition from 0 to ${partitionCount - 1}`, partition);
  }
}

export function replicasOf(table: Table, partition: number): number {
  return partition < table.fullPartitions ? table.width : table.width - 1;
}

/** How many replicas each device holds, indexed by id. */
export function countReplicas(table: Table): Int32Array {
  return finish(countReplicasInSteps(table));
}

export function* countReplicasInSteps({ cells }: Table): Steps<Int32Array> {
  const held = new Int32Array(NO_DEVICE + 1);
  yield* inRanges(cells.length, STEP_CELLS, (first, end) => countRange(cells, held, first, end));
  held[NO_DEVICE] = 0;
  return held;
}

function countRange(cells: Uint16Array, held: Int32Array, first: number, end: number): void {
  for (let cell = first; cell < end; cell++) held[cells[cell]]++;
}

export function bitsPerCell(deviceCount: number): number {
  return Math.max(1, 32 - Math.clz32(deviceCount - 1));
}

export function packedSize(cellCount: number, deviceCount: number): number {
  return Math.ceil((cellCount * bitsPerCell(deviceCount)) / 8) + PACKING_PAD_BYTES;
}

/** Expands a file's bit-packed positions in the device list into a table of device ids. */
export function* unpackTable(
  packed: Uint8Array,
  partPower: number,
  cellCount: number,
  devices: Device[],
): Steps<Table> {
  if (packed.length !== packedSize(cellCount, devices.length)) throw damaged('the table has the wrong size');
  const table = allocateTable(partPower, cellCount);
  const bits = bitsPerCell(devices.length);
  const idAt = new Int32Array(1 << bits).fill(-1);
  idAt.set(devices.map(({ id }) => id));
  const words = viewOf(packed);
  yield* inRanges(cellCount, STEP_CELLS, (first, end) => {
    if (unpackRange(words, bits, idAt, table.cells, first, end) < 0) {
      throw damaged('the table names a device that is not listed');
    }
  });
  const shortRows = table.partitionCount - table.fullPartitions;
  yield* inRanges(shortRows, STEP_CELLS >> 2, (first, end) => spaceOutShortRows(table, first, end));
  return table;
}

/** `first` is a multiple of 8, and so starts a byte. Returns the OR of the ids, which is negative if any was unknown. */
function unpackRange(
  words: DataView,
  bits: number,
  idAt: Int32Array,
  cells: Uint16Array,
  first: number,
  end: number,
): number {
  const firstByte = (first >>> 3) * bits;
  const mask = idAt.length - 1;
  let seen = 0;
  // `| 0` spares V8 its checks for overflow.
  for (let cell = first | 0, bit = 0; cell < (end | 0); cell++, bit = (bit + bits) | 0) {
    const id = idAt[(words.getInt32((firstByte + (bit >>> 3)) | 0, true) >> (bit & 7)) & mask];
    cells[cell] = id;
    seen |= id;
  }
  return seen;
}

/** Pads the rows that a fractional count leaves short. It works back from the end, so no row overwrites an unmoved one. */
function spaceOutShortRows({ cells, width, cellCount, partitionCount }: Table, first: number, end: number): void {
  let source = cellCount - first * (width - 1);
  for (let row = first, target = (partitionCount - first) * width; row < end; row++) {
    cells[--target] = NO_DEVICE;
    for (let replica = 1; replica < width; replica++) cells[--target] = cells[--source];
  }
}

import type { Moves, RingData } from 'ring-reader/internal';
import { bitsPerCell, type Device, moveLayout, NO_DEVICE, packedSize, type Table } from 'ring-reader/internal';
import { inBatches } from '../placement/in-batches.js';
import { deviceColumns } from './envelope.js';

/** Packs each filled cell as its device's position in the list, in as few bits as that takes, lowest bit first. */
export function packTable(table: Table, devices: readonly Device[]): Uint8Array {
  const cells = table.cellCount === table.cells.length ? table.cells : table.cells.filter((id) => id !== NO_DEVICE);
  const bits = bitsPerCell(devices.length);
  const positionOf = new Uint16Array(NO_DEVICE);
  for (const [position, { id }] of devices.entries()) positionOf[id] = position;
  const packed = new Uint8Array(packedSize(cells.length, devices.length));
  const words = new DataView(packed.buffer);
  // A batch is a multiple of eight cells, so it starts on a byte.
  inBatches(cells.length, (first, end) => {
    let byte = (first >>> 3) * bits;
    let word = 0;
    let filled = 0;
    for (let cell = first; cell < end; cell++) {
      word |= positionOf[cells[cell]] << filled;
      words.setInt32(byte, word, true);
      filled += bits;
      byte += filled >>> 3;
      word >>>= filled & ~7;
      filled &= 7;
    }
  });
  return packed;
}

/** The `inFlight` key of a ring file. docs/ring-format.md describes it. */
export function packMoves(
  { partition, index, source, departed }: Moves,
  { table, devices }: RingData,
): Record<string, unknown> {
  const sources = [...devices, ...departed];
  const positionOf = new Uint16Array(NO_DEVICE + 1).fill(sources.length);
  for (const [position, { id }] of sources.entries()) positionOf[id] = position;
  const count = partition.length;
  const { indexBits, bits, size } = moveLayout(table.width, sources.length, count);
  const [marks, packed] = [new Uint8Array(Math.ceil(table.partitionCount / 8)), new Uint8Array(size)];
  const words = new DataView(packed.buffer);
  // A batch is a multiple of eight entries, so it starts on a byte.
  inBatches(count, (first, end) => {
    const firstByte = (first >>> 3) * bits;
    for (let move = first, bit = 0; move < end; move++, bit += bits) {
      marks[partition[move] >>> 3] |= 1 << (partition[move] & 7);
      const more = move + 1 < count && partition[move + 1] === partition[move] ? 1 : 0;
      const entry = index[move] | (positionOf[source[move]] << indexBits) | (more << (bits - 1));
      words.setInt32(firstByte + (bit >>> 3), packed[firstByte + (bit >>> 3)] | (entry << (bit & 7)), true);
    }
  });
  return { count, partitions: marks, moves: packed, ...(departed.length > 0 && { departed: deviceColumns(departed) }) };
}

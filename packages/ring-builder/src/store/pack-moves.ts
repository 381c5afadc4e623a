import type { Moves, RingData } from 'ring-reader/internal';
import { moveLayout, NO_DEVICE } from 'ring-reader/internal';
import { inBatches } from '../placement/in-batches.js';
import { deviceColumns } from './envelope.js';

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

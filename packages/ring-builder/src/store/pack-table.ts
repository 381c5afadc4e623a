import { bitsPerCell, type Device, NO_DEVICE, packedSize, type Table } from 'ring-reader/internal';
import { inBatches } from '../placement/in-batches.js';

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

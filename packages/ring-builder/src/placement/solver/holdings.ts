import { countReplicas, NO_DEVICE, type Table } from 'ring-reader/internal';
import { inBatches } from '../in-batches.js';

/** The partitions on each device. Arrivals are appended and departures stay listed, so check the table. */
export class Holdings {
  readonly #first: Int32Array;
  readonly #partitions: Int32Array;
  readonly #arrivals: number[][];

  /** Devices are numbered by their place in `idOf`. With `only`, just the partitions that it marks are listed. */
  constructor({ idOf }: { idOf: ArrayLike<number> }, table: Table, only?: Uint8Array) {
    const held = only ? countMarked(table, only) : countReplicas(table);
    const first = new Int32Array(idOf.length + 1);
    const nextById = new Int32Array(NO_DEVICE);
    for (let device = 0; device < idOf.length; device++) {
      nextById[idOf[device]] = first[device];
      first[device + 1] = first[device] + held[idOf[device]];
    }
    const partitions = new Int32Array(first[idOf.length]);
    inBatches(table.partitionCount, (firstPartition, end) => {
      const { cells, width } = table;
      for (let partition = firstPartition; partition < end; partition++) {
        if (only?.[partition] === 0) continue;
        for (let cell = partition * width; cell < (partition + 1) * width; cell++) {
          if (cells[cell] !== NO_DEVICE) partitions[nextById[cells[cell]]++] = partition;
        }
      }
    });
    this.#first = first;
    this.#partitions = partitions;
    this.#arrivals = Array.from(idOf, () => []);
  }

  countOn(device: number): number {
    return this.#first[device + 1] - this.#first[device] + this.#arrivals[device].length;
  }

  partitionAt(device: number, index: number): number {
    const position = this.#first[device] + index;
    const end = this.#first[device + 1];
    return position < end ? this.#partitions[position] : this.#arrivals[device][position - end];
  }

  add(device: number, partition: number): void {
    this.#arrivals[device].push(partition);
  }
}

function countMarked({ cells, width }: Table, marked: Uint8Array): Int32Array {
  const held = new Int32Array(NO_DEVICE + 1);
  inBatches(marked.length, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (marked[partition] === 0) continue;
      for (let cell = partition * width; cell < (partition + 1) * width; cell++) held[cells[cell]]++;
    }
  });
  return held;
}

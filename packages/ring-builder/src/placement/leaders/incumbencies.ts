import { inBatches } from '../in-batches.js';
import { type Ballot, NO_INDEX } from './ballot.js';

/**
 * The partitions of each incumbent, with their other candidates beside them. A search may read all of a device's, and in
 * the table those rows lie too far apart for that to be quick.
 */
export class Incumbencies {
  /** By id: where its places begin. They end where those of the next id begin. */
  readonly first: Int32Array;
  /** By place. */
  readonly partitions: Int32Array;
  /** For each place, the ids of the row's other replicas. One that is no candidate has the incumbent's own id. */
  readonly #rivals: Uint16Array;
  readonly #rivalCount: number;

  /** `incumbent` is a replica index by partition, and `counts` says by id how many of those each device has. */
  constructor({ table, isCandidate }: Ballot, incumbent: Uint8Array, counts: Int32Array) {
    const { cells, width } = table;
    const first = new Int32Array(counts.length + 1);
    for (let id = 0; id < counts.length; id++) first[id + 1] = first[id] + counts[id];
    const next = first.slice();
    const partitions = new Int32Array(first[counts.length]);
    const rivals = new Uint16Array(partitions.length * (width - 1));
    inBatches(table.partitionCount, (firstPartition, end) => {
      for (let partition = firstPartition; partition < end; partition++) {
        if (incumbent[partition] === NO_INDEX) continue;
        const own = partition * width + incumbent[partition];
        const place = next[cells[own]]++;
        partitions[place] = partition;
        for (let cell = partition * width, rival = place * (width - 1); cell < (partition + 1) * width; cell++) {
          if (cell !== own) rivals[rival++] = cells[isCandidate[cell] === 1 ? cell : own];
        }
      }
    });
    this.first = first;
    this.partitions = partitions;
    this.#rivals = rivals;
    this.#rivalCount = width - 1;
  }

  /** The first place from `from` on with a rival that passes the test, or `end`. */
  firstWithRival(from: number, end: number, isWanted: (id: number) => boolean): number {
    const rivals = this.#rivals;
    const count = this.#rivalCount;
    for (let rival = from * count; rival < end * count; rival++) {
      if (isWanted(rivals[rival])) return Math.floor(rival / count);
    }
    return end;
  }
}

import { NONE } from '../../placement/device-set.js';
import { inBatches } from '../../placement/in-batches.js';
import { sameRow } from '../../placement/tables.js';
import type { DomainIndex } from '../domain-index.js';
import { countInFlight } from '../state/in-flight-counts.js';
import type { RingPair } from './ring-pair.js';
import { RowDiff } from './row-diff.js';
import { Senders } from './senders.js';

export interface MoveCounts {
  moves: number;
  partitionsMoved: number;
  /** Partitions with more than one replica in flight, counting earlier moves that have not arrived. */
  partitionsWithSeveralMoves: number;
  /** Partitions that dead devices leave with no old copy, or too few fragments. */
  lostPartitions: number;
  droppedReplicas: number;
  /** Replicas that stay on their device at another replica index, with the same fragment. */
  reindexedReplicas: number;
  /** Partitions whose replica 0 is on another device, be it by a move or by a trade of indexes. */
  leaderChanges: number;
}

/** All the differences between two tables, added up in one pass. */
export class Tally {
  readonly counts: MoveCounts = {
    moves: 0,
    partitionsMoved: 0,
    partitionsWithSeveralMoves: 0,
    lostPartitions: 0,
    droppedReplicas: 0,
    reindexedReplicas: 0,
    leaderChanges: 0,
  };
  /** By pair. A device sends what it gives up, and also what it rebuilds for a dead one. */
  readonly gained: Int32Array;
  readonly lost: Int32Array;
  readonly sent: Int32Array;
  /** Copies by the sender's zone × the number of zones + the receiver's zone. */
  readonly zoneTraffic = new Map<number, number>();

  readonly #hasInFlight: boolean;
  readonly #zones: DomainIndex;
  readonly #senders: Senders;

  constructor(rings: RingPair, zones: DomainIndex) {
    this.#senders = new Senders(rings);
    this.sent = this.#senders.sent;
    this.#zones = zones;
    [this.gained, this.lost] = Array.from({ length: 2 }, () => new Int32Array(rings.devices.length));
    this.counts.partitionsWithSeveralMoves = countInFlight(rings.inFlight).partitionsWithSeveral;
    this.#hasInFlight = rings.inFlight !== undefined;
    const row = new RowDiff(rings);
    const [before, after] = [rings.before.table, rings.after.table];
    const cellsCompare = rings.matchedBy === 'id' && before.partPower === after.partPower;
    inBatches(2 ** rings.partPower, (first, end) => {
      for (let partition = first; partition < end; partition++) {
        if (cellsCompare && sameRow(before, after, partition)) continue;
        if (row.load(partition)) this.#add(row);
      }
    });
  }

  #add(row: RowDiff): void {
    const { names, domainOf } = this.#zones;
    this.counts.moves += row.moveCount;
    this.counts.partitionsMoved += Number(row.moveCount > 0);
    const { listed, all } = this.#hasInFlight ? row.countInFlight() : { listed: 0, all: row.moveCount };
    this.counts.partitionsWithSeveralMoves += Number(all > 1 && listed <= 1);
    this.counts.droppedReplicas += row.dropCount;
    this.counts.reindexedReplicas += row.shiftCount;
    this.counts.leaderChanges += Number(row.old.devices[0] !== row.new.devices[0]);
    for (let drop = 0; drop < row.dropCount; drop++) this.lost[row.old.devices[row.dropIndex[drop]]]++;
    const isLost = row.moveIsCopy.lastIndexOf(0, row.moveCount - 1) >= 0 && row.moveCount > 0 && row.isLost();
    this.counts.lostPartitions += Number(isLost);
    for (let move = 0; move < row.moveCount; move++) {
      const from = row.moveFrom[move];
      const to = row.new.devices[row.moveIndex[move]];
      this.gained[to]++;
      if (from !== NONE) this.lost[from]++;
      const sender = this.#senders.choose(row, move)[0];
      if (sender === undefined) continue;
      const route = domainOf[sender] * names.length + domainOf[to];
      this.zoneTraffic.set(route, (this.zoneTraffic.get(route) ?? 0) + 1);
    }
  }
}

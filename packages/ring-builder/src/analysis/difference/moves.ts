import type { Device, RingData } from 'ring-reader/internal';
import { type Selector, selectAll } from '../../model/selector.js';
import { NONE } from '../../placement/device-set.js';
import { pairRings, type RingPair } from './ring-pair.js';
import { RowDiff } from './row-diff.js';
import { Senders } from './senders.js';

export interface Move {
  /** Only a `move` copies data. A `drop` gives up a replica, and a `reindex` keeps one at another replica index. */
  kind: 'move' | 'drop' | 'reindex';
  partition: number;
  replica: number;
  /** Null for a replica that a higher replica count adds. */
  from: Device | null;
  /** Null for a drop. */
  to: Device | null;
  /**
   * Where the data can be read: `from`, or the other devices that have it if that is dead, null or still empty. Empty if
   * it is lost. Reading from the first shares the work among the nearest of them.
   */
  copyFrom: Device[];
}

export interface MoveFilter {
  /** Only moves off these devices. */
  from?: readonly Selector[];
  /** Only moves onto these devices. */
  to?: readonly Selector[];
  /** Only moves off or onto these devices. */
  involving?: readonly Selector[];
  /** Also lists drops and changes of replica index. */
  everyCell?: boolean;
}

/** Lists the moves between two rings lazily, in order of partition. */
export function listMoves(before: RingData, after: RingData, filter: MoveFilter = {}): Iterable<Move> {
  const rings = pairRings(before, after);
  const [from, to, involving] = [filter.from, filter.to, filter.involving].map((selectors) =>
    matcherFor(rings, selectors),
  );
  const wanted = (move: Move): boolean =>
    from(move.from) && to(move.to) && (involving(move.from) || involving(move.to));
  return (function* () {
    const row = new RowDiff(rings);
    const senders = new Senders(rings);
    for (let partition = 0; partition < 2 ** rings.partPower; partition++) {
      if (!row.load(partition)) continue;
      for (const move of movesIn(rings, senders, row, partition, filter.everyCell)) if (wanted(move)) yield move;
    }
  })();
}

function matcherFor({ devices }: RingPair, selectors: readonly Selector[] = []): (device: Device | null) => boolean {
  const chosen: ReadonlySet<Device | null> = selectAll(devices, selectors);
  return (device) => selectors.length === 0 || chosen.has(device);
}

function movesIn({ devices }: RingPair, senders: Senders, row: RowDiff, partition: number, everyCell = false): Move[] {
  const moves: Move[] = [];
  for (let move = 0; move < row.moveCount; move++) {
    const [replica, from] = [row.moveIndex[move], row.moveFrom[move]];
    const copyFrom = senders.choose(row, move).map((pair) => devices[pair]);
    moves.push({
      kind: 'move',
      partition,
      replica,
      from: from === NONE ? null : devices[from],
      to: devices[row.new.devices[replica]],
      copyFrom,
    });
  }
  if (!everyCell) return moves;
  for (const replica of row.dropIndex.subarray(0, row.dropCount)) {
    moves.push({ kind: 'drop', partition, replica, from: devices[row.old.devices[replica]], to: null, copyFrom: [] });
  }
  for (const replica of row.shiftIndex.subarray(0, row.shiftCount)) {
    const device = devices[row.new.devices[replica]];
    moves.push({ kind: 'reindex', partition, replica, from: device, to: device, copyFrom: [] });
  }
  return moves;
}

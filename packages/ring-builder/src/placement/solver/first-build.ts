import { emptyTable, replicasOf, type Table } from 'ring-reader/internal';
import { groupBy } from '../../collections.js';
import type { Progress } from '../in-batches.js';
import type { Random } from '../random.js';
import type { Layout } from '../rules/layout.js';
import { chooseQuotas } from './quotas.js';

/** Enough orders of the domains to give every device many peers. */
const MOST_BLOCKS = 4096;

/**
 * Deals a table with spread and balance directly: with nothing to keep, there is nothing to search for.
 *
 * Partitions are dealt in blocks. A block's replicas are laid in one line, domain by domain, and the line is
 * wound around the block's partitions. A domain is one stretch of the line, so it meets each partition the
 * floor or the ceil of its share times. Each block shuffles the domains anew.
 */
export function firstBuild(layout: Layout, random: Random, progress?: Progress): Table {
  const table = emptyTable(layout.terms.partPower, layout.terms.cellCount);
  const dealer = new Dealer(layout, random);
  // A block costs a shuffle of all groups, so it should have about as many cells.
  const smallestBlock = 2 ** Math.ceil(Math.log2(Math.max(1, dealer.groupCount / table.width)));
  const blockCount = Math.min(MOST_BLOCKS, Math.max(1, table.partitionCount / smallestBlock));
  const line = new Uint16Array((table.partitionCount / blockCount) * table.width);
  const indexUse = new Int32Array(2 * layout.deviceCount * table.width);
  for (let block = 0; block < blockCount; block++) {
    dealer.dealLine(line, blockCount - block);
    windLine(layout, line, table, block, blockCount, indexUse);
    progress?.('Placing replicas', block / blockCount);
  }
  if (layout.pins.count > 0) dealPinnedIndexes(layout, table);
  return table;
}

/** Holds a deck of cards for each group, with one card for each replica that a device is still to get. */
class Dealer {
  readonly groupCount: number;
  readonly #layout: Layout;
  readonly #random: Random;
  readonly #children: number[][];
  /** By domain. */
  readonly #cardsLeft: Int32Array;
  readonly #deckStart: Int32Array;
  readonly #cards: Uint16Array;

  constructor(layout: Layout, random: Random) {
    const quota = chooseQuotas(layout, new Int32Array(layout.root + 1));
    this.groupCount = new Set(layout.groupOf).size;
    this.#layout = layout;
    this.#random = random;
    this.#children = layout.children.map((children) => children.filter((child) => quota[child] > 0));
    this.#cardsLeft = quota;
    this.#deckStart = new Int32Array(layout.deviceCount);
    this.#cards = new Uint16Array(layout.terms.cellCount);
    for (let device = 0, card = 0; device < layout.deviceCount; card += quota[device++]) {
      this.#deckStart[device] = card;
      this.#cards.fill(device, card, card + quota[device]);
    }
  }

  /** Gives every domain the floor or the ceil of an even part of its cards, so the last block ends them all. */
  dealLine(line: Uint16Array, blocksLeft: number): void {
    const { root, groupOf, start } = this.#layout;
    // The offset decides who rounds up. The whole line does, as the first blocks have the fuller partitions.
    const spare = this.#cardsLeft[root] % blocksLeft;
    let cardsPassed = blocksLeft - 1 - this.#random.below(spare || blocksLeft);
    let length = 0;
    const visit = (domain: number): void => {
      if (groupOf[start[domain]] !== domain) {
        this.#random.shuffle(this.#children[domain]);
        for (const child of this.#children[domain]) visit(child);
        return;
      }
      cardsPassed += this.#cardsLeft[domain];
      const end = Math.floor(cardsPassed / blocksLeft);
      this.#draw(domain, line, length, end);
      length = end;
    };
    const cardsLeft = this.#cardsLeft[root];
    visit(root);
    this.#cardsLeft[root] = cardsLeft - length;
  }

  #draw(group: number, line: Uint16Array, first: number, end: number): void {
    const cards = this.#cards;
    const random = this.#random;
    const deckStart = this.#deckStart[this.#layout.start[group]];
    let left = this.#cardsLeft[group];
    for (let position = first; position < end; position++) {
      const card = deckStart + random.below(left--);
      line[position] = cards[card];
      cards[card] = cards[deckStart + left];
    }
    this.#cardsLeft[group] = left;
  }
}

/** Writes a block's rows, each turned so that its devices land on the replica indexes they have had least. */
function windLine(
  layout: Layout,
  line: Uint16Array,
  table: Table,
  block: number,
  blockCount: number,
  indexUse: Int32Array,
): void {
  const { cells, width } = table;
  const { idOf } = layout;
  const blockSize = table.partitionCount / blockCount;
  for (let member = 0; member < blockSize; member++) {
    // Neighbouring partitions come from different blocks, which keeps the handoff walk well mixed.
    const partition = block + member * blockCount;
    const length = replicasOf(table, partition);
    // Full and short rows are counted apart, as only full ones have the last index.
    const counts = length === width ? 0 : layout.deviceCount * width;
    let bestTurn = 0;
    let leastUse = 0x7fffffff;
    for (let turn = 0; turn < length; turn++) {
      let use = 0;
      for (let replica = 0; replica < length; replica++) {
        use += indexUse[counts + line[member + replica * blockSize] * width + turned(replica, turn, length)];
      }
      const better = (use - leastUse) >> 31;
      bestTurn ^= (bestTurn ^ turn) & better;
      leastUse ^= (leastUse ^ use) & better;
    }
    for (let replica = 0; replica < length; replica++) {
      const device = line[member + replica * blockSize];
      const index = turned(replica, bestTurn, length);
      indexUse[counts + device * width + index]++;
      cells[partition * width + index] = idOf[device];
    }
  }
}

/** Gives the devices of each home that home's indexes, turned in the same way. */
function dealPinnedIndexes({ pins, deviceOf, deviceCount }: Layout, table: Table): void {
  const { cells, width } = table;
  const indexesByHome = groupBy(cells.subarray(0, width).keys(), (index) => pins.homeOfIndex[index]);
  const indexUse = new Int32Array(deviceCount * width);
  const [row, members] = [new Uint16Array(width), new Uint16Array(width)];
  for (let partition = 0; partition < table.partitionCount; partition++) {
    const rowLength = replicasOf(table, partition);
    for (let index = 0; index < rowLength; index++) row[index] = cells[partition * width + index];
    for (const [home, indexes] of indexesByHome) {
      let length = 0;
      for (let index = 0; index < rowLength; index++)
        if (pins.homeOfId[row[index]] === home) members[length++] = row[index];
      const useAt = (member: number, turn: number): number =>
        deviceOf[members[member]] * width + indexes[turned(member, turn, length)];
      let bestTurn = 0;
      let leastUse = Infinity;
      for (let turn = 0; turn < length; turn++) {
        let use = 0;
        for (let member = 0; member < length; member++) use += indexUse[useAt(member, turn)];
        if (use < leastUse) [bestTurn, leastUse] = [turn, use];
      }
      for (let member = 0; member < length; member++) {
        indexUse[useAt(member, bestTurn)]++;
        cells[partition * width + indexes[turned(member, bestTurn, length)]] = members[member];
      }
    }
  }
}

/** (replica + turn) mod length. Like the minimum above, it avoids a branch that the processor cannot predict. */
function turned(replica: number, turn: number, length: number): number {
  const index = replica + turn - length;
  return index + (length & (index >> 31));
}

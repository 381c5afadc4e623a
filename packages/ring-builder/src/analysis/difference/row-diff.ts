import { firstMoveOf, MAX_REPLICAS, replicasOf, type Table } from 'ring-reader/internal';
import type { Code } from '../../model/erasure-code.js';
import { NONE } from '../../placement/device-set.js';
import type { RingPair } from './ring-pair.js';

/** How one partition differs between two rings. Devices are pairs of the two rings. */
export class RowDiff {
  readonly old: Side;
  readonly new: Side;
  /** By move: the replica index that a device enters, and the device that it replaces, or NONE. */
  moveCount = 0;
  readonly moveIndex = new Int32Array(MAX_REPLICAS);
  readonly moveFrom = new Int32Array(MAX_REPLICAS);
  /** By move: 1 if the device that it replaces is alive and has all of that very fragment. */
  readonly moveIsCopy = new Uint8Array(MAX_REPLICAS);
  /** The old replica indexes whose devices leave without a successor. */
  dropCount = 0;
  readonly dropIndex = new Int32Array(MAX_REPLICAS);
  /** The new replica indexes whose devices had another index before. */
  shiftCount = 0;
  readonly shiftIndex = new Int32Array(MAX_REPLICAS);

  readonly #rings: RingPair;
  readonly #pairById: Map<number, number>;
  /** The later ring's entries for this partition's moves in flight. */
  #firstEntry = 0;
  #endOfEntries = 0;

  constructor(rings: RingPair) {
    this.#rings = rings;
    this.#pairById = new Map(rings.devices.map(({ id }, pair) => [id, pair]));
    [this.old, this.new] = [new Side(rings.code), new Side(rings.code)];
  }

  /** Returns whether anything differs. */
  load(partition: number): boolean {
    const { before, after, partPower, pairOfOld, pairOfNew } = this.#rings;
    this.old.load(before.table, partition >>> (partPower - before.table.partPower), pairOfOld);
    this.new.load(after.table, partition >>> (partPower - after.table.partPower), pairOfNew);
    this.moveCount = 0;
    this.dropCount = 0;
    this.shiftCount = 0;
    if (this.old.equals(this.new)) return false;
    this.#findEntries(partition);
    this.#findChanges();
    return true;
  }

  #findEntries(partition: number): void {
    const { inFlight } = this.#rings;
    if (!inFlight) return;
    // Rows are mostly read in order, each right after the last.
    const next = this.#endOfEntries;
    const isNext = inFlight.partition[next] === partition && (next === 0 || inFlight.partition[next - 1] < partition);
    this.#firstEntry = isNext ? next : firstMoveOf(inFlight, partition);
    for (this.#endOfEntries = this.#firstEntry; inFlight.partition[this.#endOfEntries] === partition; )
      this.#endOfEntries++;
  }

  /** The id of the device that had all of a replica in flight, NO_DEVICE if it is dead, or NONE if it is not in flight. */
  #originOf(index: number): number {
    const { inFlight } = this.#rings;
    for (let entry = this.#firstEntry; inFlight && entry < this.#endOfEntries; entry++) {
      if (inFlight.index[entry] === index) return inFlight.source[entry];
    }
    return NONE;
  }

  /** Whether an old device was still waiting for its own copy, be it one that stays or one that passes its replica on to `newIndex`. */
  #isWaiting(oldIndex: number, newIndex = oldIndex): boolean {
    const { inFlight, devices, isOneRound } = this.#rings;
    const device = this.old.devices[oldIndex];
    const stays = this.new.indexOf(device, oldIndex);
    // Over several rounds, a device that left may have handed its replica to the origin long ago.
    const origin =
      inFlight && (stays !== NONE || isOneRound) ? this.#originOf(stays !== NONE ? stays : newIndex) : NONE;
    return origin !== NONE && origin !== devices[device].id;
  }

  /** How many replicas are in flight in the later ring alone, and how many with these moves. */
  countInFlight(): { listed: number; all: number } {
    if (
      this.#endOfEntries - this.#firstEntry === 1 &&
      this.moveCount === 1 &&
      this.#originOf(this.moveIndex[0]) !== NONE
    )
      return { listed: 1, all: 1 };
    const listed = new Set(this.#rings.inFlight?.index.subarray(this.#firstEntry, this.#endOfEntries));
    return { listed: listed.size, all: new Set([...listed, ...this.moveIndex.subarray(0, this.moveCount)]).size };
  }

  /** A move replaces the device that had its index. Failing that, it replaces any that is left over. */
  #findChanges(): void {
    for (let index = 0; index < this.old.length; index++) {
      if (this.#leaves(index) && !this.#enters(index)) this.dropIndex[this.dropCount++] = index;
    }
    for (let index = 0; index < this.new.length; index++) {
      if (this.#enters(index)) {
        const replaced = this.#leaves(index) ? index : this.dropCount > 0 ? this.dropIndex[--this.dropCount] : NONE;
        const { dead, code } = this.#rings;
        const isCopy =
          replaced !== NONE &&
          !dead[this.old.devices[replaced]] &&
          (replaced - index) % code.fragments === 0 &&
          !this.#isWaiting(replaced, index);
        this.moveIsCopy[this.moveCount] = Number(isCopy);
        this.moveIndex[this.moveCount] = index;
        this.moveFrom[this.moveCount++] = replaced === NONE ? NONE : this.old.devices[replaced];
      } else if (index >= this.old.length || this.old.devices[index] !== this.new.devices[index]) {
        this.shiftIndex[this.shiftCount++] = index;
      }
    }
  }

  #leaves(index: number): boolean {
    return this.old.isMissingFrom(this.new, index);
  }

  #enters(index: number): boolean {
    return this.new.isMissingFrom(this.old, index);
  }

  /** The live devices that have the data: old ones that are not waiting for theirs, and those that they wait for. */
  holders(): number[] {
    const { dead } = this.#rings;
    const alive = [...this.old.devices.subarray(0, this.old.length).keys()].filter(
      (index) => !dead[this.old.devices[index]],
    );
    const arrived = alive.filter((index) => !this.#isWaiting(index)).map((index) => this.old.devices[index]);
    const origins = Array.from(
      { length: this.new.length },
      (_, index) => this.#pairById.get(this.#originOf(index)) ?? [],
    ).flat();
    // If no device has a whole copy, those that were still receiving one may have part of it.
    return [
      ...new Set(
        arrived.length + origins.length > 0 ? [...arrived, ...origins] : alive.map((index) => this.old.devices[index]),
      ),
    ];
  }

  /** Whether the dead devices took too much of the old row with them. */
  isLost(): boolean {
    const { dead, code } = this.#rings;
    const left = new Set<number>();
    for (let index = 0; index < this.old.length; index++)
      if (!dead[this.old.devices[index]]) left.add(index % code.fragments);
    return left.size < code.needed;
  }
}

class Side {
  readonly devices = new Int32Array(MAX_REPLICAS);
  length = 0;
  readonly #fragments: number;

  constructor({ fragments }: Code) {
    this.#fragments = fragments;
  }

  load(table: Table, partition: number, pairOf: Int32Array): void {
    this.length = replicasOf(table, partition);
    for (let index = 0; index < this.length; index++) {
      this.devices[index] = pairOf[table.cells[partition * table.width + index]];
    }
  }

  equals(other: Side): boolean {
    let difference = this.length ^ other.length;
    for (let index = 0; index < this.length; index++) difference |= this.devices[index] ^ other.devices[index];
    return difference === 0;
  }

  /** Whether there is a replica at an index, and its device lacks that fragment on the other side. */
  isMissingFrom(other: Side, index: number): boolean {
    if (index >= this.length || (index < other.length && other.devices[index] === this.devices[index])) return false;
    return this.#isFirst(index) && other.indexOf(this.devices[index], index) === NONE;
  }

  /** False where a table from Swift names a device a second time. */
  #isFirst(index: number): boolean {
    return this.indexOf(this.devices[index], index) === index;
  }

  indexOf(device: number, like: number): number {
    for (let index = like % this.#fragments; index < this.length; index += this.#fragments)
      if (this.devices[index] === device) return index;
    return NONE;
  }
}

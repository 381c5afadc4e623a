import { MAX_REPLICAS } from 'ring-reader/internal';
import { Row } from '../rules/row.js';
import type { Start } from '../solver/start.js';
import { Crowding } from './crowding.js';
import type { RowChange } from './row-change.js';
import { BALANCE, DRAIN, type Swaps, urgencyOfRepair } from './swaps.js';

/** Lists the swaps with which a partition may begin the way to its final row. */
export class SwapOffers {
  readonly #start: Start;
  readonly #change: RowChange;
  readonly #swaps: Swaps;
  readonly #row: Row;
  /** The same row without its replicas on drained devices. */
  readonly #lastingRow: Row;
  readonly #crowding: Crowding;
  /** By step: the step whose leaver goes best with its newcomer, and the relief of that swap. */
  readonly #bestLeaver = new Int32Array(MAX_REPLICAS);
  readonly #bestRelief = new Float64Array(MAX_REPLICAS);
  #partition = 0;
  #misspread = false;
  #needsRepair = false;

  constructor(start: Start, change: RowChange, swaps: Swaps) {
    this.#start = start;
    this.#change = change;
    this.#swaps = swaps;
    this.#row = new Row(start.layout);
    this.#lastingRow = new Row(start.layout);
    this.#crowding = new Crowding(start.layout);
  }

  /** The change must be loaded with the same partition. */
  list(partition: number): void {
    const { count } = this.#change;
    this.#partition = partition;
    this.#misspread = this.#start.old.misspread[partition] === 1;
    this.#needsRepair = this.#crowding.load(this.#start.before, partition, this.#misspread);
    // A lone step ends in a valid row, so it harms nothing, and repairs whatever there is to repair.
    if (count === 1) {
      this.#offer(0, 0);
      return;
    }
    let drains = false;
    for (let step = 0; step < count; step++) drains ||= this.#isDrained(this.#leaver(step));
    if (drains || this.#misspread) this.#row.load(this.#start.before, partition);
    if (drains) this.#loadLastingRow();
    if (this.#crowding.excess > 0 && this.#offerRelief(drains)) return;
    if (drains && this.#offerBesideDrains()) return;
    for (let step = 0; step < count; step++) if (this.#isTimely(step, step)) this.#offer(step, step);
  }

  /**
   * A partition above its ceilings offers only the swaps that relieve it most. Any leaver may pair
   * with any newcomer, as the closest pairs may each mend only one of two nested domains. Returns whether it offered any.
   */
  #offerRelief(drains: boolean): boolean {
    const { count, to } = this.#change;
    this.#crowding.loadAllLevels(this.#start.before, this.#partition);
    let most = 0;
    for (let into = 0; into < count; into++) {
      this.#bestRelief[into] = 0;
      for (let turn = 0; turn < count; turn++) {
        const out = (into + turn) % count;
        const from = this.#leaver(out);
        const relief = this.#crowding.reliefOf(from, to[into]);
        if (relief <= this.#bestRelief[into] || !this.#row.allowsMove(from, to[into])) continue;
        if (!this.#change.keepsPins(from, to[into]) || (drains && !this.#lasts(from, to[into]))) continue;
        this.#bestRelief[into] = relief;
        this.#bestLeaver[into] = out;
      }
      most = Math.max(most, this.#bestRelief[into]);
    }
    if (most === 0) return false;
    // A step's own pair keeps the index that was meant for its newcomer, such as the old one of a disk that has returned.
    let hasOwnPair = false;
    for (let into = 0; into < count; into++)
      hasOwnPair ||= this.#bestRelief[into] === most && this.#bestLeaver[into] === into;
    for (let into = 0; into < count; into++) {
      const out = this.#bestLeaver[into];
      if (this.#bestRelief[into] === most && (out === into || !hasOwnPair)) this.#offer(out, into);
    }
    return true;
  }

  #loadLastingRow(): void {
    const lasting = this.#lastingRow;
    lasting.load(this.#start.before, this.#partition);
    for (let index = lasting.length - 1; index >= 0; index--) {
      if (this.#isDrained(lasting.devices[index])) lasting.removeAt(index);
    }
  }

  /** Whether a swap keeps the spread that the row will have once its drained devices are empty. */
  #lasts(from: number, to: number): boolean {
    return this.#isDrained(from) ? this.#lastingRow.hasRoomOn(to) : this.#lastingRow.allowsMove(from, to);
  }

  /**
   * A replica on a drained device is real today and gone tomorrow, so a swap should keep spread both with it and
   * without it. Rarely, none does. Then the drained replica counts towards ceils, but only towards those floors that
   * a rule sets.
   */
  #offerBesideDrains(): boolean {
    const { to } = this.#change;
    return (
      this.#offerLasting(
        (out, into) => this.#row.allowsMove(this.#leaver(out), to[into]) && this.#isTimely(out, into),
      ) ||
      this.#offerLasting(
        (out, into) =>
          this.#row.allowsEntry(this.#leaver(out), to[into]) && this.#row.keepsRuleMins(this.#leaver(out), to[into]),
      )
    );
  }

  /** Any leaver may pair with any newcomer, the closest pairs first. Returns whether some pair was offered. */
  #offerLasting(suits: (out: number, into: number) => boolean): boolean {
    const { count, to } = this.#change;
    const listed = this.#swaps.count;
    for (let turn = 0; turn < count && this.#swaps.count === listed; turn++) {
      for (let out = 0; out < count; out++) {
        const into = (out + turn) % count;
        const from = this.#leaver(out);
        if (this.#lasts(from, to[into]) && this.#change.keepsPins(from, to[into]) && suits(out, into))
          this.#offer(out, into);
      }
    }
    return this.#swaps.count > listed;
  }

  /** A partition that breaks spread offers only repairs, as any other swap would lock it and put those off. */
  #isTimely(out: number, into: number): boolean {
    return !this.#misspread || this.#row.repairsSpread(this.#leaver(out), this.#change.to[into]);
  }

  #offer(out: number, into: number): void {
    const from = this.#leaver(out);
    const urgency = this.#needsRepair ? urgencyOfRepair(this.#crowding) : this.#isDrained(from) ? DRAIN : BALANCE;
    this.#swaps.add(this.#partition, this.#change.index[out], from, this.#change.to[into], urgency);
  }

  #leaver(step: number): number {
    return this.#change.deviceAt(this.#change.index[step]);
  }

  #isDrained(device: number): boolean {
    return this.#start.layout.high[device] === 0;
  }
}

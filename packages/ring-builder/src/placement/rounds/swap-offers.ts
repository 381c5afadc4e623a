import { Row } from '../rules/row.js';
import type { Start } from '../solver/start.js';
import type { RowChange } from './row-change.js';
import { BALANCE, DRAIN, REPAIR, type Swaps } from './swaps.js';

/** Lists the swaps with which a partition may begin the way to its final row. */
export class SwapOffers {
  readonly #start: Start;
  readonly #change: RowChange;
  readonly #swaps: Swaps;
  readonly #row: Row;
  /** The same row without its replicas on drained devices. */
  readonly #lastingRow: Row;
  #partition = 0;
  #misspread = false;

  constructor(start: Start, change: RowChange, swaps: Swaps) {
    this.#start = start;
    this.#change = change;
    this.#swaps = swaps;
    this.#row = new Row(start.layout);
    this.#lastingRow = new Row(start.layout);
  }

  /** The change must be loaded with the same partition. */
  list(partition: number): void {
    const { count } = this.#change;
    this.#partition = partition;
    this.#misspread = this.#start.old.misspread[partition] === 1;
    // A lone step ends in a valid row, so it harms nothing, and repairs whatever there is to repair.
    if (count === 1) {
      this.#offer(0, 0);
      return;
    }
    let drains = false;
    for (let step = 0; step < count; step++) drains ||= this.#isDrained(this.#leaver(step));
    if (drains || this.#misspread) this.#row.load(this.#start.before, partition);
    if (drains && this.#offerBesideDrains()) return;
    for (let step = 0; step < count; step++) if (this.#isTimely(step, step)) this.#offer(step, step);
  }

  /**
   * A replica on a drained device is real today and gone tomorrow, so a swap should keep spread both with it and
   * without it. Rarely, none does. Then the drained replica counts towards ceils, but only towards those floors that
   * a rule sets.
   */
  #offerBesideDrains(): boolean {
    const lasting = this.#lastingRow;
    const { to } = this.#change;
    lasting.load(this.#start.before, this.#partition);
    for (let index = lasting.length - 1; index >= 0; index--) {
      if (this.#isDrained(lasting.devices[index])) lasting.removeAt(index);
    }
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
        const lasts = this.#isDrained(from)
          ? this.#lastingRow.hasRoomOn(to[into])
          : this.#lastingRow.allowsMove(from, to[into]);
        if (lasts && this.#change.keepsPins(from, to[into]) && suits(out, into)) this.#offer(out, into);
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
    const purpose = this.#misspread ? REPAIR : this.#isDrained(from) ? DRAIN : BALANCE;
    this.#swaps.add(this.#partition, this.#change.index[out], from, this.#change.to[into], purpose);
  }

  #leaver(step: number): number {
    return this.#change.deviceAt(this.#change.index[step]);
  }

  #isDrained(device: number): boolean {
    return this.#start.layout.high[device] === 0;
  }
}

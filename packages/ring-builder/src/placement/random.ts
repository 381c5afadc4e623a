import { avalanche } from 'ring-reader/internal';
import seedrandom from 'seedrandom';

/** A generator cheap enough for hot loops, seeded by `seedrandom`. */
export class Random {
  #state: number;

  constructor(seed: string) {
    this.#state = seedrandom(seed).int32();
  }

  /** A number from 0 up to, but not including, 1. */
  fraction(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return (avalanche(this.#state) >>> 0) * 2 ** -32;
  }

  below(limit: number): number {
    return (this.fraction() * limit) | 0;
  }

  shuffle(items: { length: number; [index: number]: number }): void {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      const item = items[last];
      items[last] = items[other];
      items[other] = item;
    }
  }
}

import { createHash } from 'node:crypto';

/** All of a simulation's chance, from one seed. */
export class Dice {
  #seed;
  #draws = 0;

  constructor(seed) {
    this.#seed = seed;
  }

  below = (count) =>
    createHash('sha1')
      .update(`${this.#seed} ${this.#draws++}`)
      .digest()
      .readUInt32LE() % Math.max(1, count);
  chance = (probability) => this.below(1000) < probability * 1000;
  /** Undefined if there are no items. */
  pick = (items) => (items.length > 0 ? items[this.below(items.length)] : undefined);
  letters = (count) => Array.from({ length: count }, () => this.pick('ABCDEFGHJKLMNPQRSTUVWXYZ')).join('');
}

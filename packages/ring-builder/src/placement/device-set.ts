export const NONE = -1;

/** A set of devices that finds its next member in a few steps: one bit for each device, and one for each word. */
export class DeviceSet {
  readonly #words: Int32Array;
  readonly #usedWords: Int32Array;

  constructor(deviceCount: number) {
    this.#words = new Int32Array((deviceCount >>> 5) + 1);
    this.#usedWords = new Int32Array((this.#words.length >>> 5) + 1);
  }

  has(device: number): boolean {
    return (this.#words[device >>> 5] & (1 << device)) !== 0;
  }

  add(device: number): void {
    this.#words[device >>> 5] |= 1 << device;
    this.#usedWords[device >>> 10] |= 1 << (device >>> 5);
  }

  delete(device: number): void {
    this.#words[device >>> 5] &= ~(1 << device);
    if (this.#words[device >>> 5] === 0) this.#usedWords[device >>> 10] &= ~(1 << (device >>> 5));
  }

  set(device: number, isMember: boolean): void {
    if (isMember) this.add(device);
    else this.delete(device);
  }

  /** The lowest member from `first` up to `end`, or NONE. */
  firstIn(first: number, end: number): number {
    let word = first >>> 5;
    let bits = this.#words[word] & (-1 << first);
    if (bits === 0) {
      let block = ++word >>> 5;
      let used = this.#usedWords[block] & (-1 << word);
      while (used === 0) {
        if (++block << 10 >= end) return NONE;
        used = this.#usedWords[block];
      }
      word = (block << 5) + lowestBit(used);
      bits = this.#words[word];
    }
    const device = (word << 5) + lowestBit(bits);
    return device < end ? device : NONE;
  }
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Devices kept apart by price, since a tight arc leads to just one price. */
class DevicesByPrice {
  readonly #price: Int32Array;
  readonly #deviceCount: number;
  readonly #sets: (DeviceSet | undefined)[] = [];

  constructor(price: Int32Array, deviceCount: number) {
    this.#price = price;
    this.#deviceCount = deviceCount;
  }

  at(price: number): DeviceSet | undefined {
    return price >= 0 && price < this.#sets.length ? this.#sets[price] : undefined;
  }

  anyIn(price: number, first: number, end: number): boolean {
    const set = this.at(price);
    return set !== undefined && set.firstIn(first, end) !== NONE;
  }

  set(device: number, isMember: boolean): void {
    const price = this.#price[device];
    if (isMember) {
      while (this.#sets.length <= price) this.#sets.push(undefined);
      this.#sets[price] ??= new DeviceSet(this.#deviceCount);
    }
    this.at(price)?.set(device, isMember);
  }
}

/** The devices that an arc may lead to. */
export class Candidates {
  /** Those that may take a partition that is new to them. */
  readonly takers: DevicesByPrice;
  /** Those that may take back one that they gave up. */
  readonly givers: DevicesByPrice;
  readonly #hasGiven: Uint8Array;

  constructor(price: Int32Array, hasGiven: Uint8Array) {
    this.takers = new DevicesByPrice(price, hasGiven.length);
    this.givers = new DevicesByPrice(price, hasGiven.length);
    this.#hasGiven = hasGiven;
  }

  /** As both kinds, though as a giver only if it has given a partition up by now. */
  set(device: number, isMember: boolean): void {
    this.takers.set(device, isMember);
    this.givers.set(device, isMember && this.#hasGiven[device] === 1);
  }
}

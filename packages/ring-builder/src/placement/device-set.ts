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

  add(device: number): void {
    const price = this.#price[device];
    while (this.#sets.length <= price) this.#sets.push(undefined);
    this.#sets[price] ??= new DeviceSet(this.#deviceCount);
    this.#sets[price].add(device);
  }

  delete(device: number): void {
    this.at(this.#price[device])?.delete(device);
  }
}

/** The devices that an arc may lead to. */
export class Candidates extends DevicesByPrice {
  /** Those that had given a partition up when they were added, and so might take it back. */
  readonly givers: DevicesByPrice;
  readonly #hasGiven: Uint8Array;

  constructor(price: Int32Array, hasGiven: Uint8Array) {
    super(price, hasGiven.length);
    this.givers = new DevicesByPrice(price, hasGiven.length);
    this.#hasGiven = hasGiven;
  }

  override add(device: number): void {
    super.add(device);
    if (this.#hasGiven[device]) this.givers.add(device);
  }

  override delete(device: number): void {
    super.delete(device);
    this.givers.delete(device);
  }
}

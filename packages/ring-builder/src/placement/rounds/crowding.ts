import { MAX_REPLICAS, replicasOf, type Table } from 'ring-reader/internal';
import { contains, type Layout } from '../rules/layout.js';

const atLeastZero = (value: number): number => value & ~(value >> 31);

/** How far one partition is above its ceilings, and how much a move would relieve that. */
export class Crowding {
  /** The fewest replicas that must leave for every domain to be within its ceil. */
  excess = 0;
  /** Whether some domain is also above its crowding limit, so that its failure costs more than any should. */
  isDangerous = false;
  readonly #layout: Layout;
  /** By domain: its crowding limit, or 0 where a rule allows no replica. */
  readonly #limit: Int32Array;
  /** By domain: 0 where the rules leave it no share. A drained one has none either, but may hold up to its limit. */
  readonly #ceil: Int32Array;
  /** Whether some ceil is 0. Only then can a row that has spread be above one. */
  readonly #hasClosedDomain: boolean;
  /**
   * By device: the largest domain around it that takes one replica, in which any second one is excess and dangerous. What
   * lies inside matters only to `reliefOf`.
   */
  readonly #outermostOf: Int32Array;
  #base = 0;
  /** By domain, above the base: its replicas, and those of them that no ceil further down has turned away. */
  readonly #count: Int32Array;
  readonly #admitted: Int32Array;
  /** By domain. One replica at a level outweighs a whole row at the levels below. */
  readonly #weight: Float64Array;

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#limit = layout.crowdingLimit.map((limit, domain) => Math.min(limit, layout.ruleMax[domain]));
    this.#ceil = layout.ceil.map((ceil, domain) => {
      if (layout.high[domain] > 0) return ceil;
      return layout.weight[domain] > 0 ? 0 : this.#limit[domain];
    });
    this.#hasClosedDomain = this.#ceil.includes(0);
    this.#outermostOf = layout.groupOf.map((_, device) => this.#outermostAround(device));
    this.#count = new Int32Array(layout.root + 1);
    this.#admitted = new Int32Array(layout.root + 1);
    this.#weight = Float64Array.from(layout.heightOf, (height) => (MAX_REPLICAS + 1) ** height);
  }

  #outermostAround(device: number): number {
    const { parent, root } = this.#layout;
    const takesOne = (domain: number): boolean =>
      domain !== root && this.#limit[domain] === 1 && this.#ceil[domain] === 1;
    let domain = device;
    while (!this.#hasClosedDomain && takesOne(parent[domain])) domain = parent[domain];
    return domain;
  }

  /** Returns whether the row needs a repair, as it breaks spread or is above a ceil. */
  load(table: Table, partition: number, isMisspread: boolean): boolean {
    this.excess = 0;
    this.isDangerous = false;
    if (isMisspread || this.#hasClosedDomain) this.#measure(table, partition, false);
    return isMisspread || this.excess > 0;
  }

  /** Counts the row at every level, as `reliefOf` needs. */
  loadAllLevels(table: Table, partition: number): void {
    this.#measure(table, partition, true);
  }

  /** Uses sign bits in place of comparisons, as these outcomes are too random to branch on. */
  #measure(table: Table, partition: number, atAllLevels: boolean): void {
    const { deviceOf, parent, root } = this.#layout;
    const outermostOf = this.#outermostOf;
    const ceil = this.#ceil;
    const limit = this.#limit;
    const count = this.#count;
    const admitted = this.#admitted;
    const base = this.#nextBase();
    const first = partition * table.width;
    const end = first + replicasOf(table, partition);
    let elbowRoom = 0;
    let fitting = 0;
    for (let cell = first; cell < end; cell++) {
      let fits = 1;
      const device = deviceOf[table.cells[cell]];
      for (let domain = atAllLevels ? device : outermostOf[device]; domain !== root; domain = parent[domain]) {
        const held = atLeastZero(count[domain] - base) + 1;
        const taken = atLeastZero(admitted[domain] - base) + fits;
        count[domain] = base + held;
        admitted[domain] = base + taken;
        elbowRoom |= limit[domain] - held;
        fits &= (taken - ceil[domain] - 1) >>> 31;
      }
      fitting += fits;
    }
    this.excess = end - first - fitting;
    this.isDangerous = elbowRoom < 0;
  }

  /** Each row counts from a base above the last one's counts, so those need no clearing. */
  #nextBase(): number {
    if (this.#base > 2 ** 29) {
      for (const counts of [this.#count, this.#admitted]) counts.fill(0);
      this.#base = 0;
    }
    this.#base += 2 * MAX_REPLICAS;
    return this.#base;
  }

  /**
   * Ranks a move by the overfull domains that it leaves: the highest level counts first, and within a level the most
   * replicas. It is 0 if the move leaves none.
   */
  reliefOf(from: number, to: number): number {
    const layout = this.#layout;
    let relief = 0;
    for (let domain = from; !contains(layout, domain, to); domain = layout.parent[domain]) {
      const held = this.#count[domain] - this.#base;
      if (held > this.#ceil[domain]) relief += held * this.#weight[domain];
    }
    return relief;
  }
}

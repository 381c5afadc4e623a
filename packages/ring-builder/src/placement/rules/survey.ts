import { countReplicas, MAX_REPLICAS, NO_DEVICE, type Table } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { inBatches } from '../batches.js';
import { heldByDomain, type Layout } from './layout.js';

/** A table measured against the rules. It shares no logic with the solver, whose results it checks. */
export interface Survey {
  /** Replicas by device id. */
  readonly heldById: Int32Array;
  /** Replicas by domain. */
  readonly held: Int32Array;
  /** 1 for each partition that breaks spread. */
  readonly misspread: Uint8Array;
  readonly misspreadCount: number;
  /** The domains that break balance. */
  readonly unbalanced: readonly number[];
}

export function survey(layout: Layout, table: Table): Survey {
  const heldById = countReplicas(table);
  const held = heldByDomain(layout, heldById);
  const unbalanced: number[] = [];
  for (let domain = 0; domain < layout.root; domain++) {
    if (held[domain] < layout.low[domain] || held[domain] > layout.high[domain]) unbalanced.push(domain);
  }
  const check = new SpreadCheck(layout, table);
  inBatches(table.partitionCount, (first, end) => check.run(first, end));
  return { heldById, held, misspread: check.misspread, misspreadCount: check.misspreadCount, unbalanced };
}

/** Each partition counts from a base this far above the last one's, so the counts need no clearing in between. */
const BASE_STEP = 2 * MAX_REPLICAS;
const HIGHEST_BASE = 2 ** 29;

class SpreadCheck {
  readonly misspread: Uint8Array;
  misspreadCount = 0;
  readonly #layout: Layout;
  readonly #table: Table;
  readonly #groupById = new Int32Array(NO_DEVICE + 1);
  readonly #count: Int32Array;
  readonly #floorTotal: number;
  #base = 0;

  constructor(layout: Layout, table: Table) {
    this.#layout = layout;
    this.#table = table;
    this.misspread = new Uint8Array(table.partitionCount);
    this.#count = new Int32Array(layout.root + 1);
    this.#floorTotal = sum(layout.required, (domain) => layout.floor[domain]);
    for (const [device, id] of layout.idOf.entries()) this.#groupById[id] = layout.groupOf[device];
    this.#groupById[NO_DEVICE] = layout.root;
  }

  /** Uses sign bits in place of comparisons, as these outcomes are too random to branch on. */
  run(first: number, end: number): void {
    const { parent, root, floor, ceil } = this.#layout;
    const { cells, width } = this.#table;
    const groupById = this.#groupById;
    const count = this.#count;
    if (this.#base > HIGHEST_BASE) count.fill(0);
    let base = this.#base > HIGHEST_BASE ? 0 : this.#base;
    for (let partition = first, cell = first * width; partition < end; partition++) {
      let headroom = 0;
      let floorsMet = 0;
      base += BASE_STEP;
      for (const rowEnd = cell + width; cell < rowEnd; cell++) {
        for (let domain = groupById[cells[cell]]; domain !== root; domain = parent[domain]) {
          const aboveBase = count[domain] - base;
          const earlier = aboveBase & ~(aboveBase >> 31);
          count[domain] = base + earlier + 1;
          headroom |= ceil[domain] - earlier - 1;
          floorsMet += (earlier - floor[domain]) >>> 31;
        }
      }
      if ((headroom | (floorsMet - this.#floorTotal)) >= 0) continue;
      this.misspread[partition] = 1;
      this.misspreadCount++;
    }
    this.#base = base;
  }
}

export function isSettled({ misspreadCount, unbalanced }: Survey): boolean {
  return misspreadCount === 0 && unbalanced.length === 0;
}

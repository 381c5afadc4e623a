import { MAX_REPLICAS, NO_DEVICE, replicasOf, type Table } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import { inBatches } from '../in-batches.js';
import { heldByDomain, type Layout } from './layout.js';
import { isRowInPlace } from './pins.js';

/** A table measured against its terms. It shares no logic with the solver, whose results it checks. */
export interface Survey {
  /** Replicas by device id. */
  readonly heldById: Int32Array;
  /** Replicas by domain. */
  readonly held: Int32Array;
  /** 1 for each partition that breaks spread. */
  readonly misspread: Uint8Array;
  readonly misspreadCount: number;
  /** Those of them with more replicas in some domain than its crowding limit. */
  readonly crowdedCount: number;
  /** Partitions with a replica at an index that is pinned elsewhere. */
  readonly misplacedCount: number;
  /** Partitions that break one of the operator's rules, by their counts or by their indexes. */
  readonly ruleBreakingCount: number;
  /** The domains that break balance. */
  readonly unbalanced: readonly number[];
}

export function survey(layout: Layout, table: Table): Survey {
  const check = new SpreadCheck(layout, table);
  inBatches(table.partitionCount, (first, end) => check.run(first, end));
  return concludeSurvey(layout, table, check);
}

/** Past this part of the rows, reading each twice costs more than reading all once. */
const MOST_RESURVEYED = 0.3;

/** The same as `survey`, for a table that differs from a surveyed one only in the rows that `moved` marks. */
export function resurvey(
  layout: Layout,
  { before, old }: { before: Table; old: Survey },
  { table, moved, moves }: { table: Table; moved: Uint8Array; moves: number },
): Survey {
  if (table.cellCount !== before.cellCount || moves > MOST_RESURVEYED * table.partitionCount)
    return survey(layout, table);
  const [gone, come] = [new SpreadCheck(layout, before), new SpreadCheck(layout, table)];
  come.misspread.set(old.misspread);
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (moved[partition] === 0) continue;
      gone.run(partition, partition + 1);
      come.run(partition, partition + 1);
    }
  });
  for (const id of layout.idOf) come.heldById[id] += old.heldById[id] - gone.heldById[id];
  come.misspreadCount += old.misspreadCount - gone.misspreadCount;
  come.crowdedCount += old.crowdedCount - gone.crowdedCount;
  return concludeSurvey(layout, table, come);
}

function concludeSurvey(layout: Layout, table: Table, check: SpreadCheck): Survey {
  const { heldById, misspread, misspreadCount, crowdedCount } = check;
  heldById[NO_DEVICE] = 0;
  const held = heldByDomain(layout, heldById);
  const breaches = countBreaches(layout, table, misspread, held);
  return {
    heldById,
    held,
    misspread,
    misspreadCount,
    crowdedCount,
    ...breaches,
    unbalanced: findUnbalanced(layout, held),
  };
}

export function findUnbalanced({ root, low, high }: Layout, held: Int32Array): number[] {
  const unbalanced: number[] = [];
  for (let domain = 0; domain < root; domain++) {
    if (held[domain] < low[domain] || held[domain] > high[domain]) unbalanced.push(domain);
  }
  return unbalanced;
}

function countBreaches(
  layout: Layout,
  table: Table,
  misspread: Uint8Array,
  held: Int32Array,
): Pick<Survey, 'misplacedCount' | 'ruleBreakingCount'> {
  const found = { misplacedCount: 0, ruleBreakingCount: 0 };
  if (layout.ruled.length === 0) return found;
  const { pins, ruleMin, ruleMax } = layout;
  const breaksRule = boundsTest(layout, table, ruleMin, ruleMax);
  // Spread is within the rules, except that it lets any domain have one replica.
  const isAnySuspect = ruleMax.some((most, domain) => most === 0 && held[domain] > 0);
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      const isMisplaced = pins.count > 0 && !isRowInPlace(pins, table, partition);
      if (isMisplaced) found.misplacedCount++;
      if (isMisplaced || ((isAnySuspect || misspread[partition]) && breaksRule(partition))) found.ruleBreakingCount++;
    }
  });
  return found;
}

/** Says whether a partition has fewer replicas in some domain than its min, or more than its max. */
function boundsTest(
  { deviceOf, parent, root }: Layout,
  table: Table,
  min: Int32Array,
  max: Int32Array,
): (partition: number) => boolean {
  const count = new Int32Array(root);
  const minTotal = sum(min.subarray(0, root), Number);
  // By domain: itself or the nearest around it that has a bound. The walks pass over the others.
  const bounded = new Int32Array(root + 1).fill(root);
  for (let domain = root - 1; domain >= 0; domain--)
    bounded[domain] = min[domain] > 0 || max[domain] < table.width ? domain : bounded[parent[domain]];
  return (partition) => {
    const first = partition * table.width;
    const end = first + replicasOf(table, partition);
    let minsMet = 0;
    let isOver = false;
    for (let cell = first; cell < end; cell++) {
      for (let domain = bounded[deviceOf[table.cells[cell]]]; domain !== root; domain = bounded[parent[domain]]) {
        if (count[domain]++ < min[domain]) minsMet++;
        isOver ||= count[domain] > max[domain];
      }
    }
    for (let cell = first; cell < end; cell++) {
      for (let domain = bounded[deviceOf[table.cells[cell]]]; domain !== root; domain = bounded[parent[domain]])
        count[domain] = 0;
    }
    return isOver || minsMet < minTotal || end - first < min[root] || end - first > max[root];
  };
}

/** Each partition counts from a base this far above the last one's, so the counts need no clearing in between. */
const BASE_STEP = 2 * MAX_REPLICAS;
const HIGHEST_BASE = 2 ** 29;

class SpreadCheck {
  /** Counted here, as the table is being read anyway. */
  readonly heldById = new Int32Array(NO_DEVICE + 1);
  readonly misspread: Uint8Array;
  misspreadCount = 0;
  crowdedCount = 0;
  readonly #layout: Layout;
  readonly #table: Table;
  readonly #groupById = new Int32Array(NO_DEVICE + 1);
  readonly #count: Int32Array;
  readonly #floorTotal: number;
  /** Slow, but it looks inside groups too. */
  readonly #isCrowded: (partition: number) => boolean;
  #base = 0;

  constructor(layout: Layout, table: Table) {
    this.#layout = layout;
    this.#table = table;
    this.misspread = new Uint8Array(table.partitionCount);
    this.#count = new Int32Array(layout.root + 1);
    this.#floorTotal = sum(layout.required, (domain) => layout.floor[domain]);
    for (const [device, id] of layout.idOf.entries()) this.#groupById[id] = layout.groupOf[device];
    this.#groupById[NO_DEVICE] = layout.root;
    this.#isCrowded = boundsTest(layout, table, new Int32Array(layout.root + 1), layout.crowdingLimit);
  }

  /** Uses sign bits in place of comparisons, as these outcomes are too random to branch on. */
  run(first: number, end: number): void {
    const { parent, root, floor, ceil, crowdingLimit } = this.#layout;
    const { cells, width } = this.#table;
    const groupById = this.#groupById;
    const count = this.#count;
    const { heldById } = this;
    if (this.#base > HIGHEST_BASE) count.fill(0);
    let base = this.#base > HIGHEST_BASE ? 0 : this.#base;
    for (let partition = first, cell = first * width; partition < end; partition++) {
      let headroom = 0;
      let elbowRoom = 0;
      let floorsMet = 0;
      base += BASE_STEP;
      for (const rowEnd = cell + width; cell < rowEnd; cell++) {
        heldById[cells[cell]]++;
        for (let domain = groupById[cells[cell]]; domain !== root; domain = parent[domain]) {
          const aboveBase = count[domain] - base;
          const earlier = aboveBase & ~(aboveBase >> 31);
          count[domain] = base + earlier + 1;
          headroom |= ceil[domain] - earlier - 1;
          elbowRoom |= crowdingLimit[domain] - earlier - 1;
          floorsMet += (earlier - floor[domain]) >>> 31;
        }
      }
      const isMisspread = (headroom | (floorsMet - this.#floorTotal)) >>> 31;
      this.misspread[partition] = isMisspread;
      this.misspreadCount += isMisspread;
      this.crowdedCount += elbowRoom >>> 31;
      if ((headroom & ~elbowRoom) < 0 && this.#isCrowded(partition)) this.crowdedCount++;
    }
    this.#base = base;
  }
}

export function hasSpreadAndBalance({
  misspreadCount,
  unbalanced,
}: Pick<Survey, 'misspreadCount' | 'unbalanced'>): boolean {
  return misspreadCount === 0 && unbalanced.length === 0;
}

export function isSettled(found: Pick<Survey, 'misspreadCount' | 'unbalanced' | 'ruleBreakingCount'>): boolean {
  return hasSpreadAndBalance(found) && found.ruleBreakingCount === 0;
}

import { countReplicas, NO_DEVICE, replicasOf, type Table } from 'ring-reader/internal';
import { inBatches } from './batches.js';
import { sum } from './fill.js';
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
  const groupById = new Int32Array(NO_DEVICE);
  for (const [device, id] of layout.idOf.entries()) groupById[id] = layout.groupOf[device];
  const misspread = new Uint8Array(table.partitionCount);
  const count = new Int32Array(layout.root + 1);
  const floorTotal = sum(layout.required, (domain) => layout.floor[domain]);
  let misspreadCount = 0;

  inBatches(table.partitionCount, (firstPartition, endPartition) => {
    const { parent, root, floor, ceil } = layout;
    const { cells, width } = table;
    for (let partition = firstPartition; partition < endPartition; partition++) {
      const first = partition * width;
      const end = first + replicasOf(table, partition);
      let headroom = 0;
      let floorsMet = 0;
      for (let cell = first; cell < end; cell++) {
        for (let domain = groupById[cells[cell]]; domain !== root; domain = parent[domain]) {
          const replicas = ++count[domain];
          // Sign bits in place of comparisons: these outcomes are too random to branch on.
          headroom |= ceil[domain] - replicas;
          floorsMet += (replicas - 1 - floor[domain]) >>> 31;
        }
      }
      for (let cell = first; cell < end; cell++) {
        for (let domain = groupById[cells[cell]]; domain !== root; domain = parent[domain]) count[domain] = 0;
      }
      const broken = (headroom | (floorsMet - floorTotal)) >>> 31;
      misspread[partition] = broken;
      misspreadCount += broken;
    }
  });
  return { heldById, held, misspread, misspreadCount, unbalanced };
}

export function isSettled({ misspreadCount, unbalanced }: Survey): boolean {
  return misspreadCount === 0 && unbalanced.length === 0;
}

import { replicasOf } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { clamp, largest, sum } from '../../collections.js';
import { codeOf } from '../../model/erasure-code.js';
import { inBatches } from '../../placement/in-batches.js';
import { counted } from '../../text/words.js';
import { failureDomainsAt, nameFailureDomain } from './failure-domains.js';
import { byId, RowLosses } from './row-losses.js';
import { writeQuorum } from './writes.js';

/** What a table without spread's floors costs, while one domain is away. */
export interface FloorCost {
  /** The zone, or in a ring of one zone, the next level that has several domains. */
  level: string;
  /** The domain whose absence costs most, as a selector and in words. */
  domain: string;
  domainTitle: string;
  /** How many more partitions then lack a write quorum among their primaries than would with the floors. */
  moreWithoutQuorum: number;
}

/** Compares each domain with what it would be if it held the same replicas, and of each partition the floor or the ceil. */
export function floorCostOf({ devices, table, provenance }: PublishedRing): FloorCost {
  const { levels } = provenance;
  const { partitionCount } = table;
  const isSplit = (name: string): boolean => failureDomainsAt(devices, name, levels).firsts.length > 1;
  const level = levels.slice(levels.indexOf('zone')).find(isSplit) ?? 'device';
  const { firsts, domainOf } = failureDomainsAt(devices, level, levels);

  /** By domain and count: how many partitions have that many replicas there. */
  const tallies = firsts.map(() => new Int32Array(table.width + 1));
  const row = new RowLosses({ table, devices }, byId(devices, domainOf), firsts.length);
  inBatches(partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      row.load(partition);
      for (let place = 0; place < row.domainCount; place++)
        tallies[row.domains[place]][row.lostWith[row.domains[place]]]++;
    }
  });

  const replicas = replicasOf(table, partitionCount - 1);
  const spare = replicas - writeQuorum(codeOf(provenance), replicas);
  const costs = tallies.map((tally) => {
    const held = sum(tally.keys(), (count) => count * tally[count]);
    const withFloors = clamp(held - spare * partitionCount, 0, partitionCount);
    return Math.max(0, sum(tally.subarray(spare + 1), Number) - withFloors);
  });
  const worst = costs.indexOf(largest(costs, Number));
  const { name, title } = nameFailureDomain(devices, firsts[worst], level, levels);
  return { level, domain: name, domainTitle: title, moreWithoutQuorum: costs[worst] };
}

/** A clause, which `plan` and `risk` share. */
export function describeFloorCost({ level, domainTitle, moreWithoutQuorum }: FloorCost): string {
  return moreWithoutQuorum === 0
    ? `with any one ${level} away, no more partitions lack a write quorum`
    : `with ${level} ${domainTitle} away, ${counted(moreWithoutQuorum, 'more partition')} could not be written without handoffs`;
}

import type { Code } from '../../model/erasure-code.js';
import { inBatches } from '../../placement/in-batches.js';
import { fatalLoss } from './data-loss.js';
import type { Presence } from './presence.js';
import { NO_DOMAIN, RowLosses } from './row-losses.js';

/** What one failure does. All but `mostLost` count partitions, and each of the first three includes the next. */
export interface Outage {
  /** Partitions that lose one replica or more. */
  loseOne: number;
  /** Partitions that lose more than half of their replicas. */
  loseMost: number;
  loseAll: number;
  /** Partitions left with too few fragments to read. Without an erasure code, this equals `loseAll`. */
  unreadable: number;
  /** The most replicas that any one partition loses. */
  mostLost: number;
}

/** For each domain, what its failure would do, on top of what is absent. */
export function outagesOf(
  presence: Presence,
  code: Code,
  domainById: Int32Array,
  domainCount: number,
): { outages: Outage[]; fewestLeft: number } {
  const row = new RowLosses(presence, domainById, domainCount);
  // The last entry counts the harm from replicas that are absent already. A domain's entry counts what it adds.
  const [one, most, all, unreadable, mostLost] = Array.from({ length: 5 }, () => new Int32Array(domainCount + 1));
  const anyway = domainCount;
  let fewestLeft = presence.table.width;
  inBatches(presence.table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      row.load(partition);
      const { replicas, absent } = row;
      const fatal = fatalLoss(code, replicas);
      const isLostAlready = absent >= fatal && row.fragmentsWithout(code.fragments, NO_DOMAIN) < code.needed;
      if (absent > 0) {
        one[anyway]++;
        if (2 * absent > replicas) most[anyway]++;
        if (absent === replicas) all[anyway]++;
        if (isLostAlready) unreadable[anyway]++;
        if (absent > mostLost[anyway]) mostLost[anyway] = absent;
        if (replicas - absent < fewestLeft) fewestLeft = replicas - absent;
      }
      for (let place = 0; place < row.domainCount; place++) {
        const domain = row.domains[place];
        const lost = absent + row.lostWith[domain];
        if (absent === 0) one[domain]++;
        if (2 * lost > replicas && 2 * absent <= replicas) most[domain]++;
        if (lost === replicas) all[domain]++;
        if (lost >= fatal && !isLostAlready && row.fragmentsWithout(code.fragments, domain) < code.needed)
          unreadable[domain]++;
        if (lost > mostLost[domain]) mostLost[domain] = lost;
        if (replicas - lost < fewestLeft) fewestLeft = replicas - lost;
      }
    }
  });
  const outages = Array.from({ length: domainCount }, (_, domain) => ({
    loseOne: one[anyway] + one[domain],
    loseMost: most[anyway] + most[domain],
    loseAll: all[anyway] + all[domain],
    unreadable: unreadable[anyway] + unreadable[domain],
    mostLost: Math.max(mostLost[anyway], mostLost[domain]),
  }));
  return { outages, fewestLeft };
}

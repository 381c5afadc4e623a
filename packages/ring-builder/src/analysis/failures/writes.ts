import type { Device } from 'ring-reader/internal';
import { countReplicas, Ring, replicasOf } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { absentIdsOf } from '../../builder/health.js';
import { largest } from '../../collections.js';
import { markIds } from '../../model/device.js';
import type { Code } from '../../model/erasure-code.js';
import { codeOf, isCoded } from '../../model/erasure-code.js';
import { inBatches } from '../../placement/in-batches.js';
import { counted } from '../../text/words.js';
import { presenceOnArrival } from './presence.js';
import { RowLosses, STAYS_UP } from './row-losses.js';

// Writes, as Swift's proxy makes them: it asks the primaries, and then as many handoffs, until a quorum has answered.

/** Finding handoffs takes a walk through the table, so beyond this many partitions only a sample is checked. */
const MOST_WALKS = 4096;
/** A proxy that had to ask more than this many times the replicas would be of no use. */
const MOST_NODES_PER_REPLICA = 8;

export interface WriteOutage {
  /** The most partitions that one failure leaves without a quorum. */
  unwritable: number;
  isEstimate: boolean;
  /** How many nodes a proxy must ask, where the primaries are too few. Null if no sensible number will do. */
  nodesToAsk: number | null;
}

export const NO_WRITE_OUTAGE: WriteOutage = { unwritable: 0, isEstimate: false, nodesToAsk: 0 };

/** How many replicas a write must reach. */
export function writeQuorum(code: Code, replicas: number): number {
  return isCoded(code) ? (code.needed + 1) * (replicas / code.fragments) : Math.ceil(replicas / 2);
}

/** Judges the failure of any one domain, on top of the absent devices. Domains count from 1, after STAYS_UP. */
export function writeOutageOf(ring: PublishedRing, domainById: Int32Array): WriteOutage {
  const { table } = ring;
  const code = codeOf(ring.provenance);
  const isAbsent = markIds(absentIdsOf(ring));
  const held = countReplicas(table);
  const everyone = new Answers();
  for (const { id } of ring.devices) if (held[id] > 0 && !isAbsent[id]) everyone.add(domainById[id]);
  const shortestRow = replicasOf(table, table.partitionCount - 1);
  if (everyone.fewest < writeQuorum(code, shortestRow))
    return { unwritable: table.partitionCount, isEstimate: false, nodesToAsk: null };

  const domainCount = largest(ring.devices, ({ id }) => domainById[id]) + 1;
  const atRisk = partitionsNeedingHandoffs(ring, code, domainById, domainCount);
  if (atRisk.length === 0) return NO_WRITE_OUTAGE;
  const reader = new Ring(ring);
  const sample = evenSample(atRisk, MOST_WALKS);
  const failedWith = new Int32Array(domainCount);
  let failedAnyway = 0;
  let nodesToAsk = 0;
  for (const partition of sample) {
    const primaries = new Set(reader.devicesOf(partition));
    const quorum = writeQuorum(code, replicasOf(table, partition));
    const nodes = nodesOf(reader, partition, primaries);
    const answers = new Answers();
    let asked = 0;
    const askUpTo = (count: number): void => {
      while (asked < count && answers.fewest < quorum) {
        const { done, value } = nodes.next();
        if (done) return;
        asked++;
        if (!isAbsent[value.id]) answers.add(domainById[value.id]);
      }
    };
    askUpTo(2 * primaries.size);
    if (answers.total < quorum) failedAnyway++;
    else for (const [domain, count] of answers.byDomain) if (answers.total - count < quorum) failedWith[domain]++;
    if (nodesToAsk < Infinity) askUpTo(MOST_NODES_PER_REPLICA * table.width);
    nodesToAsk = answers.fewest < quorum ? Infinity : Math.max(nodesToAsk, asked);
  }
  return {
    unwritable: Math.round(((failedAnyway + largest(failedWith, Number)) * atRisk.length) / sample.length),
    isEstimate: sample.length < atRisk.length,
    nodesToAsk: nodesToAsk < Infinity ? nodesToAsk : null,
  };
}

/** The partitions that some domain's failure leaves with fewer primaries than a write quorum. */
function partitionsNeedingHandoffs(
  ring: PublishedRing,
  code: Code,
  domainById: Int32Array,
  domainCount: number,
): number[] {
  const row = new RowLosses(presenceOnArrival(ring, absentIdsOf(ring)), domainById, domainCount);
  const found: number[] = [];
  inBatches(ring.table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      row.load(partition);
      let mostLost = 0;
      for (let place = 0; place < row.domainCount; place++)
        if (row.domains[place] !== STAYS_UP) mostLost = Math.max(mostLost, row.lostWith[row.domains[place]]);
      if (row.replicas - row.absent - mostLost < writeQuorum(code, row.replicas)) found.push(partition);
    }
  });
  return found;
}

function* nodesOf(reader: Ring, partition: number, primaries: Iterable<Device>): Generator<Device, undefined> {
  yield* primaries;
  yield* reader.handoffs(partition);
}

function evenSample(items: readonly number[], most: number): readonly number[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, place) => items[Math.floor((place * items.length) / most)]);
}

/** The nodes that have answered, by the domain that they would fail with. */
class Answers {
  total = 0;
  readonly byDomain = new Map<number, number>();
  #mostInOne = 0;

  add(domain: number): void {
    this.total++;
    if (domain === STAYS_UP) return;
    const count = (this.byDomain.get(domain) ?? 0) + 1;
    this.byDomain.set(domain, count);
    this.#mostInOne = Math.max(this.#mostInOne, count);
  }

  /** How many answers are left if the worst domain fails. */
  get fewest(): number {
    return this.total - this.#mostInOne;
  }
}

/** Explains a write outage. `what` names the devices that are down, such as "one region". */
export function describeWriteOutage({ table, provenance }: PublishedRing, outage: WriteOutage, what: string): string {
  const quorum = writeQuorum(codeOf(provenance), table.width);
  const cost = `Without ${what}, ${outage.isEstimate ? 'about ' : ''}${counted(outage.unwritable, 'partition')} could not be written`;
  const cause = `a write must reach ${quorum} devices, and Swift tries the primaries and only as many handoffs`;
  const wayOut =
    outage.nodesToAsk === null
      ? `Too few devices are left: at least ${quorum} must stay up, with a fair part of the weight.`
      : `Set request_node_count = ${outage.nodesToAsk} or more on its proxies${outage.isEstimate ? ': that was enough for a sample, so allow a margin' : ''}.`;
  return `${cost}: ${cause}. ${wayOut}`;
}

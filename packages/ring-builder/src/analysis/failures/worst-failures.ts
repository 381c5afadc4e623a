import type { RingData, Table } from 'ring-reader/internal';
import { replicasOf } from 'ring-reader/internal';
import { largest } from '../../collections.js';
import type { Code } from '../../model/erasure-code.js';
import { isCoded } from '../../model/erasure-code.js';
import { MOST_LEVELS, withDeviceLevel } from '../../model/levels.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { inBatches } from '../../placement/in-batches.js';
import { counted, listed } from '../../text/words.js';
import { fatalLoss } from './data-loss.js';
import { failureDomainsAt } from './failure-domains.js';
import { outagesOf } from './outages.js';
import { byId } from './row-losses.js';

/** The worst that the failure of any one domain of a level does. */
export interface WorstFailure {
  level: string;
  /** The most replicas that any one partition loses. */
  mostLost: number;
  fewestLeft: number;
  /** How many partitions become unreadable. Null where there is no table to count them in. */
  unreadable: number | null;
}

type PlacedDevices = Pick<RingData, 'devices' | 'table'>;

/** The most domains that fit in a 32-bit mask. */
const MOST_DOMAIN_BITS = 32;

/** Whether no partition has two replicas in one domain. A bit mask is the quickest test, if the domains fit in one. */
function areReplicasApart({ devices, table }: PlacedDevices, domainOf: Int32Array, domainCount: number): boolean {
  if (domainCount > MOST_DOMAIN_BITS) return !repeatsDomain(table, byId(devices, domainOf), domainCount);
  const bits = domainOf.map((domain) => 1 << domain);
  const bitById = byId(devices, bits);
  let repeated = 0;
  inBatches(table.partitionCount, (first, end) => {
    if (repeated === 0) repeated = repeatedBits(table, bitById, first, end);
  });
  return repeated === 0;
}

function repeatedBits({ cells, width }: Table, bitById: Int32Array, first: number, end: number): number {
  let repeated = 0;
  for (let cell = first * width; cell < end * width; ) {
    let seen = 0;
    for (const rowEnd = cell + width; cell < rowEnd; cell++) {
      const bit = bitById[cells[cell]];
      repeated |= seen & bit;
      seen |= bit;
    }
  }
  return repeated;
}

function repeatsDomain(table: Table, domainById: Int32Array, domainCount: number): boolean {
  const lastPartitionIn = new Int32Array(domainCount).fill(-1);
  let repeats = false;
  inBatches(table.partitionCount, (first, end) => {
    const { cells, width } = table;
    for (let partition = first; partition < end && !repeats; partition++) {
      const rowEnd = partition * width + replicasOf(table, partition);
      for (let cell = partition * width; cell < rowEnd; cell++) {
        const domain = domainById[cells[cell]];
        if (lastPartitionIn[domain] === partition) repeats = true;
        lastPartitionIn[domain] = partition;
      }
    }
  });
  return repeats;
}

function worstOutageOf(
  ring: PlacedDevices,
  code: Code,
  domainOf: Int32Array,
  domainCount: number,
): { mostLost: number; fewestLeft: number; unreadable: number } {
  const shortestRow = replicasOf(ring.table, ring.table.partitionCount - 1);
  // The usual case, which takes a fraction of the time to confirm.
  if (fatalLoss(code, shortestRow) > 1 && areReplicasApart(ring, domainOf, domainCount))
    return { mostLost: 1, fewestLeft: shortestRow - 1, unreadable: 0 };
  const { outages, fewestLeft } = outagesOf(ring, code, byId(ring.devices, domainOf), domainCount);
  return {
    mostLost: largest(outages, ({ mostLost }) => mostLost),
    fewestLeft,
    unreadable: largest(outages, ({ unreadable }) => unreadable),
  };
}

/**
 * The worst failure at each level, from the top. It reads the table only where the level above leaves the answer open.
 */
export function* worstFailuresIn(
  ring: PlacedDevices,
  code: Code,
  levels: readonly string[],
): Generator<WorstFailure & { unreadable: number; domainCount: number }> {
  const { width, partitionCount } = ring.table;
  let worst = { mostLost: width, fewestLeft: 0, unreadable: partitionCount, domainCount: 1 };
  let above: Int32Array = new Int32Array(ring.devices.length);
  for (const level of withDeviceLevel(levels)) {
    const { firsts, domainOf } = failureDomainsAt(ring.devices, level, levels);
    const canImprove = firsts.length > worst.domainCount && (worst.mostLost > 1 || worst.unreadable > 0);
    if (canImprove || !liesWithin(domainOf, above))
      worst = { ...worst, ...worstOutageOf(ring, code, domainOf, firsts.length) };
    above = domainOf;
    worst.domainCount = firsts.length;
    yield { level, ...worst };
  }
}

/** Whether each domain has one parent. False where a machine stands in two domains of the level above. */
function liesWithin(domainOf: Int32Array, parentOf: Int32Array): boolean {
  const parents: number[] = [];
  return domainOf.every((domain, place) => {
    parents[domain] ??= parentOf[place];
    return parents[domain] === parentOf[place];
  });
}

/** With an erasure code, a failure can take a partition's data and still leave most of its replicas. */
export function warnOfFatalFailures(ring: PlacedDevices, code: Code, levels: readonly string[]): Warning[] {
  if (!isCoded(code)) return [];
  const fatal: string[] = [];
  for (const { level, unreadable, mostLost, domainCount } of worstFailuresIn(ring, code, levels)) {
    if (unreadable > 0 && domainCount > 1)
      fatal.push(
        `one ${level} can take ${mostLost} fragments and leave ${counted(unreadable, 'partition')} unreadable`,
      );
  }
  const spare = `The code ${code.needed}+${code.fragments - code.needed} survives the loss of ${counted(code.fragments - code.needed, 'fragment')}`;
  const pin = ring.table.width > code.fragments ? 'Pin a whole set of fragments to each site, spread' : 'Spread';
  return warningsFrom({
    FAILURE_LOSES_DATA:
      fatal.length > 0 &&
      `${spare}, but ${listed(fatal, MOST_LEVELS)}. ${pin} the ring over more domains, or copy the data to a new ring with more parity. \`risk\` has the details.`,
  });
}

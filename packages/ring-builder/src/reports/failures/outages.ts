import type { RingData, Table } from 'ring-reader/internal';
import { NO_DEVICE, replicasOf } from 'ring-reader/internal';
import type { Builder } from '../../builder/builder.js';
import { idsIn } from '../../builder/builder.js';
import type { Code } from '../../cluster/erasure-code.js';
import { codeOf, isCoded } from '../../cluster/erasure-code.js';
import { MOST_LEVELS, withDeviceLevel } from '../../cluster/levels.js';
import { largest } from '../../collections.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import { inBatches } from '../../placement/in-batches.js';
import { amount, counted, listed } from '../../words.js';
import { failureDomainsAt } from './failure-domains.js';
import type { Presence } from './presence.js';
import { markIds } from './presence.js';
import { byId, NO_DOMAIN, RowLosses } from './row-losses.js';

/** What one failure does. All but `mostLost` count partitions, and each of the first three includes the next. */
export interface Outage {
  /** One replica or more. */
  loseOne: number;
  /** More than half of their replicas. */
  loseMost: number;
  loseAll: number;
  /** Left with too few fragments to read. Without an erasure code, that is `loseAll`. */
  unreadable: number;
  /** The most replicas that any one partition loses. */
  mostLost: number;
}

/** The worst that the failure of any one domain of a level does. */
export interface WorstFailure {
  level: string;
  /** Replicas of one partition. */
  mostLost: number;
  fewestLeft: number;
  /** Partitions. Null where there is no table to count them in. */
  unreadable: number | null;
}

type Placement = Pick<RingData, 'devices' | 'table'>;

/** The fewest replicas whose loss can leave a partition unreadable. */
export function fatalLoss({ fragments, needed }: Code, replicas: number): number {
  return (replicas / fragments) * (fragments - needed + 1);
}

/** Says whether a partition is unreadable without the devices that `isGone` marks with 1, by id. */
export function isUnreadable(
  table: Table,
  { fragments, needed }: Code,
  partition: number,
  isGone: Uint8Array,
): boolean {
  const first = partition * table.width;
  const end = first + replicasOf(table, partition);
  let left = 0;
  for (let fragment = 0; fragment < fragments; fragment++) {
    let cell = first + fragment;
    while (cell < end && isGone[table.cells[cell]]) cell += fragments;
    if (cell < end) left++;
  }
  return left < needed;
}

/** Without the dead devices, and without the replicas that the table gives as absent. */
export function countUnreadable(table: Table, code: Code, deadIds: readonly number[]): number {
  if (deadIds.length === 0) return 0;
  const isGone = markIds([...deadIds, NO_DEVICE]);
  let count = 0;
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) if (isUnreadable(table, code, partition, isGone)) count++;
  });
  return count;
}

/** For each domain, what its failure would do, on top of what is absent. `domainOf` goes by place among the devices. */
export function outagesOf(
  presence: Presence,
  code: Code,
  domainOf: Int32Array,
  domainCount: number,
): { outages: Outage[]; fewestLeft: number } {
  const row = new RowLosses(presence, byId(presence.devices, domainOf), domainCount);
  // The last place is for the harm that is done whatever fails. A domain's own has what it adds to that.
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

/** As many domains as a number has bits. */
const MOST_DOMAIN_BITS = 32;

/** A quick proof that no partition has two replicas in one domain. It gives up where domains outnumber the bits. */
function isSurelyApart({ devices, table }: Placement, domainOf: Int32Array, domainCount: number): boolean {
  if (domainCount > MOST_DOMAIN_BITS) return false;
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

function worstOutageOf(
  ring: Placement,
  code: Code,
  domainOf: Int32Array,
  domainCount: number,
): { mostLost: number; fewestLeft: number; unreadable: number } {
  const shortestRow = replicasOf(ring.table, ring.table.partitionCount - 1);
  // The usual case, which takes a fraction of the time to confirm.
  if (fatalLoss(code, shortestRow) > 1 && isSurelyApart(ring, domainOf, domainCount))
    return { mostLost: 1, fewestLeft: shortestRow - 1, unreadable: 0 };
  const { outages, fewestLeft } = outagesOf(ring, code, domainOf, domainCount);
  return {
    mostLost: largest(outages, ({ mostLost }) => mostLost),
    fewestLeft,
    unreadable: largest(outages, ({ unreadable }) => unreadable),
  };
}

/** Level by level from the top, reading the table only where the level above does not settle it. */
export function* worstFailuresIn(
  ring: Placement,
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

/** False where a machine stands in two domains of the level above. */
function liesWithin(domainOf: Int32Array, parentOf: Int32Array): boolean {
  const parents: number[] = [];
  return domainOf.every((domain, place) => {
    parents[domain] ??= parentOf[place];
    return parents[domain] === parentOf[place];
  });
}

/** With an erasure code, a failure can take a partition's data and still leave most of its replicas. */
export function warnOfFatalFailures(ring: Placement, code: Code, levels: readonly string[]): Warning[] {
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

export function describeLoss(lost: number, table: Table, code: Code): string {
  const fate = isCoded(code)
    ? `would be unreadable, as removed devices leave them fewer than ${code.needed} different fragments`
    : 'would keep none of their old copies, as all are on removed devices';
  return `${amount(lost)} of ${counted(table.partitionCount, 'partition')} ${fate}.`;
}

/** For the devices that await removal as dead. */
export function warnOfLoss(builder: Builder): Warning[] {
  if (!builder.ring) return [];
  const lost = countUnreadable(builder.ring.table, codeOf(builder), idsIn(builder, 'removed'));
  return warningsFrom({ DATA_LOSS: lost > 0 && describeLoss(lost, builder.ring.table, codeOf(builder)) });
}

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
import { inBatches } from '../../placement/batches.js';
import { amount, counted, listed } from '../../words.js';
import { failureDomainsAt } from './failure-domains.js';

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

/** How many different fragments a partition has on devices outside one domain. */
function fragmentsOutside(
  table: Table,
  { fragments }: Code,
  partition: number,
  domainById: Int32Array,
  domain: number,
): number {
  const first = partition * table.width;
  const end = first + replicasOf(table, partition);
  let left = 0;
  for (let fragment = 0; fragment < fragments; fragment++) {
    let cell = first + fragment;
    while (cell < end && domainById[table.cells[cell]] === domain) cell += fragments;
    if (cell < end) left++;
  }
  return left;
}

/** The fewest replicas whose loss can leave a partition unreadable. */
export function fatalLoss({ fragments, needed }: Code, replicas: number): number {
  return (replicas / fragments) * (fragments - needed + 1);
}

/** Says whether a partition is unreadable without the devices that `isGone` marks with 1, by id. */
export function isUnreadable(table: Table, code: Code, partition: number, isGone: Int32Array): boolean {
  return fragmentsOutside(table, code, partition, isGone, 1) < code.needed;
}

export function countUnreadable(table: Table, code: Code, deadIds: readonly number[]): number {
  if (deadIds.length === 0) return 0;
  const isGone = new Int32Array(NO_DEVICE + 1);
  for (const id of deadIds) isGone[id] = 1;
  let count = 0;
  inBatches(table.partitionCount, (first, end) => {
    for (let partition = first; partition < end; partition++) if (isUnreadable(table, code, partition, isGone)) count++;
  });
  return count;
}

/** For each domain, what its failure alone would do. `domainOf` goes by place in the device list. */
export function outagesOf(
  { devices, table }: Placement,
  code: Code,
  domainOf: Int32Array,
  domainCount: number,
): { outages: Outage[]; fewestLeft: number } {
  const domainById = byId(devices, domainOf);
  const [count, one, most, all, unreadable, mostLost] = Array.from({ length: 6 }, () => new Int32Array(domainCount));
  let fewestLeft = table.width;
  inBatches(table.partitionCount, (firstPartition, endPartition) => {
    const { cells, width } = table;
    for (let partition = firstPartition; partition < endPartition; partition++) {
      const first = partition * width;
      const replicas = replicasOf(table, partition);
      const fatal = fatalLoss(code, replicas);
      for (let cell = first; cell < first + replicas; cell++) count[domainById[cells[cell]]]++;
      for (let cell = first; cell < first + replicas; cell++) {
        const domain = domainById[cells[cell]];
        const lost = count[domain];
        if (lost === 0) continue;
        count[domain] = 0;
        one[domain]++;
        if (lost > mostLost[domain]) mostLost[domain] = lost;
        if (replicas - lost < fewestLeft) fewestLeft = replicas - lost;
        if (2 * lost > replicas) most[domain]++;
        if (lost === replicas) all[domain]++;
        if (lost >= fatal && fragmentsOutside(table, code, partition, domainById, domain) < code.needed)
          unreadable[domain]++;
      }
    }
  });
  const outages = Array.from(one, (loseOne, domain) => ({
    loseOne,
    loseMost: most[domain],
    loseAll: all[domain],
    unreadable: unreadable[domain],
    mostLost: mostLost[domain],
  }));
  return { outages, fewestLeft };
}

function byId(devices: Placement['devices'], byPlace: Int32Array): Int32Array {
  const found = new Int32Array(NO_DEVICE + 1);
  for (const [place, { id }] of devices.entries()) found[id] = byPlace[place];
  return found;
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
  return warningsFrom({
    FAILURE_LOSES_DATA:
      fatal.length > 0 &&
      `${spare}, but ${listed(fatal, MOST_LEVELS)}. Spread the ring over more of them, or use a code with more parity. \`risk\` has the details.`,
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

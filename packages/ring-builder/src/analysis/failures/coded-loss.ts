import type { RingData } from 'ring-reader/internal';
import { NO_DEVICE } from 'ring-reader/internal';
import { sum } from '../../collections.js';
import type { Code } from '../../model/erasure-code.js';
import { Random } from '../../placement/random.js';
import { Holdings } from '../../placement/solver/holdings.js';
import { isUnreadable } from './data-loss.js';

// With an erasure code, many different sets of dead devices are fatal to one partition, and partitions share them.
// Counting the sets is too slow on a large ring, so they are tried: all of them if they are few, or else a sample.

const MOST_TRIALS = 5000;
const FEWEST_TRIALS = 100;
/** Sampling stops once this many partitions have been checked. */
const MOST_WORK = 10_000_000;
/** Below this many unreadable partitions for each random failure, a plain sample would find too few. */
const RARE = 2;

/** The chance that `failures` random devices make a partition unreadable. `failures` is the fewest that can. */
export function chanceOfCodedLoss(
  { devices, table }: RingData,
  code: Code,
  failures: number,
): { chanceOfLoss: number; isEstimate: boolean } {
  const random = new Random('risk');
  const holdings = new Holdings({ idOf: devices.map(({ id }) => id) }, table);
  const placeOf = new Map(devices.map(({ id }, place) => [id, place]));
  const isGone = new Uint8Array(NO_DEVICE + 1);
  let work = 0;

  /** A partition that the dead devices make unreadable is on all of them, so one device's list will do. */
  const countLost = (dead: number[], enough: number): number => {
    for (const place of dead) isGone[devices[place].id] = 1;
    let lost = 0;
    for (let index = 0; index < holdings.countOn(dead[0]) && lost < enough; index++, work++) {
      if (isUnreadable(table, code, holdings.partitionAt(dead[0], index), isGone)) lost++;
    }
    for (const place of dead) isGone[devices[place].id] = 0;
    return lost;
  };
  const meanOf = (trial: () => number): number => {
    const results: number[] = [];
    while (results.length < (work < MOST_WORK ? MOST_TRIALS : FEWEST_TRIALS)) results.push(trial());
    return sum(results, Number) / results.length;
  };
  const pick = (count: number, among: number): number[] => {
    const picked = new Set<number>();
    while (picked.size < count) picked.add(random.below(among));
    return [...picked];
  };

  const setCount = ways(devices.length, failures);
  if (setCount <= MOST_TRIALS && setCount * holdings.countOn(0) <= MOST_WORK) {
    return {
      chanceOfLoss: sum(subsets(devices.length, failures), (dead) => countLost(dead, 1)) / setCount,
      isEstimate: false,
    };
  }
  const fatalFragments = code.fragments - code.needed + 1;
  const expectedLosses = (table.partitionCount * ways(code.fragments, fatalFragments)) / setCount;
  if (expectedLosses > RARE)
    return { chanceOfLoss: meanOf(() => countLost(pick(failures, devices.length), 1)), isEstimate: true };

  // Karp and Luby's method: draw only fatal sets, and correct for those that several partitions share.
  const fatalSet = (): number[] => {
    const [partition, fragments] = [random.below(table.partitionCount), pick(fatalFragments, code.fragments)];
    const row = table.cells.subarray(partition * table.width, (partition + 1) * table.width);
    return Array.from(
      row.filter((_, index) => fragments.includes(index % code.fragments)),
      (id) => placeOf.get(id) ?? 0,
    );
  };
  return {
    chanceOfLoss: Math.min(1, expectedLosses * meanOf(() => 1 / countLost(fatalSet(), Infinity))),
    isEstimate: true,
  };
}

function ways(among: number, count: number): number {
  return count === 0 ? 1 : Math.round((ways(among - 1, count - 1) * among) / count);
}

function* subsets(among: number, count: number): Generator<number[]> {
  if (count === 0) yield [];
  else
    for (let last = count - 1; last < among; last++) for (const rest of subsets(last, count - 1)) yield [...rest, last];
}

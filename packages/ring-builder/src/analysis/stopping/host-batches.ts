import { NO_DEVICE } from 'ring-reader/internal';
import { groupBy, sortedByName, sum } from '../../collections.js';
import { hostKey } from '../../model/host.js';
import { BASE_LEVELS, labelAt, levelsDownTo } from '../../model/levels.js';
import { Random } from '../../placement/random.js';
import { Holdings } from '../../placement/solver/holdings.js';
import { devicesWithData } from '../failures/presence.js';
import type { Stakes } from './stakes.js';
import { StopTest } from './stakes.js';

// The fewest batches is a colouring problem, too hard to solve exactly. So each host in turn joins the first batch that
// can take it. If the hosts come group by group and each group may be stopped whole, that needs no more batches than
// there are groups. Going zone by zone and rack by rack so does as well as stopping those would, and going through
// earlier batches in another order can only improve on them.

/** Further orders are tried until this many replicas have been looked at, or `MOST_ORDERS` are done. */
const MOST_WORK = 4_000_000;
const MOST_ORDERS = 60;

/** Groups the hosts into as few batches as it can find. Each host must be safe to stop alone. */
export function findBatches(rings: readonly Stakes[], hosts: readonly string[]): string[][] {
  if (hosts.length === 0) return [];
  const packers = rings.map((stakes) => new Packer(stakes, hosts.length));
  const fewer = (best: string[][], next: string[][]): string[][] => (next.length < best.length ? next : best);
  const orders = ordersByDomain(rings, hosts);
  let best = orders.map((order) => packFirstFit(packers, order)).reduce(fewer);

  const random = new Random('batches');
  const affordable = Math.min(MOST_ORDERS, Math.floor(MOST_WORK / sum(rings, ({ ring }) => ring.table.cellCount)));
  for (let tried = orders.length, latest = best; tried < affordable; tried++) {
    const reordered = tried % 3 === 0 ? latest.toReversed() : shuffled(latest, random);
    latest = packFirstFit(
      packers,
      reordered.flatMap((batch) => shuffled(batch, random)),
    );
    best = fewer(best, latest);
  }
  return best.map((batch) => sortedByName(batch, (host) => host));
}

/** For each level of each ring, an order in which its domains follow each other, and one in which its labels do. */
function ordersByDomain(rings: readonly Stakes[], hosts: readonly string[]): string[][] {
  const orders = rings.flatMap(({ ring: { provenance, ...ring } }) => {
    const levels = provenance.levels.slice(0, provenance.levels.indexOf('host'));
    const deviceOf = new Map(devicesWithData(ring).map((device) => [hostKey(device.host), device]));
    const labelsOf = (host: string, path: readonly string[]): string => {
      const device = deviceOf.get(host);
      return device ? path.map((level) => labelAt(device, level)).join('\0') : '';
    };
    const inTreeOrder = sortedByName(hosts, (host) => labelsOf(host, levels));
    const paths = [BASE_LEVELS.slice(0, 2), ...levels.flatMap((level) => [levelsDownTo(levels, level), [level]])];
    return paths.map((path) => [...groupBy(inTreeOrder, (host) => labelsOf(host, path)).values()].flat());
  });
  return [...new Map(orders.map((order) => [order.join(), order])).values()];
}

function shuffled<Item>(items: readonly Item[], random: Random): Item[] {
  const places = [...items.keys()];
  random.shuffle(places);
  return places.map((place) => items[place]);
}

function packFirstFit(packers: readonly Packer[], order: readonly string[]): string[][] {
  const batches: string[][] = [];
  for (const packer of packers) packer.clear();
  for (const host of order) {
    const isClosed = new Uint8Array(batches.length);
    for (const packer of packers) packer.closeBatchesTo(host, isClosed);
    const open = isClosed.indexOf(0);
    const batch = open < 0 ? batches.push([]) - 1 : open;
    batches[batch].push(host);
    for (const packer of packers) packer.put(host, batch);
  }
  return batches;
}

// The group numbers that a `Packer` gives to its `StopTest`.
const UNPLACED = 0;
const CANDIDATE = 1;
const FIRST_BATCH = 2;

/** One ring's view of the batches so far. */
class Packer {
  readonly #groupById = new Int32Array(NO_DEVICE + 1);
  readonly #test: StopTest;
  readonly #ids: readonly number[];
  /** The positions in `#ids` of each host's devices. */
  readonly #placesByHost: Map<string, number[]>;
  readonly #holdings: Holdings;

  constructor(stakes: Stakes, hostCount: number) {
    const { devices, table, sources } = stakes.now;
    this.#test = new StopTest(stakes, this.#groupById, FIRST_BATCH + hostCount);
    this.#ids = devices.map(({ id }) => id);
    this.#placesByHost = groupBy(devices.keys(), (place) => hostKey(devices[place].host));
    this.#holdings = new Holdings({ idOf: this.#ids }, table);
    const placeOf = new Map(this.#ids.map((id, place) => [id, place]));
    for (const [move, id] of sources?.source.entries() ?? []) {
      const place = placeOf.get(id);
      if (sources && place !== undefined) this.#holdings.add(place, sources.partition[move]);
    }
  }

  clear(): void {
    for (const id of this.#ids) this.#groupById[id] = UNPLACED;
  }

  put(host: string, batch: number): void {
    this.#setGroup(host, FIRST_BATCH + batch);
  }

  /** Marks with 1 each batch that would leave a partition short if the host joined it. */
  closeBatchesTo(host: string, isClosed: Uint8Array): void {
    this.#setGroup(host, CANDIDATE);
    for (const place of this.#placesByHost.get(host) ?? []) {
      if (!isClosed.includes(0)) return;
      this.#closeBatchesToDevice(place, isClosed);
    }
  }

  #closeBatchesToDevice(place: number, isClosed: Uint8Array): void {
    const test = this.#test;
    const { row } = test;
    const holdings = this.#holdings;
    for (let index = holdings.countOn(place) - 1; index >= 0; index--) {
      test.load(holdings.partitionAt(place, index));
      for (let other = 0; other < row.domainCount; other++) {
        const batch = row.domains[other] - FIRST_BATCH;
        if (batch >= 0 && !isClosed[batch] && test.isShortWithout(CANDIDATE, row.domains[other])) isClosed[batch] = 1;
      }
    }
  }

  #setGroup(host: string, group: number): void {
    for (const place of this.#placesByHost.get(host) ?? []) this.#groupById[this.#ids[place]] = group;
  }
}

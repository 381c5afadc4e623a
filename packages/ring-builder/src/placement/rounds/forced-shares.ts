import type { Table } from 'ring-reader/internal';
import { groupBy, sum } from '../../collections.js';
import { NONE } from '../device-set.js';
import { inBatches } from '../in-batches.js';
import { Row } from '../rules/row.js';
import { formerHolder } from '../solver/former-holders.js';
import type { Solution } from '../solver/solve.js';
import { mustRenumber, type Start } from '../solver/start.js';
import { replicaIndexOf } from '../tables.js';
import { RowChange } from './row-change.js';

/** The partitions that are to come to one device. */
interface Arrivals {
  readonly device: number;
  readonly forced: number[];
  readonly optional: number[];
  /** How many more of them are forced than its part. */
  surplus: number;
}

/**
 * A round may make the forced moves alone, so those must be shared out too. Within each zone, devices trade forced
 * arrivals for optional ones in the solution's table, until the same part of each one's arrivals is forced. A trade
 * changes neither what a device gains nor what it holds.
 */
export function shareForcedMoves(start: Start, solution: Solution): void {
  const forcedCount = solution.causes.deadDevices + solution.causes.newReplicas;
  if (forcedCount === 0 || forcedCount === solution.moves) return;
  const trader = new Trader(start, solution.target);
  for (const arrivals of listArrivals(start, solution)) {
    const receivers = arrivals.filter((each) => countOf(each) > 0 && !start.down?.[each.device]);
    for (const zone of groupBy(receivers, ({ device }) => start.layout.zoneOf[device]).values()) trader.evenOut(zone);
  }
}

const countOf = ({ forced, optional }: Arrivals): number => forced.length + optional.length;

/** First replicas are listed apart from the others, so that trades keep them even. */
function listArrivals(start: Start, solution: Solution): Arrivals[][] {
  const [firsts, others] = [0, 1].map(() =>
    Array.from(start.layout.idOf, (_, device): Arrivals => ({ device, forced: [], optional: [], surplus: 0 })),
  );
  const change = new RowChange(start, solution);
  inBatches(solution.touched.length, (first, end) => {
    for (let partition = first; partition < end; partition++) {
      if (!solution.touched[partition] || mustRenumber(start, partition)) continue;
      change.load(partition);
      for (let step = 0; step < change.count; step++) {
        const index = change.index[step];
        const to = change.to[step];
        // A disk that replaces another, or that has returned, is meant to get these very partitions.
        const isMeant =
          index !== NONE &&
          (to === solution.heirOf[change.deviceAt(index)] || to === formerHolder(start, partition, index));
        if (to === NONE || isMeant) continue;
        const { forced, optional } = (index === 0 ? firsts : others)[to];
        (change.forced[step] ? forced : optional).push(partition);
      }
    }
  });
  return [firsts, others];
}

/** Rounds the running total of the parts, so that each is within one replica and the surpluses add up to 0. */
function setSurpluses(zone: Arrivals[]): void {
  const forcedPart = sum(zone, ({ forced }) => forced.length) / sum(zone, countOf);
  let counted = 0;
  for (const arrivals of zone) {
    const dealt = Math.round(forcedPart * counted);
    counted += countOf(arrivals);
    arrivals.surplus = arrivals.forced.length - (Math.round(forcedPart * counted) - dealt);
  }
}

class Trader {
  readonly #start: Start;
  readonly #target: Table;
  readonly #row: Row;

  constructor(start: Start, target: Table) {
    this.#start = start;
    this.#target = target;
    this.#row = new Row(start.layout);
  }

  evenOut(zone: Arrivals[]): void {
    setSurpluses(zone);
    const takers = new Set(zone.filter(({ surplus }) => surplus < 0));
    for (const giver of zone) {
      for (const taker of takers) {
        if (giver.surplus <= 0) break;
        this.#trade(giver, taker);
        if (taker.surplus === 0) takers.delete(taker);
      }
    }
  }

  /** Until one of the two is even, or spread allows no more. */
  #trade(giver: Arrivals, taker: Arrivals): void {
    let [given, taken] = [giver.forced.length, taker.optional.length];
    for (; giver.surplus > 0 && taker.surplus < 0; giver.surplus--, taker.surplus++) {
      given = this.#lastMovable(giver.forced, given, giver.device, taker.device);
      if (given === NONE) return;
      taken = this.#lastMovable(taker.optional, taken, taker.device, giver.device);
      if (taken === NONE) return;
      this.#handOver('forced', given, giver, taker);
      this.#handOver('optional', taken, taker, giver);
    }
  }

  /** The last place before `end` whose partition could go to `to` instead, and would be new there. Or NONE. */
  #lastMovable(partitions: number[], end: number, from: number, to: number): number {
    const { layout, before } = this.#start;
    for (let place = end - 1; place >= 0; place--) {
      if (replicaIndexOf(before, partitions[place], layout.idOf[to]) >= 0) continue;
      this.#row.load(this.#target, partitions[place]);
      if (this.#row.allowsMove(from, to, layout.preferredFloor)) return place;
    }
    return NONE;
  }

  #handOver(kind: 'forced' | 'optional', place: number, from: Arrivals, to: Arrivals): void {
    const { idOf } = this.#start.layout;
    const target = this.#target;
    const [partition] = from[kind].splice(place, 1);
    to[kind].push(partition);
    target.cells[partition * target.width + replicaIndexOf(target, partition, idOf[from.device])] = idOf[to.device];
  }
}

import { numberDomains } from '../domain-index.js';
import type { RingPair } from './ring-pair.js';
import type { RowDiff } from './row-diff.js';

/** Chooses which device sends each move's data, so that the survivors of a dead one share its rebuild. */
export class Senders {
  /** By pair: how many moves it has been chosen for. */
  readonly sent: Int32Array;
  readonly #regionOf: Int32Array;
  readonly #zoneOf: Int32Array;

  constructor({ devices }: RingPair) {
    this.sent = new Int32Array(devices.length);
    this.#regionOf = numberDomains(devices, 'region').domainOf;
    this.#zoneOf = numberDomains(devices, 'zone').domainOf;
  }

  /**
   * The devices that have a move's data: those nearest to its receiver first, and of those, the ones that have sent
   * least. The first counts as its sender. There are none if the data is lost.
   */
  choose(row: RowDiff, move: number): number[] {
    const { sent } = this;
    const to = row.new.devices[row.moveIndex[move]];
    const sources = row.moveIsCopy[move] ? [row.moveFrom[move]] : row.isLost() ? [] : row.holders();
    if (sources.length > 1) {
      sources.sort((left, right) => this.#distance(left, to) - this.#distance(right, to) || sent[left] - sent[right]);
    }
    if (sources.length > 0) sent[sources[0]]++;
    return sources;
  }

  #distance(from: number, to: number): number {
    return Number(this.#zoneOf[from] !== this.#zoneOf[to]) + Number(this.#regionOf[from] !== this.#regionOf[to]);
  }
}

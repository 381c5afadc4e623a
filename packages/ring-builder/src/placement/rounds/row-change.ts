import { MAX_REPLICAS, NO_DEVICE, replicasOf, type Table } from 'ring-reader/internal';
import { NONE } from '../device-set.js';
import { commonDomain } from '../rules/layout.js';
import { isRowInPlace } from '../rules/pins.js';
import { formerHolder } from '../solver/former-holders.js';
import type { Solution } from '../solver/solve.js';
import type { Start } from '../solver/start.js';
import { replicaIndexOf } from '../tables.js';

/**
 * Splits the way from a partition's old row to its final one into steps. A step has a replica index that is
 * given up, a device that enters, or both.
 *
 * The closest pairs are matched first. What is left over in a domain then all leaves or all enters, so every
 * step brings each domain nearer its final count, and any of them can be taken alone without harming spread.
 */
export class RowChange {
  count = 0;
  /** By step: a replica index, or NONE for a new replica. */
  readonly index = new Int32Array(MAX_REPLICAS);
  /** By step: a device, or NONE for a dropped replica. */
  readonly to = new Int32Array(MAX_REPLICAS);
  /** By step: 1 if it cannot wait for a later round. */
  readonly forced = new Uint8Array(MAX_REPLICAS);
  anyForced = false;

  readonly #start: Start;
  readonly #target: Table;
  readonly #heirOf: Int32Array;
  readonly #leaving = new Int32Array(MAX_REPLICAS);
  readonly #entering = new Int32Array(MAX_REPLICAS);
  /** By id, during `load`: 1 for a device of the final row that no old replica accounts for. */
  readonly #unclaimed = new Uint8Array(NO_DEVICE + 1);
  #partition = 0;
  #isPinned = false;

  constructor(start: Start, { target, heirOf }: Solution) {
    this.#heirOf = heirOf;
    this.#start = start;
    this.#target = target;
  }

  load(partition: number): void {
    const { before, layout } = this.#start;
    const target = this.#target;
    const leaving = this.#leaving;
    const entering = this.#entering;
    let leavingCount = 0;
    let enteringCount = 0;
    this.#partition = partition;
    this.#isPinned = layout.pins.count > 0 && isRowInPlace(layout.pins, before, partition);
    const unclaimed = this.#unclaimed;
    const oldFirst = partition * before.width;
    const newFirst = partition * target.width;
    const newEnd = newFirst + replicasOf(target, partition);
    // Counts in place of branches, as the outcomes are too random to predict. A repeated device finds its mark gone.
    for (let cell = newFirst; cell < newEnd; cell++) unclaimed[target.cells[cell]] = 1;
    for (let index = 0; index < replicasOf(before, partition); index++) {
      const id = before.cells[oldFirst + index];
      leaving[leavingCount] = index;
      leavingCount += 1 - unclaimed[id];
      unclaimed[id] = 0;
    }
    for (let cell = newFirst; cell < newEnd; cell++) {
      const id = target.cells[cell];
      entering[enteringCount] = layout.deviceOf[id];
      enteringCount += unclaimed[id];
      unclaimed[id] = 0;
    }

    this.count = 0;
    this.anyForced = false;
    while (leavingCount > 0 && enteringCount > 0) {
      const pair = leavingCount + enteringCount === 2 ? 0 : this.#closestPair(leavingCount, enteringCount);
      const out = Math.floor(pair / MAX_REPLICAS);
      const into = pair % MAX_REPLICAS;
      this.#addStep(leaving[out], entering[into], this.#isLost(leaving[out]));
      leaving[out] = leaving[--leavingCount];
      entering[into] = entering[--enteringCount];
    }
    while (leavingCount > 0) this.#addStep(leaving[--leavingCount], NONE, true);
    while (enteringCount > 0) this.#addStep(NONE, entering[--enteringCount], true);
  }

  /** The device at a replica index of the old row. */
  deviceAt(index: number): number {
    const { before, layout } = this.#start;
    return layout.deviceOf[before.cells[this.#partition * before.width + index]];
  }

  /** A row whose replicas are all in place stays so: a newcomer takes an index of its own home. */
  keepsPins(from: number, to: number): boolean {
    const { pins, idOf } = this.#start.layout;
    return !this.#isPinned || pins.homeOfId[idOf[from]] === pins.homeOfId[idOf[to]];
  }

  /**
   * Lost replicas are matched last among equals, after drained ones. Where a lower replica count drops some, the lost
   * are last of all. Doing that always would let a living replica take the newcomer that a lost one's domain needs.
   * All else being equal, an index goes to the disk that has returned for it, and index 0 to the solver's choice.
   */
  #closestPair(leavingCount: number, enteringCount: number): number {
    const { layout } = this.#start;
    const chosenFirst = layout.deviceOf[this.#target.cells[this.#partition * this.#target.width]];
    const lostHandicap = leavingCount > enteringCount ? 4 * layout.root + 4 : 2;
    let closest = 0;
    let leastDistance = 0x7fffffff;
    for (let out = 0; out < leavingCount; out++) {
      const from = this.deviceAt(this.#leaving[out]);
      const handicap = (this.#isLost(this.#leaving[out]) ? lostHandicap : 0) + (layout.high[from] === 0 ? 1 : 0);
      const home = formerHolder(this.#start, this.#partition, this.#leaving[out]);
      for (let into = 0; into < enteringCount; into++) {
        const upsetsFirst = (this.#leaving[out] === 0) !== (this.#entering[into] === chosenFirst);
        const tieBreak = this.#entering[into] === home ? 0 : 1 + Number(upsetsFirst);
        const apart =
          this.#heirOf[from] === this.#entering[into] ? 0 : commonDomain(layout, from, this.#entering[into]);
        // Each factor is above all that is added to it, so the terms rank in this order.
        const distance = 3 * (4 * apart + handicap) + tieBreak;
        if (distance >= leastDistance || !this.keepsPins(from, this.#entering[into])) continue;
        leastDistance = distance;
        closest = out * MAX_REPLICAS + into;
      }
    }
    return closest;
  }

  #isLost(index: number): boolean {
    return this.#start.dead[this.deviceAt(index)] === 1 || this.#isRepeat(index);
  }

  /** A device named twice holds one copy, so the second is as good as missing. */
  #isRepeat(index: number): boolean {
    const { before, old } = this.#start;
    const partition = this.#partition;
    const suspect = old.misspread[partition] === 1 || this.#target.width === 1;
    return suspect && replicaIndexOf(before, partition, before.cells[partition * before.width + index]) < index;
  }

  #addStep(index: number, to: number, forced: boolean): void {
    this.index[this.count] = index;
    this.to[this.count] = to;
    this.forced[this.count++] = forced ? 1 : 0;
    this.anyForced ||= forced;
  }
}

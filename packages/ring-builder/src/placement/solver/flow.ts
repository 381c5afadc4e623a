import { replicasOf, type Table } from 'ring-reader/internal';
import { Candidates, NONE } from '../device-set.js';
import type { Random } from '../random.js';
import { contains, type Layout } from '../rules/layout.js';
import { Row } from '../rules/row.js';
import { replicaIndexOf, resized } from '../tables.js';
import { Firsts } from './firsts.js';
import { heldOnceHome } from './former-holders.js';
import { findHeirs, inherited } from './heirs.js';
import { Holdings } from './holdings.js';
import { chooseQuotas } from './quotas.js';
import type { Start } from './start.js';
import { countDown } from './start.js';

/**
 * The solver's state. Once its rows are repaired, `table` always has spread, and is the cheapest such table
 * for the number of replicas that it gives each device. The prices prove it: no arc has
 * cost + price(from) < price(to). A move over a tight arc, where the two are equal, keeps that true.
 */
export class Flow {
  readonly layout: Layout;
  readonly random: Random;
  /** The replicas that cost nothing if they stay. */
  readonly keepable: Table;
  readonly table: Table;
  /** By domain. */
  readonly quota: Int32Array;
  readonly price: Int32Array;
  /** By device: what it holds, minus its quota. */
  readonly excess: Int32Array;
  readonly firsts: Firsts;
  readonly heirOf: Int32Array;
  /** 1 for each partition whose row may differ from the old one. */
  readonly touched: Uint8Array;
  /** By device: how many of its replicas are new to it. They add up to `moves`. */
  readonly gained: Int32Array;
  /** By device: 1 once it has given a partition up. */
  readonly hasGiven: Uint8Array;
  /** By partition: how many rounds it needs, which is one for each move, and those that it has to wait. */
  readonly rounds: Uint8Array;
  /** A partition that needs this many rounds is given no further move. It only steers among equal optima. */
  roundLimit = 1;
  /** While set, no move takes a domain below its preferred floor. This too only steers among equal optima. */
  keepsFloors = false;
  /** Set when `roundLimit` or `keepsFloors` hid an arc. */
  limitWasHit = false;
  moves = 0;

  readonly #row: Row;
  #loadedPartition = NONE;
  #holdings: Holdings | undefined;
  #arePricesEqual = true;

  constructor(start: Start, random: Random) {
    const { layout, before, keepable } = start;
    const { held } = start.old;
    this.heirOf = findHeirs(start);
    this.layout = layout;
    this.random = random;
    this.keepable = keepable;
    this.table = resized(before, layout.terms.cellCount);
    this.quota = chooseQuotas(layout, inherited(heldOnceHome(start), this.heirOf), start.down);
    this.price = new Int32Array(layout.root + 1);
    this.excess = held.slice(0, layout.deviceCount).map((count, device) => count - this.quota[device]);
    this.touched = new Uint8Array(before.partitionCount);
    this.gained = new Int32Array(layout.deviceCount);
    this.hasGiven = new Uint8Array(layout.deviceCount);
    this.rounds = roundsOfWaiting(start);
    this.firsts = new Firsts(layout, before, held, this.quota, this.excess);
    this.#row = new Row(layout);
    this.preferFloors();
  }

  /** Hides the arcs that break a waived floor, until the excess has no other way. */
  preferFloors(): void {
    this.keepsFloors = this.layout.waived.length > 0;
  }

  /**
   * Built on first use: most changes are solved without a search, and so without this. While all prices are equal,
   * no arc of an untouched partition is tight, so those are left out.
   */
  get holdings(): Holdings {
    this.#holdings ??= new Holdings(this.layout, this.table, this.#arePricesEqual ? this.touched : undefined);
    return this.#holdings;
  }

  raisePrice(domain: number): void {
    this.price[domain]++;
    if (this.#arePricesEqual) this.#holdings = undefined;
    this.#arePricesEqual = false;
  }

  noDevices(): Candidates {
    return new Candidates(this.price, this.hasGiven);
  }

  /** The devices that may take replicas and pass the test. */
  devicesWhere(test: (device: number) => boolean): Candidates {
    const devices = this.noDevices();
    for (let device = 0; device < this.layout.deviceCount; device++) {
      if (this.layout.high[device] > 0 && test(device)) devices.set(device, true);
    }
    return devices;
  }

  /** Whether an arc of cost 1, the only kind that an untouched partition has, could be tight. */
  mayAddMove(device: number, candidates: Candidates, area: number): boolean {
    return candidates.takers.anyIn(this.price[device] + 1, this.layout.start[area], this.layout.end[area]);
  }

  /** Whether an arc of cost 0 or −1 could be tight. */
  mayReuseMove(device: number, candidates: Candidates, area: number): boolean {
    return this.mayMoveNew(device, candidates, area) || this.maySwapOld(device, candidates, area);
  }

  /** Whether a replica that is new to the device could go on to another, or back to an old one. */
  mayMoveNew(device: number, { takers, givers }: Candidates, area: number): boolean {
    const first = this.layout.start[area];
    const end = this.layout.end[area];
    const price = this.price[device];
    return this.gained[device] > 0 && (takers.anyIn(price, first, end) || givers.anyIn(price - 1, first, end));
  }

  /** Whether the device could give up an old replica in place of another that did. */
  maySwapOld(device: number, { givers }: Candidates, area: number): boolean {
    return givers.anyIn(this.price[device], this.layout.start[area], this.layout.end[area]);
  }

  /** A candidate in `area` to which the partition's replica on `device` has a tight arc, or NONE. */
  tightTarget(partition: number, device: number, candidates: Candidates, area: number): number {
    const id = this.layout.idOf[device];
    let priceOfOldDevices = this.price[device];
    let arrived = false;
    if (this.touched[partition]) {
      if (replicaIndexOf(this.table, partition, id) < 0) return NONE;
      arrived = replicaIndexOf(this.keepable, partition, id) < 0;
      if (arrived) priceOfOldDevices--;
      const old = this.#oldDeviceFor(partition, device, candidates, priceOfOldDevices, area);
      if (old !== NONE) return old;
    }
    // No old device is among these: the arc to it would undercut the prices.
    const newDevices = candidates.takers.at(priceOfOldDevices + 1);
    if (!newDevices || newDevices.firstIn(this.layout.start[area], this.layout.end[area]) === NONE) return NONE;
    if (!arrived && this.rounds[partition] >= this.roundLimit) {
      this.limitWasHit = true;
      return NONE;
    }
    const row = this.#rowOf(partition);
    const scope = this.#scopeOf(row, device);
    row.tally(device, -1);
    const target = row.findRoom(newDevices, scope, area, this.random.fraction());
    row.tally(device, 1);
    return target;
  }

  /** Whether the partition's replica on `from` has a tight arc to a device that lacks the partition. */
  isTight(partition: number, from: number, to: number): boolean {
    return (
      replicaIndexOf(this.table, partition, this.layout.idOf[from]) >= 0 &&
      this.costOn(partition, to) - this.costOn(partition, from) + this.price[from] === this.price[to] &&
      this.#rowOf(partition).allowsMove(from, to)
    );
  }

  move(partition: number, from: number, to: number): void {
    const { table, layout } = this;
    const index = replicaIndexOf(table, partition, layout.idOf[from]);
    table.cells[partition * table.width + index] = layout.idOf[to];
    if (index === 0) {
      this.firsts.count[from]--;
      this.firsts.count[to]++;
    }
    const saved = this.costOn(partition, from);
    const spent = this.costOn(partition, to);
    this.noteChange(partition, spent - saved);
    this.gained[from] -= saved;
    this.gained[to] += spent;
    this.excess[from]--;
    this.excess[to]++;
    this.hasGiven[from] = 1;
    this.#holdings?.add(to, partition);
  }

  noteChange(partition: number, addedMoves: number): void {
    this.touched[partition] = 1;
    this.rounds[partition] += addedMoves;
    this.moves += addedMoves;
    this.#loadedPartition = NONE;
  }

  /** Follows an arc between a domain and its parent, in either direction. */
  shiftQuota(from: number, to: number): void {
    const isUpwards = this.layout.parent[from] === to;
    const domain = isUpwards ? from : to;
    const change = isUpwards ? 1 : -1;
    this.quota[domain] += change;
    if (domain < this.layout.deviceCount) this.excess[domain] -= change;
  }

  /** 1 if the partition is new to the device, and otherwise 0. */
  costOn(partition: number, device: number): number {
    return replicaIndexOf(this.keepable, partition, this.layout.idOf[device]) < 0 ? 1 : 0;
  }

  /** A device that held the partition and could take it back. */
  #oldDeviceFor(partition: number, from: number, candidates: Candidates, price: number, area: number): number {
    const devices = candidates.givers.at(price);
    if (!devices) return NONE;
    const { keepable, layout } = this;
    for (let replica = 0; replica < replicasOf(keepable, partition); replica++) {
      const id = keepable.cells[partition * keepable.width + replica];
      const to = layout.deviceOf[id];
      if (!devices.has(to) || !contains(layout, area, to) || replicaIndexOf(this.table, partition, id) >= 0) continue;
      const row = this.#rowOf(partition);
      if (contains(layout, this.#scopeOf(row, from), to) && row.allowsEntry(from, to)) return to;
    }
    return NONE;
  }

  #scopeOf(row: Row, device: number): number {
    const scope = row.scopeOf(device);
    if (!this.keepsFloors) return scope;
    const preferred = row.scopeOf(device, this.layout.preferredFloor);
    if (preferred !== scope) this.limitWasHit = true;
    return preferred;
  }

  #rowOf(partition: number): Row {
    if (this.#loadedPartition !== partition) this.#row.load(this.table, partition);
    this.#loadedPartition = partition;
    return this.#row;
  }
}

/** Nobody knows when a device that is down will be back, so that counts as a longer wait than a lock. */
const ROUNDS_WHILE_DOWN = 2;

function roundsOfWaiting(start: Start): Uint8Array {
  const { locked, ratherKept } = start;
  const waits = ratherKept ? locked.map((lock, partition) => lock | ratherKept[partition]) : locked.slice();
  if (!start.down) return waits;
  return waits.map((lock, partition) => (countDown(start, start.before, partition) > 0 ? ROUNDS_WHILE_DOWN : lock));
}

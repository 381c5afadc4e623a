import { MAX_REPLICAS, replicasOf, type Table } from 'ring-reader/internal';
import { type DeviceSet, NONE } from '../device-set.js';
import { contains, type Layout } from './layout.js';

/** One partition's devices, with a count for each domain above them: what its spread allows is read off this. */
export class Row {
  /** A repair may add replicas before it drops others. */
  readonly devices = new Int32Array(2 * MAX_REPLICAS);
  length = 0;
  /** By domain, from the groups up to just below the root. */
  readonly count: Int32Array;
  readonly #layout: Layout;

  constructor(layout: Layout) {
    this.#layout = layout;
    this.count = new Int32Array(layout.root + 1);
  }

  load(table: Table, partition: number): void {
    while (this.length > 0) this.tally(this.devices[--this.length], -1);
    const { deviceOf } = this.#layout;
    const first = partition * table.width;
    const end = first + replicasOf(table, partition);
    for (let cell = first; cell < end; cell++) this.add(deviceOf[table.cells[cell]]);
  }

  add(device: number): void {
    this.devices[this.length++] = device;
    this.tally(device, 1);
  }

  /** The last device takes the removed one's place. */
  removeAt(index: number): void {
    this.tally(this.devices[index], -1);
    this.devices[index] = this.devices[--this.length];
  }

  /** Changes the counts alone, to ask what would be possible without a device. */
  tally(device: number, change: number): void {
    const { groupOf, parent, root } = this.#layout;
    for (let domain = groupOf[device]; domain !== root; domain = parent[domain]) this.count[domain] += change;
  }

  /** The smallest domain that a replica on this device cannot leave, as it would drop below its floor. */
  scopeOf(device: number, floor = this.#layout.floor): number {
    const { groupOf, parent, root } = this.#layout;
    let domain = groupOf[device];
    while (domain !== root && this.count[domain] > floor[domain]) domain = parent[domain];
    return domain;
  }

  /** Whether every domain that the replica leaves is above its floor, and every one it enters below its ceil. */
  allowsMove(from: number, to: number, floor = this.#layout.floor): boolean {
    return contains(this.#layout, this.scopeOf(from, floor), to) && this.allowsEntry(from, to);
  }

  /** Whether every domain that the replica enters is below its ceil. */
  allowsEntry(from: number, to: number): boolean {
    const layout = this.#layout;
    for (let domain = layout.groupOf[to]; !contains(layout, domain, from); domain = layout.parent[domain]) {
      if (this.count[domain] >= layout.ceil[domain]) return false;
    }
    return true;
  }

  /** Whether every domain that the replica leaves is above the min that a rule gives it. */
  keepsRuleMins(from: number, to: number): boolean {
    const layout = this.#layout;
    for (let domain = layout.groupOf[from]; !contains(layout, domain, to); domain = layout.parent[domain]) {
      if (this.count[domain] <= layout.ruleMin[domain]) return false;
    }
    return true;
  }

  /** Whether every domain around the device is below its ceil. */
  hasRoomOn(device: number): boolean {
    const { groupOf, parent, root, ceil } = this.#layout;
    let domain = groupOf[device];
    while (domain !== root && this.count[domain] < ceil[domain]) domain = parent[domain];
    return domain === root;
  }

  /** Whether the move leaves a domain that is above its ceil, or enters one that is below its floor. */
  repairsSpread(from: number, to: number): boolean {
    const layout = this.#layout;
    for (let domain = layout.groupOf[from]; !contains(layout, domain, to); domain = layout.parent[domain]) {
      if (this.count[domain] > layout.ceil[domain]) return true;
    }
    for (let domain = layout.groupOf[to]; !contains(layout, domain, from); domain = layout.parent[domain]) {
      if (this.count[domain] < layout.floor[domain]) return true;
    }
    return false;
  }

  /**
   * A candidate in `area` that no full domain inside `scope` keeps out, or NONE. One of the two domains holds
   * the other. The search begins `offset` of the way through, so that no candidate is always first.
   */
  findRoom(candidates: DeviceSet, scope: number, area: number, offset: number): number {
    const { start, end } = this.#layout;
    const first = Math.max(start[scope], start[area]);
    const last = Math.min(end[scope], end[area]);
    if (first >= last) return NONE;
    const middle = first + ((offset * (last - first)) | 0);
    const found = this.#findBetween(candidates, scope, middle, last);
    return found !== NONE ? found : this.#findBetween(candidates, scope, first, middle);
  }

  /** Each full domain is skipped whole, so this takes a step for each replica, not for each device. */
  #findBetween(candidates: DeviceSet, scope: number, first: number, last: number): number {
    const { groupOf, parent, ceil, end } = this.#layout;
    for (let next = first; next < last; ) {
      const device = candidates.firstIn(next, last);
      if (device === NONE) break;
      next = NONE;
      for (let domain = groupOf[device]; domain !== scope; domain = parent[domain]) {
        if (this.count[domain] >= ceil[domain]) next = end[domain];
      }
      if (next === NONE) return device;
    }
    return NONE;
  }
}

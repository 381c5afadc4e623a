import type { Table } from 'ring-reader/internal';
import { NONE } from '../device-set.js';
import type { Layout } from '../rules/layout.js';
import { contains } from '../rules/layout.js';
import { EPSILON } from '../rules/rounding.js';
import type { Solution } from '../solver/solve.js';
import type { Reachability, Start } from '../solver/start.js';
import { countDown, mustRenumber } from '../solver/start.js';
import { rowOf } from '../tables.js';

// A forced move cannot wait for a device that is down. So its replica makes a detour, to a device that is up.

/** Keeps the forced moves in `table` off the devices that are down. Returns how many cells it changed. */
export function takeDetours(start: Start, { target, touched, quota }: Solution, table: Table): number {
  const { layout, before } = start;
  const standIns = new StandIns(start, quota);
  let count = 0;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    if (!touched[partition] || countDown(start, table, partition) === 0) continue;
    const [oldRow, row] = [rowOf(before, partition), rowOf(table, partition)];
    for (const [index, id] of row.entries()) {
      const isNew = mustRenumber(start, partition) ? oldRow[index] !== id : !oldRow.includes(id);
      if (isNew && start.down?.[layout.deviceOf[id]] && standIns.replace(row, index, rowOf(target, partition))) count++;
    }
    if (row.length < oldRow.length && keepOneUp(start, oldRow, row)) count++;
  }
  return count;
}

/** The same for a first build, in which every replica is new. */
export function takeFirstDetours(cluster: Reachability, held: Int32Array, table: Table): number {
  const standIns = new StandIns(cluster, held);
  let count = 0;
  for (let partition = 0; partition < table.partitionCount; partition++) {
    if (countDown(cluster, table, partition) === 0) continue;
    const row = rowOf(table, partition);
    for (const [index, id] of row.entries()) {
      if (cluster.down?.[cluster.layout.deviceOf[id]] && standIns.replace(row, index, [])) count++;
    }
  }
  return count;
}

/** A lower replica count must not drop the last copy that can be reached. Returns whether it put that one back. */
function keepOneUp({ layout, down, dead }: Start, oldRow: Uint16Array, row: Uint16Array): boolean {
  const isDown = (id: number): boolean => down?.[layout.deviceOf[id]] === 1;
  const reachable = oldRow.filter((id) => !isDown(id) && !dead[layout.deviceOf[id]]);
  if (reachable.length === 0 || reachable.some((id) => row.includes(id))) return false;
  const oldIndex = oldRow.indexOf(reachable[0]);
  const index = oldIndex < row.length ? oldIndex : row.findLastIndex(isDown);
  if (!isDown(row[index])) return false;
  row[index] = reachable[0];
  return true;
}

/** Finds the device that takes a replica in place of one that is down. */
class StandIns {
  readonly #layout: Layout;
  /** By domain, of its devices that are up: their shares, and the replicas that they are to hold. */
  readonly #ideal: Float64Array;
  readonly #held: Int32Array;
  /** By domain: the other replicas of the row in hand. */
  readonly #count: Int32Array;

  constructor({ layout, down }: Reachability, held: Int32Array) {
    this.#layout = layout;
    this.#ideal = new Float64Array(layout.root + 1);
    this.#held = new Int32Array(layout.root + 1);
    this.#count = new Int32Array(layout.root + 1);
    for (const { id, weight } of layout.terms.devices) {
      const device = layout.deviceOf[id];
      if (down?.[device] || weight === 0) continue;
      // One that the rules leave no share comes last, but is better than one that is down.
      this.#addAround(this.#ideal, device, Math.max(EPSILON, layout.ideal[device]));
      this.#addAround(this.#held, device, held[device]);
    }
  }

  /**
   * A copy that is too close to another is better than none, so spread gives way if it must: first its floors, then
   * its ceils. The operator's rules never do. Returns false if they leave no device that is up.
   */
  replace(row: Uint16Array, index: number, finalRow: Iterable<number>): boolean {
    const { deviceOf, idOf, preferredFloor, ceil, ruleMin, ruleMax } = this.#layout;
    const absent = deviceOf[row[index]];
    const others = row.filter((_, place) => place !== index).map((id) => deviceOf[id]);
    // One that is to get this partition anyway saves a later move.
    const expected = Array.from(finalRow, (id) => deviceOf[id]);
    for (const device of others) this.#addAround(this.#count, device, 1);
    const standIn =
      this.#find(absent, expected, preferredFloor, ceil) ??
      this.#find(absent, expected, ruleMin, ceil) ??
      this.#find(absent, [], ruleMin, ruleMax);
    for (const device of others) this.#addAround(this.#count, device, -1);
    if (standIn === undefined) return false;
    row[index] = idOf[standIn];
    this.#addAround(this.#held, standIn, 1);
    return true;
  }

  /** The emptiest device with which every domain stays between `least` and `most`, unless a preferred one will do. */
  #find(absent: number, preferred: number[], least: Int32Array, most: Int32Array): number | undefined {
    const layout = this.#layout;
    const { root, parent, children, deviceCount, pins, idOf, ceil } = layout;
    const count = this.#count;
    let scope = parent[absent];
    while (scope !== root && count[scope] >= least[scope]) scope = parent[scope];

    const isOpen = (domain: number): boolean =>
      this.#ideal[domain] > 0 &&
      (domain >= deviceCount || count[domain] === 0) &&
      (count[domain] < most[domain] || contains(layout, domain, absent));
    const isAtHome = (device: number): boolean => pins.homeOfId[idOf[device]] === pins.homeOfId[idOf[absent]];
    const isReachable = (domain: number): boolean =>
      domain === scope || (domain !== root && isOpen(domain) && isReachable(parent[domain]));
    const crowding = (domain: number): number => Math.max(0, count[domain] + 1 - ceil[domain]);
    const fill = (domain: number): number => (this.#held[domain] + 1) / this.#ideal[domain];
    const search = (domain: number): number | undefined => {
      if (domain < deviceCount) return isAtHome(domain) ? domain : undefined;
      const open = children[domain].filter(isOpen);
      for (const child of open.sort((left, right) => crowding(left) - crowding(right) || fill(left) - fill(right))) {
        const found = search(child);
        if (found !== undefined) return found;
      }
      return undefined;
    };
    return preferred.find((device) => isAtHome(device) && isReachable(device)) ?? search(scope);
  }

  #addAround(byDomain: Int32Array | Float64Array, device: number, amount: number): void {
    for (let domain = device; domain !== NONE; domain = this.#layout.parent[domain]) byDomain[domain] += amount;
  }
}

import { MAX_REPLICAS, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { invariant } from '../../notices/errors.js';
import { DeviceSet, NONE } from '../device-set.js';
import { contains } from '../rules/layout.js';
import { Row } from '../rules/row.js';
import { replicaIndexOf } from '../tables.js';
import type { Flow } from './flow.js';
import { formerHolder } from './former-holders.js';
import { Rota } from './rota.js';
import type { Start } from './start.js';

/** How much more a newcomer's wish counts than a leaver's, which later moves can still even out. */
const NEWCOMERS_SAY = 8;
/** Heeding less than this would only unbalance the leavers. */
const FAINTEST_WISH = 0.01;

/** The moves that no valid table avoids, by what makes them necessary. */
export interface RepairCauses {
  newReplicas: number;
  deadDevices: number;
  drains: number;
  spread: number;
}

/**
 * Mends the smallest broken domain first, one replica at a time. A replica is added only to a domain that is
 * short with all its parts in order, and dropped only from one that is over, so no change could be avoided.
 */
export class RowRepairer {
  readonly causes: RepairCauses = { newReplicas: 0, deadDevices: 0, drains: 0, spread: 0 };
  readonly #flow: Flow;
  readonly #start: Start;
  readonly #row: Row;
  readonly #usable: DeviceSet;
  readonly #lacking: DeviceSet;
  /** Those of them that should take another first replica, and another of the rest. */
  readonly #lackingFirsts: DeviceSet;
  readonly #lackingOthers: DeviceSet;
  /** Who takes a replica for which no device that lacks has room. */
  readonly #rota: Rota;
  #partition = NONE;
  /** The device of this row's first replica, or NONE while that has no successor. */
  #first = NONE;
  readonly #newcomers = new Int32Array(MAX_REPLICAS).fill(NONE);
  #newcomerCount = 0;
  #keepsFirst = true;
  /** The devices that this row must give up, and that have no successor yet. */
  readonly #vacated = new Int32Array(MAX_REPLICAS);
  #vacatedCount = 0;

  constructor(flow: Flow, start: Start) {
    const { layout } = flow;
    this.#flow = flow;
    this.#start = start;
    this.#row = new Row(layout);
    this.#rota = new Rota(layout);
    this.#usable = new DeviceSet(layout.deviceCount);
    [this.#lacking, this.#lackingFirsts, this.#lackingOthers] = Array.from(
      { length: 3 },
      () => new DeviceSet(layout.deviceCount),
    );
    for (let device = 0; device < layout.deviceCount; device++) {
      if (layout.high[device] > 0) this.#usable.add(device);
      this.#changeExcess(device, 0);
    }
  }

  repair(partition: number): void {
    const { layout, table } = this.#flow;
    const row = this.#row;
    const wanted = replicasOf(table, partition);
    row.load(this.#start.before, partition);
    this.#partition = partition;
    this.#first = row.devices[0];
    this.#keepsFirst = true;
    const growth = Math.max(0, wanted - row.length);
    this.#vacate(partition);
    let deadCount = 0;
    let drainCount = 0;
    for (let index = 0; index < this.#vacatedCount; index++) {
      const device = this.#vacated[index];
      if (this.#start.dead[device]) deadCount++;
      else if (!this.#usable.has(device)) drainCount++;
    }

    // A replica that was added lately has the highest index, and may not have its data yet.
    const dropsNewest = wanted < row.length && this.#start.locked[partition] === 1;

    this.#newcomerCount = 0;
    for (;;) {
      const domain = this.#smallestBrokenDomain();
      const isRoot = domain === layout.root;
      if (isRoot && row.length === wanted) break;
      if (isRoot ? row.length > wanted : row.count[domain] > layout.ceil[domain]) this.#dropFrom(domain, dropsNewest);
      else this.#addTo(domain);
    }
    this.#writeRow(partition);
    this.#flow.noteChange(partition, this.#newcomerCount);
    this.#blame(this.#newcomerCount, growth, deadCount, drainCount);
  }

  /** Whether the replicas that a partition can keep leave some domain below its preferred floor. */
  lacksWaivedFloor(partition: number): boolean {
    const { waived, preferredFloor } = this.#flow.layout;
    const row = this.#row;
    row.load(this.#start.before, partition);
    for (let index = row.length - 1; index >= 0; index--)
      if (!this.#usable.has(row.devices[index])) row.removeAt(index);
    return waived.some((domain) => row.count[domain] < preferredFloor[domain]);
  }

  /** Takes the row off the devices that must end up empty, and off those whose fragment is out of place. */
  #vacate(partition: number): void {
    const { cells, width } = this.#start.keepable;
    const row = this.#row;
    this.#vacatedCount = 0;
    for (let index = row.length - 1; index >= 0; index--) {
      const device = row.devices[index];
      if (this.#usable.has(device) && cells[partition * width + index] !== NO_DEVICE) continue;
      this.#vacated[this.#vacatedCount++] = device;
      this.#removeAt(index);
    }
  }

  #writeRow(partition: number): void {
    const { layout, table } = this.#flow;
    const { devices, length } = this.#row;
    if (!this.#keepsFirst) {
      const neediest = this.#neediestNewcomer();
      const old = this.#first;
      const chosen = neediest === NONE ? devices[length - 1] : neediest;
      if (chosen !== old) {
        this.#setFirst(chosen);
        if (old !== NONE) this.#changeExcess(old, 0);
        this.#changeExcess(chosen, 0);
      }
    }
    let cell = partition * table.width;
    table.cells[cell++] = layout.idOf[this.#first];
    for (let index = 0; index < length; index++) {
      if (devices[index] !== this.#first) table.cells[cell++] = layout.idOf[devices[index]];
    }
  }

  /** The root, if nothing below it is broken. */
  #smallestBrokenDomain(): number {
    const { required, floor, ceil, groupOf, parent, root } = this.#flow.layout;
    const { count, devices, length } = this.#row;
    let broken = root;
    for (let index = 0; index < required.length && broken === root; index++) {
      if (count[required[index]] < floor[required[index]]) broken = required[index];
    }
    for (let index = 0; index < length; index++) {
      for (let domain = groupOf[devices[index]]; domain < broken; domain = parent[domain]) {
        if (count[domain] > ceil[domain]) broken = domain;
      }
    }
    return broken;
  }

  #dropFrom(domain: number, takesLast: boolean): void {
    const flow = this.#flow;
    const row = this.#row;
    let chosen = NONE;
    let highestUrgency = -Infinity;
    // The device that will take the dropped index has a say in which kind that is. If none has joined this row yet,
    // the one that joined the last row stands in for it.
    const newcomer = this.#newcomerCount > 0 ? this.#neediestNewcomer() : this.#newcomers[0];
    const wish = newcomer === NONE ? 0 : flow.firsts.wishForFirsts(newcomer);
    const pull = Math.abs(wish) > FAINTEST_WISH ? NEWCOMERS_SAY * wish : 0;
    for (let index = 0; index < row.length; index++) {
      const device = row.devices[index];
      // Domains are numbered upwards, so a lower scope is one inside this domain that needs the replica.
      if (!contains(flow.layout, domain, device) || row.scopeOf(device) < domain) continue;
      const urgency = takesLast ? index : this.#standsIn(device) ? Infinity : this.#urgencyOf(device, domain, pull);
      if (urgency < highestUrgency) continue;
      highestUrgency = urgency;
      chosen = index;
    }
    invariant(chosen !== NONE, 'a domain above its ceil can spare a replica');
    this.#removeAt(chosen);
  }

  /**
   * A device with nothing to spare comes late, as a search would have to give it a replica back. One that a waived floor
   * inside `domain` needs comes last.
   */
  #urgencyOf(device: number, domain: number, pull: number): number {
    const { firsts, excess, layout } = this.#flow;
    const isFirst = device === this.#first;
    const holdsFloor = layout.waived.length > 0 && this.#row.scopeOf(device, layout.preferredFloor) < domain;
    const reluctance = (excess[device] > 0 ? 0 : 4 * NEWCOMERS_SAY) + (holdsFloor ? 16 * NEWCOMERS_SAY : 0);
    return firsts.urgency(device, isFirst) + (isFirst ? pull : 0) - reluctance;
  }

  #addTo(domain: number): void {
    const { layout, random } = this.#flow;
    const row = this.#row;
    const offset = random.fraction();
    let device = this.#formerHolderIn(domain);
    if (device === NONE) device = this.#heirIn(domain);
    if (device === NONE && layout.waived.length > 0) device = this.#forWaivedFloorIn(domain, offset);
    if (device === NONE) device = this.#successorIn(domain, layout.zoneOf, offset);
    if (device === NONE) device = this.#successorIn(domain, layout.regionOf, offset);
    if (device === NONE) device = this.#findLacking(domain, domain, offset);
    if (device === NONE) device = this.#rota.takeTurn(row, this.#usable, domain, offset);
    invariant(device !== NONE, 'a domain below its floor has room for a replica');
    row.add(device);
    this.#newcomers[this.#newcomerCount++] = device;
    if (this.#first === NONE) this.#setFirst(device);
    this.#flow.gained[device]++;
    this.#changeExcess(device, 1);
  }

  /** A disk that has returned, and once held this partition. */
  #formerHolderIn(scope: number): number {
    const { before, former } = this.#start;
    for (let index = 0; former && index < before.width; index++) {
      const device = formerHolder(this.#start, this.#partition, index);
      if (device !== NONE && this.#row.findRoom(this.#lacking, scope, device, 0) !== NONE) return device;
    }
    return NONE;
  }

  /** Whether a device holds an index that such a disk had. */
  #standsIn(device: number): boolean {
    const { layout, before, former } = this.#start;
    const index = former ? replicaIndexOf(before, this.#partition, layout.idOf[device]) : NONE;
    return index !== NONE && ![NONE, device].includes(formerHolder(this.#start, this.#partition, index));
  }

  /**
   * The disk that replaces a dead one. A device that gave up a misplaced fragment is its own heir, and had best get
   * another, so that the row's spread never wavers.
   */
  #heirIn(scope: number): number {
    for (let index = 0; index < this.#vacatedCount; index++) {
      const device = this.#flow.heirOf[this.#vacated[index]];
      const takers = device === this.#vacated[index] ? this.#usable : this.#lacking;
      if (!takers.has(device) || this.#row.findRoom(takers, scope, device, 0) === NONE) continue;
      this.#vacated[index] = this.#vacated[--this.#vacatedCount];
      return device;
    }
    return NONE;
  }

  /** A lacking device in a domain that is below its preferred floor. */
  #forWaivedFloorIn(scope: number, offset: number): number {
    const { waived, preferredFloor } = this.#flow.layout;
    for (const domain of waived) {
      if (domain > scope || this.#row.count[domain] >= preferredFloor[domain]) continue;
      const device = this.#findLacking(scope, domain, offset);
      if (device !== NONE) return device;
    }
    return NONE;
  }

  #findLacking(scope: number, area: number, offset: number): number {
    const device = this.#row.findRoom(
      this.#first === NONE ? this.#lackingFirsts : this.#lackingOthers,
      scope,
      area,
      offset,
    );
    return device !== NONE ? device : this.#row.findRoom(this.#lacking, scope, area, offset);
  }

  #neediestNewcomer(): number {
    const { firsts } = this.#flow;
    let neediest = NONE;
    for (let index = 0; index < this.#newcomerCount; index++) {
      const device = this.#newcomers[index];
      if (neediest === NONE || firsts.wishForFirsts(device) > firsts.wishForFirsts(neediest)) neediest = device;
    }
    return neediest;
  }

  /** The caller brings the sets of lacking devices up to date. */
  #setFirst(device: number): void {
    const { count } = this.#flow.firsts;
    const old = this.#first;
    this.#first = device;
    if (old !== NONE) count[old]--;
    if (device !== NONE) count[device]++;
  }

  /** A lacking device in the same zone or region as a vacated one, so that the data stays close. */
  #successorIn(scope: number, areaOf: Int32Array, offset: number): number {
    for (let index = 0; index < this.#vacatedCount; index++) {
      const device = this.#findLacking(scope, areaOf[this.#vacated[index]], offset);
      if (device === NONE) continue;
      this.#vacated[index] = this.#vacated[--this.#vacatedCount];
      return device;
    }
    return NONE;
  }

  #removeAt(index: number): void {
    if (this.#row.devices[index] === this.#first) {
      this.#setFirst(NONE);
      this.#keepsFirst = false;
    }
    this.#changeExcess(this.#row.devices[index], -1);
    this.#flow.hasGiven[this.#row.devices[index]] = 1;
    this.#row.removeAt(index);
  }

  #changeExcess(device: number, change: number): void {
    const { excess, firsts } = this.#flow;
    excess[device] += change;
    if (excess[device] >= 0 && !this.#lacking.has(device)) return;
    // A repair should not wait. The search gives a device that is down only what no other can take as cheaply.
    if (this.#start.down?.[device]) return;
    this.#lacking.set(device, excess[device] < 0);
    this.#lackingFirsts.set(device, firsts.mayTake(device, true));
    this.#lackingOthers.set(device, firsts.mayTake(device, false));
  }

  #blame(moves: number, growth: number, deadCount: number, drainCount: number): void {
    const forGrowth = Math.min(moves, growth);
    const forDead = Math.min(moves - forGrowth, deadCount);
    const forDrains = Math.min(moves - forGrowth - forDead, drainCount);
    this.causes.newReplicas += forGrowth;
    this.causes.deadDevices += forDead;
    this.causes.drains += forDrains;
    this.causes.spread += moves - forGrowth - forDead - forDrains;
  }
}

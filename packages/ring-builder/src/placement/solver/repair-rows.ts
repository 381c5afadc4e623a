import { MAX_REPLICAS, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { invariant } from '../../errors.js';
import { inBatches, type Progress } from '../batches.js';
import { DeviceSet, NONE } from '../device-set.js';
import { contains } from '../rules/layout.js';
import { Row } from '../rules/row.js';
import type { Survey } from '../rules/survey.js';
import type { Flow } from './flow.js';

/** The moves that no valid table avoids, by what makes them necessary. */
export interface RepairCauses {
  newReplicas: number;
  deadDevices: number;
  drains: number;
  spread: number;
}

/** Step 1: gives every partition a row with spread that keeps as many of its old devices as any such row can. */
export function repairRows(flow: Flow, old: Survey, dead: Uint8Array, progress?: Progress): RepairCauses {
  const { layout, before, table } = flow;
  const repairer = new RowRepairer(flow, dead);
  const mustEmpty = new Uint8Array(NO_DEVICE + 1);
  for (const [device, id] of layout.idOf.entries()) {
    mustEmpty[id] = layout.high[device] === 0 && old.held[device] > 0 ? 1 : 0;
  }
  const allRowsAreValid = old.misspreadCount === 0 && before.cellCount === table.cellCount && !mustEmpty.includes(1);
  if (allRowsAreValid) return repairer.causes;

  const repairBatch = (first: number, end: number): void => {
    const { cells, width } = before;
    for (let partition = first; partition < end; partition++) {
      let invalid = old.misspread[partition] | (replicasOf(before, partition) ^ replicasOf(table, partition));
      for (let replica = 0; replica < width; replica++) invalid |= mustEmpty[cells[partition * width + replica]];
      if (invalid) repairer.repair(partition);
    }
  };
  inBatches(before.partitionCount, repairBatch, (done) => progress?.('Restoring spread', done));
  return repairer.causes;
}

/**
 * Mends the smallest broken domain first, one replica at a time. A replica is added only to a domain that is
 * short with all its parts in order, and dropped only from one that is over, so no change could be avoided.
 */
class RowRepairer {
  readonly causes: RepairCauses = { newReplicas: 0, deadDevices: 0, drains: 0, spread: 0 };
  readonly #flow: Flow;
  readonly #dead: Uint8Array;
  readonly #row: Row;
  readonly #usable: DeviceSet;
  readonly #lacking: DeviceSet;
  /** The emptied devices of this row that have no successor yet. */
  readonly #vacated = new Int32Array(MAX_REPLICAS);
  #vacatedCount = 0;

  constructor(flow: Flow, dead: Uint8Array) {
    const { layout } = flow;
    this.#flow = flow;
    this.#dead = dead;
    this.#row = new Row(layout);
    this.#usable = new DeviceSet(layout.deviceCount);
    this.#lacking = new DeviceSet(layout.deviceCount);
    for (let device = 0; device < layout.deviceCount; device++) {
      if (layout.high[device] > 0) this.#usable.add(device);
      this.#changeExcess(device, 0);
    }
  }

  repair(partition: number): void {
    const { layout, before, table } = this.#flow;
    const row = this.#row;
    const wanted = replicasOf(table, partition);
    row.load(before, partition);
    const growth = Math.max(0, wanted - row.length);
    const deadCount = this.#vacate();
    const drainCount = this.#vacatedCount - deadCount;

    // A replica that was added lately has the highest index, and may not have its data yet.
    const dropsNewest = wanted < row.length && this.#flow.rounds[partition] > 0;

    let added = 0;
    for (;;) {
      const domain = this.#smallestBrokenDomain();
      const isRoot = domain === layout.root;
      if (isRoot && row.length === wanted) break;
      if (isRoot ? row.length > wanted : row.count[domain] > layout.ceil[domain]) this.#dropFrom(domain, dropsNewest);
      else {
        this.#addTo(domain);
        added++;
      }
    }
    for (let replica = 0; replica < wanted; replica++) {
      table.cells[partition * table.width + replica] = layout.idOf[row.devices[replica]];
    }
    this.#flow.noteChange(partition, added);
    this.#blame(added, growth, deadCount, drainCount);
  }

  /** Takes the row off the devices that must end up empty, and returns how many of them are dead. */
  #vacate(): number {
    const row = this.#row;
    let deadCount = 0;
    this.#vacatedCount = 0;
    for (let index = row.length - 1; index >= 0; index--) {
      const device = row.devices[index];
      if (this.#usable.has(device)) continue;
      deadCount += this.#dead[device];
      this.#vacated[this.#vacatedCount++] = device;
      this.#removeAt(index);
    }
    return deadCount;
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
    for (let index = 0; index < row.length; index++) {
      const device = row.devices[index];
      // Domains are numbered upwards, so a lower scope is one inside this domain that needs the replica.
      if (!contains(flow.layout, domain, device) || row.scopeOf(device) < domain) continue;
      if (chosen === NONE || takesLast || flow.urgency(device) >= flow.urgency(row.devices[chosen])) chosen = index;
    }
    invariant(chosen !== NONE, 'a domain above its ceil can spare a replica');
    this.#removeAt(chosen);
  }

  #addTo(domain: number): void {
    const { layout, random } = this.#flow;
    const row = this.#row;
    const offset = random.fraction();
    let device = this.#successorIn(domain, layout.zoneOf, offset);
    if (device === NONE) device = this.#successorIn(domain, layout.regionOf, offset);
    if (device === NONE) device = row.findRoom(this.#lacking, domain, domain, offset);
    if (device === NONE) device = row.findRoom(this.#usable, domain, domain, offset);
    invariant(device !== NONE, 'a domain below its floor has room for a replica');
    row.add(device);
    this.#flow.hasTaken[device] = 1;
    this.#changeExcess(device, 1);
  }

  /** A lacking device in the same zone or region as a vacated one, so that the data stays close. */
  #successorIn(scope: number, areaOf: Int32Array, offset: number): number {
    for (let index = 0; index < this.#vacatedCount; index++) {
      const device = this.#row.findRoom(this.#lacking, scope, areaOf[this.#vacated[index]], offset);
      if (device === NONE) continue;
      this.#vacated[index] = this.#vacated[--this.#vacatedCount];
      return device;
    }
    return NONE;
  }

  #removeAt(index: number): void {
    this.#changeExcess(this.#row.devices[index], -1);
    this.#flow.hasGiven[this.#row.devices[index]] = 1;
    this.#row.removeAt(index);
  }

  #changeExcess(device: number, change: number): void {
    this.#flow.excess[device] += change;
    if (this.#flow.excess[device] < 0) this.#lacking.add(device);
    else this.#lacking.delete(device);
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

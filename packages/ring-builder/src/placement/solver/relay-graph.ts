import { NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { type Candidates, NONE } from '../device-set.js';
import { inBatches } from '../in-batches.js';
import { replicaIndexOf } from '../tables.js';
import { DomainArcs } from './domain-graph.js';
import type { Flow } from './flow.js';
import type { ArcReader, Graph } from './graph.js';

/** What the sharing of relays leaves as it is. */
export interface Fixed {
  /** By device: 1 if it neither takes another replica nor gives one. */
  readonly devices: Uint8Array | null;
  /** By partition: 1 if its row stays. */
  readonly partitions: Uint8Array | null;
}

/**
 * The graph of domains, with one more node for each device: its *gate*. Replicas that are new to a device come and go
 * by its gate, and its old ones by its own node. A shift joins the two, and lets no more than the device's limit in.
 * What a device has gained beyond that is excess at its gate, and is lacking at its own node.
 */
export class RelayGraph implements Graph {
  readonly flow: Flow;
  readonly fixed: Fixed;
  /** The devices with weight that are not fixed. */
  readonly movable: readonly number[];
  readonly nodeCount: number;
  readonly excess: Int32Array;
  /** The gates follow the domains, in the devices' order. */
  readonly firstGate: number;
  /** By device: how many new replicas its gate may let in, and how many it does. */
  readonly limit: Int32Array;
  readonly admitted: Int32Array;
  /**
   * By node: the partitions that it might send without adding a move. A gate has its new ones, and a device those of its
   * old ones that another device has given up and could take back. Departures stay listed.
   */
  readonly reusable: readonly number[][];

  /** The flow must have no excess left. Every limit starts at 0. */
  constructor(flow: Flow, fixed: Fixed) {
    const { root, deviceCount } = flow.layout;
    this.flow = flow;
    this.fixed = fixed;
    this.movable = [...flow.gained.keys()].filter((device) => this.isMovable(device));
    this.firstGate = root + 1;
    this.nodeCount = this.firstGate + deviceCount;
    this.limit = new Int32Array(deviceCount);
    this.admitted = new Int32Array(deviceCount);
    this.excess = new Int32Array(this.nodeCount);
    this.excess.set(flow.gained.map((count) => -count));
    this.excess.set(flow.gained, this.firstGate);
    this.reusable = Array.from(this.excess, () => []);
    inBatches(flow.touched.length, (first, end) => {
      for (let partition = first; partition < end; partition++) if (flow.touched[partition]) this.#list(partition);
    });
  }

  /** A higher limit stays. What waits at the gate is let in at once, as far as the device lacks it. */
  raiseLimit(device: number, limit: number): void {
    const { excess, admitted } = this;
    const gate = this.firstGate + device;
    this.limit[device] = Math.max(this.limit[device], limit);
    const count = Math.min(excess[gate], -excess[device], this.limit[device] - admitted[device]);
    admitted[device] += count;
    excess[gate] -= count;
    excess[device] += count;
  }

  /** The device of a gate. Any other node is its own domain. */
  domainOf(node: number): number {
    return node >= this.firstGate ? node - this.firstGate : node;
  }

  isMovable(domain: number): boolean {
    const { deviceCount, high } = this.flow.layout;
    return domain < deviceCount && high[domain] > 0 && !this.fixed.devices?.[domain];
  }

  setCandidate({ takers, givers }: Candidates, node: number, isMember: boolean): void {
    const device = this.domainOf(node);
    if (!this.isMovable(device)) return;
    if (node !== device) takers.set(device, isMember);
    else if (this.flow.hasGiven[device]) givers.set(device, isMember);
  }

  readArcs(): ArcReader {
    return new RelayArcs(this);
  }

  follow(from: number, to: number, partition: number): void {
    const sender = this.domainOf(from);
    const receiver = this.domainOf(to);
    this.excess[from]--;
    this.excess[to]++;
    if (partition !== NONE) {
      this.flow.move(partition, sender, receiver);
      this.#list(partition);
    } else if (sender !== receiver) this.flow.shiftQuota(sender, receiver);
    else this.admitted[sender] += to === receiver ? 1 : -1;
  }

  #list(partition: number): void {
    const { flow, reusable, firstGate } = this;
    const { table, layout } = flow;
    const hasGiver = this.#hasGiver(partition);
    for (let index = 0; index < replicasOf(table, partition); index++) {
      const device = layout.deviceOf[table.cells[partition * table.width + index]];
      if (flow.costOn(partition, device) === 1) reusable[firstGate + device].push(partition);
      else if (hasGiver) reusable[device].push(partition);
    }
  }

  #hasGiver(partition: number): boolean {
    const { keepable, table, layout } = this.flow;
    for (let index = 0; index < replicasOf(keepable, partition); index++) {
      const id = keepable.cells[partition * keepable.width + index];
      if (id === NO_DEVICE || replicaIndexOf(table, partition, id) >= 0) continue;
      if (this.isMovable(layout.deviceOf[id])) return true;
    }
    return false;
  }
}

class RelayArcs implements ArcReader {
  partition = NONE;
  readonly #graph: RelayGraph;
  readonly #betweenDomains: DomainArcs;
  /** By node: how far it has come among its reusable partitions, and among all that its device holds. */
  readonly #nextReusable: Int32Array;
  readonly #nextHeld: Int32Array;
  #lastCursors: Int32Array;

  constructor(graph: RelayGraph) {
    this.#graph = graph;
    this.#betweenDomains = new DomainArcs(graph.flow);
    this.#nextReusable = new Int32Array(graph.nodeCount);
    this.#nextHeld = new Int32Array(graph.nodeCount);
    this.#lastCursors = this.#nextHeld;
  }

  nextShift(node: number, levels: Int32Array, level: number): number {
    const { firstGate, admitted, limit } = this.#graph;
    const device = this.#graph.domainOf(node);
    if (node !== device) return admitted[device] < limit[device] && levels[device] === level ? device : NONE;
    if (node < admitted.length && admitted[node] > 0 && levels[firstGate + node] === level) return firstGate + node;
    return this.#betweenDomains.nextShift(node, levels, level);
  }

  nextMove(node: number, candidates: Candidates): number {
    const graph = this.#graph;
    const { flow } = graph;
    const device = graph.domainOf(node);
    if (!graph.isMovable(device)) return NONE;
    const fence = flow.layout.fenceOf[device];
    let target = NONE;
    if (node !== device) {
      if (flow.mayMoveNew(device, candidates, fence)) target = this.#readReusable(node, device, candidates);
    } else if (flow.mayAddMove(device, candidates, fence)) target = this.#readOld(device, candidates);
    else if (flow.maySwapOld(device, candidates, fence)) target = this.#readReusable(node, device, candidates);
    return target !== NONE && flow.costOn(this.partition, target) === 1 ? graph.firstGate + target : target;
  }

  skipPartition(node: number): void {
    this.#lastCursors[node]++;
  }

  #readReusable(node: number, device: number, candidates: Candidates): number {
    const partitions = this.#graph.reusable[node];
    const next = this.#nextReusable;
    this.#lastCursors = next;
    for (; next[node] < partitions.length; next[node]++) {
      const target = this.#targetOf(partitions[next[node]], device, candidates);
      if (target !== NONE) return target;
    }
    return NONE;
  }

  #readOld(device: number, candidates: Candidates): number {
    const { flow } = this.#graph;
    const next = this.#nextHeld;
    this.#lastCursors = next;
    for (; next[device] < flow.holdings.countOn(device); next[device]++) {
      const partition = flow.holdings.partitionAt(device, next[device]);
      const target = flow.costOn(partition, device) === 0 ? this.#targetOf(partition, device, candidates) : NONE;
      if (target !== NONE) return target;
    }
    return NONE;
  }

  #targetOf(partition: number, device: number, candidates: Candidates): number {
    const { flow, fixed } = this.#graph;
    this.partition = partition;
    if (fixed.partitions?.[partition]) return NONE;
    return flow.tightTarget(partition, device, candidates, flow.layout.fenceOf[device]);
  }
}

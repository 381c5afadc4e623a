import { type Candidates, NONE } from '../device-set.js';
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
    if (partition !== NONE) this.flow.move(partition, sender, receiver);
    else if (sender !== receiver) this.flow.shiftQuota(sender, receiver);
    else this.admitted[sender] += to === receiver ? 1 : -1;
  }
}

class RelayArcs implements ArcReader {
  partition = NONE;
  readonly #graph: RelayGraph;
  readonly #betweenDomains: DomainArcs;
  readonly #nextPartition: Int32Array;

  constructor(graph: RelayGraph) {
    this.#graph = graph;
    this.#betweenDomains = new DomainArcs(graph.flow);
    this.#nextPartition = new Int32Array(graph.nodeCount);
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
    const { flow, fixed } = graph;
    const device = graph.domainOf(node);
    if (!graph.isMovable(device)) return NONE;
    // A gate sends the replicas that cost a move, and the device itself those that cost none.
    const cost = node === device ? 0 : 1;
    const fence = flow.layout.fenceOf[device];
    const mayAddMove = cost === 0 && flow.mayAddMove(device, candidates, fence);
    const mayReuseMove =
      cost === 0 ? flow.maySwapOld(device, candidates, fence) : flow.mayMoveNew(device, candidates, fence);
    if (!mayAddMove && !mayReuseMove) return NONE;
    const { holdings, touched } = flow;
    const count = holdings.countOn(device);
    let target = NONE;
    let index = this.#nextPartition[node];
    for (; index < count; index++) {
      const partition = holdings.partitionAt(device, index);
      if (touched[partition] ? flow.costOn(partition, device) !== cost : !mayAddMove) continue;
      if (fixed.partitions?.[partition]) continue;
      target = flow.tightTarget(partition, device, candidates, fence);
      this.partition = partition;
      if (target !== NONE) break;
    }
    this.#nextPartition[node] = index;
    return target !== NONE && flow.costOn(this.partition, target) === 1 ? graph.firstGate + target : target;
  }

  skipPartition(node: number): void {
    this.#nextPartition[node]++;
  }
}

import { type Candidates, NONE } from '../device-set.js';
import type { Flow } from './flow.js';
import type { ArcReader, Graph } from './graph.js';

/** A node for each domain. Moves join devices, and shifts of quota join a domain and its parent. */
export class DomainGraph implements Graph {
  readonly flow: Flow;
  readonly nodeCount: number;
  readonly excess: Int32Array;

  constructor(flow: Flow) {
    this.flow = flow;
    this.nodeCount = flow.layout.root + 1;
    this.excess = flow.excess;
  }

  setCandidate(candidates: Candidates, domain: number, isMember: boolean): void {
    const { deviceCount, high } = this.flow.layout;
    if (domain < deviceCount && high[domain] > 0) candidates.set(domain, isMember);
  }

  readArcs(): ArcReader {
    return new DomainArcs(this.flow);
  }

  follow(from: number, to: number, partition: number): void {
    if (partition === NONE) this.flow.shiftQuota(from, to);
    else this.flow.move(partition, from, to);
  }
}

export class DomainArcs implements ArcReader {
  partition = NONE;
  readonly #flow: Flow;
  readonly #nextPartition: Int32Array;
  readonly #nextChild: Int32Array;

  constructor(flow: Flow) {
    this.#flow = flow;
    this.#nextPartition = new Int32Array(flow.layout.deviceCount);
    this.#nextChild = new Int32Array(flow.layout.root + 1);
  }

  nextShift(domain: number, levels: Int32Array, level: number): number {
    const { layout, quota, price } = this.#flow;
    const parent = layout.parent[domain];
    const canRise = domain !== layout.root && quota[domain] < layout.high[domain];
    if (canRise && levels[parent] === level && price[parent] === price[domain]) return parent;
    const children = layout.children[domain];
    for (; this.#nextChild[domain] < children.length; this.#nextChild[domain]++) {
      const child = children[this.#nextChild[domain]];
      if (levels[child] === level && price[child] === price[domain] && quota[child] > layout.low[child]) return child;
    }
    return NONE;
  }

  nextMove(device: number, candidates: Candidates): number {
    const flow = this.#flow;
    if (device >= flow.layout.deviceCount) return NONE;
    const fence = flow.layout.fenceOf[device];
    const mayAddMove = flow.mayAddMove(device, candidates, fence);
    if (!mayAddMove && !flow.mayReuseMove(device, candidates, fence)) return NONE;
    const { holdings, touched } = flow;
    const count = holdings.countOn(device);
    let target = NONE;
    let index = this.#nextPartition[device];
    for (; index < count; index++) {
      const partition = holdings.partitionAt(device, index);
      if (!mayAddMove && !touched[partition]) continue;
      target = flow.tightTarget(partition, device, candidates, fence);
      this.partition = partition;
      if (target !== NONE) break;
    }
    this.#nextPartition[device] = index;
    return target;
  }

  skipPartition(device: number): void {
    this.#nextPartition[device]++;
  }
}

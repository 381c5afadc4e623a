import { type Candidates, NONE } from '../device-set.js';
import type { Flow } from './flow.js';

/** Reads each domain's tight arcs off the table, and remembers how far it has come so that none is read twice. */
export class ArcCursors {
  /** The partition that the last arc between devices went through. */
  partition = NONE;
  readonly #flow: Flow;
  readonly #nextPartition: Int32Array;
  readonly #nextChild: Int32Array;

  constructor(flow: Flow) {
    this.#flow = flow;
    this.#nextPartition = new Int32Array(flow.layout.deviceCount);
    this.#nextChild = new Int32Array(flow.layout.root + 1);
  }

  /** A parent or child at the given level to which quota can be shifted, or NONE. */
  nextRelative(domain: number, levels: Int32Array, level: number): number {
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

  /** A candidate to which one of the device's replicas can move, or NONE. */
  nextDevice(device: number, candidates: Candidates): number {
    const flow = this.#flow;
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

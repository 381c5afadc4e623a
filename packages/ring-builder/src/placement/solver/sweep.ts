import { MAX_REPLICAS, NO_DEVICE, replicasOf } from 'ring-reader/internal';
import { clamp } from '../../collections.js';
import { type Candidates, NONE } from '../device-set.js';
import { inBatches, type Progress } from '../in-batches.js';
import type { Flow } from './flow.js';

/** Reading neighbouring partitions together spares most of the waits for memory. */
const LONGEST_RUN_BITS = 5;
const FEWEST_RUNS_BITS = 14;
/** After this many rows in vain, the rest of a sweep is unlikely to pay. The search finds whatever it misses. */
const PATIENCE = 4096;

/**
 * Moves excess straight to devices that lack, over single tight arcs: within zones, then within regions, then
 * anywhere. This does nearly all the work of most changes, and needs no search.
 */
export function sweepDirectMoves(flow: Flow, progress?: Progress): void {
  // Every partition gets a first move before any gets a second, so that the early rounds do the most.
  const { roundLimit } = flow;
  for (let limit = 1; limit <= roundLimit; limit++) {
    flow.roundLimit = limit;
    sweepOutwards(flow, progress);
  }
}

function sweepOutwards(flow: Flow, progress?: Progress): void {
  const { zoneOf, regionOf, fenceOf } = flow.layout;
  let lastAreas: Int32Array | undefined;
  for (const domainOf of [zoneOf, regionOf, fenceOf]) {
    // Of two domains around one device, the smaller has the lower number.
    const areas = domainOf.map((domain, device) => Math.min(domain, fenceOf[device]));
    // What is left once no move keeps the first replicas even is moved all the same.
    for (const isSteered of [true, false]) new Sweep(flow, areas, lastAreas, isSteered).run(progress);
    lastAreas = areas;
  }
}

class Sweep {
  readonly #flow: Flow;
  readonly #isSteered: boolean;
  /** The devices that may take a first replica, and those that may take another. */
  readonly #takersOfFirsts: Candidates;
  readonly #takersOfOthers: Candidates;
  /** By device: the domain that its replicas stay in. */
  readonly #areas: Int32Array;
  /** By id: 1 while a device has excess and somewhere to send it. */
  readonly #sending = new Uint8Array(NO_DEVICE + 1);
  #senderCount = 0;
  #rowsInVain = 0;
  #mayAddMoves = false;
  #mayReuseMoves = false;
  readonly #untried = new Int32Array(MAX_REPLICAS);

  constructor(flow: Flow, areas: Int32Array, sweptAreas: Int32Array | undefined, isSteered: boolean) {
    this.#flow = flow;
    this.#isSteered = isSteered;
    this.#takersOfFirsts = flow.devicesWhere((device) => this.#mayTake(device, true));
    this.#takersOfOthers = flow.devicesWhere((device) => this.#mayTake(device, false));
    this.#areas = areas;
    for (const [device, area] of areas.entries()) {
      if (area === sweptAreas?.[device] || !this.#canSend(device)) continue;
      this.#sending[flow.layout.idOf[device]] = 1;
      this.#senderCount++;
      for (const takers of [this.#takersOfFirsts, this.#takersOfOthers]) {
        this.#mayAddMoves ||= flow.mayAddMove(device, takers, area);
        this.#mayReuseMoves ||= flow.mayReuseMove(device, takers, area);
      }
    }
  }

  run(progress?: Progress): void {
    if (this.#senderCount === 0) return;
    const { table, random } = this.#flow;
    const { cells, width, partitionCount } = table;
    const sending = this.#sending;
    // An odd stride visits every run of partitions once, and scatters the moves over the whole table.
    const runBits = clamp(table.partPower - FEWEST_RUNS_BITS, 0, LONGEST_RUN_BITS);
    const stride = random.below(partitionCount) | 1;
    const origin = random.below(partitionCount);
    const sweepBatch = (first: number, end: number): void => {
      for (let step = first; step < end && this.#senderCount > 0 && this.#rowsInVain < PATIENCE; step++) {
        const partition =
          (origin + (Math.imul(step >>> runBits, stride) << runBits) + (step & ((1 << runBits) - 1))) &
          (partitionCount - 1);
        if (!this.#isWorthTrying(partition)) continue;
        let hasSender = 0;
        for (let replica = 0; replica < width; replica++) hasSender |= sending[cells[partition * width + replica]];
        if (hasSender) this.#sweepRow(partition);
      }
    };
    inBatches(partitionCount, sweepBatch, (done) => this.#senderCount > 0 && progress?.('Balancing', done));
  }

  #isWorthTrying(partition: number): boolean {
    const { rounds, roundLimit, touched } = this.#flow;
    return (this.#mayAddMoves && rounds[partition] < roundLimit) || (this.#mayReuseMoves && touched[partition] === 1);
  }

  #sweepRow(partition: number): void {
    const { table, layout, firsts } = this.#flow;
    const untried = this.#untried;
    this.#rowsInVain++;
    const first = layout.deviceOf[table.cells[partition * table.width]];
    let count = 0;
    for (let replica = 0; replica < replicasOf(table, partition); replica++) {
      const id = table.cells[partition * table.width + replica];
      if (this.#sending[id] && this.#mayShed(layout.deviceOf[id], replica === 0))
        untried[count++] = layout.deviceOf[id];
    }
    while (count > 0 && this.#isWorthTrying(partition)) {
      let mostUrgent = 0;
      let highestUrgency = -Infinity;
      for (let index = 0; index < count && count > 1; index++) {
        const urgency = firsts.urgency(untried[index], untried[index] === first);
        if (urgency <= highestUrgency) continue;
        highestUrgency = urgency;
        mostUrgent = index;
      }
      const device = untried[mostUrgent];
      untried[mostUrgent] = untried[--count];
      this.#send(partition, device, device === first);
    }
  }

  #send(partition: number, device: number, isFirst: boolean): void {
    const flow = this.#flow;
    const target = flow.tightTarget(partition, device, this.#takersOf(isFirst), this.#areas[device]);
    if (target !== NONE) {
      flow.move(partition, device, target);
      this.#rowsInVain = 0;
      if (!this.#mayTake(target, true)) this.#takersOfFirsts.set(target, false);
      if (!this.#mayTake(target, false)) this.#takersOfOthers.set(target, false);
    }
    if (!this.#canSend(device)) {
      this.#sending[flow.layout.idOf[device]] = 0;
      this.#senderCount--;
    }
  }

  #canSend(device: number): boolean {
    return this.#flow.excess[device] > 0 && (this.#canSendKind(device, false) || this.#canSendKind(device, true));
  }

  #canSendKind(device: number, isFirst: boolean): boolean {
    const flow = this.#flow;
    const takers = this.#takersOf(isFirst);
    const area = this.#areas[device];
    return (
      this.#mayShed(device, isFirst) &&
      (flow.mayAddMove(device, takers, area) || flow.mayReuseMove(device, takers, area))
    );
  }

  #takersOf(isFirst: boolean): Candidates {
    return isFirst ? this.#takersOfFirsts : this.#takersOfOthers;
  }

  #mayShed(device: number, isFirst: boolean): boolean {
    return !this.#isSteered || this.#flow.firsts.mayShed(device, isFirst);
  }

  #mayTake(device: number, isFirst: boolean): boolean {
    return this.#isSteered ? this.#flow.firsts.mayTake(device, isFirst) : this.#flow.excess[device] < 0;
  }
}

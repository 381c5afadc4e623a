import { largest, sum } from '../../collections.js';
import type { Disk, MeasuredRing } from './disks.js';
import type { Measurement } from './measurement.js';
import { DEVIATIONS } from './measurement.js';
import type { Transfers, Way } from './transfers.js';
import { netTransfers } from './transfers.js';

/** What is expected of one disk, in bytes. */
export interface Expected {
  /** The bytes before the first planned round, once the moves of the newest ring have arrived. */
  start: number;
  after: number;
  /** The most bytes at any time. In a round, a disk receives before it frees anything. */
  peak: number;
  /** How much fuller than these estimates the disk may be. */
  error: number;
  /** By ring: the replicas that it receives, other than for dead devices. */
  optional: number[];
  /** The replicas that it receives in place of dead devices, of all rings together. */
  rebuilt: number;
}

/** The expected fill of the disks once every ring has made all its rounds. */
export interface Projection {
  readonly measurement: Measurement;
  readonly disks: ReadonlyMap<Disk, Expected>;
  /** The bytes that each ring copies. */
  readonly copies: readonly { bytes: number; bytesInFirstRound: number }[];
}

interface Running extends Omit<Expected, 'error'> {
  /** The sum of the squared sizes of the replicas that came and went. */
  squares: number;
  /** By ring: replicas gained, less those lost. */
  net: number[];
}

/**
 * Projects each disk's fill, with the rings' rounds side by side. A moved replica has its sender's mean replica size.
 */
export function project(measurement: Measurement, ways: readonly Way[]): Projection {
  const { rings, disks } = measurement;
  const running = new Map(disks.map((disk) => [disk, startOf(measurement, disk)]));
  const take = (steps: readonly (Transfers | undefined)[], isRound: boolean): number[] => {
    const sizes = steps.map((step, ring) => (step ? arrivingSize(measurement, ring, step) : 0));
    const freed = new Map<Running, number>();
    const copied = rings.map(() => 0);
    for (const [ring, step] of steps.entries()) {
      for (const [id, disk] of step ? rings[ring].diskOf : []) {
        const [gained, lost, rebuilt] = [step?.gained[id] ?? 0, step?.lost[id] ?? 0, step?.rebuilt?.[id] ?? 0];
        const state = running.get(disk);
        if (!state || gained + lost === 0) continue;
        state.after += gained * sizes[ring];
        state.squares += (gained + lost) * sizes[ring] ** 2;
        state.net[ring] += gained - lost;
        state.optional[ring] += gained - rebuilt;
        state.rebuilt += rebuilt;
        freed.set(state, (freed.get(state) ?? 0) + lost * rings[ring].replicaBytes * measurement.scaleOf(disk));
        copied[ring] += gained * sizes[ring];
      }
    }
    for (const [state, bytes] of freed) {
      const highest = state.after;
      state.after = Math.max(0, highest - bytes);
      state.peak = Math.max(state.peak, isRound ? highest : state.after);
    }
    return copied;
  };

  take(rings.map(sinceMeasured), false);
  for (const state of running.values()) {
    Object.assign(state, { start: state.after, optional: rings.map(() => 0), rebuilt: 0 });
  }
  const byRound = Array.from({ length: largest(ways, ({ rounds }) => rounds.length) }, (_, round) =>
    take(
      ways.map(({ rounds }) => rounds[round]),
      true,
    ),
  );
  const rest = take(
    ways.map((way) => way.rest),
    false,
  );
  return {
    measurement,
    disks: new Map(
      Array.from(running, ([disk, state]) => [disk, { ...state, error: errorOf(measurement, disk, state) }]),
    ),
    copies: rings.map((_, ring) => ({
      bytes: sum(byRound, (copied) => copied[ring]) + rest[ring],
      bytesInFirstRound: byRound[0]?.[ring] ?? 0,
    })),
  };
}

function startOf({ rings, settledBytes }: Measurement, disk: Disk): Running {
  const bytes = settledBytes(disk);
  const peak = disk.isBlank ? 0 : Math.max(bytes, disk.figure?.used ?? 0);
  return {
    start: bytes,
    after: bytes,
    peak,
    squares: 0,
    rebuilt: 0,
    net: rings.map(() => 0),
    optional: rings.map(() => 0),
  };
}

/** The net transfers of the versions that were made after the disks were measured. */
function sinceMeasured({ builder: { ring, devices }, measuredRing }: MeasuredRing): Transfers | undefined {
  if (!ring || !measuredRing || measuredRing.version === ring.version) return undefined;
  return netTransfers(measuredRing.table, ring.table, devices);
}

/** The mean size of the replicas that arrive in a step. A dead disk's are unknown, so they get the ring's mean size. */
function arrivingSize({ rings, scaleOf }: Measurement, ring: number, { gained, lost }: Transfers): number {
  const { diskOf, replicaBytes } = rings[ring];
  const count = Math.max(
    sum(diskOf.keys(), (id) => gained[id] ?? 0),
    sum(diskOf.keys(), (id) => lost[id] ?? 0),
    1,
  );
  return replicaBytes * (1 + sum(diskOf, ([id, disk]) => (lost[id] ?? 0) * (scaleOf(disk) - 1)) / count);
}

function errorOf({ rings, scatter, doubt }: Measurement, disk: Disk, { squares, net }: Running): number {
  const oneReplica =
    squares > 0 ? largest(rings.keys(), (ring) => (net[ring] === 0 ? 0 : rings[ring].replicaBytes)) : 0;
  const expected = sum(rings.keys(), (ring) => net[ring] * rings[ring].replicaBytes);
  const ifOneOwnsAll = largest(rings.keys(), (ring) => {
    const { replicaBytes, mostReplicaBytes } = rings[ring];
    return mostReplicaBytes > replicaBytes && disk.held[ring] + net[ring] > 0
      ? net[ring] * mostReplicaBytes - expected
      : 0;
  });
  return doubt(disk) + DEVIATIONS * scatter * Math.sqrt(squares) + oneReplica + ifOneOwnsAll;
}

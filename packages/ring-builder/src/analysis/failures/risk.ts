import { countReplicas, type RingData } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { withCoding } from '../../builder/builder.js';
import { absentIdsOf } from '../../builder/health.js';
import { publishedTerms, tryLayout } from '../../builder/to-terms.js';
import { largest, sum } from '../../collections.js';
import type { Coding } from '../../model/erasure-code.js';
import { codeOf, isCoded } from '../../model/erasure-code.js';
import { withDeviceLevel } from '../../model/levels.js';
import { type Selector, selectAll } from '../../model/selector.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import type { Progress } from '../../placement/in-batches.js';
import { replicaCountOf } from '../../placement/tables.js';
import { counted, listed } from '../../text/words.js';
import { type Capacity, capacityOf } from '../state/capacity.js';
import type { InFlightCounts } from '../state/in-flight-counts.js';
import { countInFlight } from '../state/in-flight-counts.js';
import { type SwiftFigures, swiftFigures } from '../state/swift-figures.js';
import { warnOfTradeOffs } from '../state/trade-offs.js';
import { chanceOfCodedLoss } from './coded-loss.js';
import { fatalLoss } from './data-loss.js';
import type { Costed, FailureCost, LevelRisk } from './failure-costs.js';
import { FailureCosts } from './failure-costs.js';
import { sharedLabelsAt } from './failure-domains.js';
import { type FloorCost, floorCostOf } from './floor-cost.js';
import { devicesWithData } from './presence.js';
import { chanceOfLoss, countPeers, countReplicaSets } from './replica-sets.js';
import { describeWriteOutage, writeQuorum } from './writes.js';

export interface RiskReport extends Coding {
  version: number;
  partitionCount: number;
  levels: LevelRisk[];
  /** For each level where one label stands under several parents: all domains of that label fail together. */
  sharedLabels: LevelRisk[];
  /** What `fail` asked about. */
  outage: (FailureCost & { deviceIds: number[]; stranded: number }) | null;
  /** The devices that are dead or down, and hold replicas. Every failure comes on top of their absence. */
  absentIds: number[];
  /** How many replicas a write must reach, and whether some count of unwritable partitions comes from a sample. */
  writes: { quorum: number; isEstimate: boolean };
  /** Null for a ring that keeps spread's floors. */
  floorCost: FloorCost | null;
  /** Only the figures under `now` take these not to have arrived. `stranded` partitions are unreadable unless they have. */
  inFlight: InFlightCounts;
  /** Once the ring is settled. Null if it has too few devices to settle. */
  capacity: Capacity | null;
  swift: SwiftFigures;
  /** Of the devices that hold replicas. */
  peers: { fewest: number; mean: number; most: number; byDevice: { id: number; peers: number }[] };
  replicaSets: number;
  /** The chance that some partition is unreadable when this many of the ring's devices die together. */
  randomFailure: { deadDevices: number; chanceOfLoss: number; isEstimate: boolean };
  warnings: Warning[];
}

/** An erasure code that is given counts instead of the ring's own. */
export interface RiskOptions extends Partial<Coding> {
  /** Devices that fail together. */
  fail?: readonly Selector[];
  onProgress?: Progress;
}

/** What failures would do to a ring. */
export function assessRisk(given: PublishedRing, { fail = [], onProgress, ...coding }: RiskOptions = {}): RiskReport {
  const ring = withCoding(given, coding);
  const { devices, table, provenance } = ring;
  const code = codeOf(provenance);
  const failures = new FailureCosts(ring);
  const levels = withDeviceLevel(provenance.levels).map((level, place, all) => {
    onProgress?.('Trying failures', place / (all.length + 1));
    return failures.ofLevel(level);
  });
  const sharedLabels = provenance.levels
    .filter((level) => sharedLabelsAt(devices, level, provenance.levels).length > 0)
    .map((level) => failures.ofLabels(level));
  const deviceIds = Array.from(selectAll(devicesWithData(ring), fail), ({ id }) => id);
  const outage = deviceIds.length > 0 ? failures.ofDevices(deviceIds) : undefined;
  const held = countReplicas(table);
  const absentIds = absentIdsOf(ring).filter((id) => held[id] > 0);
  const dead = provenance.removedIds.filter((id) => held[id] > 0).map((id) => `d${id}`);
  const inFlight = countInFlight(ring.inFlight);
  const { layout, obstacles } = tryLayout(publishedTerms(ring));
  const sets = countReplicaSets(table);
  const deadDevices = Math.min(fatalLoss(code, Math.floor(replicaCountOf(table))), devices.length);
  const chance = isCoded(code)
    ? chanceOfCodedLoss(ring, code, deadDevices)
    : { chanceOfLoss: chanceOfLoss(sets, devices.length, deadDevices), isEstimate: false };
  return {
    version: ring.version,
    partitionCount: table.partitionCount,
    erasureCode: provenance.erasureCode,
    duplication: provenance.duplication,
    levels: levels.map(({ cost }) => cost),
    sharedLabels: sharedLabels.map(({ cost }) => cost),
    outage: outage
      ? { ...outage.cost, deviceIds, stranded: outage.cost.now.unreadable - outage.cost.unreadable }
      : null,
    absentIds,
    writes: {
      quorum: writeQuorum(code, table.width),
      isEstimate: [...levels, ...sharedLabels, outage].some((failure) => failure?.writes.isEstimate),
    },
    floorCost: provenance.spreadFloors ? null : floorCostOf(ring),
    inFlight,
    capacity: layout ? capacityOf(layout) : null,
    swift: swiftFigures(devices, table),
    peers: peersIn(ring, held),
    replicaSets: sum(sets, Number),
    randomFailure: { deadDevices, ...chance },
    warnings: [
      ...obstacles,
      ...(layout ? warnOfTradeOffs(layout, table) : []),
      ...warningsFrom({
        DEAD_DEVICES_HOLD_REPLICAS:
          dead.length > 0 &&
          `The table still has replicas on ${listed(dead)}, removed as dead. Rebalance, so that they are rebuilt.`,
        WRITES_FAIL: describeFailingWrites(ring, levels, outage),
        REBUILD_IN_FLIGHT:
          inFlight.withoutSource > 0 &&
          `${counted(inFlight.withoutSource, 'replica')} may not have been rebuilt yet. Until then, the figures for right now are the ones that count.`,
      }),
    ],
  };
}

/** A failure that leaves all data readable seems harmless, so it needs saying that it stops writes. */
function describeFailingWrites(
  ring: PublishedRing,
  levels: Costed<LevelRisk>[],
  outage?: Costed<FailureCost>,
): string | undefined {
  const stopsOnlyWrites = ({ cost }: Costed<FailureCost>): boolean => cost.unwritable > 0 && cost.unreadable === 0;
  if (outage && stopsOnlyWrites(outage)) return describeWriteOutage(ring, outage.writes, 'the devices of --fail');
  const level = levels.find(stopsOnlyWrites);
  return level && describeWriteOutage(ring, level.writes, `one ${level.cost.level}`);
}

function peersIn(ring: RingData, held: Int32Array): RiskReport['peers'] {
  const byDevice = countPeers(ring)
    .map((peers, place) => ({ id: ring.devices[place].id, peers }))
    .filter(({ id }) => held[id] > 0);
  return {
    fewest: byDevice.reduce((fewest, { peers }) => Math.min(fewest, peers), Infinity),
    mean: sum(byDevice, ({ peers }) => peers) / byDevice.length,
    most: largest(byDevice, ({ peers }) => peers),
    byDevice,
  };
}

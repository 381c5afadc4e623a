import { countReplicas, NO_DEVICE, type RingData, replicasOf } from 'ring-reader/internal';
import type { PublishedRing } from '../builder/builder.js';
import { layoutIfAny, publishedTerms } from '../builder/terms.js';
import { LEVELS, type Level } from '../cluster/levels.js';
import { type Selector, selectAll } from '../cluster/selector.js';
import { sum } from '../collections.js';
import type { Warning } from '../errors.js';
import { inBatches } from '../placement/batches.js';
import { replicaCountOf } from '../placement/rows.js';
import { type Capacity, capacityOf } from './capacity.js';
import { indexDomains } from './domain-index.js';
import { chanceOfLoss, countPeers, countReplicaSets } from './replica-sets.js';
import { type SwiftFigures, swiftFigures } from './swift-figures.js';
import { warnOfTradeOffs } from './trade-offs.js';

/** Counts of partitions. Each includes the next. */
export interface Outage {
  /** One replica or more. */
  loseOne: number;
  /** More than half of their replicas. */
  loseMost: number;
  loseAll: number;
}

export interface LevelRisk extends Outage {
  level: Level;
  domainCount: number;
  /** The domain whose failure does most harm, by `loseAll`, then `loseMost`, then `loseOne`. */
  worstDomain: string;
}

export interface RiskReport {
  version: number;
  partitionCount: number;
  levels: LevelRisk[];
  /** What `fail` asked about. */
  outage: (Outage & { deviceIds: number[] }) | null;
  /** Once the ring is settled. Null if it has too few devices to settle. */
  capacity: Capacity | null;
  swift: SwiftFigures;
  /** Of the devices that hold replicas. */
  peers: { fewest: number; mean: number; most: number; byDevice: { id: number; peers: number }[] };
  replicaSets: number;
  /** The chance that some partition loses every replica when this many of the ring's devices die together. */
  randomFailure: { deadDevices: number; chanceOfLoss: number };
  warnings: Warning[];
}

export interface RiskOptions {
  /** Devices that fail together. */
  fail?: readonly Selector[];
}

/** What failures would do to a ring. */
export function assessRisk(ring: PublishedRing, { fail = [] }: RiskOptions = {}): RiskReport {
  const { devices, table } = ring;
  const failed = selectAll(devices, fail);
  const [, outage] =
    failed.size > 0
      ? outagesOf(
          ring,
          Int32Array.from(devices, (device) => Number(failed.has(device))),
          2,
        )
      : [];
  const layout = layoutIfAny(publishedTerms(ring));
  const sets = countReplicaSets(table);
  const deadDevices = Math.min(Math.floor(replicaCountOf(table)), devices.length);
  return {
    version: ring.version,
    partitionCount: table.partitionCount,
    levels: LEVELS.map((level) => riskAt(ring, level)),
    outage: outage ? { ...outage, deviceIds: Array.from(failed, ({ id }) => id) } : null,
    capacity: layout ? capacityOf(layout.cluster, layout.shares.share) : null,
    swift: swiftFigures(devices, table),
    peers: peersIn(ring),
    replicaSets: sum(sets, Number),
    randomFailure: { deadDevices, chanceOfLoss: chanceOfLoss(sets, devices.length, deadDevices) },
    warnings: layout ? warnOfTradeOffs(layout, table) : [],
  };
}

function riskAt(ring: RingData, level: Level): LevelRisk {
  const { names, domainOf } = indexDomains(ring.devices, level);
  const outages = outagesOf(ring, domainOf, names.length);
  const worst = outages.reduce((most, next) =>
    (next.loseAll - most.loseAll || next.loseMost - most.loseMost || next.loseOne - most.loseOne) > 0 ? next : most,
  );
  return { level, domainCount: names.length, worstDomain: names[outages.indexOf(worst)], ...worst };
}

/** For each domain, what its failure alone would do. */
function outagesOf({ devices, table }: RingData, domainOf: Int32Array, domainCount: number): Outage[] {
  const domainById = new Int32Array(NO_DEVICE);
  for (const [place, { id }] of devices.entries()) domainById[id] = domainOf[place];
  const [count, one, most, all] = Array.from({ length: 4 }, () => new Int32Array(domainCount));
  inBatches(table.partitionCount, (firstPartition, endPartition) => {
    const { cells, width } = table;
    for (let partition = firstPartition; partition < endPartition; partition++) {
      const first = partition * width;
      const replicas = replicasOf(table, partition);
      for (let cell = first; cell < first + replicas; cell++) count[domainById[cells[cell]]]++;
      for (let cell = first; cell < first + replicas; cell++) {
        const domain = domainById[cells[cell]];
        if (count[domain] > 0) one[domain]++;
        if (2 * count[domain] > replicas) most[domain]++;
        if (count[domain] === replicas) all[domain]++;
        count[domain] = 0;
      }
    }
  });
  return Array.from(one, (loseOne, domain) => ({ loseOne, loseMost: most[domain], loseAll: all[domain] }));
}

function peersIn(ring: RingData): RiskReport['peers'] {
  const held = countReplicas(ring.table);
  const byDevice = countPeers(ring)
    .map((peers, place) => ({ id: ring.devices[place].id, peers }))
    .filter(({ id }) => held[id] > 0);
  return {
    fewest: byDevice.reduce((fewest, { peers }) => Math.min(fewest, peers), Infinity),
    mean: sum(byDevice, ({ peers }) => peers) / byDevice.length,
    most: byDevice.reduce((most, { peers }) => Math.max(most, peers), 0),
    byDevice,
  };
}

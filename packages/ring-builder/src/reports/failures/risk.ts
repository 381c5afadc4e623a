import type { Device } from 'ring-reader/internal';
import { countReplicas, type RingData } from 'ring-reader/internal';
import type { PublishedRing } from '../../builder/builder.js';
import { withCoding } from '../../builder/builder.js';
import { publishedTerms, tryLayout } from '../../builder/to-terms.js';
import type { Code, Coding } from '../../cluster/erasure-code.js';
import { codeOf, isCoded } from '../../cluster/erasure-code.js';
import { labelAt, withDeviceLevel } from '../../cluster/levels.js';
import { type Selector, selectAll } from '../../cluster/selector.js';
import { largest, sum } from '../../collections.js';
import type { Warning } from '../../errors.js';
import { warningsFrom } from '../../errors.js';
import { replicaCountOf } from '../../placement/rows.js';
import { printable } from '../../safe-text.js';
import { counted, listed } from '../../words.js';
import { type Capacity, capacityOf } from '../state/capacity.js';
import { type SwiftFigures, swiftFigures } from '../state/swift-figures.js';
import { warnOfTradeOffs } from '../state/trade-offs.js';
import { chanceOfCodedLoss } from './coded-loss.js';
import type { FailureDomains } from './failure-domains.js';
import { failureDomainsAt, labelDomainsAt, nameFailureDomain, sharedLabelsAt } from './failure-domains.js';
import type { Outage } from './outages.js';
import { fatalLoss, outagesOf } from './outages.js';
import { chanceOfLoss, countPeers, countReplicaSets } from './replica-sets.js';
import type { InFlightCounts } from './stranded.js';
import { countInFlight, countStranded } from './stranded.js';

export interface LevelRisk extends Outage {
  level: string;
  domainCount: number;
  /**
   * The domain whose failure does most harm, by `unreadable`, then `loseAll`, `loseMost` and `loseOne`. The counts
   * are its own, but `mostLost` is the most for any domain of the level.
   */
  worstDomain: string;
  worstDomainTitle: string;
}

export interface RiskReport extends Coding {
  version: number;
  partitionCount: number;
  levels: LevelRisk[];
  /** For each level where one label stands under several parents: all domains of that label fail together. */
  sharedLabels: LevelRisk[];
  /** What `fail` asked about. */
  outage: (Outage & { deviceIds: number[]; stranded: number }) | null;
  /** The other figures take these to have arrived. `stranded` partitions are unreadable unless they have. */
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
}

/** What failures would do to a ring. */
export function assessRisk(given: PublishedRing, { fail = [], ...coding }: RiskOptions = {}): RiskReport {
  const ring = withCoding(given, coding);
  const { devices, table, provenance } = ring;
  const code = codeOf(provenance);
  const failed = selectAll(devices, fail);
  const isFailed = Int32Array.from(devices, (device) => Number(failed.has(device)));
  const outage = failed.size > 0 && outagesOf(ring, code, isFailed, 2).outages[1];
  const deviceIds = Array.from(failed, ({ id }) => id);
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
    levels: withDeviceLevel(provenance.levels).map((level) => riskAt(ring, code, level)),
    sharedLabels: provenance.levels
      .filter((level) => sharedLabelsAt(devices, level, provenance.levels).length > 0)
      .map((level) => riskOfLabels(ring, code, level)),
    outage: outage ? { ...outage, deviceIds, stranded: countStranded(ring, code, deviceIds) } : null,
    inFlight,
    capacity: layout ? capacityOf(layout) : null,
    swift: swiftFigures(devices, table),
    peers: peersIn(ring),
    replicaSets: sum(sets, Number),
    randomFailure: { deadDevices, ...chance },
    warnings: [
      ...obstacles,
      ...(layout ? warnOfTradeOffs(layout, table) : []),
      ...warnOfRemovedHolders(ring),
      ...warningsFrom({
        REBUILD_IN_FLIGHT:
          inFlight.withoutSource > 0 &&
          `${counted(inFlight.withoutSource, 'replica')} may not have been rebuilt yet. Until then, a failure does more harm than these figures say.`,
      }),
    ],
  };
}

function riskAt(ring: PublishedRing, code: Code, level: string): LevelRisk {
  const { levels } = ring.provenance;
  const domains = failureDomainsAt(ring.devices, level, levels);
  const { device, ...worst } = worstAmong(ring, code, domains);
  const { name, title } = nameFailureDomain(ring.devices, device, level, levels);
  return { level, worstDomain: name, worstDomainTitle: title, ...worst };
}

function riskOfLabels(ring: PublishedRing, code: Code, level: string): LevelRisk {
  const { levels } = ring.provenance;
  const { device, ...worst } = worstAmong(ring, code, labelDomainsAt(ring.devices, level));
  const label = printable(labelAt(device, level));
  const parent = levels[levels.indexOf(level) - 1];
  return { level, worstDomain: `${level}=${label}`, worstDomainTitle: `${label} of every ${parent}`, ...worst };
}

function worstAmong(
  ring: PublishedRing,
  code: Code,
  { firsts, domainOf }: FailureDomains,
): Outage & { domainCount: number; device: Device } {
  const { outages } = outagesOf(ring, code, domainOf, firsts.length);
  const harm = [
    'unreadable',
    ...(isCoded(code) ? (['mostLost'] as const) : []),
    'loseAll',
    'loseMost',
    'loseOne',
  ] as const;
  const worst = outages.reduce((most, next) =>
    harm.reduce((order, field) => order || next[field] - most[field], 0) > 0 ? next : most,
  );
  return {
    domainCount: firsts.length,
    device: firsts[outages.indexOf(worst)],
    ...worst,
    mostLost: largest(outages, ({ mostLost }) => mostLost),
  };
}

/** The figures take every device of the table to be alive. */
function warnOfRemovedHolders({ table, provenance: { removedIds } }: PublishedRing): Warning[] {
  const held = removedIds.length > 0 ? countReplicas(table) : [];
  const dead = removedIds.filter((id) => held[id] > 0).map((id) => `d${id}`);
  return warningsFrom({
    DEAD_DEVICES_HOLD_REPLICAS:
      dead.length > 0 &&
      `The table still has replicas on ${listed(dead)}, removed as dead, and these figures count them as alive. Name them in --fail, or rebalance.`,
  });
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

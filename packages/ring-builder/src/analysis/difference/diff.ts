import { countReplicas, type Device, type RingData } from 'ring-reader/internal';
import type { DeviceChanges } from '../../builder/device-changes.js';
import { changesIn } from '../../builder/device-changes.js';
import { sortedByName } from '../../collections.js';
import { plainDevice } from '../../model/device.js';
import { isCoded } from '../../model/erasure-code.js';
import { addedLevels, BASE_LEVELS } from '../../model/levels.js';
import { type Warning, warningsFrom } from '../../notices/errors.js';
import { replicaCountOf } from '../../placement/tables.js';
import { counted } from '../../text/words.js';
import { type DomainIndex, indexDomains, sortedByPlace } from '../domain-index.js';
import type { InFlightCounts } from '../state/in-flight-counts.js';
import { countInFlight } from '../state/in-flight-counts.js';
import { type Estimate, type EstimateOptions, estimateCost } from './estimate.js';
import { isPublished, NO_LINEAGE, pairRings, type RingPair } from './ring-pair.js';
import type { MoveCounts } from './tally.js';
import { Tally } from './tally.js';

/** Counts of replicas. */
export interface Turnover {
  before: number;
  after: number;
  gained: number;
  lost: number;
  /** Copies made from here: what it gives up, and what it rebuilds for dead devices. */
  sent: number;
}

export interface DomainTurnover extends Turnover {
  /** A selector that names the domain. */
  name: string;
  title: string;
}

export interface DeviceTurnover extends Turnover, Device {
  /** 0 for a device that the old ring lacks, as `weight` is for one that the new ring lacks. */
  weightBefore: number;
}

export interface Traffic {
  from: string;
  to: string;
  fromTitle: string;
  toTitle: string;
  moves: number;
}

export interface RingSummary {
  id: string;
  version: number;
  partPower: number;
  replicas: number;
}

export interface Difference extends MoveCounts {
  before: RingSummary;
  after: RingSummary;
  matchedBy: 'id' | 'address';
  /** Partitions are counted at the larger of the two part powers. */
  partPower: number;
  /** Whether either ring has the setting `leaders`, under which replicas trade indexes as a matter of course. */
  choosesLeaders: boolean;
  /** The moves, as a fraction of all replicas in the new ring. */
  movedFraction: number;
  /** What the new ring has in flight, from this round and from earlier ones. */
  inFlight: InFlightCounts;
  devices: DeviceChanges;
  byRegion: DomainTurnover[];
  byZone: DomainTurnover[];
  byHost: DomainTurnover[];
  /** The turnover by domain, for each level that the operator added. */
  byLevel: { level: string; domains: DomainTurnover[] }[];
  byDevice: DeviceTurnover[];
  /** Traffic counts from where the data is read, so a move off a dead device counts from its nearest surviving replica. */
  regionTraffic: Traffic[];
  zoneTraffic: Traffic[];
  busiestSenders: DeviceTurnover[];
  busiestReceivers: DeviceTurnover[];
  estimate: Estimate | null;
  warnings: Warning[];
}

const BUSIEST_COUNT = 5;

/** The moves from one ring to another, and who makes them. */
export function measureDifference(before: RingData, after: RingData, options: EstimateOptions = {}): Difference {
  const rings = pairRings(before, after);
  const { matchedBy, partPower, levels } = rings;
  const [regions, zones, hosts] = BASE_LEVELS.map((level) => indexDomains(rings.devices, level));
  const tally = new Tally(rings, zones);
  const { counts } = tally;
  const byPair = turnoverByPair(rings, tally);
  const byHost = addUp(byPair, hosts);
  const replicasIn = ({ table }: RingData): number => table.cellCount * 2 ** (partPower - table.partPower);
  const mostWork = (rows: Turnover[]): number =>
    rows.reduce((most, { sent, gained }) => Math.max(most, sent, gained), 0);
  const busiest = (count: 'sent' | 'gained'): DeviceTurnover[] =>
    byPair
      .filter((device) => device[count] > 0)
      .sort((left, right) => right[count] - left[count])
      .slice(0, BUSIEST_COUNT);
  const regionOfZone = new Int32Array(zones.names.length);
  for (const [pair, zone] of zones.domainOf.entries()) regionOfZone[zone] = regions.domainOf[pair];
  return {
    before: summaryOf(before),
    after: summaryOf(after),
    matchedBy,
    partPower,
    ...counts,
    choosesLeaders: choosesLeaders(before, after),
    movedFraction: counts.moves / replicasIn(after),
    inFlight: countInFlight(after.inFlight),
    devices: changesIn(rings.pairs),
    byRegion: addUp(byPair, regions),
    byZone: addUp(byPair, zones),
    byHost,
    byLevel: addedLevels(levels).map((level) => ({
      level,
      domains: addUp(byPair, indexDomains(rings.devices, level, levels)),
    })),
    byDevice: sortedByPlace(byPair),
    regionTraffic: trafficBetween(tally, zones, regions, (zone) => regionOfZone[zone]),
    zoneTraffic: trafficBetween(tally, zones, zones, (zone) => zone),
    busiestSenders: busiest('sent'),
    busiestReceivers: busiest('gained'),
    estimate: estimateCost(options, replicasIn(before), {
      cluster: counts.moves,
      host: mostWork(byHost),
      device: mostWork(byPair),
    }),
    warnings: warningsFor(rings, counts),
  };
}

function choosesLeaders(...rings: RingData[]): boolean {
  return rings.some((ring) => isPublished(ring) && ring.provenance.leaders !== null);
}

function summaryOf({ id, version, table }: RingData): RingSummary {
  return { id, version, partPower: table.partPower, replicas: replicaCountOf(table) };
}

function turnoverByPair(
  { before, after, partPower, pairs, devices }: RingPair,
  { gained, lost, sent }: Tally,
): DeviceTurnover[] {
  const [heldBefore, heldAfter] = [before, after].map(({ table }) => {
    const held = countReplicas(table);
    return (device: Device | undefined): number => (device ? held[device.id] * 2 ** (partPower - table.partPower) : 0);
  });
  return devices.map((device, index) => ({
    ...plainDevice(device),
    weight: pairs[index]?.after?.weight ?? 0,
    weightBefore: pairs[index]?.before?.weight ?? 0,
    before: heldBefore(pairs[index]?.before),
    after: heldAfter(pairs[index]?.after),
    gained: gained[index],
    lost: lost[index],
    sent: sent[index],
  }));
}

function addUp(byPair: DeviceTurnover[], { names, titles, domainOf }: DomainIndex): DomainTurnover[] {
  const rows = names.map((name, domain) => ({
    name,
    title: titles[domain],
    before: 0,
    after: 0,
    gained: 0,
    lost: 0,
    sent: 0,
  }));
  for (const [pair, device] of byPair.entries()) {
    for (const count of ['before', 'after', 'gained', 'lost', 'sent'] as const) {
      rows[domainOf[pair]][count] += device[count];
    }
  }
  return sortedByName(rows, ({ name }) => name);
}

/** The moves between each two domains, heaviest first. */
function trafficBetween(
  { zoneTraffic }: Tally,
  zones: DomainIndex,
  { names, titles }: DomainIndex,
  domainOfZone: (zone: number) => number,
): Traffic[] {
  const routes = new Map<number, Traffic>();
  for (const [route, moves] of zoneTraffic) {
    const [from, to] = [Math.floor(route / zones.names.length), route % zones.names.length].map(domainOfZone);
    const traffic = routes.get(from * names.length + to) ?? {
      from: names[from],
      to: names[to],
      fromTitle: titles[from],
      toTitle: titles[to],
      moves: 0,
    };
    traffic.moves += moves;
    routes.set(from * names.length + to, traffic);
  }
  return [...routes.values()].sort((left, right) => right.moves - left.moves);
}

function warningsFor(
  { before, after, matchedBy, partPower, code, isOneRound }: RingPair,
  tally: MoveCounts,
): Warning[] {
  const bothOurs = before.id !== NO_LINEAGE && after.id !== NO_LINEAGE;
  const partitions = (count: number): string => counted(count, 'partition');
  return warningsFrom({
    DATA_LOSS:
      tally.lostPartitions > 0 &&
      (isCoded(code)
        ? `Dead devices leave ${partitions(tally.lostPartitions)} with fewer than ${code.needed} different fragments, too few to read.`
        : `No copy of ${partitions(tally.lostPartitions)} is left to read: all were on dead devices.`),
    SEVERAL_REPLICAS_MOVE:
      tally.partitionsWithSeveralMoves > 0 &&
      `More than one replica is in flight in ${partitions(tally.partitionsWithSeveralMoves)}. ${isOneRound ? 'Let replication catch up before you risk another.' : 'If these rings are several rounds apart, roll out each round in turn.'}`,
    REPLICAS_REINDEXED:
      !isCoded(code) &&
      !choosesLeaders(before, after) &&
      tally.reindexedReplicas > 0 &&
      `The replica index of ${counted(tally.reindexedReplicas, 'replica')} changes. With erasure coding, those fragments must be rebuilt.`,
    DIFFERENT_LINEAGE:
      bothOurs &&
      matchedBy === 'address' &&
      'The rings come from different builders, so devices are matched by host, port and name.',
    OLDER_VERSION:
      matchedBy === 'id' &&
      after.version < before.version &&
      'The second ring is the older one. Nodes refuse to go back, so use `rollback` for that.',
    DIFFERENT_PART_POWER:
      before.table.partPower !== after.table.partPower &&
      `The part powers differ, so partitions are counted at the larger, ${partPower}.`,
  });
}

import { countReplicas, type HashName } from 'ring-reader/internal';
import { type Builder, type BuilderDevice, type Settings, settingsOf } from '../builder/builder.js';
import type { ClockOptions } from '../builder/locks.js';
import { findLocks, isoTime, secondsOf, warnOfClock } from '../builder/locks.js';
import { describeShortage, layoutIfAny, wantedTerms } from '../builder/terms.js';
import { type Warning, warningsFrom } from '../errors.js';
import { survey } from '../placement/rules/survey.js';
import { type Capacity, capacityOf } from './capacity.js';
import type { DeviceChanges } from './device-changes.js';
import { indexDomains, sortedByPlace } from './domain-index.js';
import { isReplicaCountPending, pendingDeviceChanges } from './pending.js';
import { type Quality, qualityOf, tidy } from './quality.js';
import { type SwiftFigures, swiftFigures } from './swift-figures.js';
import { warnOfTradeOffs } from './trade-offs.js';

export interface DeviceStatus extends BuilderDevice {
  /** The replicas that it holds. */
  replicas: number;
  /** The replicas that its share comes to. Null if the builder has too few devices. */
  wanted: number | null;
}

export interface Status extends Settings {
  id: string;
  /** 0 before the first rebalance. */
  version: number;
  partPower: number;
  nextPartPower: number | null;
  partitionCount: number;
  hash: HashName;
  needsSecret: boolean;
  regionCount: number;
  zoneCount: number;
  hostCount: number;
  deviceCount: number;
  /** The overload that full spread takes. */
  requiredOverload: number | null;
  /** The table against the builder's devices, edits included. Null without a table, or with too few devices. */
  quality: Quality | null;
  capacity: Capacity | null;
  swift: SwiftFigures | null;
  lockedPartitions: number;
  /** When the last lock ends, in ISO 8601. */
  lockedUntil: string | null;
  /** Edits that await a rebalance. */
  pending: DeviceChanges;
  replicasPending: boolean;
  /** In order of region, zone, host and name. */
  devices: DeviceStatus[];
  warnings: Warning[];
}

export function statusOf(builder: Builder, options: ClockOptions = {}): Status {
  const { id, ring, partPower, hash, needsSecret, devices } = builder;
  const now = secondsOf(options.now);
  const terms = wantedTerms(builder, ring?.provenance.tolerance);
  const shortage = describeShortage(terms);
  const layout = layoutIfAny(terms);
  const held = ring && countReplicas(ring.table);
  const locks = findLocks(builder, now);
  const [regionCount, zoneCount, hostCount] = (['region', 'zone', 'host'] as const).map(
    (level) => indexDomains(devices, level).names.length,
  );
  return {
    id,
    version: ring?.version ?? 0,
    partPower,
    nextPartPower: ring?.nextPartPower ?? null,
    partitionCount: 2 ** partPower,
    hash,
    needsSecret,
    ...settingsOf(builder),
    regionCount,
    zoneCount,
    hostCount,
    deviceCount: devices.length,
    requiredOverload: layout ? tidy(layout.shares.requiredOverload) : null,
    quality: layout && ring ? qualityOf(layout, survey(layout, ring.table)) : null,
    capacity: layout ? capacityOf(layout.cluster, layout.shares.share) : null,
    swift: ring && swiftFigures(terms.devices, ring.table),
    lockedPartitions: locks?.count ?? 0,
    lockedUntil: locks ? isoTime(locks.lastEnd) : null,
    pending: pendingDeviceChanges(builder),
    replicasPending: isReplicaCountPending(builder),
    devices: sortedByPlace(devices).map((device) => ({
      ...device,
      replicas: held?.[device.id] ?? 0,
      wanted: layout ? tidy(layout.ideal[layout.deviceOf[device.id]]) : null,
    })),
    warnings: [
      ...warningsFrom({ TOO_FEW_DEVICES: shortage }),
      ...(layout ? warnOfTradeOffs(layout, ring?.table) : []),
      ...warnOfClock(builder, now),
    ],
  };
}

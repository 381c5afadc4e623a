import { countReplicas, type HashName } from 'ring-reader/internal';
import { endOfWait } from '../../builder/budget.js';
import type { Builder } from '../../builder/builder.js';
import type { ClockOptions } from '../../builder/clock.js';
import { isoTime, secondsOf, warnOfClock } from '../../builder/clock.js';
import type { DeviceChanges } from '../../builder/device-changes.js';
import type { BuilderDevice } from '../../builder/health.js';
import { findLocks, movesInFlight } from '../../builder/in-flight.js';
import { pendingOf } from '../../builder/pending.js';
import type { SettingChange } from '../../builder/settings.js';
import { type Settings, settingsOf } from '../../builder/settings.js';
import { asRingDevice, tryLayout, wantedTerms } from '../../builder/to-terms.js';
import type { WaitingFor } from '../../builder/waits.js';
import { waitingFor } from '../../builder/waits.js';
import { BASE_LEVELS } from '../../model/levels.js';
import { warnOfUnservedNames } from '../../model/swift-names.js';
import type { Warning } from '../../notices/errors.js';
import { warningsFrom } from '../../notices/errors.js';
import { countFirsts } from '../../placement/rules/first-replicas.js';
import { survey } from '../../placement/rules/survey.js';
import { numberDomains, sortedByPlace } from '../domain-index.js';
import { describeLoss, warnOfStranded } from '../failures/data-loss.js';
import { type Capacity, capacityOf } from './capacity.js';
import type { DownDevice } from './down-devices.js';
import { downDevicesOf, warnOfDown } from './down-devices.js';
import type { InFlightCounts } from './in-flight-counts.js';
import { countInFlight } from './in-flight-counts.js';
import { warnOfIdlePreference, warnOfUnevenLeaders } from './leaders.js';
import { firstReplicaBalanceOf, type Quality, qualityOf, tidy } from './quality.js';
import { warnOfSaferSpread } from './safer-spread.js';
import { type SwiftFigures, swiftFigures } from './swift-figures.js';
import { warnOfTradeOffs } from './trade-offs.js';

export interface DeviceStatus extends BuilderDevice {
  /** The replicas that it holds. */
  replicas: number;
  /** The partitions that it leads, as it has their first replica. Null like `wanted`, and without a table. */
  firstReplicas: number | null;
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
  /** For each of the builder's levels. */
  domainCounts: { level: string; count: number }[];
  /** The overload that full spread takes. */
  requiredOverload: number | null;
  /** The table against the builder's devices, edits included. Null without a table, or with too few devices. */
  quality: Quality | null;
  /** How far the worst device is from its even part of the first replicas, in percent. */
  firstReplicaBalance: number | null;
  capacity: Capacity | null;
  swift: SwiftFigures | null;
  /** For a ring alone, as it was when the ring was written. */
  inFlight: InFlightCounts;
  /** Until when the budget's hours allow only forced moves, in ISO 8601. */
  waitUntil: string | null;
  lockedPartitions: number;
  /** When the last lock ends, in ISO 8601. */
  lockedUntil: string | null;
  /** Whose reports the moves in flight wait for. Their locks last until those have come. */
  waitingFor: WaitingFor[];
  down: DownDevice[];
  /** Edits that await a rebalance. */
  pending: DeviceChanges;
  replicasPending: boolean;
  /** The devices whose correction is new, changed or dropped. */
  correctionsPending: number;
  /** Spread, levels, rules and the erasure code. */
  settingsPending: SettingChange[];
  /** In order of region, zone, host and name. */
  devices: DeviceStatus[];
  warnings: Warning[];
}

export function statusOf(builder: Builder, options: ClockOptions = {}): Status {
  const { id, ring, partPower, hash, needsSecret, devices } = builder;
  const now = secondsOf(options.now);
  const terms = wantedTerms(builder);
  const { layout, obstacles } = tryLayout(terms);
  const found = layout && ring && survey(layout, ring.table);
  const firsts = layout && ring && countFirsts(layout, ring.table);
  const held = found?.heldById ?? (ring && countReplicas(ring.table));
  const waitEnd = endOfWait(builder, builder.budget?.roundHours, now);
  const locks = findLocks(builder, now);
  const pending = pendingOf(builder);
  const [regionCount, zoneCount, hostCount] = BASE_LEVELS.map((level) => numberDomains(devices, level).firsts.length);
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
    domainCounts: builder.levels.map((level) => ({
      level,
      count: numberDomains(devices, level, builder.levels).firsts.length,
    })),
    requiredOverload: layout ? tidy(layout.shares.requiredOverload) : null,
    quality: found ? qualityOf(layout, found, ring.table) : null,
    firstReplicaBalance: found && firsts ? firstReplicaBalanceOf(layout, firsts, found.held) : null,
    capacity: layout ? capacityOf(layout) : null,
    swift: ring && swiftFigures(devices.map(asRingDevice), ring.table),
    inFlight: countInFlight(movesInFlight(builder, now)),
    waitUntil: waitEnd ? isoTime(waitEnd) : null,
    lockedPartitions: locks?.count ?? 0,
    lockedUntil: locks ? isoTime(locks.lastEnd) : null,
    waitingFor: waitingFor(builder),
    down: downDevicesOf(builder),
    pending: pending.devices,
    replicasPending: pending.replicas !== undefined,
    correctionsPending: pending.corrections,
    settingsPending: pending.settings,
    devices: sortedByPlace(devices).map((device) => ({
      ...device,
      replicas: held?.[device.id] ?? 0,
      firstReplicas: firsts ? firsts[layout.deviceOf[device.id]] : null,
      wanted: layout ? tidy(layout.ideal[layout.deviceOf[device.id]]) : null,
    })),
    warnings: [
      ...obstacles,
      ...warningsFrom({ DATA_LOSS: describeLoss(builder) }),
      ...warnOfStranded(builder, now),
      ...warnOfDown(builder, now),
      ...(layout ? [...warnOfTradeOffs(layout, ring?.table), ...warnOfSaferSpread(layout)] : []),
      ...(found && firsts ? warnOfUnevenLeaders(builder, layout, firsts, found.held) : []),
      ...warnOfIdlePreference(builder),
      ...warnOfUnservedNames(builder.swiftFormat === null ? [] : builder.devices),
      ...warnOfClock(builder, now),
    ],
  };
}

import { MAX_DEVICES } from 'ring-reader/internal';
import {
  type Builder,
  type BuilderDevice,
  createBuilder,
  type PublishedRing,
  provenanceOf,
  type Settings,
} from '../builder/builder.js';
import type { ClockOptions } from '../builder/locks.js';
import { secondsOf } from '../builder/locks.js';
import { describeShortage, wantedTerms } from '../builder/terms.js';
import { decoding, type Warning, warningsFrom } from '../errors.js';
import { withVersion } from '../operations/publish.js';
import { rebalance } from '../operations/rebalance.js';
import { replicaCountOf } from '../placement/rows.js';
import type { Overload } from '../placement/rules/shares.js';
import { NO_LINEAGE } from '../reports/comparison.js';
import { validate } from '../reports/validate.js';
import { listed, quoted } from '../words.js';
import type { SwiftContents } from './contents.js';
import { inferOverload } from './infer-overload.js';
import { readSwiftFile } from './read.js';

/** Settings that are given replace those in the file. */
export interface ImportOptions extends ClockOptions, Partial<Pick<Settings, 'minPartHours' | 'overload'>> {}

export interface ImportReport {
  /** Such as "ring v1" or "builder". */
  source: string;
  version: number;
  partPower: number;
  replicas: number;
  deviceCount: number;
  minPartHours: number;
  overload: Overload;
  /** True if the overload was read off the table, as a ring does not record it. */
  overloadInferred: boolean;
  pendingRemovals: number;
  /** What rebalancing would move, over all its rounds. Null if no rebalance is possible yet. */
  rebalanceMoves: number | null;
  warnings: Warning[];
}

/** What Swift's own `write_builder` assumes. */
const HOURS_FOR_A_BARE_RING = 24;

/** Makes a builder from the bytes of Swift's ring.gz or builder, with the same table and device ids. */
export function importSwift(
  bytes: Uint8Array,
  options: ImportOptions = {},
): { builder: Builder; report: ImportReport } {
  const contents = decoding(undefined, () => readSwiftFile(bytes));
  const bare = toBuilder(contents, options);
  const entry = { action: 'import', moves: 0, summary: `from a Swift ${contents.source}` } as const;
  const builder = bare.ring ? withVersion(bare, bare.ring, entry, secondsOf(options.now)) : bare;
  const canRebalance = !describeShortage(wantedTerms(builder)) && contents.nextPartPower === null;
  const trial = canRebalance ? rebalance(builder, { allowDataLoss: true, ignoreMinPartHours: true }).report : undefined;
  const { partPower, replicas, minPartHours, overload } = builder;
  return {
    builder,
    report: {
      source: contents.source,
      version: builder.ring?.version ?? 0,
      partPower,
      replicas,
      deviceCount: builder.devices.length,
      minPartHours,
      overload,
      overloadInferred: !contents.builder && options.overload === undefined,
      pendingRemovals: builder.devices.filter(({ state }) => state === 'removed').length,
      rebalanceMoves: trial ? trial.moves + trial.remainingMoves : null,
      warnings: [
        ...validate(builder).problems,
        ...(trial?.warnings ?? []),
        ...warningsFrom({
          NO_MOVE_AGES:
            !contents.builder &&
            'A ring has no move ages, so no partition is locked. Let replication finish before you rebalance.',
          EXTRA_KEYS_DROPPED:
            contents.extraKeys.length > 0 &&
            `Devices have keys that Swift does not use, which are not kept: ${listed(contents.extraKeys.map(quoted))}.`,
        }),
      ],
    },
  };
}

/** One of Swift's files as a builder to look at, but not to save. */
export function viewSwiftFile(bytes: Uint8Array): Builder {
  return toBuilder(readSwiftFile(bytes), {}, NO_LINEAGE);
}

function toBuilder(contents: SwiftContents, options: ImportOptions, id?: string): Builder {
  const { partPower, nextPartPower, table, builder: known } = contents;
  const removedIds = new Set(known?.removedIds);
  const blank = createBuilder({
    partPower,
    hash: 'md5',
    needsSecret: true,
    swiftFormat: contents.format,
    replicas: known?.replicas ?? (table ? replicaCountOf(table) : undefined),
    minPartHours: options.minPartHours ?? known?.minPartHours ?? HOURS_FOR_A_BARE_RING,
    overload: options.overload ?? known?.overload ?? (table ? inferOverload(contents.devices, table) : 0),
  });
  const builder = {
    ...blank,
    id: id ?? blank.id,
    devices: contents.devices.map(
      (device): BuilderDevice => ({ ...device, state: removedIds.has(device.id) ? 'removed' : 'active' }),
    ),
    nextDeviceId: ((contents.devices.at(-1)?.id ?? -1) + 1) % MAX_DEVICES,
    moveTimes: known?.moveTimes ?? null,
  };
  const ring: PublishedRing | null = table && {
    id: builder.id,
    version: Math.max(1, contents.version),
    hash: builder.hash,
    needsSecret: builder.needsSecret,
    nextPartPower,
    devices: contents.devices,
    retiredIds: [],
    table,
    provenance: provenanceOf(builder),
  };
  return { ...builder, ring };
}

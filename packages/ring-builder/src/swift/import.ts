import { MAX_DEVICES, type Table } from 'ring-reader/internal';
import { NO_LINEAGE } from '../analysis/difference/ring-pair.js';
import { validate } from '../analysis/state/validate.js';
import {
  type Builder,
  checkCodeFits,
  configure,
  createBuilder,
  type PublishedRing,
  provenanceOf,
} from '../builder/builder.js';
import type { ClockOptions } from '../builder/clock.js';
import { secondsOf } from '../builder/clock.js';
import type { BuilderDevice } from '../builder/health.js';
import { isDead } from '../builder/health.js';
import type { Settings } from '../builder/settings.js';
import { tryLayout, wantedTerms } from '../builder/to-terms.js';
import type { Coding } from '../model/erasure-code.js';
import { MOST_WHOLE_COPIES } from '../model/leaders.js';
import type { Rule } from '../model/rules.js';
import { describeRule } from '../model/rules.js';
import { warnOfUnservedNames } from '../model/swift-names.js';
import { decoding, type Warning, warningsFrom } from '../notices/errors.js';
import { withVersion } from '../operations/new-version.js';
import { rebalance } from '../operations/rebalance.js';
import { createLayout } from '../placement/rules/layout.js';
import type { Overload } from '../placement/rules/shares.js';
import { survey } from '../placement/rules/survey.js';
import type { Terms } from '../placement/rules/terms.js';
import { replicaCountOf } from '../placement/tables.js';
import { say, setTo } from '../text/wording.js';
import { amount, listed, quoted } from '../text/words.js';
import type { Components } from './composite.js';
import { findComponents } from './composite.js';
import type { SwiftContents } from './contents.js';
import { inferOverload } from './infer-overload.js';
import { readSwiftFile } from './read-file.js';

/** Settings that are given replace those in the file. */
export interface ImportOptions
  extends ClockOptions,
    Partial<Pick<Settings, 'minPartHours' | 'overload' | 'erasureCode' | 'duplication'>> {
  /** Whether it is from swift-ring-composer, and so gets pins. The default is to tell from the file. */
  composite?: boolean;
}

export interface ImportReport extends Coding {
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
  /** False for a table that lacks spread's floors. */
  spreadFloors: boolean;
  /** For a ring from swift-ring-composer, the rules that keep each component's replicas in place. Otherwise none. */
  rules: readonly Rule[];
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
  const { pins, suggested } = findComponents(contents, options.composite);
  const bare = toBuilder(contents, pins, options);
  const entry = { action: 'import', moves: 0, summary: `from a Swift ${contents.source}` } as const;
  const builder = bare.ring ? withVersion(bare, bare.ring, entry, secondsOf(options.now)) : bare;
  const canRebalance = tryLayout(wantedTerms(builder)).layout && contents.nextPartPower === null;
  const trial = canRebalance ? rebalance(builder, { allowDataLoss: true, ignoreMinPartHours: true }).report : undefined;
  const { partPower, replicas, minPartHours, overload, spreadFloors, rules, erasureCode, duplication } = builder;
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
      spreadFloors,
      rules,
      erasureCode,
      duplication,
      pendingRemovals: builder.devices.filter(isDead).length,
      rebalanceMoves: trial ? trial.moves + trial.remainingMoves : null,
      warnings: [
        ...validate(builder).problems,
        ...(trial?.warnings ?? []),
        ...warnOfUnservedNames(builder.devices),
        ...warningsFrom({
          COMPOSITE_RING:
            rules.length > 0 &&
            `This is taken for a composite ring, and this one builder replaces its components. It has spread safest, and rules that keep them apart: ${described(rules)}.${options.composite ? '' : ` If it is an ordinary ring, ${importAgain('--no-composite')}.`}`,
          MAYBE_COMPOSITE:
            suggested &&
            `Its replicas fall into runs that share no region, as in a composite ring. But swift-ring-composer writes no version, and this ring has one, so nothing is pinned, and a rebalance may mix the runs. To keep them apart (${described(suggested.rules)}), ${importAgain('--composite')}.`,
          CODE_UNKNOWN:
            erasureCode === null &&
            replicas > MOST_WHOLE_COPIES &&
            `With ${amount(replicas, 4)} replicas, this may be an erasure-coded ring, and Swift's files do not say. Until \`set-erasure-code\` declares its code, every replica counts as a whole copy, which overstates its safety.`,
          FLOORS_OFF:
            !spreadFloors &&
            say`Swift keeps only spread's ceilings, and this table lacks its floors, so spreadFloors is off and no replica moves for them. With them, fewer partitions lose their write quorum with a zone. To have them, ${setTo('spreadFloors', 'true')}, and look at \`plan\`.`,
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

const described = (rules: readonly Rule[]): string => rules.map(describeRule).join('; ');
const importAgain = (flag: string): string => `delete what the import wrote, and run \`import-swift\` with ${flag}`;

/** Whether some partition would have to move for spread's floors alone. */
function lacksFloors(terms: Terms, table: Table): boolean {
  const { layout } = tryLayout(terms);
  const misspread = layout && layout.required.length > 0 ? survey(layout, table).misspreadCount : 0;
  return misspread > 0 && survey(createLayout({ ...terms, spreadFloors: false }), table).misspreadCount < misspread;
}

/** One of Swift's files as a builder to look at, but not to save. */
export function viewSwiftFile(bytes: Uint8Array): Builder {
  const contents = readSwiftFile(bytes);
  return toBuilder(contents, findComponents(contents).pins, {}, NO_LINEAGE);
}

function toBuilder(
  contents: SwiftContents,
  pins: Components | undefined,
  options: ImportOptions,
  id?: string,
): Builder {
  const { partPower, nextPartPower, table, builder: known } = contents;
  const removedIds = new Set(contents.removedIds);
  const devices = pins?.devices ?? contents.devices;
  const replicas = known?.replicas ?? (table ? replicaCountOf(table) : undefined);
  const blank = createBuilder({
    partPower,
    hash: 'md5',
    needsSecret: true,
    swiftFormat: contents.format,
    replicas,
    spread: pins ? 'safest' : 'swift',
    levels: pins?.levels,
    rules: pins?.rules,
    minPartHours: options.minPartHours ?? known?.minPartHours ?? HOURS_FOR_A_BARE_RING,
    overload: options.overload ?? known?.overload ?? 0,
  });
  const { erasureCode, duplication } = options;
  const coded = configure(blank, { erasureCode, duplication });
  if (table) checkCodeFits(coded, { table });
  const mustInfer = table && !known && options.overload === undefined;
  const overloaded = mustInfer
    ? configure(coded, { overload: inferOverload({ ...wantedTerms(coded), devices }, table) })
    : coded;
  const builder = {
    ...overloaded,
    spreadFloors: !table || !lacksFloors({ ...wantedTerms(overloaded), devices }, table),
    id: id ?? blank.id,
    devices: devices.map(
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
    devices,
    retiredIds: [],
    table,
    provenance: provenanceOf(builder),
  };
  return { ...builder, ring };
}

import { isDeepStrictEqual } from 'node:util';
import type { FillReport } from '../analysis/fill/fill-report.js';
import { withoutReports } from '../builder/arrival.js';
import type { Builder, FileKeys } from '../builder/builder.js';
import { configure, createBuilder } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { mortalsOf } from '../builder/departed.js';
import { awaitsReports, isChangingPartPower } from '../builder/in-flight.js';
import type { Match } from '../builder/match-inventory.js';
import { matchInventory } from '../builder/match-inventory.js';
import { settingsFrom } from '../builder/settings.js';
import { toleranceOf } from '../builder/to-terms.js';
import type { WantedRing } from '../cluster-file/parse.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { keptRing } from '../io/history.js';
import { diskKey, infoOf } from '../model/device.js';
import { BuilderError, orRefusal } from '../notices/errors.js';
import type { ApplyOptions } from '../operations/apply.js';
import { applyMatch } from '../operations/apply.js';
import type { EmptyingOptions } from '../operations/drained.js';
import { expectReports } from '../operations/take-reports.js';
import type { Finding } from '../review/finding.js';
import { finding, settingTie } from '../review/finding.js';
import { reviewChange } from '../review/review.js';
import { findUndoneRollback } from '../review/rollback.js';
import { doubtsIn, findUnusedColumns } from '../review/rows.js';
import type { NewSerial } from '../review/serials.js';
import { withSameDisks } from '../review/serials.js';
import { findChangedKeys } from '../review/settings-edits.js';
import { percent } from '../text/words.js';
import type { RunOptions } from './options.js';
import type { Stored } from './stored.js';

/** One ring's builder, edited in memory to match the file, and the findings about that. Nothing is solved yet. */
export interface Proposal {
  wanted: WantedRing;
  stored: Stored;
  /** Which row of the inventory is which disk. */
  match: Match;
  /** It has no edits if there is a fault. */
  edited: Builder;
  findings: Finding[];
  /** Why the ring cannot follow the file. Unlike a hold, no consent lifts it. */
  fault?: BuilderError;
  /** Set if it has been narrowed to deaths, swaps and outages. The kept partitions stay on their dead disks. */
  repair?: { keptPartitions: readonly number[] };
  /** Set if there is usage. */
  disks?: {
    emptying: EmptyingOptions;
    /** Once every ring has made all of its moves. */
    fill: FillReport;
  };
}

/** The `respelled` serials are taken for new spellings of the old ones, and not for swaps. */
export function propose(
  wanted: WantedRing,
  stored: Stored,
  options: RunOptions,
  respelled: readonly NewSerial[] = [],
): Proposal {
  const blank = stored.before ?? orRefusal(() => createBuilder(wanted.options));
  const start = blank instanceof BuilderError ? createBuilder({ partPower: wanted.options.partPower }) : blank;
  const inventory = inventoryFor(start, wanted);
  const match = orRefusal(() => withSameDisks(matchInventory(start, inventory), respelled));
  const unedited = {
    wanted,
    stored,
    match: match instanceof BuilderError ? matchDeaths(start, inventory) : match,
    edited: start,
    findings: [],
    fault: options.fault ?? stored.fault ?? (blank instanceof BuilderError ? blank : undefined),
  };
  // While its part power changes, a ring takes no edit. Under strict, a slip in one should still show at once.
  const isResting = isChangingPartPower(start);
  if (unedited.fault || (isResting && !options.strict)) return unedited;
  const proposal = orRefusal(() => {
    if (match instanceof BuilderError) throw match;
    const keys = isResting ? { ...wanted.options, partPower: start.partPower } : wanted.options;
    const edited = editToMatch(start, { ...wanted, options: keys }, { ...options, match });
    const findings = [
      ...reviewChange(start, edited, {
        now: options.now,
        isPublishing: !isResting,
        inventory,
        isLockUnsaid: keys.minPartHours === undefined,
      }),
      ...findUndoneRollback(start, edited, (version) => keptRing(stored.paths, version)),
      ...(options.strict ? findUnusedColumns(start, wanted.unusedColumns) : []),
      ...findLostReports(start, wanted, options.strict),
      ...findChangedKeys(keysOf(start, options.strict), {
        ...wanted.fileKeys,
        tolerance: percent(wanted.tolerance, 4),
      }),
    ];
    const reporting = wanted.fileKeys.reports ? expectReports(edited, secondsOf(options.now)) : withoutReports(edited);
    return {
      ...unedited,
      findings,
      edited: isResting ? start : withGuards(reporting, options.strict, inventory, wanted),
    };
  });
  return proposal instanceof BuilderError ? { ...unedited, fault: proposal } : proposal;
}

/** Rows that cannot be matched as a whole still say which disks are dead. */
function matchDeaths(builder: Builder, inventory: readonly InventoryDevice[]): Match {
  const failed = inventory.filter(({ state }) => state === 'failed');
  return { listings: failed.flatMap((row) => matchInventory(builder, [row]).listings), unlisted: [] };
}

/** Only a strict builder remembers the key itself, but every one that still waits for reports shows that it had it. */
function findLostReports(builder: Builder, { fileKeys }: WantedRing, strict: boolean): Finding[] {
  const isLost = awaitsReports(builder) && !fileKeys.reports && !keysOf(builder, strict).reports;
  const cause = 'The key `reports` is gone, so moves that the disks have not reported end by the clock alone.';
  return finding('unusual', 'SETTING_CHANGED', isLost && cause, { ties: [settingTie('reports')] });
}

/** The keys that are no settings, as the last run had them. Only a ring records its tolerance. */
function keysOf(builder: Builder, strict: boolean): FileKeys {
  return { ...(builder.ring && { tolerance: percent(toleranceOf(builder), 4) }), ...(strict && builder.fileKeys) };
}

/** Notes what the next strict run must compare the file with, beside the settings and devices. */
function withGuards(
  builder: Builder,
  strict: boolean,
  inventory: readonly InventoryDevice[],
  wanted: WantedRing,
): Builder {
  const guards = {
    strict,
    acceptedDoubts: strict ? doubtsIn(inventory, wanted.unusedColumns) : [],
    fileKeys: strict ? wanted.fileKeys : {},
  };
  const isSo = Object.entries(guards).every(([name, value]) => isDeepStrictEqual(Reflect.get(builder, name), value));
  return isSo ? builder : { ...builder, ...guards };
}

/** The ports that Swift's servers listen on unless told otherwise. */
const USUAL_PORTS: Record<string, number | undefined> = { account: 6202, container: 6201 };

/** The builder as the file wants it. Returns the same one if it is so already. */
export function editToMatch(
  builder: Builder,
  wanted: WantedRing,
  options: ApplyOptions & { match?: Match } = {},
): Builder {
  const { hash = builder.hash, needsSecret = builder.needsSecret, partPower, ...given } = wanted.options;
  if (hash !== builder.hash || needsSecret !== builder.needsSecret) {
    const hashOf = (name: string, hasSecret: boolean): string => `${name}${hasSecret ? ' with a secret' : ''}`;
    throw new BuilderError(
      'UNSUPPORTED',
      `The file says ${hashOf(hash, needsSecret)}, but the builder hashes with ${hashOf(builder.hash, builder.needsSecret)}, and every key would change partition. Put it back, or add a ring under a new name and copy the data over.`,
    );
  }
  if (partPower !== builder.partPower) {
    const way =
      partPower > builder.partPower
        ? 'Grow it with `part-power`, one step at a time, and then change the file'
        : 'A part power cannot shrink: put it back, or add a ring under a new name and copy the data over';
    throw new BuilderError(
      'UNSUPPORTED',
      `The file says part power ${partPower}, but the builder has ${builder.partPower}. ${way}.`,
    );
  }
  const unsaid = settingsFrom((name, { ifAbsent, initial }) => (ifAbsent === 'kept' ? builder[name] : initial));
  const { erasureCode } = { ...unsaid, ...given };
  const configured = configure(builder, {
    ...unsaid,
    // A code brings its own replica count and duplication.
    ...(erasureCode !== null && { replicas: undefined }),
    ...(given.erasureCode !== undefined && { duplication: 1 }),
    ...given,
  });
  return applyMatch(configured, options.match ?? matchInventory(builder, inventoryFor(builder, wanted)), options);
}

export function inventoryFor(builder: Builder, wanted: WantedRing): InventoryDevice[] {
  const port =
    builder.devices.length === 0 && Object.hasOwn(USUAL_PORTS, wanted.name) ? USUAL_PORTS[wanted.name] : undefined;
  const devices = port ? wanted.devices.map((device) => ({ ...device, port: device.port ?? port })) : wanted.devices;
  return [...devices, ...failedButUnselected(builder, wanted)];
}

/** A dead disk's row may have lost its class, which must not turn its death into a drain. */
function failedButUnselected(builder: Builder, wanted: WantedRing): InventoryDevice[] {
  const keys = new Set(wanted.failed.map(diskKey));
  for (const device of keys.size > 0 ? wanted.devices : []) keys.delete(diskKey(device));
  const devices = keys.size > 0 ? mortalsOf(builder) : [];
  return devices.flatMap((device) => (keys.has(diskKey(device)) ? { ...infoOf(device), state: 'failed' } : []));
}

import { isDeepStrictEqual } from 'node:util';
import type { FillReport } from '../analysis/fill/fill-report.js';
import { withoutReports } from '../builder/arrival.js';
import type { Builder, FileKeys } from '../builder/builder.js';
import { createBuilderWithId } from '../builder/builder.js';
import { secondsOf } from '../builder/clock.js';
import { awaitsReports, isChangingPartPower } from '../builder/in-flight.js';
import type { Match } from '../builder/match-inventory.js';
import { matchInventory } from '../builder/match-inventory.js';
import { toleranceOf } from '../builder/to-terms.js';
import type { WantedRing } from '../cluster-file/cluster.js';
import { editToMatch, inventoryFor } from '../cluster-file/edit-to-match.js';
import type { InventoryDevice } from '../input/inventory/read-devices.js';
import { meansDead } from '../model/states.js';
import type { Warning } from '../notices/errors.js';
import { BuilderError, orRefusal } from '../notices/errors.js';
import type { EmptyingOptions } from '../operations/drained.js';
import type { planWay } from '../operations/plan.js';
import type { SolvedRound } from '../operations/solve-round.js';
import { expectReports } from '../operations/take-reports.js';
import { judgeColumns } from '../review/columns.js';
import type { Finding } from '../review/finding.js';
import { finding, settingTie } from '../review/finding.js';
import { reviewChange } from '../review/review.js';
import { findUndoneRollback } from '../review/rollback.js';
import { doubtsIn } from '../review/rows.js';
import type { NewSerial } from '../review/serials.js';
import { withSameDisks } from '../review/serials.js';
import { findChangedKeys } from '../review/settings-edits.js';
import { SUBJECTS } from '../review/subjects.js';
import { percent } from '../text/words.js';
import type { RunOptions } from './options.js';
import type { ClusterRing, RingState } from './ring-state.js';
import { earlierRing } from './ring-state.js';

/** What judging the fill has worked out for the edited builder, so that nothing is solved twice. */
export interface Solved {
  /** Its next round. */
  solved?: SolvedRound;
  /** All of its rounds, in a dry run. */
  planned?: ReturnType<typeof planWay>;
}

/** One ring's builder, edited in memory to match the file, and the findings about that. Nothing is solved yet. */
export interface Proposal extends ClusterRing {
  /** Which row of the inventory is which disk. */
  match: Match;
  /** It has no edits if there is a fault. */
  edited: Builder;
  findings: Finding[];
  /** Why the ring cannot follow the file. Unlike a hold, no consent lifts it. */
  fault?: Warning;
  /** Set if it has been narrowed to deaths, swaps and outages. The kept partitions stay on their dead disks. */
  repair?: { keptPartitions: readonly number[] };
  /** Set if there is usage. */
  disks?: Solved & {
    emptying: EmptyingOptions;
    /** Once every ring has made all of its moves. */
    fill: FillReport;
  };
}

/** The `respelled` serials are taken for new spellings of the old ones, and not for swaps. */
export function propose(
  wanted: WantedRing,
  stored: RingState,
  options: RunOptions,
  respelled: readonly NewSerial[] = [],
): Proposal {
  const blank = stored.before ?? orRefusal(() => createBuilderWithId(stored.newId, wanted.options));
  const start =
    blank instanceof BuilderError ? createBuilderWithId(stored.newId, { partPower: wanted.options.partPower }) : blank;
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
  // While its part power changes, a ring takes no edit. Under strict, a mistaken edit should still show at once.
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
        match,
        allRows: options.allRows,
        isLockUnsaid: keys.minPartHours === undefined,
      }),
      ...findUndoneRollback(start, edited, (version) => earlierRing(stored, version)),
      ...(options.strict ? judgeColumns(start, wanted.unusedColumns, wanted.header) : []),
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
      edited: isResting ? start : withColumns(withGuards(reporting, options.strict, inventory, wanted), start, wanted),
    };
  });
  return proposal instanceof BuilderError ? { ...unedited, fault: proposal } : proposal;
}

/** Rows that cannot be matched as a whole still say which disks are dead. */
function matchDeaths(builder: Builder, inventory: readonly InventoryDevice[]): Match {
  const deadRows = inventory.filter(({ state }) => meansDead(state));
  return { listings: deadRows.flatMap((row) => matchInventory(builder, [row]).listings), unlisted: [] };
}

/** Only a strict builder remembers the key itself, but every one that still waits for reports shows that it had it. */
function findLostReports(builder: Builder, { fileKeys }: WantedRing, strict: boolean): Finding[] {
  const isLost = awaitsReports(builder) && !fileKeys.reports && !keysOf(builder, strict).reports;
  const cause = 'The key `reports` is gone, so moves that the disks have not reported end by the clock alone.';
  return finding('SETTING_CHANGED', isLost && cause, { subject: SUBJECTS.REPORTS_LOST, ties: [settingTie('reports')] });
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

/** A builder from an earlier release learns the columns only when it is written anyway, so an idle run writes nothing. */
function withColumns(edited: Builder, start: Builder, { header }: WantedRing): Builder {
  const { inventoryColumns, ...rest } = edited;
  const fields = edited.strict ? header?.fields : undefined;
  if (isDeepStrictEqual(inventoryColumns, fields) || (!inventoryColumns && edited === start)) return edited;
  return fields ? { ...rest, inventoryColumns: fields } : rest;
}
